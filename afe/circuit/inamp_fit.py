"""An in-amp model's parameters, fitted to the datasheet's tables at the gain in use."""

import math
from dataclasses import dataclass

from afe.circuit.blocks import split_noise, voltage_noise
from afe.circuit.elements import FOUR_KT
from afe.parts import Part
from afe.parts.part import interpolate
from afe.units import from_db

_MAINS = 60.0
_ALLOWANCE = 0.005  # dB; the model's own small leaks must not take it under a guaranteed figure


def bandwidths(part: Part, gain: float) -> tuple[float, float]:
    """The first stage's gain-bandwidth product and the output stage's pole; infinite if not known.

    The output pole sits a little over the widest bandwidth. The first stage's then makes each
    bandwidth of the table exact, and its product with gain varies slowly enough to interpolate.
    """
    table = part.values("bandwidth")
    if table is None:
        return math.inf, math.inf
    output = 1.2 * max(table)
    products = tuple(
        math.log(at * width / math.sqrt(2 / (1 + (width / output) ** 2) - 1))
        for at, width in zip(part.gains, table, strict=False)
    )
    return math.exp(interpolate(gain, part.gains, products)), output


def noise(part: Part, gain: float) -> tuple[tuple[float, float], tuple[float, float]]:
    """(white, flicker) power at the input and at the output, less what RG itself adds.

    A datasheet's noise is measured with RG in place, and the circuit counts RG on its own.
    """
    white_in, flicker_in = voltage_noise(part)
    white_out, flicker_out = split_noise(part.get("eno") or 0.0, part.get("eno_corner") or 0.0)
    from_rg = FOUR_KT * (part.get("gain_resistance") or 0.0) * (gain - 1) / gain**2
    taken = min(from_rg, 0.99 * white_in)
    white_out = max(white_out - (from_rg - taken) * gain**2, white_out / 100)
    return (white_in - taken, flicker_in), (white_out, flicker_out)


@dataclass(frozen=True)
class Leak:
    """Common mode that becomes signal: flat + j·slope·f, in volts per volt."""

    flat: float = 0.0
    slope: float = 0.0


def common_mode_leaks(part: Part, gain: float, guaranteed: bool) -> tuple[Leak, Leak]:
    """The leak at the input and at the output.

    The output stage's leak sets CMRR at gain 1 and shrinks with gain; the input's takes over at
    high gain. With the two apart, CMRR falls as it should where a gain capacitor cuts the gain.
    """
    total, at_unity = _leak(part, gain, guaranteed), _leak(part, 1.0, guaranteed)
    if part.get("base_gain"):
        return total, Leak()
    output = Leak(min(at_unity.flat, total.flat * gain), min(at_unity.slope, total.slope * gain))
    return Leak(total.flat - output.flat / gain, total.slope - output.slope / gain), output


def _leak(part: Part, gain: float, guaranteed: bool) -> Leak:
    """Exact at 60 Hz, and at one higher frequency where the datasheet has one."""
    typical = part.at_gain(gain, "cmrr_60hz", "cmrr")
    minimum = part.at_gain(gain, "cmrr_min")
    if typical and minimum:
        typical = max(typical, minimum)  # a lower grade's typical may be under a higher one's minimum
    level = (minimum or typical) if guaranteed else (typical or minimum)
    if level is None:
        return Leak()
    level += _ALLOWANCE if guaranteed else 0.0
    slope = _slope(typical, part.at_gain(gain, "cmrr_1khz"), 1e3)
    slope_of_minimum = _slope(minimum, part.at_gain(gain, "cmrr_min_high"), part.get("cmrr_min_high_at"))
    slope = max(slope, slope_of_minimum) if guaranteed else slope or slope_of_minimum
    slope = min(slope, 0.9 * from_db(-level) / _MAINS)
    return Leak(math.sqrt(from_db(-level) ** 2 - (slope * _MAINS) ** 2), slope)


def _slope(at_mains: float | None, higher: float | None, frequency: float | None) -> float:
    if at_mains is None or higher is None or frequency is None or frequency <= _MAINS:
        return 0.0
    return math.sqrt(max(from_db(-higher) ** 2 - from_db(-at_mains) ** 2, 0) / (frequency**2 - _MAINS**2))
