"""Peaks and crossings of many fitted responses at once. Arrays are [frequency, draw], on a log scale."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from afe.engines.numeric import Reals

_ROUNDS = 40
_FLAT = 1e-9  # a crest that stands less than this over its neighbours is rounding
_PEAK_GAIN = 1e-7  # a step that would gain less than this is taken on trust
_LEVEL_MISS = 1e-4  # and so is the step that closes a miss this small


class Curves(Protocol):
    """|H|² of some draws, to be read at any frequency."""

    def take(self, draws: NDArray[np.intp]) -> "Curves": ...

    def power(self, log_f: Reals) -> Reals: ...


def pass_bands(fits: Curves, log_f: Reals, power: Reals, wanted: NDArray[np.bool_]) -> Reals:
    """[peak gain, low cutoff and high cutoff; draw], from |H|² on a grid. A peak must be where `wanted`."""
    inside, log_f = power * wanted, np.broadcast_to(log_f, power.shape)
    peak, middle = inside.max(axis=0), inside[1:-1]
    row, draw = np.divmod(np.flatnonzero((middle > power[:-2]) & (middle >= power[2:])), power.shape[1])
    rows = row + np.arange(3)[:, None]
    near = power[rows, draw]
    lift = near[1] / np.minimum(near[0], near[2])  # more than refining a crest can add

    def refined(chosen: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp], Reals, Reals]:
        k = np.flatnonzero(chosen & (lift > 1 + _FLAT))
        place, least = _trough(fits.take(draw[k]), log_f[rows[:, k], draw[k]], 1 / near[:, k])
        return rows[1, k], draw[k], place, 1 / least

    _, of, _, height = refined(near[1] * lift >= peak[draw])
    np.maximum.at(peak, of, height)
    level = peak / 2
    # A crest may reach the level only between grid points, as can the lobe past a notch.
    if (hidden := (near[1] < level[draw]) & (near[1] * lift >= level[draw])).any():
        at, of, place, height = refined(hidden)
        log_f, power = log_f.copy(), power.copy()
        log_f[at, of], power[at, of], inside[at, of] = place, height, height
    return np.vstack([np.sqrt(peak), _edges(fits, log_f, power, inside, level)])


def _trough(fits: Curves, x: Reals, y: Reals) -> tuple[Reals, Reals]:
    """Where 1/|H|² is least and its value there, from three points with the middle one lowest.

    Near a resonance it is close to a parabola. Each round fits one to three points, and centres three
    closer points on its vertex.
    """
    left, right = (y[1] - y[0]) / (x[1] - x[0]), (y[2] - y[1]) / (x[2] - x[1])
    centre = (x[0] + x[1] - left * (x[2] - x[0]) / (right - left)) / 2
    width, low, high = (x[2] - x[0]) / 80, x[0], x[2]
    place, least, active = x[1].copy(), y[1].copy(), np.arange(y.shape[1])
    for _ in range(_ROUNDS):
        before, here, after = 1 / fits.power(centre + width * np.array([[-1.0], [0.0], [1.0]]))
        slope, bend = (after - before) / 2, np.maximum(before - 2 * here + after, 1e-15 * here)
        step = np.clip(-slope / bend, -12, 12)  # in widths
        near, drop = np.abs(step) < 4, -step * (slope + bend * step / 2)
        done = drop <= _PEAK_GAIN * here
        centre = np.clip(centre + step * width, low, high)
        better = here - drop * done < least[active]
        place[active[better]], least[active[better]] = centre[better], (here - drop * done)[better]
        if done.all():
            break
        going = np.flatnonzero(~done)
        fits, active = fits.take(going), active[going]
        centre, width, low, high = (
            centre[going],
            np.where(near, width / 3, width)[going],
            low[going],
            high[going],
        )
    return place, least


def _edges(fits: Curves, log_f: Reals, power: Reals, inside: Reals, level: Reals) -> Reals:
    """The outermost frequencies where |H|² falls through `level`, as [low and high, draw]; NaN for none."""
    points, draws = power.shape
    passing, draw = inside >= level, np.arange(draws)
    count = np.arange(1, points + 1, dtype=np.min_scalar_type(points))[:, None]
    last = np.array([points - (passing * count[::-1]).max(axis=0).astype(int), (passing * count).max(axis=0)])
    last[1] -= 1
    while True:  # the band may run on past where a peak is looked for
        last = last.clip(0, points - 1)
        beyond = (last + np.array([[-1], [1]])).clip(0, points - 1)
        runs_on = (power[beyond, draw] >= level) & (beyond != last)
        if not runs_on.any():
            break
        last = np.where(runs_on, beyond, last)
    ends = np.array([last, beyond])
    edges = _crossing(fits, log_f[ends, draw], np.log(power[ends, draw] / level), level, beyond != last)
    return np.where(beyond != last, np.exp(edges), np.nan)


def _crossing(fits: Curves, x: Reals, y: Reals, level: Reals, exists: NDArray[np.bool_]) -> Reals:
    """Regula falsi on log |H|², with Anderson and Björck's remedy for an end that sticks."""
    (a, b), (at_a, at_b) = x, np.clip(y, -50, 50)
    found, active = np.empty(a.shape), np.arange(a.shape[1])
    guess = b - at_b * (b - a) / (at_b - at_a)
    for count in range(_ROUNDS):
        miss = np.log(fits.power(guess) / level)
        same, shrink = miss * at_b > 0, 1 - miss / at_b
        a, at_a = np.where(same, a, b), np.where(same, at_a * np.where(shrink > 0, shrink, 0.5), at_b)
        b, at_b = guess, miss
        guess = np.where(at_b == at_a, b, b - at_b * (b - a) / (at_b - at_a))
        if count:
            found[:, active] = guess
            going = np.flatnonzero(((np.abs(miss) > _LEVEL_MISS) & exists).any(axis=0))
            if not going.size:
                break
            fits, level, active = fits.take(going), level[going], active[going]
            a, b, at_a, at_b, guess, exists = (v[:, going] for v in (a, b, at_a, at_b, guess, exists))
    return found
