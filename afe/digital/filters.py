"""Recursive filters, as second-order sections. scipy.signal is slow to import, so it loads on first use."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afe.digital.arguments import Samples, as_samples, below_nyquist, quantity, sample_rate, whole
from afe.digital.processor import Processor, Stream
from afe.errors import InputError, at
from afe.tables import Value, parse_choice

FAMILIES = ("butterworth", "chebyshev", "bessel", "critically-damped")
MAX_ORDER = 16
MAX_NOTCHES = 1000


@dataclass(frozen=True, eq=False)
class Filter(Processor):
    """Each row of `sos` is b0, b1, b2, 1, a1, a2. A `zero_phase` filter runs forwards and then backwards."""

    sos: Samples
    zero_phase: bool = False

    def __call__(self, samples: ArrayLike, settled: bool = False) -> Samples:
        if not self.zero_phase:
            return super().__call__(samples, settled)
        from scipy.signal import sosfiltfilt

        values = as_samples(samples)
        padding = min(3 * (2 * len(self.sos) + 1), len(values) - 1)
        return np.asarray(sosfiltfilt(self.sos, values, padlen=padding)) if len(values) else values

    def response(self, frequency: ArrayLike) -> NDArray[np.complex128]:
        """The complex gain at each frequency, in hertz."""
        delays = np.exp(-2j * np.pi * np.multiply.outer(np.asarray(frequency, float), range(3)) / self.rate)
        h = np.prod((delays @ self.sos[:, :3].T) / (delays @ self.sos[:, 3:].T), axis=-1)
        return np.asarray(h * h.conj() if self.zero_phase else h)

    def coefficients(self) -> list[dict[str, Any]]:
        return [
            {"rate_hz": self.rate, "type": "sos", "sos": self.sos.tolist(), "zero_phase": self.zero_phase}
        ]

    def _start(self, settled: bool) -> Stream:
        from scipy.signal import sosfilt, sosfilt_zi

        if self.zero_phase:
            raise InputError(
                "a zero-phase filter needs the whole recording, so it cannot run block by block. "
                "Make it with zero_phase=False."
            )
        state: Samples | None = None

        def run(block: Samples) -> Samples:
            nonlocal state
            if state is None:
                state = sosfilt_zi(self.sos) * block[0] if settled else np.zeros((len(self.sos), 2))
            result, state = sosfilt(self.sos, block, zi=state)
            return np.asarray(result)

        return run


def high_pass(
    rate: Value,
    cutoff: Value,
    order: int = 2,
    *,
    family: str = "butterworth",
    ripple: Value = 0.5,
    zero_phase: bool = False,
) -> Filter:
    """3.01 dB down at `cutoff`. A Chebyshev filter's `cutoff` ends its `ripple`, in dB, as in scipy."""
    return _edge("highpass", sample_rate(rate), cutoff, order, family, ripple, zero_phase)


def low_pass(
    rate: Value,
    cutoff: Value,
    order: int = 2,
    *,
    family: str = "butterworth",
    ripple: Value = 0.5,
    zero_phase: bool = False,
) -> Filter:
    """As `high_pass`, and with a gain of 1 at DC."""
    return _edge("lowpass", sample_rate(rate), cutoff, order, family, ripple, zero_phase)


def _edge(
    kind: Literal["highpass", "lowpass"],
    rate: float,
    cutoff: Value,
    order: int,
    family: str,
    ripple: Value,
    zero_phase: bool,
) -> Filter:
    from scipy import signal

    edge, order = below_nyquist("cutoff", cutoff, rate), whole("order", order, MAX_ORDER)
    with at("family"):
        family = parse_choice(family, FAMILIES, "family")
    if family == "butterworth":
        sos = signal.butter(order, edge, kind, output="sos", fs=rate)
    elif family == "bessel":
        sos = signal.bessel(order, edge, kind, output="sos", norm="mag", fs=rate)
    elif family == "chebyshev":
        decibels = quantity("ripple", ripple, "dB")
        sos = signal.cheby1(order, decibels, edge, kind, output="sos", fs=rate)
        sos[0, :3] *= 1.0 if order % 2 else 10 ** (decibels / 20)  # an even order starts in a trough
    else:
        # Equal real poles, each moved out so far that together they lose 3.01 dB at the cutoff.
        spread = (2 ** (1 / order) - 1) ** (-0.5 if kind == "lowpass" else 0.5)
        pole = rate / math.pi * math.atan(math.tan(math.pi * edge / rate) * spread)
        sos = np.tile(signal.butter(1, pole, kind, output="sos", fs=rate), (order, 1))
    return Filter(rate, np.asarray(sos, float), zero_phase)


def difference(rate: Value) -> Filter:
    """Each sample less the one before: the simplest whitener of EMG."""
    return Filter(sample_rate(rate), np.array([[1.0, -1.0, 0.0, 1.0, 0.0, 0.0]]))


def notch(
    rate: Value,
    frequency: Value | Sequence[Value] = 60.0,
    width: Value | Sequence[Value] = 2.0,
    *,
    zero_phase: bool = False,
) -> Filter:
    """A notch at each `frequency`. `width`, one for all or one for each, lies between the 3 dB points."""
    from scipy.signal import iirnotch

    fs = sample_rate(rate)
    centres = [below_nyquist("frequency", each, fs) for each in np.atleast_1d(np.asarray(frequency, object))]
    widths = [below_nyquist("width", each, fs) for each in np.atleast_1d(np.asarray(width, object))]
    if not 1 <= len(centres) <= MAX_NOTCHES:
        raise InputError(f"frequency: needs 1 to {MAX_NOTCHES} values, not {len(centres)}.")
    if len(widths) not in (1, len(centres)):
        raise InputError(f"width: give one, or one for each of the {len(centres)} frequencies.")
    pairs = zip(centres, np.broadcast_to(widths, len(centres)), strict=True)
    return Filter(fs, np.array([np.concatenate(iirnotch(f, f / wide, fs)) for f, wide in pairs]), zero_phase)


def comb(
    rate: Value,
    frequency: Value = 60.0,
    width: Value = 2.0,
    *,
    harmonics: int | None = None,
    zero_phase: bool = False,
) -> Filter:
    """Notches at the first `harmonics` multiples of `frequency`; by default all under half the rate."""
    fs = sample_rate(rate)
    first = below_nyquist("frequency", frequency, fs)
    count = whole("harmonics", math.ceil(fs / 2 / first) - 1 if harmonics is None else harmonics, MAX_NOTCHES)
    below_nyquist("harmonics", first * count, fs)
    return notch(fs, [first * k for k in range(1, count + 1)], width, zero_phase=zero_phase)
