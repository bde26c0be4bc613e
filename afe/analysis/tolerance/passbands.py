"""Stability, peak gain and cutoffs of many boards: what `passband` and `unstable_poles` give for one."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from afe.analysis.passband import intended, require_peak, search_grid
from afe.analysis.stability import FAST, require_stable
from afe.analysis.tolerance.draws import Primitives, Spread
from afe.analysis.tolerance.search import Curves, pass_bands
from afe.analysis.tolerance.variation import modelled
from afe.circuit.blocks import Modelling
from afe.circuit.circuit import SIGNAL, Circuit
from afe.circuit.devices import Device
from afe.engines.batch.poles import BatchPoles
from afe.engines.batch.rational import Rational
from afe.engines.batch.solver import Batch, pieces
from afe.engines.numeric import Complexes, Pole, Reals, Solver

Flags: TypeAlias = NDArray[np.bool_]

RINGING_Q = 1.5
_MISS = 2e-7  # of the peak of |H|²


@dataclass(frozen=True)
class Bands:
    """For each board. Figures are NaN where it is unstable, or has no such cutoff.

    `ringing` is [pole, board] in rad/s: the poles of high Q, near enough to place frequencies by.
    """

    stable: Flags
    gain: Reals
    low: Reals
    high: Reals
    ringing: Complexes

    def settled(self) -> "Bands":
        """Of the stable boards alone."""
        return Bands(*(figure[..., self.stable] for figure in vars(self).values()))


class _Model:
    """One modelling of a circuit, ready to be fitted for many boards."""

    def __init__(self, spread: Spread, circuit: Circuit) -> None:
        self.circuit, self.primitives = circuit, Primitives(spread, circuit)
        self.solver = Solver(circuit)
        self.poles = self.solver.poles()
        self.rational = Rational(circuit, self.primitives.ids, _grid(self.solver, self.poles))

    @cached_property
    def poles_of(self) -> BatchPoles:
        return BatchPoles(self.circuit, self.primitives.ids)

    @cached_property
    def batch(self) -> Batch:
        return Batch(self.circuit, self.primitives.ids, self.rational.grid)


class PassBands:
    """A tame draw needs only its fit. The others get their own poles, and a finer search around them."""

    def __init__(self, spread: Spread, circuit: Circuit) -> None:
        require_stable(circuit)
        self.model = _Model(spread, modelled(circuit))
        self._fast = None
        if any(device.lacks_pole for device in circuit.of(Device)):
            self._fast = _Model(spread, modelled(circuit, Modelling(ideal_bandwidth=FAST)))
        self._log_f = np.log(self.model.rational.grid)
        self._ringing = np.array([pole.s for pole in self.model.poles if pole.q > RINGING_Q], complex)

        f = search_grid(self.model.solver)
        inside = intended(circuit, f)
        require_peak(np.abs(self.model.solver.ac(f)), inside)
        wanted = f[inside]
        ratios = [math.log(v.high / v.low) for v in spread.variations if v.passive]
        reach = 2 * max(ratios, default=0.0) + 1e-9  # how far the band can move
        self._span = (
            math.log(wanted[0]) - reach if wanted[0] > f[0] else -math.inf,
            math.log(wanted[-1]) + reach if wanted[-1] < f[-1] else math.inf,
        )

    def __call__(self, boards: Reals) -> Bands:
        model, values = self.model, self.model.primitives(boards)
        fits, sound = model.rational.fit(values)
        power, tame = model.rational.sweep(fits)
        figures = self._search(fits, self._log_f[:, None], power)
        stable = ~self._latches(boards)
        ringing = np.repeat(self._ringing[:, None], len(boards), axis=1)

        if (wild := np.flatnonzero(stable & ~(tame & sound & np.isfinite(figures[0])))).size:
            poles = model.poles_of(values[wild])
            stable[wild] = (Pole(cast(complex, poles), "").stable | np.isnan(poles)).all(axis=1)
            wild, poles = wild[stable[wild]], poles[stable[wild]]
            own = _ringing(poles, len(ringing))
            ringing = np.vstack([ringing, np.full((len(own) - len(ringing), len(boards)), -1 + 0j)])
            ringing[:, wild] = own
            for part in pieces(len(wild), len(self._log_f)):
                some = wild[part]
                figures[:, some] = self._search_wild(fits.take(some), sound[some], values[some], poles[part])
        stable &= np.isfinite(figures[0])  # on the very edge of latching, a board has no solution
        figures[:, ~stable] = np.nan
        return Bands(stable, figures[0], figures[1], figures[2], ringing)

    def _search(self, fits: Curves, log_f: Reals, power: Reals) -> Reals:
        return pass_bands(fits, log_f, power, (log_f >= self._span[0]) & (log_f <= self._span[1]))

    def _search_wild(self, fits: Curves, sound: Flags, values: Reals, poles: Complexes) -> Reals:
        """A sharp resonance magnifies a fit's error, so the fit is checked once more at each."""
        figures, solved = self._search_around(fits, poles), _Solved(self.model.batch, values)
        centre = resonances(_ringing(poles, 0))[0]
        miss = np.abs(fits.power(centre) - solved.power(centre)).max(axis=0, initial=0.0)
        if (unfit := np.flatnonzero(~(sound & (miss <= _MISS * figures[0] ** 2)))).size:
            figures[:, unfit] = self._search_around(solved.take(unfit), poles[unfit])
        return figures

    def _search_around(self, fits: Curves, poles: Complexes) -> Reals:
        """With more points at each board's own resonances, and on past its slowest pole."""
        centre, width = resonances(_ringing(poles, 0))
        slowest = np.nanmin(resonances(poles)[0], axis=1, initial=self._log_f[-1])
        points = [
            np.repeat(self._log_f[:, None], len(poles), axis=1),
            (centre + width * np.linspace(-1, 1, 9)[:, None, None]).reshape(-1, len(poles)),
            slowest + np.arange(-9.0, 3.0)[:, None],
        ]
        log_f = np.sort(np.vstack(points), axis=0)
        log_f += 1e-9 * np.arange(len(log_f))[:, None]  # no two points may coincide
        return self._search(fits, log_f, fits.power(log_f))

    def _latches(self, boards: Reals) -> Flags:
        """An ideal amplifier's equations hide positive feedback; given a bandwidth, it runs to a rail."""
        latches = np.zeros(len(boards), bool)
        if self._fast:
            values = self._fast.primitives(boards)
            fits, sound = self._fast.rational.fit(values)
            if (wild := np.flatnonzero(~(self._fast.rational.sweep(fits)[1] & sound))).size:
                poles = self._fast.poles_of(values[wild])
                latches[wild] = ((poles.real > 1e-6) & (poles.imag == 0)).any(axis=1)
        return latches


