"""What may be wrong, each as a prediction of what the meter would read."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from afe.bench.diagnose.board import Board, level
from afe.bench.meter import DB, DEGREES, Flags
from afe.engines.numeric import Complexes, Reals
from afe.units import to_db

FURTHEST = math.log(1e9)  # a part this far off stands for an open or a short


class Prediction(NamedTuple):
    """Levels, and their slopes by each shift and by the fault's size. Phase is not foretold where `blind`."""

    levels: Complexes
    by_shift: Complexes
    by_size: Complexes | None = None
    blind: Flags | None = None

    @property
    def reach(self) -> Reals:
        """How far all the tolerances together move each point, in nepers and radians."""
        return np.asarray(np.hypot(self.by_shift.real / DB, self.by_shift.imag / DEGREES).sum(axis=1))


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """This one is that nothing is wrong. `size` is where the fit starts, for a fault that has a size."""

    board: Board
    size: float = field(default=0.0, kw_only=True)

    def factors(self, size: float) -> Mapping[str, float]:
        """How many times its design value each wrong part is."""
        return {}

    def predict(self, shifts: Reals, size: float) -> Prediction:
        levels, by_shift, _ = self.board.solve(shifts, self.factors(size))
        return Prediction(levels[:, 0], by_shift[:, 0])


@dataclass(frozen=True, eq=False)
class WrongValue(Hypothesis):
    """Its size is the log of the factor."""

    part: str

    def factors(self, size: float) -> Mapping[str, float]:
        return {self.part: math.exp(size)}

    def predict(self, shifts: Reals, size: float) -> Prediction:
        levels, by_shift, by_value = self.board.solve(shifts, self.factors(size))
        return Prediction(levels[:, 0], by_shift[:, 0], by_value[:, 0, self.board.ids.index(self.part)])


@dataclass(frozen=True, eq=False)
class Broken(Hypothesis):
    """Open or shorted: its size stays at ±`FURTHEST`."""

    part: str

    def factors(self, size: float) -> Mapping[str, float]:
        return {self.part: math.exp(self.size)}


@dataclass(frozen=True, eq=False)
class Swapped(Hypothesis):
    parts: tuple[str, str]

    def factors(self, size: float) -> Mapping[str, float]:
        a, b = (self.board.run.design.passives[id].value for id in self.parts)
        return dict(zip(self.parts, (b / a, a / b), strict=True))


@dataclass(frozen=True, eq=False)
class Misread(Hypothesis):
    """A sound board and a slip in the set-up. The true frequency is `stretch` times the one written."""

    kind: str
    message: str
    offset: complex = 0
    signs: tuple[int, int] = (1, 1)  # of gain and of phase
    stretch: float = 1.0

    def _signed(self, levels: Complexes) -> Complexes:
        return np.asarray(self.signs[0] * levels.real + 1j * self.signs[1] * levels.imag)

    def sketch(self) -> Complexes:
        """What the nominal board would read."""
        board = self.board
        true = board.nominal if self.stretch == 1 else level(board.solver.ac(board.frequency * self.stretch))
        return self._signed(true) + self.offset

    @cached_property
    def _true_board(self) -> Board:
        return self.board if self.stretch == 1 else self.board.at(self.board.frequency * self.stretch)

    def predict(self, shifts: Reals, size: float) -> Prediction:
        true = Hypothesis(self._true_board).predict(shifts, size)
        return Prediction(self._signed(true.levels) + self.offset, self._signed(true.by_shift))


def slips(board: Board, phase: bool) -> Iterator[Misread]:
    for times in (10, 100):
        probe = f"a ×{times} probe"
        low = f"the gain reads {times} times too low: {probe} on the output, with its channel set to ×1"
        high = f"the gain reads {times} times too high: {probe} on the input, with its channel set to ×1"
        yield Misread(board, "probe", low, -to_db(times))
        yield Misread(board, "probe", high, to_db(times))
    measures = (
        ("peak to peak", "peak", 2),
        ("peak", "rms", math.sqrt(2)),
        ("peak to peak", "rms", math.sqrt(8)),
    )
    for larger, smaller, ratio in measures:
        for output, drive, sign in ((larger, smaller, 1), (smaller, larger, -1)):
            message = f"the output was read as {output} and the input as {drive}"
            yield Misread(board, "amplitude", message, sign * to_db(ratio))
    stretches = {
        1 / math.tau: "the frequencies are in rad/s, and were taken for hertz",
        math.tau: "every corner is 2π too low: hertz were taken for rad/s, in the file or in the sizing",
        1e3: "the frequencies are in kilohertz, and were taken for hertz",
    }
    for stretch, message in stretches.items():
        yield Misread(board, "frequency-unit", message, stretch=stretch)
    yield Misread(
        board, "connection", "input and output are changed over; --invert undoes it", signs=(-1, -1)
    )
    if phase:
        yield Misread(board, "connection", "the signal is inverted: two leads are changed over", 180j)
        message = "the phase has the wrong sign; if it is a lag, call it lag in --columns"
        yield Misread(board, "phase-sign", message, signs=(1, -1))
