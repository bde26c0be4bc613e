"""Fitting one hypothesis to a sweep, while every part moves within its tolerance."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from afe.analysis.sweep import Sweep
from afe.bench.diagnose.hypotheses import FURTHEST, Hypothesis, Prediction
from afe.bench.meter import ACCURACY_DB, DB, DEGREES, Flags, Meter, wrapped
from afe.engines.numeric import Complexes, Reals

_STEPS = 12
_SETTLED = 0.3  # in χ²
_STRIDE = 1.5  # the most that a fault's size moves in one step
_DYNAMIC_RANGE = 1e7  # no meter reads further under the design's top than this


@dataclass(frozen=True, eq=False)
class Evidence:
    """A sweep and its meter. Rows are the gains, then the phases if any, each in units of its own doubt.

    `blur` is further doubt at each point, in nepers; `strays` are points that are left out.
    """

    measured: Sweep
    meter: Meter
    top: float
    strays: Flags
    blur: Reals | float = 0.0

    @cached_property
    def _floor(self) -> Reals:
        return np.maximum(self.meter.floor, self.top / _DYNAMIC_RANGE)

    @cached_property
    def buried(self) -> Reals:
        """The floor's share of each reading."""
        return np.asarray(self._floor / np.hypot(self._floor, 10 ** (self.measured.gain_db / 20)))

    @cached_property
    def weights(self) -> tuple[Reals, Reals]:
        doubt = np.hypot(self.buried, self.blur)
        gain = ~self.strays / np.hypot(self.meter.gain_db, DB * doubt)
        phase = ~(self.strays | (self.buried > 0.3)) / np.hypot(self.meter.phase_deg, DEGREES * doubt)
        return gain, phase

    def _floored(self, gain_db: Reals) -> Reals:
        return np.asarray(10 * np.log10(10 ** (gain_db / 10) + self._floor**2))

    def _rows(self, gain: Reals, phase: Reals) -> Reals:
        rows = [gain * self.weights[0], phase * self.weights[1]]
        return rows[0] if self.measured.phase_deg is None else np.concatenate(rows, axis=-1)

    def errors(self, levels: Complexes) -> tuple[Reals, Reals]:
        """Measured less predicted, in decibels and degrees, along the last axis."""
        gain, phase = (
            self._floored(self.measured.gain_db) - self._floored(levels.real),
            self.measured.phase_deg,
        )
        return gain, np.zeros_like(gain) if phase is None else wrapped(phase - levels.imag)

    def residuals(self, levels: Complexes, blind: Flags | None = None) -> Reals:
        (gain, phase), most = self.errors(levels), self._most_deg(blind)
        return self._rows(gain, np.clip(phase, -most, most))

    def _most_deg(self, blind: Flags | None) -> Reals | float:
        """A phase that is not foretold counts for no more than a bad reading."""
        return math.inf if blind is None else np.where(blind, 3 / (self.weights[1] + 1e-9), math.inf)

    def slopes(self, predicted: Prediction) -> Reals:
        """[row, unknown]: the shifts, the meter's flat error, and the fault's size if it has one."""
        flat = np.full(len(predicted.levels), ACCURACY_DB)
        columns = np.vstack(
            [predicted.by_shift.T, flat, *([] if predicted.by_size is None else [predicted.by_size])]
        )
        heard = 1 / (1 + self._floor**2 / 10 ** (predicted.levels.real / 10))
        seen = np.abs(self.errors(predicted.levels)[1]) < self._most_deg(predicted.blind)
        return self._rows(columns.real * heard, columns.imag * seen).T


