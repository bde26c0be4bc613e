"""The library's parts as a designer weighs them: what suits the rails, and how well it is known."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from afe.circuit.devices import InAmpDevice, OpAmpDevice
from afe.circuit.limits import limits
from afe.parts import Caveat, Part, built_in

_DECIDING = {
    "inamp": "en eno cmrr_min bandwidth input_headroom output_headroom supply iq",
    "opamp": "en gbw vos_max input_headroom output_headroom supply iq",
    "regulator": "vref|preset_output noise_ratio|noise",
}


class Effort(NamedTuple):
    """How hard the amplifiers are worked.

    `speed` is the least ratio of a stage's bandwidth to the high cutoff, `use` the share of a swing
    that may be used, and `capacitor` how large a coupling capacitor is made for low noise's sake.
    """

    speed: float
    use: float
    stage_gain: float
    capacitor: float


EASY = Effort(10, 0.95, 100, 330e-9)
UTMOST = Effort(1.3, 0.995, 1000, 10e-6)  # the review will warn of the bandwidth
EFFORTS = (EASY, Effort(3.3, 0.99, 300, 10e-6), UTMOST)


@lru_cache(maxsize=64)
def suited(kind: str, rails: tuple[float, float], name: str | None = None) -> list[Part]:
    """The parts of a kind that run on these rails, or just the one named; aliases are left out."""
    found: list[Part] = []
    for part in [built_in().find(name, kind)] if name else built_in():
        if part.kind == kind and all(part.figures != other.figures for other in found):
            found.append(part)
    if kind == "regulator":
        return found
    ranges = ((part, part.pair("supply") or (math.inf, 0.0)) for part in found)
    return [part for part, (least, most) in ranges if least <= rails[1] - rails[0] <= most]


@lru_cache(maxsize=1024)
def room(part: Part, pin: str, rails: tuple[float, float], level: float) -> float:
    """How far a pin of some kind ("input", "output", "internal", "ref") can go each way from a level."""
    device = (
        InAmpDevice("U", part, "p", "n", "out", "ref", "rg.p", "rg.n", 1.0)
        if part.kind == "inamp"
        else OpAmpDevice("U", part, "p", "n", "out")
    )
    return min(min(level - each.low, each.high - level) for each in limits(device, rails) if each.kind == pin)


def doubts(part: Part) -> Sequence[Caveat]:
    """The figures that decide for a part, and are unverified or missing."""
    caveats = (part.caveat(*names.split("|")) for names in _DECIDING[part.kind].split())
    # A two-amplifier part's noise is all in `en`.
    return [c for c in caveats if c and not (c.figure == "eno" and part.get("base_gain"))]


@lru_cache(maxsize=256)
def part_cost(part: Part) -> float:
    """Costs add, and 1 is about a factor of e in noise. A missing figure flatters a part, so counts most."""
    premium = any(part.name != other.name and part.name.startswith(other.name) for other in built_in())
    cost = 0.1 * premium + sum(0.8 if doubt.standing == "missing" else 0.25 for doubt in doubts(part))
    if part.kind == "opamp":  # its DC errors drift, and meet large resistors and high gain
        offset, bias = part.get("vos_max", "vos") or 0.0, part.get("ib_max", "ib") or 0.0
        cost += (math.log1p(offset / 1e-3) + math.log1p(bias / 1e-9)) / 4
    return cost
