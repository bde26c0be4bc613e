"""Sensitivities and worst-case corners: what each part does to each metric, alone and with the rest."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afe.analysis.tolerance.draws import Spread
from afe.analysis.tolerance.meter import Meter
from afe.analysis.tolerance.result import Corner
from afe.engines.numeric import Reals

_STEP = 1e-4
_DIGITS = 6  # of a sensitivity; past them is rounding
_ROUNDS = 12
_MOVABLE = 48  # variations whose limits a corner's search tries again
_GAIN = 1e-5  # a corner that is worse by less than this share is no worse


class Influence:
    """Each metric on the nominal board, and with one variation at a time moved."""

    def __init__(self, meter: Meter) -> None:
        self.spread = spread = meter.spread
        part_way = (spread.low + 3 * spread.high) / 4  # a leak does the same at either limit
        moves = (
            spread.low,
            spread.high,
            part_way,
            spread.nominal * math.exp(-_STEP),
            spread.nominal * math.exp(_STEP),
        )
        boards = np.vstack([spread.nominal, *(spread.one_at_a_time(spread.nominal, to) for to in moves)])
        readings = meter.read(boards)
        self.all_stable = bool(readings.stable.all())
        self.nominal = {name: float(values[0]) for name, values in readings.figures.items()}
        self._moved = {name: values[1:].reshape(len(moves), -1) for name, values in readings.figures.items()}

    def sensitivity(self, name: str) -> dict[str, float | None]:
        """d ln metric / d ln value for the passives, by central differences."""
        *_, under, over = self._moved[name]
        slopes = np.round((over - under) / (2 * _STEP * (self.nominal[name] or math.nan)), _DIGITS) + 0.0
        pairs = zip(self.spread.variations, slopes.tolist(), strict=True)
        return {v.id: slope if math.isfinite(slope) else None for v, slope in pairs if v.passive}

    def changes(self, name: str) -> Reals:
        """[at the low limit, at the high one and part way; variation]"""
        with np.errstate(invalid="ignore"):  # an unbounded figure less itself is no change
            changes = np.nan_to_num(self._moved[name][:3] - self.nominal[name])
        return np.where(np.abs(changes) > 1e-8 * abs(self.nominal[name]), changes, 0.0)

    def swings(self, name: str) -> Reals:
        return np.asarray(np.abs(self.changes(name)).max(axis=0))


@dataclass
class _Climb:
    """The search for one metric's lowest (`sign` −1) or highest corner; `tries` are its next boards."""

    name: str
    sign: int
    movable: NDArray[np.intp]
    tries: Reals
    board: Reals
    height: float


def corners(
    meter: Meter, influence: Influence, starts: dict[tuple[str, int], tuple[Reals, float]]
) -> tuple[dict[tuple[str, int], Corner], bool]:
    """The worst stable board for each (metric, sign), and whether every board tried was stable.

    Each search starts from the corner that the parts point to one at a time, and from the board in
    `starts`, given with its figure. It then moves parts to other limits while that makes matters worse.
    """
    spread, climbs, all_stable = meter.spread, [], influence.all_stable
    for (name, sign), (start, figure) in starts.items():
        at_low, at_high, _ = sign * influence.changes(name)
        corner = np.where(
            at_high == at_low, spread.nominal, np.where(at_high > at_low, spread.high, spread.low)
        )
        movable = np.argsort(-influence.swings(name), kind="stable")[:_MOVABLE]
        tries = np.vstack([corner, _neighbours(spread, start, movable)])
        climbs.append(_Climb(name, sign, movable, tries, start, sign * figure))

    going = climbs
    for _ in range(_ROUNDS):
        if not going:
            break
        readings = meter.read(np.vstack([climb.tries for climb in going]), {climb.name for climb in going})
        all_stable &= bool(readings.stable.all())
        splits = np.cumsum([len(climb.tries) for climb in going])
        going = [
            climb
            for k, climb in enumerate(going)
            if _advance(climb, climb.sign * np.split(readings.figures[climb.name], splits)[k], spread)
        ]
    ids = [variation.id for variation in spread.variations]
    found = {
        (c.name, c.sign): Corner(c.sign * c.height, dict(zip(ids, c.board.tolist(), strict=True)))
        for c in climbs
    }
    return found, all_stable


def _advance(climb: _Climb, heights: Reals, spread: Spread) -> bool:
    """Take the best of the boards just tried, and lay out the next. False once none is worth it."""
    heights = np.where(np.isnan(heights), -np.inf, heights)
    best, before = int(np.argmax(heights)), climb.height
    if not heights[best] > before:
        return False
    # Beside single moves, try all those that helped together.
    together = climb.board.copy()
    for board in climb.tries[np.argsort(heights)][np.sort(heights) > before]:
        together = np.where(board != climb.board, board, together)
    climb.board, climb.height = climb.tries[best], float(heights[best])
    climb.tries = np.vstack([_neighbours(spread, climb.board, climb.movable), together])
    return climb.height - before > _GAIN * abs(climb.height)


def _neighbours(spread: Spread, board: Reals, movable: NDArray[np.intp]) -> Reals:
    """The boards that differ by one part moved to a limit."""
    moved = np.vstack([spread.one_at_a_time(board, end)[movable] for end in (spread.low, spread.high)])
    return np.asarray(moved[(moved != board).any(axis=1)])
