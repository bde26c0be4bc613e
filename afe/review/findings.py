"""What a review returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from afe.design.spec import ROUNDING
from afe.display import Summarised
from afe.units import format_value

Severity: TypeAlias = Literal["error", "warning", "note"]
SEVERITIES = ("error", "warning", "note")


@dataclass(frozen=True)
class Finding:
    """`set` holds values that were tried and cure it, for `Design.with_values`; it may be empty."""

    rule: str
    severity: Severity
    stage: str
    message: str
    fix: str
    set: Mapping[str, float] = field(default_factory=dict, hash=False)

    def to_dict(self) -> dict[str, Any]:
        names = ("rule", "severity", "stage", "message", "fix")
        return {name: getattr(self, name) for name in names} | {"set": dict(self.set)}


@dataclass(frozen=True)
class Waived:
    finding: Finding
    reason: str

    def to_dict(self) -> dict[str, Any]:
        return self.finding.to_dict() | {"reason": self.reason}


@dataclass(frozen=True)
class Verdict:
    """One limit of `[spec]`, by its `key`, and the design's figure.

    `value` is None where the figure does not exist, and `remark` then says why. It is infinite
    where nothing bounds it, as with an ideal in-amp's CMRR.
    """

    key: str
    label: str
    unit: str
    least: float | None
    most: float | None
    value: float | None
    remark: str = ""

    @property
    def met(self) -> bool:
        if self.value is None:
            return False
        above = self.least is None or self.value >= self.least * (1 - ROUNDING)
        return above and (self.most is None or self.value <= self.most * (1 + ROUNDING))

    @property
    def limit_text(self) -> str:
        least, most = (
            None if end is None else format_value(end, self.unit, 4) for end in (self.least, self.most)
        )
        return f"{least} to {most}" if least and most else f"at least {least}" if least else f"at most {most}"

    @property
    def value_text(self) -> str:
        if self.value is None or self.value == float("inf"):
            return "none" if self.value is None else "unbounded"
        return format_value(self.value, self.unit, 4)

    def to_dict(self) -> dict[str, Any]:
        data = {name: getattr(self, name) for name in ("key", "least", "most", "value", "met", "remark")}
        return data | ({"value": None} if self.value == float("inf") else {})


@dataclass(frozen=True, eq=False, repr=False)
class Review(Summarised):
    """`findings` come errors first, and leave out those that are `waived`."""

    findings: tuple[Finding, ...]
    waived: tuple[Waived, ...]
    spec: tuple[Verdict, ...]

    @property
    def errors(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.severity == "error")

    @property
    def passed(self) -> bool:
        return not self.errors

    def to_dict(self) -> dict[str, Any]:
        lists = {
            name: [each.to_dict() for each in getattr(self, name)] for name in ("findings", "waived", "spec")
        }
        return {"passed": self.passed} | lists

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        rows = []
        for f in self.findings:
            rows += [(f.severity, f"{f.rule} ({f.stage}): {f.message}"), ("  fix", f.fix)]
        rows += [("waived", f"{w.finding.rule} ({w.finding.stage}): {w.reason}") for w in self.waived]
        rows += [("met", f"{v.label} {v.value_text} ({v.limit_text})") for v in self.spec if v.met]
        return f"Review: {'passed' if self.passed else 'failed'}", rows
