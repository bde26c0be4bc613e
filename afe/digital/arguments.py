"""Checking what the digital functions are given. An error names the argument."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afe.errors import InputError, at
from afe.tables import Sign, Value, integer, parse_number

Samples: TypeAlias = NDArray[np.float64]

MAX_WINDOW = 10_000_000  # samples


def as_samples(values: ArrayLike, least: int = 0) -> Samples:
    """One channel of finite numbers, `least` of them or more."""
    try:
        samples = np.asarray(values).astype(float, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise InputError("the samples are not real numbers; give a list or an array of them.") from None
    if samples.ndim != 1:
        raise InputError(f"the samples have the shape {samples.shape}; give one channel, as a flat array.")
    if not (finite := np.isfinite(samples)).all():
        raise InputError(f"sample {np.argmin(finite)} is not a finite number; fill the gap or cut it out.")
    if len(samples) < least:
        raise InputError(f"needs at least {least} samples, not {len(samples)}.")
    return samples


def quantity(name: str, value: Value, unit: str, sign: Sign = "positive") -> float:
    with at(name):
        return parse_number(value, unit, sign)


def whole(name: str, value: int, most: int = MAX_WINDOW) -> int:
    with at(name):
        return int(integer(1, most).parse(value))


def sample_rate(rate: Value) -> float:
    return quantity("rate", rate, "Hz")


def below_nyquist(name: str, value: Value, rate: float) -> float:
    frequency = quantity(name, value, "Hz")
    if frequency >= rate / 2:
        raise InputError(
            f"{name}: {frequency:g} Hz is not under half the sample rate, which is {rate:g} a second here. "
            "Lower it, or sample faster."
        )
    return frequency
