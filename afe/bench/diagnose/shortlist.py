"""A quick look at every fault on the nominal board, to find those that are worth a full fit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from afe.bench.diagnose.board import Board, level
from afe.bench.diagnose.clipping import ways_to_clip
from afe.bench.diagnose.fit import Evidence
from afe.bench.diagnose.hypotheses import FURTHEST, Broken, Hypothesis, Swapped, WrongValue, slips
from afe.bench.meter import DB
from afe.engines.numeric import Complexes, Reals

Scored = Iterator[tuple[float, Hypothesis]]

_NEAR = np.r_[np.arange(0.05, 2.6, 0.1), np.arange(2.7, 5, 0.25), np.linspace(5, FURTHEST, 20)]
_SIZES = np.r_[-_NEAR[::-1], _NEAR]
_BLUR = 0.06  # nepers: the steps of `_SIZES`, and slopes that are the sound board's
_FEWEST, _MOST = 6, 48


class _Judge:
    """χ² to first order in the tolerances, with no single point counting for much."""

    def __init__(self, board: Board, evidence: Evidence) -> None:
        sound = Hypothesis(board).predict(np.zeros(board.freedoms), 0.0)
        self.evidence = replace(evidence, blur=np.hypot(_BLUR, np.minimum(sound.reach**2 / 4, 1)))
        directions, sizes, _ = np.linalg.svd(self.evidence.slopes(sound), full_matrices=False)
        self._absorbed = directions * sizes / np.sqrt(3 + sizes**2)

    def __call__(self, levels: Complexes) -> Reals:
        misses = 4 * np.arcsinh(self.evidence.residuals(levels) / 4)
        scores: Reals = np.nan_to_num(
            (misses**2).sum(axis=-1) - ((misses @ self._absorbed) ** 2).sum(axis=-1), nan=np.inf
        )
        return scores


def shortlist(board: Board, evidence: Evidence) -> list[Hypothesis]:
    """The likeliest first."""
    judge = _Judge(board, evidence)
    with np.errstate(all="ignore"):
        scans = {
            id: judge(level(board.ports.with_one(board.ids.index(id), np.exp(_SIZES)))) for id in board.parts
        }
        felt = [
            id for id, scores in scans.items() if np.ptp(scores) > 0.1
        ]  # the rest have no say in this sweep
        scored = [pair for id in felt for pair in _one_part(board, id, scans[id])]
        scored += _swaps(board, felt, judge)
    scored += [
        (float(judge(slip.sketch())), slip) for slip in slips(board, evidence.measured.phase_deg is not None)
    ]
    ranked = sorted(scored, key=lambda pair: pair[0])[: 3 * _MOST]
    still = np.zeros(board.freedoms)
    stable = board.stable([board.ratios(still, h.factors(h.size)) for _, h in ranked])
    ranked = [pair for pair, settles in zip(ranked, stable, strict=True) if settles]
    limit = 2 * min((score for score, _ in ranked), default=0.0) + 10 + len(board.frequency)
    kept = [h for k, (score, h) in enumerate(ranked[:_MOST]) if k < _FEWEST or score < limit]
    return [*kept, *_clipping(board, judge)]


def _one_part(board: Board, part: str, scores: Reals) -> Scored:
    padded = np.r_[np.inf, scores, np.inf]
    dips = np.flatnonzero((scores < padded[:-2]) & (scores <= padded[2:]))
    # Without phase, an unstable value fits as well as its stable mirror image; so keep two.
    for k in sorted(map(int, dips), key=lambda k: scores[k])[:2]:
        # Where the score levels off, the fit needs a start that still has a slope.
        while abs(_SIZES[k]) > 1 and scores[k - int(np.sign(_SIZES[k]))] < scores[k] + 0.05:
            k -= int(np.sign(_SIZES[k]))
        yield float(scores[k]), WrongValue(board, part, size=float(_SIZES[k]))
    for k in (0, -1):
        yield float(scores[k]), Broken(board, part, size=float(_SIZES[k]))


def _swaps(board: Board, ids: Sequence[str], judge: _Judge) -> Scored:
    parts = board.run.design.passives
    pairs = [
        (a, b)
        for a, b in combinations(ids, 2)
        if parts[a].unit == parts[b].unit and abs(math.log(parts[a].value / parts[b].value)) > 0.05
    ]
    if pairs:
        i, j = np.array([[board.ids.index(id) for id in pair] for pair in pairs]).T
        ratios = board.values[j] / board.values[i]
        scores = judge(level(board.ports.with_two(i, j, ratios, 1 / ratios)))
        for k in np.argsort(scores)[:_MOST]:
            yield float(scores[k]), Swapped(board, pairs[k])


def _clipping(board: Board, judge: _Judge) -> list[Hypothesis]:
    """The best few ways to clip. They are judged by gain alone, so they do not compete with the rest here."""
    measured, scored = judge.evidence.measured, []
    phase = 0.0 if measured.phase_deg is None else measured.phase_deg
    by_gain = np.asarray(board.nominal.real + 1j * phase, complex)
    sound = float(judge(by_gain))
    for way in ways_to_clip(board, measured):
        swing = way.swing_db()
        stops = swing.max() - np.geomspace(0.3, 60, 30)
        scores = judge(by_gain + way.loss_db(swing - stops[:, None]))
        if scores.min() < sound / 2:
            scored.append((float(scores.min()), replace(way, size=float(stops[np.argmin(scores)] / DB))))
    return [way for _, way in sorted(scored, key=lambda pair: pair[0])[:4]]
