"""Each stage's f0 and Q, from the poles of its solved circuit with ideal amplifiers."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from afe.circuit.blocks import Modelling
from afe.circuit.circuit import Circuit
from afe.circuit.elements import Capacitor
from afe.circuit.models import expand
from afe.design.design import Design
from afe.design.supply import Supply
from afe.display import Summarised
from afe.engines.laplace import transfer_at
from afe.engines.numeric import Pole, Solver
from afe.errors import CircuitError
from afe.units import format_value


class Corner(NamedTuple):
    """A pair of poles, or a single one if `q` is None. An unstable pair's `q` is negative."""

    f0_hz: float
    q: float | None

    def __str__(self) -> str:
        return f"f0 = {format_value(self.f0_hz, 'Hz', 4)}" + (f", Q = {self.q:.3f}" if self.q else "")


@dataclass(frozen=True, repr=False)
class Sections(Summarised):
    """A stage's corners follow its numbered sections, or else rise in frequency."""

    by_stage: dict[str, list[Corner]]

    def to_dict(self) -> dict[str, Any]:
        return {name: [corner._asdict() for corner in corners] for name, corners in self.by_stage.items()}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        return "Sections", [(name, str(each)) for name, corners in self.by_stage.items() for each in corners]


def sections(design: Design) -> Sections:
    """Each stage alone and unloaded, with an ideal source and reference. One that fails so has no corners."""
    if (supply := design.supply).R1:  # a divider would tie a filter's sections together
        design = replace(design, supply=Supply(supply.positive, supply.negative, supply.common))
    return Sections({stage.name: _corners(design, stage.name) for stage in design.sized})


def _corners(design: Design, name: str) -> list[Corner]:
    try:
        circuit = expand(design.circuit(name, name), Modelling(ideal=True))
        pattern = re.compile(rf"{re.escape(name)}\.(\d+)\.")
        numbers = {c.id: int(found[1]) for c in circuit.of(Capacitor) if (found := pattern.match(c.id))}
        if numbers:
            return [c for number in sorted(set(numbers.values())) for c in _section(circuit, numbers, number)]
        solver = Solver(circuit)
        own = [pole for pole in solver.poles() if pole.element.startswith(f"{name}.")]
        return [_corner(pole) for pole in _in_transfer(solver, own)]
    except CircuitError:
        return []


def _section(circuit: Circuit, numbers: dict[str, int], number: int) -> list[Corner]:
    """Ideal amplifiers keep sections apart, so with the others' capacitors at zero its poles are left."""
    others = {id: 0.0 for id in numbers if numbers[id] != number}
    poles = [pole for pole in Solver(circuit.with_values(others)).poles() if pole.element in numbers]
    if len(poles) != 2 or poles[0].s.real * poles[1].s.real <= 0:
        return [_corner(pole) for pole in poles]
    slow, fast = (-pole.s.real for pole in poles)  # two real poles: a Q under one half
    omega = math.sqrt(slow * fast)
    return [Corner(omega / math.tau, omega / (slow + fast))]


def _corner(pole: Pole) -> Corner:
    return Corner(float(pole.frequency), pole.q if pole.s.imag else None)


def _in_transfer(solver: Solver, poles: list[Pole]) -> list[Pole]:
    """Without the poles that the signal does not see, such as a differential network's common-mode one.

    Ten times nearer to a pole that H(s) has m times over, |H| is 10^m times as large.
    """
    kept: list[Pole] = []
    for pole in (pole for pole in poles if abs(pole.s) > 1e-8):  # an integrator's is no corner
        near, far = (abs(transfer_at(solver, pole.s * (1 + gap))) for gap in (1e-4, 1e-3))
        twins = sum(abs(other.s / pole.s - 1) < 1e-6 for other in kept)
        if near > far * 10 ** (twins + 0.5):
            kept.append(pole)
    return kept