@dataclass(frozen=True, eq=False)
class Fit:
    """`shifts` ends with the meter's flat error. `predicted` includes it."""

    hypothesis: Hypothesis
    evidence: Evidence
    shifts: Reals
    size: float
    predicted: Prediction

    @classmethod
    def at(cls, hypothesis: Hypothesis, evidence: Evidence, shifts: Reals, size: float) -> "Fit":
        predicted = hypothesis.predict(shifts[:-1], size)
        levels = predicted.levels + ACCURACY_DB * shifts[-1]
        return cls(hypothesis, evidence, shifts, size, predicted._replace(levels=levels))

    @cached_property
    def residuals(self) -> Reals:
        return self.evidence.residuals(self.predicted.levels, self.predicted.blind)

    @property
    def misfit(self) -> float:
        """χ²."""
        return float(self.residuals @ self.residuals)

    @property
    def cost(self) -> float:
        """χ², and a little for each part that has to lie near its limit."""
        return self.misfit + float(self.shifts @ self.shifts)

    @property
    def ratios(self) -> Reals:
        return self.hypothesis.board.ratios(self.shifts[:-1], self.hypothesis.factors(self.size))

    @property
    def curve(self) -> Sweep:
        levels = self.predicted.levels
        return Sweep(self.evidence.measured.frequency_hz, levels.real, np.unwrap(levels.imag, period=360))

    @property
    def size_error(self) -> float:
        """The standard error of the fault's size, the other parts' tolerances included."""
        slopes = self.evidence.slopes(self.predicted)
        uniform = np.diag(np.r_[np.full(len(self.shifts), 3.0), 1e-6])
        return math.sqrt(abs(np.linalg.inv(slopes.T @ slopes + uniform)[-1, -1]))


def first_fit(hypothesis: Hypothesis, evidence: Evidence, to_beat: float = math.inf) -> Fit:
    fit = Fit.at(hypothesis, evidence, np.zeros(hypothesis.board.freedoms + 1), hypothesis.size)
    reach = fit.predicted.reach
    if reach.max() > 0.7:
        # Beside a notch or a sharp peak the slopes mislead, so the other points lead the way first.
        fit = refit(fit, replace(evidence, blur=reach**2 / 4), to_beat)
    return refit(fit, evidence, to_beat)


def refit(start: Fit, evidence: Evidence, to_beat: float = math.inf) -> Fit:
    """Gauss-Newton steps within bounds. It gives up early on a fit that will come nowhere near `to_beat`."""
    fit = Fit(start.hypothesis, evidence, start.shifts, start.size, start.predicted)
    for count in range(_STEPS):
        step, promised = _step(fit)
        if fit.cost - promised < _SETTLED + 1e-3 * fit.cost or (count and promised > 3 * to_beat + 100):
            break
        free = len(fit.shifts)
        trials = (
            Fit.at(
                fit.hypothesis,
                evidence,
                fit.shifts + share * step[:free],
                fit.size + share * step[free:].sum(),
            )
            for share in (1, 0.4, 0.1)
        )
        better = next((trial for trial in trials if trial.cost < fit.cost), None)
        if better is None:
            break
        fit = better
    return fit


def _step(fit: Fit) -> tuple[Reals, float]:
    """The best step if the slopes held, and the cost that it would reach."""
    from scipy.optimize import lsq_linear

    slopes, free = fit.evidence.slopes(fit.predicted), len(fit.shifts)
    low, high, here = -1 - fit.shifts, 1 - fit.shifts, fit.shifts
    if slopes.shape[1] > free:
        low, high = (
            np.r_[low, max(-_STRIDE, -FURTHEST - fit.size)],
            np.r_[high, min(_STRIDE, FURTHEST - fit.size)],
        )
        here = np.r_[here, 0.0]
    pull = np.diag(np.where(np.arange(len(here)) < free, 1.0, 1e-2))
    # One QR makes the problem square, and each of the solver's many passes cheap.
    square = np.asarray(np.linalg.qr(np.c_[np.r_[slopes, pull], np.r_[fit.residuals, -here]], mode="r"))
    found = lsq_linear(square[:, :-1], square[:, -1], (low, high), method="bvls", tol=1e-6)
    return found.x, 2 * float(found.cost)
