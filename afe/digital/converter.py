"""Sampling and quantising."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afe.digital.arguments import MAX_WINDOW, Samples, as_samples, quantity, sample_rate, whole
from afe.digital.processor import Processor, Windowed
from afe.errors import InputError, at
from afe.tables import Value, interval


def sample(values: ArrayLike, rate: Value, new_rate: Value) -> Samples:
    """A finely sampled waveform's values at the instants of `new_rate`, unfiltered, so that it aliases."""
    fine, stride = as_samples(values, 2), sample_rate(rate) / quantity("new_rate", new_rate, "Hz")
    count = math.floor((len(fine) - 1) / stride + 1e-9) + 1
    if count > max(MAX_WINDOW, len(fine)):
        raise InputError(f"new_rate: that would make {count:,} samples; the limit is {MAX_WINDOW:,}.")
    return between(fine, np.linspace(0.0, (count - 1) * stride, count))


def between(values: Samples, positions: Samples) -> Samples:
    """The values at fractional positions, by a cubic spline; level beyond the ends."""
    from scipy.interpolate import CubicSpline

    curve = CubicSpline(np.arange(len(values)), values)(np.clip(positions, 0, len(values) - 1))
    return np.asarray(np.clip(curve, values.min(), values.max()))  # a spline overshoots a clipped peak


def quantise(volts: ArrayLike, bits: int, range: Sequence[Value]) -> NDArray[np.int64]:
    """Codes from 0 to 2**bits − 1, each one 2**bits-th of `range` wide; beyond it they clip."""
    low, lsb = _scale(bits, range)
    return np.clip(np.floor((as_samples(volts) - low) / lsb + 0.5), 0, 2 ** int(bits) - 1).astype(np.int64)


def to_volts(codes: ArrayLike, bits: int, range: Sequence[Value]) -> Samples:
    """The voltage that each code stands for."""
    low, lsb = _scale(bits, range)
    return low + lsb * as_samples(codes)


def _scale(bits: int, range: Sequence[Value]) -> tuple[float, float]:
    with at("range"):
        span = interval("V", "any").parse(range)
    assert span
    return span[0], (span[1] - span[0]) / 2 ** whole("bits", bits, 32)


def sinc(rate: Value, data_rate: Value, order: int = 3) -> Processor:
    """A sigma-delta converter's decimation filter: `order` moving averages over one output period.

    The ADS1298's is of order 3, and its `rate` is the modulator's.
    """
    from scipy.signal import convolve

    fs, slow = sample_rate(rate), quantity("data_rate", data_rate, "Hz")
    hop = round(fs / slow)
    if not math.isclose(hop * slow, fs) or hop > MAX_WINDOW:
        raise InputError(
            f"rate: {fs:g} must be the data rate, {slow:g}, times a whole number up to {MAX_WINDOW:,}. "
            "Use `sample` to bring it there."
        )
    taps = np.ones(1)
    for _ in range(whole("order", order, 8)):
        taps = np.asarray(convolve(taps, np.full(hop, 1 / hop)))
    description = {"type": "fir", "taps": taps.tolist(), "factor": hop}
    return Windowed(fs, description, lambda rows: np.einsum("ij,j->i", rows, taps), len(taps), hop)
