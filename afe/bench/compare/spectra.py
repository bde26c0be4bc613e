"""Power spectra: Welch's estimate of a capture's, and the mains lines in one."""

import math
from dataclasses import dataclass

import numpy as np

from afe.bench.compare.result import Limits
from afe.engines.numeric import Reals
from afe.errors import InputError

LOBE = 4  # bins each side of a tone, with a Blackman-Harris window
_FEWEST_SAMPLES = 256
_MAINS = (50.0, 60.0)
_HARMONICS = 40
_STANDS_OUT = 6.0  # in power, over the bins on each side
_DRIFT = 0.004  # of the mains frequency


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`power` is in V²/Hz, and each bin stands for the frequencies between two of `edges`."""

    frequency_hz: Reals
    power: Reals

    @property
    def edges(self) -> Reals:
        f = self.frequency_hz
        return np.asarray(np.r_[f[0], (f[1:] + f[:-1]) / 2, f[-1]])

    def widths(self, band: Limits) -> Reals:
        return np.diff(np.clip(self.edges, *band))

    def rms(self, band: Limits) -> float:
        return math.sqrt(self.widths(band) @ self.power)


def welch(volts: Reals, rate: float, lowest_hz: float) -> Spectrum:
    """Bins fine enough for `lowest_hz` and for mains lines, as far as the record's length allows."""
    from scipy import signal

    if len(volts) < _FEWEST_SAMPLES:
        raise InputError(
            f"{len(volts)} samples are too few for a spectrum; record {_FEWEST_SAMPLES} or more."
        )
    length = min(len(volts) // 3, max(round(rate / min(0.5, lowest_hz / (2 * LOBE))), _FEWEST_SAMPLES))
    f, power = signal.welch(volts, rate, "blackmanharris", length, 3 * length // 4)
    return Spectrum(f[LOBE - 1 : -1], power[LOBE - 1 : -1])


def without_mains(spectrum: Spectrum, model: Reals) -> tuple[Spectrum, dict[float, float]]:
    """The spectrum with lines at multiples of 50 Hz and 60 Hz bridged over, and each line's rms.

    A peak that the `model` power has too is the circuit's own, and stays.
    """
    f, power, widths = spectrum.frequency_hz, spectrum.power.copy(), np.diff(spectrum.edges)
    shape = model if model.all() else np.ones(len(f))
    lines = {}
    for line in sorted({mains * k for mains in _MAINS for k in range(1, _HARMONICS + 1)}):
        if not f[0] < line < f[-1]:
            continue
        near = np.union1d(np.flatnonzero(np.abs(f - line) <= _DRIFT * line), np.argmin(np.abs(f - line)))
        top, reach = int(near[np.argmax(power[near])]), LOBE + len(near) // 2
        hit = slice(max(top - reach, 0), top + reach + 1)
        sides = (
            np.arange(max(top - 4 * reach, 0), hit.start),
            np.arange(hit.stop, min(top + 4 * reach, len(f))),
        )
        beside = [side for side in sides if len(side)]
        if not beside or power[top] < power[max(top - 2, 0) : top + 3].max() / 2:  # another line's skirt
            continue
        excess = power / shape
        if all(
            curve[top] > _STANDS_OUT * np.median(curve[side]) for curve in (power, excess) for side in beside
        ):
            ground = np.minimum(
                np.mean([np.median(excess[side]) for side in beside]) * shape[hit], power[top]
            )
            lines[line] = math.sqrt(max(float(widths[hit] @ (power[hit] - ground)), 0.0))
            power[hit] = ground
    return Spectrum(f, power), lines


def averaged(spectrum: Spectrum, band: Limits, *others: Reals) -> list[Reals]:
    """Frequency, power and `others`, over sixths of an octave or over eight bins, whichever is more."""
    f = spectrum.frequency_hz
    inside = np.flatnonzero(spectrum.widths(band) > 0)
    starts = [int(inside[0])]
    while (k := max(starts[-1] + 2 * LOBE, int(np.searchsorted(f, f[starts[-1]] * 2 ** (1 / 6))))) <= inside[
        -1
    ] - LOBE:
        starts.append(k)
    counts = np.diff([*starts, inside[-1] + 1])
    return [
        np.add.reduceat(values[: inside[-1] + 1], starts) / counts for values in (f, spectrum.power, *others)
    ]
