"""Stock values for all of a filter's sections together, so that their errors cancel."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afe.errors import at
from afe.parts import Part
from afe.sizing.candidates import Candidates, Task, candidates
from afe.sizing.prototypes import judging_grid
from afe.sizing.shelf import Column, Columns, Shelf, rows

Choice = tuple[dict[str, float], ...]

MOST_CHOICES = 100  # also the width of the beam
_SHORTLIST = 400
_NEGLIGIBLE = 0.01  # dB; under what the best parts' tolerance adds
_NOTICEABLE = 0.015  # dB; past this, the error outweighs all else


@dataclass(frozen=True)
class _Shortlist:
    """`errors` is in dB, with a row for each frequency; `gain_errors` is the flat part, kept apart."""

    values: Columns
    errors: NDArray[np.float32]
    gain_errors: Column
    cost: Column


@lru_cache(maxsize=256)
def search(
    tasks: tuple[Task, ...], high_pass: bool, cutoff: float, shelf: Shelf, opamp: Part
) -> tuple[Choice, ...]:
    """The best sets of values, best first, by a beam search that adds a section at a time."""
    f = judging_grid([task.target for task in tasks], cutoff)
    lists = []
    for number, task in enumerate(tasks, 1):
        with at(f"section {number}"):
            lists.append(_shortlist(task, candidates(task, shelf, opamp), high_pass, f))
    # The section that can do least for itself goes first, and the others make up for it.
    turns = sorted(range(len(tasks)), key=lambda k: -np.abs(lists[k].errors).max(axis=0).min())
    errors, gain_errors, cost = np.zeros((len(f), 1), np.float32), np.zeros(1), np.zeros(1)
    picks: dict[int, NDArray[np.intp]] = {}
    for k in turns:
        new = lists[k]
        worst = np.zeros((len(cost), len(new.cost)), np.float32)
        for so_far, added in zip(errors, new.errors, strict=True):
            np.maximum(worst, np.abs(so_far[:, None] + added), out=worst)
        score = _score(worst, (cost[:, None] + new.cost) / math.sqrt(len(tasks)))
        score += _score(np.abs(gain_errors[:, None] + new.gain_errors) / 2, 0.0)
        kept, pick = np.unravel_index(_best(score.ravel(), MOST_CHOICES), score.shape)
        errors = errors[:, kept] + new.errors[:, pick]
        gain_errors, cost = gain_errors[kept] + new.gain_errors[pick], cost[kept] + new.cost[pick]
        picks = {earlier: chosen[kept] for earlier, chosen in picks.items()} | {k: pick}
    columns = [rows(each.values, picks[k]) for k, each in enumerate(lists)]
    return tuple(
        tuple({name: float(column[rank]) for name, column in section.items()} for section in columns)
        for rank in range(len(cost))
    )


def _score(error: NDArray[np.floating], cost: Column | float) -> Column:
    return np.asarray(np.log(error + _NEGLIGIBLE) + error / _NOTICEABLE + cost)


def _best(score: Column, count: int) -> NDArray[np.intp]:
    """Ties go to the earlier, and rounding noise makes no difference, so that all machines agree."""
    score = np.round(score, 3)
    near = np.flatnonzero(score <= np.partition(score, min(count, len(score)) - 1)[:count].max())
    return near[np.argsort(score[near], kind="stable")[:count]]


def _shortlist(task: Task, found: Candidates, high_pass: bool, f: Column) -> _Shortlist:
    chosen = _best(_score(found.miss, found.cost), 8 * _SHORTLIST)
    # The same digits in other decades miss alike: keep the cheapest of them, unless they are exact.
    miss = np.round(found.miss[chosen], 9)
    first = np.unique(miss, return_index=True)[1]
    chosen = chosen[np.union1d(first, np.flatnonzero(miss == 0)[:MOST_CHOICES])[:_SHORTLIST]]
    values, topology = rows(found.values, chosen), task.topology

    def level(omega: Any, damping: Any) -> Column:
        x = (2 * np.pi * f[:, None] / omega) ** (-2 if high_pass else 2)
        power = 1 + x if topology.order == 1 else (1 - x) ** 2 + x * damping**2
        return np.asarray(-10 * np.log10(np.maximum(power, 1e-30)))

    errors = level(topology.omega(values), topology.damping(values)) - level(task.omega, 1 / task.q)
    gain_errors = 20 * np.log10(topology.gain(values) / task.target.gain) + np.zeros(len(chosen))
    return _Shortlist(values, errors.astype(np.float32), gain_errors, found.cost[chosen])
