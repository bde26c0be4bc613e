"""What a diagnosis says."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from afe.analysis.sweep import Sweep
from afe.bench.compare import SweepComparison
from afe.bench.meter import Meter
from afe.display import Summarised
from afe.parts import Caveat

UNEXPLAINED, COMPONENT = "unexplained", "component"
_PART_FAULTS = ("value", "open", "short", "swap")


@dataclass(frozen=True, kw_only=True)
class Suspect:
    """One explanation. Those that the data cannot tell apart share a `group`, counted from 1.

    `component` is None for a fault of the set-up. Two swapped parts are a suspect each. `fitted` is
    the part's value, and None where that is infinite. The errors are what the explanation leaves.
    """

    component: str | None = None
    fitted: float | None = None
    rms_error_db: float
    group: int
    fault: str
    message: str
    nominal: float | None = None
    swapped_with: str | None = None
    rms_error_deg: float | None = None

    @property
    def verdict(self) -> str:
        return COMPONENT if self.fault in _PART_FAULTS else self.fault


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Diagnosis(Summarised):
    """`suspects` are best first, and `advice` says what to measure next.

    `best_fit` is the curve of the first suspect, or of the nearest board within tolerance. `others`
    are the diagnoses of any further curves.
    """

    verdict: str
    message: str
    suspects: tuple[Suspect, ...]
    advice: tuple[str, ...]
    notes: tuple[str, ...]
    comparison: SweepComparison
    best_fit: Sweep
    meter: Meter
    others: tuple["Diagnosis", ...] = ()

    @property
    def label(self) -> str:
        return self.comparison.label

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        return self.comparison.caveats

    @property
    def explanations(self) -> list[Suspect]:
        """The suspects, with two swapped parts as one."""
        return list({suspect.message: suspect for suspect in self.suspects}.values())

    def to_dict(self) -> dict[str, Any]:
        return {
            "label": self.label,
            "verdict": self.verdict,
            "message": self.message,
            "suspects": [asdict(suspect) for suspect in self.suspects],
            "advice": list(self.advice),
            "notes": list(self.notes),
            "points": self.comparison.points,
            "rms_error_db": self.comparison.rms_error_db,
            "noise_db": self.meter.gain_db,
            "noise_deg": None if self.comparison.residual_deg is None else self.meter.phase_deg,
            "floor_db": self.meter.floor_db,
            "caveats": [asdict(caveat) for caveat in self.caveats],
            "others": [other.to_dict() for other in self.others],
        }

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        found = self.comparison
        rows = [
            ("verdict", f"{self.verdict}: {self.message}"),
            ("bench", f"{found.points} points, {found.rms_error_db:.2f} dB rms from the design"),
        ]
        for suspect in self.explanations:
            phase = "" if suspect.rms_error_deg is None else f", {suspect.rms_error_deg:.1f}°"
            label = "nearest" if self.verdict == UNEXPLAINED else f"group {suspect.group}"
            rows.append((label, f"{suspect.message} (leaves {suspect.rms_error_db:.2f} dB{phase})"))
        rows += [("next", step) for step in self.advice]
        rows += [("note", str(note)) for note in (*self.notes, *self.caveats)]
        for other in self.others:
            rows += [("", ""), ("curve", other.label), *other.summary()[1]]
        return f"Diagnosis: {self.label}", rows
