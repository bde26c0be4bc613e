"""Steps that give the same result on a whole recording and block by block."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from afe.digital.arguments import Samples, as_samples
from afe.errors import InputError

Stream: TypeAlias = Callable[[Samples], Samples]


@dataclass(frozen=True, eq=False)
class Processor(ABC):
    """A function of one channel of samples that arrive at `rate` a second.

    It starts from rest, as firmware does. With `settled` it starts as if its first sample had
    always been there, so that a DC level makes no transient.
    """

    rate: float

    @property
    def output_rate(self) -> float:
        return self.rate

    @property
    def first_output_s(self) -> float:
        """How long after the first sample the first result is ready."""
        return 0.0

    def __call__(self, samples: ArrayLike, settled: bool = False) -> Samples:
        return self.stream(settled)(samples)

    def stream(self, settled: bool = False) -> Callable[[ArrayLike], Samples]:
        """A function to call on each block in turn; it keeps the state between them."""
        run = self._start(settled)
        return lambda block: run(samples) if len(samples := as_samples(block)) else samples

    @abstractmethod
    def coefficients(self) -> list[dict[str, Any]]:
        """Each step in order, in plain numbers for firmware."""

    def then(self, *following: "Processor") -> "Processor":
        """This, and then each of `following`."""
        steps = (self, *following)
        for before, after in zip(steps, following, strict=False):
            if not np.isclose(before.output_rate, after.rate, rtol=1e-9, atol=0):
                raise InputError(
                    f"a step made for {after.rate:g} samples a second cannot follow one that gives "
                    f"{before.output_rate:g}. Make it for that rate."
                )
        return Series(self.rate, steps)

    @abstractmethod
    def _start(self, settled: bool) -> Stream:
        """A stream for blocks that are checked and not empty."""


@dataclass(frozen=True, eq=False)
class Series(Processor):
    steps: tuple[Processor, ...]

    @property
    def output_rate(self) -> float:
        return self.steps[-1].output_rate

    @property
    def first_output_s(self) -> float:
        return sum(step.first_output_s for step in self.steps)

    def __call__(self, samples: ArrayLike, settled: bool = False) -> Samples:
        result = as_samples(samples)
        for step in self.steps:
            result = step(result, settled)
        return result

    def coefficients(self) -> list[dict[str, Any]]:
        return [entry for step in self.steps for entry in step.coefficients()]

    def _start(self, settled: bool) -> Stream:
        streams = [step.stream(settled) for step in self.steps]

        def run(block: Samples) -> Samples:
            for stream in streams:
                block = stream(block)
            return block

        return run


@dataclass(frozen=True, eq=False)
class Pointwise(Processor):
    """A step without memory."""

    description: dict[str, Any]
    function: Stream = field(repr=False)

    def coefficients(self) -> list[dict[str, Any]]:
        return [{"rate_hz": self.rate} | self.description]

    def _start(self, settled: bool) -> Stream:
        return self.function


@dataclass(frozen=True, eq=False)
class Windowed(Pointwise):
    """Every `hop` samples, `function` makes one result of the last `length`, which it gets as rows."""

    length: int
    hop: int

    @property
    def output_rate(self) -> float:
        return self.rate / self.hop

    @property
    def first_output_s(self) -> float:
        return (min(self.length, self.hop) - 1) / self.rate

    def _start(self, settled: bool) -> Stream:
        held: Samples | None = None
        skip = 0

        def run(block: Samples) -> Samples:
            nonlocal held, skip
            if held is None:
                held = np.full(max(self.length - self.hop, 0), block[0] if settled else 0.0)
            data, skip = np.r_[held, block[skip:]], max(skip - len(block), 0)
            if len(data) < self.length:
                held = data
                return np.empty(0)
            rows = sliding_window_view(data, self.length)[:: self.hop]
            used = len(rows) * self.hop
            held, skip = data[used:], max(used - len(data), 0)
            return self.function(rows)

        return run
