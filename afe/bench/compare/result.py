"""What every comparison of a measured curve with its model has."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from afe.bench.meter import Flags
from afe.design.setup import Setup
from afe.display import Summarised
from afe.engines.numeric import Reals
from afe.errors import InputError
from afe.parts import Caveat
from afe.units import format_value

WITHIN, OUTSIDE = "within-tolerance", "outside-tolerance"
Limits = tuple[float, float]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Summarised):
    """Residuals are measured less modelled, at the points compared.

    They and the verdict are None where the circuit has no such curve: it is unstable, say.
    """

    kind: ClassVar[str]
    FIGURES: ClassVar[tuple[str, ...]] = ()  # of each kind, for JSON

    label: str
    entry: Setup
    frequency_hz: Reals
    residual_db: Reals | None = None
    verdict: str | None = None
    notes: tuple[str, ...] = ()
    caveats: tuple[Caveat, ...] = ()

    @property
    def points(self) -> int:
        return len(self.frequency_hz)

    @property
    def rms_error_db(self) -> float | None:
        return None if self.residual_db is None else float(np.sqrt(np.mean(self.residual_db**2)))

    @property
    def max_error_db(self) -> float | None:
        return None if self.residual_db is None else float(np.abs(self.residual_db).max())

    def to_dict(self) -> dict[str, Any]:
        names = ("label", "kind", "points", "rms_error_db", "max_error_db", "verdict", *self.FIGURES)
        figures = {name: getattr(self, name) for name in (*names, "notes")}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in figures.items()}

    def findings(self) -> list[tuple[str, str]]:
        """The rows that are this kind's own."""
        return []

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        rows = [("points", str(self.points))]
        if self.residual_db is not None:
            rows.append(("error", f"{self.rms_error_db:.2f} dB rms, {self.max_error_db:.2f} dB at most"))
        rows += self.findings()
        rows += [("verdict", self.verdict)] if self.verdict else []
        return self.label, [*rows, *(("note", str(note)) for note in (*self.notes, *self.caveats))]


def in_band(frequency: Reals, band: Limits | None) -> Flags:
    low, high = band or (0, np.inf)
    inside = (frequency >= low) & (frequency <= high) & (frequency > 0)
    if not inside.any():
        raise InputError(f"band: holds none of the points, which run from {span_text(frequency)}.")
    return np.asarray(inside)


def span_text(frequency: Reals | Limits) -> str:
    return f"{format_value(frequency[0], 'Hz')} to {format_value(frequency[-1], 'Hz')}"


def verdict_of(within: bool | np.bool_) -> str:
    return WITHIN if within else OUTSIDE
