"""What the converter makes of the analog path: its step, its noise, and the band after its filter."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from afe.analysis.noise import noise_band, quadrature
from afe.analysis.passband import PassBand, passband
from afe.analysis.stability import require_stable
from afe.analysis.sweep import log_grid
from afe.design.design import Design
from afe.display import Summarised
from afe.engines.numeric import Reals, Solver
from afe.parts import Caveat, Part
from afe.stages.adc import ADC, has_pga
from afe.units import format_value


@dataclass(frozen=True, repr=False)
class Converter(Summarised):
    """Noise is rms and referred to the chain's input. A figure is None where bits or rate is not given.

    `range_used` is the signal's peak to peak over the range. `noise_rms_v` is all the noise that
    the converter adds to its samples, and `analog_rms_v` the analog path's over `noise_band_hz`,
    through the converter's filter. `noise_share` is the converter's share of their power.
    """

    stage: str
    part: str | None
    bits: int | None
    range_v: tuple[float, float]
    rate_hz: float | None
    alias_hz: float | None
    lsb_v: float | None
    input_lsb_v: float | None
    range_used: float
    band_hz: tuple[float | None, float | None]
    noise_band_hz: tuple[float, float]
    analog_rms_v: float
    noise_rms_v: float | None
    total_rms_v: float | None
    noise_share: float | None
    notes: tuple[str, ...]
    caveats: tuple[Caveat, ...]

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if name != "caveats"}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        def shown(value: float | None, unit: str) -> str:
            return "not known" if value is None else format_value(value, unit)

        low, high = self.band_hz
        return f"Converter: {self.part}" if self.part else "Converter", [
            ("range", " to ".join(format_value(v, "V", 4) for v in self.range_v)),
            ("range used", shown(self.range_used, "%")),
            ("one step, at the input", shown(self.input_lsb_v, "V")),
            ("its noise, at the input", shown(self.noise_rms_v, "V")),
            ("its share of noise power", shown(self.noise_share, "%")),
            ("total noise, at the input", shown(self.total_rms_v, "V")),
            ("band", f"{shown(low, 'Hz') if low else 'DC'} to {shown(high, 'Hz') if high else 'no limit'}"),
            *(("note", str(note)) for note in (*self.notes, *self.caveats)),
        ]


def amplifies(design: Design) -> bool:
    """Whether a converter has a PGA, whose noise is then in its own table and not in the analog path."""
    return any(isinstance(stage, ADC) and has_pga(stage.find_part(design.library)) for stage in design.sized)


def converter(design: Design) -> Converter | None:
    """The chain's first `adc` stage, or None where it has none."""
    adc = next((stage for stage in design.sized if isinstance(stage, ADC)), None)
    if adc is None:
        return None
    circuit = replace(design, stages=design.run(None, adc.name), bench=(), measured=(), waivers=()).circuit()
    require_stable(circuit)
    solver, analog, part = Solver(circuit), passband(circuit), adc.find_part(design.library)
    passes = decimation_filter(adc, part)
    band = (
        _filtered(lambda f: np.abs(solver.ac(f)) * passes(f), analog, adc.rate)
        if passes and adc.rate
        else analog
    )

    limits = design.spec.noise_band or noise_band(band)
    f, weights = quadrature(solver, limits)
    density = sum(solver.noise(f).values(), np.zeros(len(f))) * (passes(f) ** 2 if passes else 1.0)
    analog_noise = math.sqrt(weights @ density) / analog.gain
    own = adc.noise(design.library)
    own = own and own / analog.gain
    total = own and math.hypot(own, analog_noise)

    low, high = adc.input_range(design.library)
    lsb = (high - low) / 2**adc.bits if adc.bits else None
    return Converter(
        adc.name,
        adc.part,
        adc.bits,
        (low, high),
        adc.rate,
        adc.alias_frequency(design.library),
        lsb,
        lsb and lsb / analog.gain,
        2 * design.input.amplitude * analog.gain / (high - low),
        (band.low, band.high),
        limits,
        analog_noise,
        own,
        total,
        (own / total) ** 2 if own and total else None,
        _notes(design, adc, part),
        _caveats(adc, part),
    )


def decimation_filter(adc: ADC, part: Part) -> Callable[[Reals], Reals] | None:
    """The size of a sigma-delta's sinc response against frequency."""
    order, rate = part.get("sinc_order"), adc.rate
    if not (order and rate):
        return None
    modulator = part.get(adc.mode_figure("modulator_rate")) or math.inf
    return lambda f: np.abs(np.sinc(f / rate) / np.sinc(f / modulator)) ** order


def _filtered(size: Callable[[Reals], Reals], analog: PassBand, first_null: float) -> PassBand:
    """The band of the analog path and the filter together, in the filter's main lobe."""
    from scipy.optimize import brentq

    f = log_grid(min(analog.low or math.inf, analog.high or math.inf, first_null) / 1e3, first_null, 200)
    sizes = size(f)
    top = int(np.argmax(sizes))
    level = sizes[top] / math.sqrt(2)
    passing = np.flatnonzero(sizes >= level)

    def edge(k: int) -> float:
        return float(brentq(lambda x: size(np.array([x]))[0] - level, f[k], f[k + 1]))

    low = edge(passing[0] - 1) if passing[0] else None
    return PassBand(float(sizes[top]), float(f[top]), low, edge(passing[-1]))


def _notes(design: Design, adc: ADC, part: Part) -> tuple[str, ...]:
    notes, span = [], design.supply.positive - design.supply.negative
    if part.values("noise") and adc.reference not in (None, part.get("reference")):
        notes.append(
            f"The {part.name}'s noise is tabulated for its {part.get('reference'):g} V reference only."
        )
    supply = part.pair("supply")
    if supply and not supply[0] <= span <= supply[1]:
        judged = " Its PGA's swing is judged against the design's rails all the same." * has_pga(part)
        notes.append(
            f"The {part.name} takes {supply[0]:g} to {supply[1]:g} V and the rails span {span:g} V, "
            f"so it needs a supply of its own.{judged}"
        )
    return tuple(notes)


def _caveats(adc: ADC, part: Part) -> tuple[Caveat, ...]:
    used = ["bits", "gains", "sinc_order", adc.mode_figure("noise")]
    used += [name for name in ("reference", "enob") if getattr(adc, name) is None]
    return tuple(sorted(filter(None, (part.caveat(name) for name in used if name in part.figures))))
