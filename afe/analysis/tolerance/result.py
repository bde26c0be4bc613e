"""The result of a tolerance analysis."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from afe.analysis.tolerance.draws import Distribution, Spread
from afe.analysis.tolerance.variation import Variation
from afe.display import Summarised
from afe.engines.numeric import Reals
from afe.errors import InputError
from afe.parts import Caveat
from afe.units import format_value

_Z = 1.959964  # for 95 % confidence


@dataclass(frozen=True)
class Corner:
    """A board within tolerance, as `values` by variation, and what one metric comes to on it."""

    value: float
    values: dict[str, float]

    def to_dict(self) -> dict[str, Any]:
        return {"value": self.value, "values": self.values}


@dataclass(frozen=True, eq=False, repr=False)
class Metric(Summarised):
    """One figure over all runs. Whatever does not exist is None.

    `by_run` is NaN for a run that is unstable or lacks the figure, and `samples` leaves those out.
    `limits` are the spec's (least, most). `sensitivity` is d ln metric / d ln value for each component.
    `swings` is how far each variation alone can move the metric, in its unit, largest first.
    """

    label: str
    unit: str
    nominal: float | None
    by_run: Reals
    limits: tuple[float | None, float | None]
    sensitivity: dict[str, float | None]
    swings: dict[str, float]
    lowest: Corner | None
    highest: Corner | None

    @cached_property
    def samples(self) -> Reals:
        return self.by_run[~np.isnan(self.by_run)]

    @property
    def mean(self) -> float | None:
        return float(self.samples.mean()) if self.samples.size else None

    @property
    def std(self) -> float | None:
        return float(self.samples.std(ddof=int(self.samples.size > 1))) if self.samples.size else None

    @property
    def min(self) -> float | None:
        return float(self.samples.min()) if self.samples.size else None

    @property
    def max(self) -> float | None:
        return float(self.samples.max()) if self.samples.size else None

    def to_dict(self) -> dict[str, Any]:
        figures = {name: getattr(self, name) for name in ("mean", "std", "min", "max", "nominal")}
        return figures | {"count": self.samples.size, "limits": list(self.limits), "swings": self.swings}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        def text(value: float | None, digits: int = 4) -> str:
            return "none" if value is None else format_value(value, self.unit, digits)

        if not self.samples.size:
            return self.label, [("mean", "none")]
        rows = [("mean", f"{text(self.mean)}, σ {text(self.std, 3)}, {text(self.min)} to {text(self.max)}")]
        if self.lowest and self.highest:
            rows.append(("worst case", f"{text(self.lowest.value)} to {text(self.highest.value)}"))
        if leading := [f"{id} {text(swing, 2)}" for id, swing in list(self.swings.items())[:3] if swing]:
            rows.append(("moved most by", ", ".join(leading)))
        return self.label, rows


@dataclass(frozen=True)
class Advice:
    """`tighten` gives the new tolerance of each part, and `yield_` the yield that then results.

    Where even the tightest grades miss the `target`, `tighten` is empty and `yield_` is theirs.
    """

    target: float
    tighten: dict[str, float]
    yield_: float

    def to_dict(self) -> dict[str, Any]:
        return {"target": self.target, "tighten": self.tighten, "yield": self.yield_, "text": str(self)}

    def __str__(self) -> str:
        target, reached = format_value(self.target, "%", 6), format_value(self.yield_, "%")
        if not self.tighten:
            return (
                f"Tighter parts do not reach a yield of {target}: the tightest grades give {reached}. "
                "Move the nominal design further inside its limits, or choose better amplifiers."
            )
        changes = ", ".join(f"{id} to {format_value(grade, '%')}" for id, grade in self.tighten.items())
        return f"For a yield of {target}, tighten {changes}. That gives about {reached}."


@dataclass(frozen=True, eq=False, repr=False)
class Tolerance(Summarised):
    """`passed` runs are stable and meet every limit.

    `failures` counts the runs that miss each key of the spec, and the `unstable` ones, most first.
    """

    runs: int
    seed: int
    distribution: Distribution
    passed: int
    failures: dict[str, int]
    metrics: dict[str, Metric]
    variations: tuple[Variation, ...]
    advice: Advice | None
    notes: tuple[str, ...]
    caveats: tuple[Caveat, ...]

    @property
    def yield_(self) -> float:
        return self.passed / self.runs

    @property
    def yield_interval(self) -> tuple[float, float]:
        """Wilson's 95 % confidence interval."""
        middle = self.passed + _Z**2 / 2
        half = _Z * math.sqrt(self.passed * (1 - self.yield_) + _Z**2 / 4)
        low, high = ((middle + side * half) / (self.runs + _Z**2) for side in (-1, 1))
        return low if self.passed else 0.0, high if self.passed < self.runs else 1.0

    @property
    def unstable(self) -> int:
        return self.failures["unstable"]

    @property
    def worst_limit(self) -> str | None:
        """The key of `failures` that fails most, if any does."""
        return next((key for key, count in self.failures.items() if count), None)

    @property
    def sensitivity(self) -> dict[str, dict[str, float | None]]:
        return {name: metric.sensitivity for name, metric in self.metrics.items()}

    def board(self, run: int) -> dict[str, float]:
        """What was drawn for one run, counted from 0, by variation."""
        if not 0 <= run < self.runs:
            raise InputError(f"run: choose one from 0 to {self.runs - 1}.")
        drawn = Spread(self.variations, self.distribution).board(self.seed, run)
        return {variation.id: float(value) for variation, value in zip(self.variations, drawn, strict=True)}

    def to_dict(self) -> dict[str, Any]:
        return {
            "runs": self.runs,
            "seed": self.seed,
            "distribution": self.distribution,
            "yield": self.yield_,
            "yield_interval": list(self.yield_interval),
            "unstable": self.unstable,
            "failures": self.failures,
            "worst_limit": self.worst_limit,
            "metrics": {name: metric.to_dict() for name, metric in self.metrics.items()},
            "sensitivity": self.sensitivity,
            "worst_case": {
                name: {"min": m.lowest and m.lowest.to_dict(), "max": m.highest and m.highest.to_dict()}
                for name, m in self.metrics.items()
            },
            "advice": self.advice and self.advice.to_dict(),
            "notes": [*self.notes, *map(str, self.caveats)],
        }

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        return f"Tolerances: {self.runs:,} runs, {self.distribution}, seed {self.seed}", list(self._rows())

    def _rows(self) -> Iterator[tuple[str, str]]:
        share, low, high = (format_value(y, "%", 4) for y in (self.yield_, *self.yield_interval))
        yield "yield", f"{share} ({low} to {high} with 95 % confidence)"
        if self.worst_limit:
            yield "fails on", ", ".join(f"{key} ({count:,})" for key, count in self.failures.items() if count)
        for metric in self.metrics.values():
            label, ((_, first), *rest) = metric.summary()
            yield label, first
            yield from ((f"  {word}", text) for word, text in rest)
        if self.advice:
            yield "advice", str(self.advice)
        yield from (("note", str(note)) for note in (*self.notes, *self.caveats))
