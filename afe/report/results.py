"""Everything that is known of a design, as one result and as JSON."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from afe.analysis.cmrr import Cmrr, cmrr
from afe.analysis.noise import Noise, noise
from afe.analysis.response import Response, response
from afe.analysis.spice import SpiceCheck
from afe.design.design import Design
from afe.display import Summarised
from afe.errors import CircuitError

FORMAT = 1
T = TypeVar("T")

_KEYS = {
    "response": "gain nominal_gain low_cutoff_hz high_cutoff_hz frequency_hz gain_db phase_deg",
    "noise": "band_hz input_rms_v input_peak_to_peak_v output_rms_v sources",
    "cmrr": "at_hz typical_db minimum_db system_db",
}


@dataclass(frozen=True, eq=False, repr=False)
class Results(Summarised):
    design: Design
    fault: str | None
    response: Response | None
    noise: Noise | None
    cmrr: Cmrr | None
    spice: SpiceCheck | None = None
    passed: bool = True

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"format": FORMAT, "components": self.design.components}
        for name, keys in _KEYS.items():
            data[name] = getattr(self, name).to_dict() if getattr(self, name) else dict.fromkeys(keys.split())
        data["spice"] = self.spice and self.spice.to_dict()
        return data | {"power": {"current_a": None}, "bench": [], "measured": [], "findings": []}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        parts = (self.response, self.noise, self.cmrr)
        return self.design.name or "Design", [row for part in parts if part for row in part.summary()[1]]


def check(design: Design) -> Results:
    try:
        solved, fault = response(design), None
    except CircuitError as error:
        solved, fault = None, str(error)
    return Results(design, fault, solved, existing(noise, design), existing(cmrr, design))


def existing(analysis: Callable[..., T], *arguments: Any, **options: Any) -> T | None:
    """An analysis's result, or None for a circuit that has no such figures."""
    try:
        return analysis(*arguments, **options)
    except CircuitError:
        return None
