"""Threshold-crossing counts, after Pugliese, "Low Power Long Term sEMG Monitoring Modular System"."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from afe.digital.arguments import Samples, as_samples, quantity, sample_rate, whole
from afe.digital.processor import Processor, Stream, Windowed
from afe.display import Summarised
from afe.errors import InputError, at
from afe.tables import Value
from afe.units import format_value

_COARSE, _FINE = 10, 5  # DAC codes
_WANTED = range(1, 4)  # crossings in two windows
_TRIES = 3


@dataclass(frozen=True, eq=False)
class Edges(Processor):
    """1 where a comparator would go high, and 0 elsewhere. A signal that starts high has not crossed."""

    threshold: float
    hysteresis: float

    def coefficients(self) -> list[dict[str, Any]]:
        levels = {"threshold": self.threshold, "hysteresis": self.hysteresis}
        return [{"rate_hz": self.rate, "type": "rising-edges"} | levels]

    def _start(self, settled: bool) -> Stream:
        was_high: bool | None = None

        def run(block: Samples) -> Samples:
            nonlocal was_high
            above = block > self.threshold + self.hysteresis / 2
            decided = np.r_[True, above | (block <= self.threshold - self.hysteresis / 2)]
            states = np.r_[above[0] if was_high is None else was_high, above]
            high = states[np.maximum.accumulate(np.arange(len(states)) * decided)]
            was_high = bool(high[-1])
            return np.asarray(high[1:] & ~high[:-1], float)

        return run


def crossing_counts(
    rate: Value, threshold: Value, *, hysteresis: Value = 0.0, window: Value = 0.13
) -> Processor:
    """The rising crossings in each `window` of seconds. `hysteresis` is the whole gap around `threshold`."""
    fs = sample_rate(rate)
    level = quantity("threshold", threshold, "V", "any")
    edges = Edges(fs, level, quantity("hysteresis", hysteresis, "V", "non-negative"))
    size = _window_samples(window, fs)
    return edges.then(Windowed(fs, {"type": "sum", "block": size}, lambda rows: rows.sum(axis=1), size, size))


def _window_samples(window: Value, rate: float) -> int:
    seconds = quantity("window", window, "s")
    with at("window"):
        return whole(f"{seconds:g} s at {rate:g} samples a second", round(seconds * rate))


@dataclass(frozen=True, repr=False)
class Threshold(Summarised):
    """Where the search ended. `found` is False if it gave up; `tried_v` has each level in turn."""

    threshold_v: float
    found: bool
    crossings: int
    tried_v: tuple[float, ...]

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        return "Threshold search" if self.found else "Threshold search, given up", [
            ("threshold", format_value(self.threshold_v, "V", 4)),
            ("crossings at the last count", str(self.crossings)),
            ("levels tried", str(len(self.tried_v))),
        ]


def find_threshold(
    rest: ArrayLike,
    rate: Value,
    start: Value,
    *,
    code: Value = 2.5 / 4096,
    hysteresis: Value = 0.0,
    window: Value = 0.13,
) -> Threshold:
    """A threshold just over the noise of a muscle at `rest`, for a DAC whose step is `code` volts.

    From `start` it falls 10 codes at a time to the first crossing. Then it counts over two windows,
    and moves 5 codes up for more than 3 crossings or down for none, until it counts 1 to 3. It gives
    up after coming down to a crossing three times. Each level is held for two windows, and the
    recording repeats if it runs out.
    """
    fs = sample_rate(rate)
    size = 2 * _window_samples(window, fs)
    samples = as_samples(rest, size)
    level, step = quantity("start", start, "V", "any"), quantity("code", code, "V")
    gap, lowest = quantity("hysteresis", hysteresis, "V", "non-negative"), float(samples.min())
    if level <= (middle := float(np.median(samples))):
        raise InputError(f"start: {level:g} V is not above the level at rest, {middle:.4g} V. Start higher.")
    if max(level, samples.max()) - lowest > step * 2**20:
        raise InputError(
            f"code: {step:g} V is finer than a 20-bit DAC's; give its step in the samples' unit."
        )
    tried: list[float] = []

    def count() -> int:
        held = samples.take(np.arange(size) + len(tried) * size, mode="wrap")
        tried.append(level)
        return int(Edges(fs, level, gap)(held).sum())

    def descend(codes: int) -> None:
        nonlocal level
        while not count():
            level -= codes * step
            if level < lowest:
                raise InputError(
                    f"no threshold from {tried[0]:g} V down is ever crossed: the samples span "
                    f"{format_value(float(np.ptp(samples)), 'V')}, against steps of "
                    f"{format_value(codes * step, 'V')} and {format_value(gap, 'V')} of hysteresis."
                )

    descend(_COARSE)
    tries = 0
    while (crossings := count()) not in _WANTED and tries < _TRIES:
        level += _FINE * step if crossings else -_FINE * step
        if not crossings:
            descend(_FINE)
            tries += 1
    return Threshold(level, crossings in _WANTED, crossings, tuple(tried))
