"""From raw EMG to a slow measure of effort."""

import numpy as np
from numpy.typing import ArrayLike

from afe.digital.arguments import Samples, as_samples, quantity, sample_rate, whole
from afe.digital.filters import difference, high_pass, low_pass, notch
from afe.digital.processor import Pointwise, Processor, Windowed
from afe.errors import InputError
from afe.tables import Value


def rectify(rate: Value) -> Processor:
    """The absolute value."""
    return Pointwise(sample_rate(rate), {"type": "rectify"}, np.abs)


def subtract_floor(rate: Value, floor: Value) -> Processor:
    """Takes off the level at rest, and stops at zero."""
    level = quantity("floor", floor, "V", "non-negative")
    description = {"type": "subtract-floor", "floor": level}
    return Pointwise(sample_rate(rate), description, lambda block: np.maximum(block - level, 0.0))


def decimate(rate: Value, factor: int, *, average: bool = False) -> Processor:
    """The first of every `factor` samples, with no filter; or their `average`."""
    hop = whole("factor", factor)
    description = {"type": "decimate", "factor": hop, "average": average}
    return Windowed(
        sample_rate(rate), description, lambda rows: rows.mean(axis=1), hop if average else 1, hop
    )


def compress(rate: Value, block: int = 20) -> Processor:
    """For each `block` of samples, the sum of their absolute deviations from its mean."""

    def deviations(rows: Samples) -> Samples:
        return np.asarray(np.abs(rows - rows.mean(axis=1, keepdims=True)).sum(axis=1))

    size = whole("block", block)
    return Windowed(sample_rate(rate), {"type": "compress", "block": size}, deviations, size, size)


def envelope(rate: Value, cutoff: Value = 10.0, *, low_cutoff: Value = 10.0, factor: int = 20) -> Processor:
    """A high-pass at `low_cutoff`, the absolute value, a low-pass at `cutoff`, and one sample in `factor`.

    After Pugliese, "Low Power Long Term sEMG Monitoring Modular System", which gives neither the
    Butterworth high-pass's cutoff nor the Chebyshev low-pass's ripple.
    """
    smooth = low_pass(rate, cutoff, 4, family="chebyshev")
    return high_pass(rate, low_cutoff).then(rectify(rate), smooth, decimate(rate, factor))


def amplitude(
    rate: Value,
    cutoff: Value = 1.0,
    *,
    low_cutoff: Value = 15.0,
    mains: Value = 60.0,
    factor: int = 10,
    floor: Value = 0.0,
) -> Processor:
    """High-pass, first difference, mains notch, absolute value, decimation, smoothing, less the `floor`.

    After Altiparmak, Miera and Salvalzo, "Playing Pong for Stroke Rehabilitation Therapy Using a
    Real-Time Wireless Wearable Electromyogram Sensing System", which does not give the notch's width.
    """
    fewer = decimate(rate, factor)
    smooth = low_pass(fewer.output_rate, cutoff, 4, family="critically-damped")
    whitened = high_pass(rate, low_cutoff).then(difference(rate), notch(rate, mains))
    return whitened.then(rectify(rate), fewer, smooth, subtract_floor(fewer.output_rate, floor))


def control_signal(flexion: ArrayLike, extension: ArrayLike) -> Samples:
    """One muscle's amplitude less its opponent's."""
    one, other = as_samples(flexion), as_samples(extension)
    if len(one) != len(other):
        raise InputError(
            f"flexion has {len(one)} samples and extension {len(other)}; cut them to one length."
        )
    return one - other
