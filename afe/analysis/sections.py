"""Each stage's f0 and Q, from the poles of its solved circuit with ideal amplifiers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from afe.circuit.blocks import Modelling
from afe.circuit.models import expand
from afe.design.design import Design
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
    """Each stage alone, from an ideal source and unloaded. One with no solution alone has no corners."""
    return Sections({stage.name: _corners(design, stage.name) for stage in design.sized})


def _corners(design: Design, name: str) -> list[Corner]:
    try:
        solver = Solver(expand(design.circuit(name, name), Modelling(ideal=True)))
        poles = _in_transfer(solver, [p for p in solver.poles() if p.element.startswith(f"{name}.")])
    except CircuitError:
        return []

    def section(pole: Pole) -> int:
        number, dot, _ = pole.element.removeprefix(f"{name}.").partition(".")
        return int(number) if dot and number.isdecimal() else 0

    corners = []
    for number, members in groupby(sorted(poles, key=section), section):
        group = list(members)
        if number and len(group) == 2 and not any(pole.s.imag for pole in group):  # a Q under one half
            slow, fast = (-pole.s.real for pole in group)
            omega = math.sqrt(abs(slow * fast))
            corners.append(Corner(omega / math.tau, omega / (slow + fast)))
        else:
            corners += [Corner(float(pole.frequency), pole.q if pole.s.imag else None) for pole in group]
    return corners


def _in_transfer(solver: Solver, poles: list[Pole]) -> list[Pole]:
    """Without the poles that the signal does not see, such as a differential network's common-mode one.

    Ten times nearer to a pole that H(s) has m times over, |H| is 10^m times as large.
    """
    kept: list[Pole] = []
    for pole in poles:
        near, far = (abs(transfer_at(solver, pole.s * (1 + gap))) for gap in (1e-5, 1e-4))
        twins = sum(abs(other.s / pole.s - 1) < 1e-6 for other in kept)
        if near > far * 10 ** (twins + 0.5):
            kept.append(pole)
    return kept
