"""How well a sweep was measured, judged from the sweep itself: its scatter, and the instrument's floor."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from afe.analysis.sweep import Sweep, decibels
from afe.engines.numeric import Reals

Flags: TypeAlias = NDArray[np.bool_]

DB, DEGREES = 20 / math.log(10), 180 / math.pi  # in a neper and in a radian
ACCURACY_DB, ACCURACY_DEG = 0.1, 1.0  # errors that show as no scatter, such as a mismatch of two channels

_FEW = 15  # with fewer points than this, a curve's own bends can pass for scatter
_FLOOR_DEPTH_DB = 35.0  # a floor lies at least this far under the sweep's top
_FLAT_DB_PER_DECADE = 5.0
_ABOVE_MODEL_DB = 6.0
_ONLY_NOISE_DB = 2.5


@dataclass(frozen=True)
class _Scale:
    """A meter's scatter: the least believed, what is assumed of three points, and the most believed."""

    least: float
    assumed: float
    most_of_few: float
    most: float


_GAIN, _PHASE = _Scale(0.02, 0.1, 0.4, 2.0), _Scale(0.15, 1.0, 8.0, 15.0)


@dataclass(frozen=True, eq=False)
class Meter:
    """The rms scatter of gain and phase, and at each point the gain in V/V that no signal would read."""

    gain_db: float
    phase_deg: float
    floor: Reals

    @property
    def floor_db(self) -> float | None:
        return float(decibels(self.floor[self.floor > 0]).min()) if self.floor.any() else None


def wrapped(degrees: Reals) -> Reals:
    return (degrees + 180) % 360 - 180


def estimate_meter(measured: Sweep, model: Sweep) -> Meter:
    """`model` is at the same frequencies. It need not fit: what is smooth in the difference is left out."""
    size = 10 ** (measured.gain_db / 20)
    if _only_noise(measured.gain_db):
        return Meter(_GAIN.assumed, _PHASE.assumed, np.full(len(size), 1.5 * math.sqrt(np.mean(size**2))))
    rough, at = _roughness(measured.gain_db - model.gain_db)
    floor = np.maximum(_crosstalk(measured, model), _added_noise(rough, size[at], size.max()))
    blur = (floor / size)[at]
    gain = _scatter(
        rough[DB * blur <= max(0.05, DB * np.quantile(blur, 0.3))] if len(rough) else rough, _GAIN
    )
    phase = _PHASE.assumed
    if measured.phase_deg is not None and model.phase_deg is not None and len(rough):
        turning, _ = _roughness(np.unwrap(measured.phase_deg - model.phase_deg, period=360))
        phase = _scatter(turning[blur <= max(0.05 / DB, np.quantile(blur, 0.3))], _PHASE)
    return Meter(gain, phase, floor)


def _roughness(residuals: Reals) -> tuple[Reals, slice]:
    """Differences, scaled so that white noise keeps its size, and the points that they centre on."""
    order = 2 if len(residuals) < 2 * _FEW else 4
    centres = slice(order // 2, len(residuals) - order // 2)
    return np.diff(residuals, order) / math.sqrt(math.comb(2 * order, order)), centres


def _scatter(rough: Reals, scale: _Scale) -> float:
    """The rms of all but the outliers. Few points are eked out with one of the assumed size."""
    if len(rough) < 2:
        return scale.assumed
    sizes = np.abs(rough)
    usual = sizes[sizes <= 3 * max(float(np.quantile(sizes, 0.7)), scale.least)]
    if len(rough) + 2 >= _FEW:
        return float(np.clip(math.sqrt(np.mean(usual**2)), scale.least, scale.most))
    rms = math.sqrt((usual @ usual + scale.assumed**2) / (len(usual) + 1))
    return float(np.clip(rms, scale.least, scale.most_of_few))


def _only_noise(gain_db: Reals) -> bool:
    """Whether the output is dead: the readings jump about one level from end to end."""
    if len(gain_db) < _FEW:
        return False
    jumps = float(np.median(np.abs(_roughness(gain_db)[0]))) / 0.675
    return bool(jumps > _ONLY_NOISE_DB and gain_db.max() - np.median(gain_db) < 15)


def _added_noise(rough: Reals, size: Reals, top: float) -> float:
    """The likeliest noise of fixed size, whose scatter in decibels grows as the signal falls; or zero."""
    if len(rough) < _FEW:
        return 0.0
    floors = np.r_[0.0, top * 10 ** (-np.arange(_FLOOR_DEPTH_DB, 160, 2) / 20)]
    steady = np.geomspace(_GAIN.least, _GAIN.most, 20)
    variance = steady[:, None, None] ** 2 + np.minimum(DB * floors[:, None] / size, 6.0) ** 2
    # Student's t, so that a stray point or the tip of a notch does not pass for a floor.
    misfit = (np.log(variance) + 5 * np.log1p(rough**2 / variance / 4)).sum(axis=2).min(axis=0)
    return 1.5 * float(floors[np.argmin(misfit)]) if misfit[0] - misfit.min() > 20 else 0.0


def _crosstalk(measured: Sweep, model: Sweep) -> Reals:
    """The floor that shows at either end of the sweep. It holds at every point, and may rise at the end."""
    size, top = 10 ** (measured.gain_db / 20), int(np.argmax(measured.gain_db))
    turn = (
        0.0 if measured.phase_deg is None or model.phase_deg is None else model.phase_deg - measured.phase_deg
    )
    added = decibels(size - 10 ** (model.gain_db / 20) * np.exp(1j * turn / DEGREES))
    floor = np.zeros(len(size))
    for side in (np.arange(top, -1, -1), np.arange(top, len(size))):
        deep = side[np.flatnonzero(size[side] > size[top] * 10 ** (-_FLOOR_DEPTH_DB / 20))[-1] + 1 :]
        gain, modelled = measured.gain_db[deep], model.gain_db[deep]
        decades = np.abs(np.log10(measured.frequency_hz[deep] / measured.frequency_hz[top]))
        if levels := [*_level_tail(decades, gain, modelled), *_steady_leak(added[deep], modelled)]:
            floor = np.maximum(floor, 10 ** (min(max(levels), gain.max()) / 20))
            rising = deep[np.argmin(gain) :]
            floor[rising] = np.maximum(floor, size)[rising]
    return floor


def _level_tail(decades: Reals, gain: Reals, modelled: Reals) -> Iterator[float]:
    """The level at which the sweep stops falling, if the model goes on down."""
    starts = range(0, len(gain) - 2, max(len(gain) // 100, 1))
    start = next((k for k in starts if _slope(decades[k:], gain[k:]) > -_FLAT_DB_PER_DECADE), None)
    if start is not None and np.median((gain - modelled)[(start + len(gain)) // 2 :]) > _ABOVE_MODEL_DB:
        yield float(np.median(gain[start:]))


def _steady_leak(added: Reals, modelled: Reals) -> Iterator[float]:
    """What is added to the model where it rivals the signal, if it stays as the signal falls.

    A wrong part's error falls with the signal. This finds a floor that the sweep only just reaches.
    """
    start = np.flatnonzero(np.r_[True, added < modelled - 10])[-1]
    added, modelled = added[start:], modelled[start:]
    if len(added) >= 3 and modelled[0] - modelled[-1] > 8 and _slope(modelled, added) < 0.35:
        yield float(np.median(added))


def _slope(x: Reals, y: Reals) -> float:
    centred = x - x.mean()
    return float(centred @ y / (centred @ centred)) if np.ptp(x) else -math.inf