@dataclass(frozen=True)
class _Solved:
    """Responses solved at every frequency asked for: slower, for boards whose fits fail their check."""

    batch: Batch
    values: Reals

    def take(self, draws: NDArray[np.intp]) -> "_Solved":
        return _Solved(self.batch, self.values[draws])

    def power(self, log_f: Reals) -> Reals:
        if not log_f.size:
            return log_f
        f = np.exp(np.nan_to_num(log_f, posinf=0.0, neginf=0.0)).reshape(-1, len(self.values))
        return np.abs(self.batch.transfers(self.values, [SIGNAL], f)[0]).reshape(log_f.shape) ** 2


def resonances(poles: Complexes) -> tuple[Reals, Reals]:
    """Each pole's log frequency, and 1/Q. A hair is added: at the very pole, an LC pair's pivot is zero."""
    width = -2 * poles.real / np.abs(poles)
    return np.log(np.abs(poles) / (2 * np.pi)) + width / 100, width


def _ringing(poles: Complexes, at_least: int) -> Complexes:
    """From [board, pole], as many of each board's sharpest as the board that has the most."""
    poles = np.where(poles.imag > 0, poles, -1)
    damping = resonances(poles)[1]
    count = max(at_least, int((damping < 1 / RINGING_Q).sum(axis=1).max(initial=0)))
    return np.take_along_axis(poles, np.argsort(damping, axis=1)[:, :count], axis=1).T


def _grid(solver: Solver, poles: list[Pole]) -> Reals:
    """As close as `search_grid` near the poles of the pass band, and wider the further from any pole."""
    span = np.log(search_grid(solver)[[0, -1]])
    centre, width = resonances(np.array([pole.s for pole in poles] or [-1.0], complex))
    size = np.abs(solver.ac(np.exp(np.r_[centre, span, (centre[1:] + centre[:-1]) / 2])))
    closest = np.minimum(np.abs(width) / 4, np.where(size[: len(centre)] >= size.max() / 20, 0.16, 0.5))
    points = [span[0]]
    while points[-1] < span[1]:
        steps = np.maximum(closest, np.abs(points[-1] - centre) / 4)
        points.append(points[-1] + np.clip(steps.min(), 1e-8, 2.0))
    return np.exp([*points[:-2], span[1]])
