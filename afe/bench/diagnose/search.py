"""Fitting the sound board and every likely fault, while the meter's noise is learnt from the best fit."""

import math
from dataclasses import dataclass, replace

import numpy as np

from afe.analysis.sweep import Sweep
from afe.bench.diagnose.board import Board
from afe.bench.diagnose.fit import Evidence, Fit, first_fit, refit
from afe.bench.diagnose.hypotheses import Hypothesis
from afe.bench.diagnose.shortlist import shortlist
from afe.bench.meter import ACCURACY_DB, ACCURACY_DEG, Flags, estimate_meter

_ROUNDS = 3
_TYPED, _BY_EYE = 25, 2.5  # a sweep of so few points was read off a scope, with errors so much larger


@dataclass(frozen=True)
class Search:
    """`faults` are stable, and the best comes first."""

    sound: Fit
    faults: list[Fit]

    @property
    def best(self) -> Fit:
        return min([self.sound, *self.faults[:1]], key=lambda fit: fit.cost)

    def margin(self, chi_squared: float) -> float:
        """The difference in cost that is as telling as `chi_squared` would be with a known, white noise."""
        rows = int(np.count_nonzero(self.best.residuals))
        freedom = max(rows - 4, 0) + 4
        # What the best fit leaves well over the noise is smooth, so its points do not count one by one.
        excess = max(self.best.misfit / max(rows, 1), 1.0)
        return freedom * math.expm1(chi_squared / freedom) * excess * max(min((excess / 2) ** 2, rows / 8), 1)


def search(board: Board, measured: Sweep) -> Search:
    nominal = Sweep(board.frequency, board.nominal.real, board.nominal.imag)
    top, none = float(np.abs(board.ports.h[:, 0]).max()), np.zeros(len(board.frequency), bool)
    evidence = Evidence(measured, estimate_meter(measured, nominal), top, none)
    found = _fit_all(board, evidence)
    for _ in range(_ROUNDS):
        revised = replace(evidence, meter=estimate_meter(measured, found.best.curve))
        revised = replace(revised, strays=_strays(found.best, replace(revised, strays=none)))
        change = max(
            np.abs(np.log((new + 1e-9) / (old + 1e-9))).max()
            for new, old in zip(revised.weights, evidence.weights, strict=True)
        )
        if change < 0.1:
            break
        anew = (revised.strays != evidence.strays).any()
        evidence = revised
        found = _fit_all(board, evidence) if anew else _fit_again(board, found, evidence)
    return found


def _fit_all(board: Board, evidence: Evidence) -> Search:
    fits = [first_fit(Hypothesis(board), evidence)]
    for hypothesis in shortlist(board, evidence):
        fits.append(first_fit(hypothesis, evidence, min(fit.cost for fit in fits)))
    return _ranked(board, fits)


def _fit_again(board: Board, found: Search, evidence: Evidence) -> Search:
    fits = [refit(found.sound, evidence)]
    for fit in found.faults:
        fits.append(refit(fit, evidence, min(fit.cost for fit in fits)))
    return _ranked(board, fits)


def _ranked(board: Board, fits: list[Fit]) -> Search:
    sound, *faults = fits
    stable = board.stable([fit.ratios for fit in faults])
    kept = [fit for fit, settles in zip(faults, stable, strict=True) if settles and math.isfinite(fit.cost)]
    return Search(sound, sorted(kept, key=lambda fit: fit.cost))


def _strays(fit: Fit, evidence: Evidence) -> Flags:
    """Lone points far off the best fit: a slip in typing, or hum at one frequency."""
    count = len(evidence.strays)
    misses = (
        np.abs(evidence.residuals(fit.predicted.levels, fit.predicted.blind)).reshape(-1, count).max(axis=0)
    )
    beside = np.maximum(np.r_[misses[1:], 0], np.r_[0, misses[:-1]])
    lone = (misses > 6) & (misses > 2.5 * beside)
    lone[[0, -1]] &= count >= 20  # a sparse sweep's last point may be all that shows a fault
    return np.asarray(lone & (count >= 8 and np.count_nonzero(lone) <= max(count // 20, 1)))


def explains(fit: Fit, slack: float = 1.0) -> bool:
    """Whether what is left is the meter's noise and, `slack` times over, its smooth errors."""
    evidence = fit.evidence
    channels = fit.residuals.reshape(-1, len(evidence.strays))
    slack *= _BY_EYE if len(evidence.strays) < _TYPED else 1.0
    for misses, weights, accuracy in zip(
        channels, evidence.weights, (ACCURACY_DB, ACCURACY_DEG), strict=False
    ):
        if count := np.count_nonzero(weights):
            allowed = 1 + 4 * math.sqrt(2 / count) + (slack * accuracy * weights) ** 2
            if (misses**2 / allowed).sum() > count:
                return False
    return True
