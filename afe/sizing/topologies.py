"""Each section's design equations, with ideal amplifiers. They take numbers or arrays alike.

A second-order denominator is 1 + a·s + b·s², where b is the product of the four timing parts.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from afe.sizing.prototypes import Shape

Values: TypeAlias = Mapping[str, Any]
SALLEN_KEY, MULTIPLE_FEEDBACK = TOPOLOGIES = ("sallen-key", "multiple-feedback")


@dataclass(frozen=True)
class Topology:
    """`a` takes the values and the gain. Real values exist only if the first part of `spread` is at
    least `least_spread` times the second."""

    timing: tuple[str, ...]
    a: Callable[[Values, Any], Any]
    spread: tuple[str, ...] = ()
    gain_pair: tuple[str, str] = ("RF", "RG")
    inverts: bool = False

    @property
    def order(self) -> int:
        return len(self.timing) // 2

    @property
    def needed(self) -> tuple[str, ...]:
        """The parts that the section cannot do without."""
        return tuple(sorted({*self.timing, *(self.gain_pair if self.inverts else ())}))

    def gain(self, values: Values, otherwise: float = 1.0) -> Any:
        top, bottom = self.gain_pair
        if top not in values or bottom not in values:
            return otherwise
        return values[top] / values[bottom] + (0 if self.inverts else 1)

    def omega(self, values: Values) -> Any:
        return math.prod(values[name] for name in self.timing) ** (-1 / self.order)

    def damping(self, values: Values) -> Any:
        """1/Q, which is 1 for a first-order section; at zero or under, the section oscillates."""
        return self.a(values, self.gain(values)) * self.omega(values)

    def shape(self, values: Values) -> Shape:
        damping = self.damping(values)
        q = None if self.order == 1 else 1 / damping if damping else math.inf
        return Shape(self.omega(values) / (2 * math.pi), q, self.gain(values))

    def least_spread(self, q: float, gain: float) -> float:
        return 4 * q * q * (1 + gain) if self.inverts else 4 * q * q / (1 + 4 * q * q * (gain - 1))


FIRST_ORDER = Topology(("C1", "R1"), lambda v, _: v["R1"] * v["C1"])

# By topology, and whether it is a high-pass.
SECOND_ORDER = {
    (SALLEN_KEY, False): Topology(
        ("C1", "C2", "R1", "R2"),
        lambda v, gain: v["C1"] * (v["R1"] + v["R2"]) + (1 - gain) * v["R1"] * v["C2"],
        spread=("C2", "C1"),
    ),
    (SALLEN_KEY, True): Topology(
        ("C1", "C2", "R1", "R2"),
        lambda v, gain: v["R2"] * (v["C1"] + v["C2"]) + (1 - gain) * v["R1"] * v["C2"],
        spread=("R1", "R2"),
    ),
    (MULTIPLE_FEEDBACK, False): Topology(
        ("C1", "C2", "R2", "R3"),
        lambda v, gain: v["C2"] * (v["R2"] + (1 + gain) * v["R3"]),
        spread=("C1", "C2"),
        gain_pair=("R2", "R1"),
        inverts=True,
    ),
    (MULTIPLE_FEEDBACK, True): Topology(
        ("C2", "C3", "R1", "R2"),
        lambda v, gain: v["R1"] * (v["C3"] + (1 + gain) * v["C2"]),
        spread=("R2", "R1"),
        gain_pair=("C1", "C2"),
        inverts=True,
    ),
}
