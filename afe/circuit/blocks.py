"""What the device models are built from: a one-pole amplifier and an input pin's errors.

An amplifier integrates, on its node `<id>#x`, a current of 1 A for each volt across its inputs.
So a current into that node is an error referred to the input, volt for ampere: offset, noise and
common-mode and supply leakage all enter there and cost no further node.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from afe.circuit.elements import (
    GROUND,
    MID_SUPPLY,
    VCCS,
    VCVS,
    Capacitor,
    CurrentSource,
    NoiseSource,
    Nullor,
    Primitive,
    Resistor,
)
from afe.parts import Part

CREST_FACTOR = 6.6  # peak to peak over rms, exceeded 0.1 % of the time
IDEAL_GAIN = 1e9


@dataclass(frozen=True)
class Modelling:
    """How to model a circuit's devices."""

    ideal: bool = False  # every amplifier ideal; in-amps keep their gain equations
    cmrr: Literal["typical", "minimum"] = "typical"
    supply_rejection: bool = False  # for AC only: it would shift the DC point
    ideal_bandwidth: float | None = None  # a pole for amplifiers that have none, which shows swapped inputs


def integrator(id: str) -> str:
    return f"{id}#x"


def amplifier(
    id: str, plus: str, minus: str, out: str, gbw: float | None, aol: float, rout: float = 0.0
) -> Iterator[Primitive]:
    """Without `gbw` it has no pole: a stand-in value would show in the results as a cutoff."""
    x = integrator(id)
    yield VCCS(f"{id}.gm", GROUND, x, 1.0, plus, minus)
    yield Resistor(f"{id}.aol", x, MID_SUPPLY, aol, noisy=False)
    if gbw:
        yield Capacitor(f"{id}.pole", x, GROUND, 1 / (2 * math.pi * gbw))
    if rout:
        yield VCCS(f"{id}.drive", GROUND, out, 1 / rout, x, out)
    else:
        yield VCVS(f"{id}.drive", out, GROUND, 1.0, x, GROUND)


def ideal_amplifier(id: str, plus: str, minus: str, out: str, how: Modelling) -> Iterator[Primitive]:
    if how.ideal_bandwidth:
        yield from amplifier(id, plus, minus, out, how.ideal_bandwidth, IDEAL_GAIN)
    else:
        yield Nullor(id, out, GROUND, IDEAL_GAIN, plus, minus)


def input_currents(id: str, part: Part, plus: str, minus: str) -> Iterator[Primitive]:
    """Current noise at both pins, and bias sources left at zero for a DC analysis to set."""
    white, flicker = split_noise(part.get("current_noise") or 0.0, part.get("current_noise_corner") or 0.0)
    for leg, pin in (("p", plus), ("n", minus)):
        yield CurrentSource(f"{id}.ib.{leg}", pin, GROUND, 0.0)
        if white:
            yield NoiseSource(f"{id}.in.{leg}", pin, GROUND, math.sqrt(white), flicker)


def split_noise(at_1khz: float, corner: float) -> tuple[float, float]:
    """The white and 1/f terms of the power density, white + flicker/f."""
    white = at_1khz**2 / (1 + corner / 1e3)
    return white, white * corner


def voltage_noise(part: Part) -> tuple[float, float]:
    """As `split_noise`, from whichever low-frequency figure the datasheet gives."""
    en = part.get("en") or 0.0
    if (corner := part.get("en_corner")) is not None:
        return split_noise(en, corner)
    flicker = 0.0
    if at_10hz := part.get("en_10hz"):
        flicker = (at_10hz**2 - en**2) / (1 / 10 - 1 / 1e3)
    elif peak_to_peak := part.get("noise_pp"):
        flicker = ((peak_to_peak / CREST_FACTOR) ** 2 - 9.9 * en**2) / (math.log(100) - 9.9 / 1e3)
    flicker = max(flicker, 0.0)
    return max(en**2 - flicker / 1e3, en**2 / 100), flicker
