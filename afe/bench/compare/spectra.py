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


def without_mains(spectrum: Spectrum) -> tuple[Spectrum, dict[float, float]]:
    """The spectrum with lines at multiples of 50 Hz and 60 Hz bridged over, and each line's rms."""
    f, power, widths = spectrum.frequency_hz, spectrum.power.copy(), np.diff(spectrum.edges)
    lines = {}
    for line in sorted({mains * k for mains in _MAINS for k in range(1, _HARMONICS + 1)}):
        if not f[0] < line < f[-1] or len(f) < 8:
            continue
        nearest = int(np.argmin(np.abs(f - line)))
        near = np.union1d(np.flatnonzero(np.abs(f - line) <= _DRIFT * line), nearest).astype(int)
        top = int(near[np.argmax(power[near])])
        if power[top] < power[max(top - 2, 0) : top + 3].max() / 2:  # the skirt of another line
            continue
        reach = LOBE + len(near) // 2
        under, over = (
            power[max(top - 4 * reach, 0) : max(top - reach, 0)],
            power[top + reach + 1 : top + 4 * reach + 1],
        )
        if not (len(under) and len(over)):
            continue
        # A line stands over both sides, which a filter's slope or corner does not.
        sides = [float(np.median(side)) for side in (under, over)]
        if power[top] < 6 * max(sides):
            continue
        hit = np.arange(top - reach, top + reach + 1)
        ground = np.geomspace(sides[0] + 1e-300, sides[1] + 1e-300, 3 * len(hit))[len(hit) : 2 * len(hit)]
        lines[line] = math.sqrt(max(widths[hit] @ (power[hit] - ground), 0.0))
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
