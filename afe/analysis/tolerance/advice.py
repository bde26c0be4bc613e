"""The fewest parts to tighten for a target yield. Every yield here is simulated, not extrapolated."""

import math
from typing import TypeAlias

import numpy as np

from afe.analysis.tolerance.extremes import Influence
from afe.analysis.tolerance.meter import Meter, failing
from afe.analysis.tolerance.passbands import Flags
from afe.analysis.tolerance.result import Advice
from afe.engines.numeric import Reals
from afe.units import OHM

Choice: TypeAlias = dict[int, float]  # a variation's column, and its new tolerance

_RESISTOR_GRADES = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1)
_OTHER_GRADES = (0.01, 0.02, 0.05, 0.1, 0.2)
_ONE_BY_ONE = 8  # past this many parts, several are added at a time


def advise(meter: Meter, influence: Influence, boards: Reals, failed: set[str], target: float) -> Advice:
    """Add the part that helps most until the target is met; then give back what is not needed.

    `failed` names the keys of the spec that some run missed; only those are measured again.
    """
    trials = _Trials(meter, influence, boards, failed)
    tightest = {column: grades[0] for column, grades in trials.grades.items()}
    if (best := trials.yield_(tightest)) < target or not tightest:
        return Advice(target, {}, best)
    # One standard error in hand, since the choice is fitted to these very boards.
    goal = min(target + math.sqrt(target * (1 - target) / len(boards)), best)

    chosen: Choice = {}
    while not chosen or trials.yield_(chosen) < goal:
        by_swing, by_failures = trials.suspects(chosen)
        picks = [[column] for column in dict.fromkeys([*by_swing[:2], by_failures[0]])]
        if len(chosen) >= _ONE_BY_ONE:
            picks = [ranked[: len(chosen) // 4] for ranked in (by_swing, by_failures)]
        chosen = max(
            (chosen | {column: tightest[column] for column in pick} for pick in picks), key=trials.yield_
        )
    for column in list(chosen)[::-1][: 2 * _ONE_BY_ONE]:
        without = {other: grade for other, grade in chosen.items() if other != column}
        if without and trials.yield_(without) >= goal:
            chosen = without
    for column in list(chosen)[::-1][: 2 * _ONE_BY_ONE]:
        for grade in trials.grades[column][1:]:
            if trials.yield_(chosen | {column: grade}) < goal:
                break
            chosen[column] = grade
    tighten = {meter.spread.variations[column].id: grade for column, grade in chosen.items()}
    return Advice(target, tighten, trials.yield_(chosen))


class _Trials:
    """The same boards again and again, with the chosen parts' errors scaled down."""

    def __init__(self, meter: Meter, influence: Influence, boards: Reals, failed: set[str]) -> None:
        self._meter, self._boards = meter, boards
        self._kinds = [kind for kind in meter.kinds if kind.key in failed]
        self._swings = {kind.key: influence.swings(kind.name) for kind in self._kinds}
        self._seen: dict[frozenset[tuple[int, float]], dict[str, Flags]] = {}
        self._tolerances = {
            c: v.high / v.nominal - 1 for c, v in enumerate(meter.spread.variations) if v.passive
        }
        self.grades: dict[int, list[float]] = {}  # those tighter than the part's own, tightest first
        for column, own in self._tolerances.items():
            sold = _RESISTOR_GRADES if meter.spread.variations[column].unit == OHM else _OTHER_GRADES
            if tighter := [grade for grade in sold if grade < 0.999 * own]:
                self.grades[column] = tighter

    def yield_(self, chosen: Choice) -> float:
        return float(np.mean(~failing(self._misses(chosen))))

    def suspects(self, chosen: Choice) -> tuple[list[int], list[int]]:
        """The other parts, ranked by their share of what fails, and by how far out they are on failed boards.

        The second sees what the first cannot: instability, and parts that matter only together.
        """
        spread, misses = self._meter.spread, self._misses(chosen)
        columns = np.array([column for column in self.grades if column not in chosen])
        blame = np.zeros(len(columns))
        for key, swings in self._swings.items():
            variance = swings[columns] ** 2
            blame += misses[key].sum() * variance / (variance.sum() or 1.0)
        errors = (self._boards - spread.nominal)[:, columns] / (spread.high - spread.nominal)[columns]
        failed = errors[failing(misses)] if failing(misses).any() else errors
        outlying = failed.mean(axis=0) ** 2 + ((failed**2).mean(axis=0) - (errors**2).mean(axis=0)) ** 2
        by_swing, by_failures = (
            columns[np.argsort(-score, kind="stable")].tolist() for score in (blame, outlying)
        )
        return by_swing if blame.any() else by_failures, by_failures

    def _misses(self, chosen: Choice) -> dict[str, Flags]:
        if (key := frozenset(chosen.items())) not in self._seen:
            boards, nominal = self._boards.copy(order="F"), self._meter.spread.nominal
            for column, grade in chosen.items():
                error = boards[:, column] - nominal[column]
                boards[:, column] = nominal[column] + error * grade / self._tolerances[column]
            self._seen[key] = self._meter.misses(
                self._meter.read(boards, [kind.name for kind in self._kinds])
            )
        return self._seen[key]
