"""Single measured figures beside their predictions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from afe.analysis.interference.cmrr import cmrr
from afe.analysis.supply.power import power
from afe.analysis.supply.regulators import regulators
from afe.bench import worst_case
from afe.bench.setups import OnBench, on_bench
from afe.bench.worst_case import Estimate
from afe.circuit.devices import Device
from afe.design.design import Design
from afe.design.measured import Measured
from afe.display import Summarised
from afe.errors import CircuitError, InputError, at, unknown
from afe.units import OHM, format_value

MEANING = (
    "A figure agrees if it lies inside the first-order worst case of the parts' tolerances and the "
    "datasheets' spread. The instrument's own error is not allowed for."
)
# The predicted figure, and the least and most that agree; None is no limit.
Prediction: TypeAlias = tuple[float, float | None, float | None]


@dataclass(frozen=True, repr=False)
class Agreement(Summarised):
    """`predicted` and `agrees` are None where the design has no such figure. See `MEANING`."""

    entry: Measured
    predicted: float | None = None
    least: float | None = None
    most: float | None = None

    @property
    def quantity(self) -> str:
        return self.entry.quantity

    @property
    def value(self) -> float:
        return self.entry.value

    @property
    def unit(self) -> str:
        return self.entry.unit

    @property
    def label(self) -> str:
        words = "CMRR" if self.quantity == "cmrr" else self.quantity.replace("_", " ").capitalize()
        return self.entry.name or words + (
            f" at {format_value(self.entry.at, 'Hz')}" if self.entry.at else ""
        )

    @property
    def difference(self) -> float | None:
        """Measured less predicted."""
        return None if self.predicted is None else self.value - self.predicted

    @property
    def agrees(self) -> bool | None:
        if self.predicted is None:
            return None
        slack = 1e-6 * abs(self.value)
        least, most = self.least, self.most
        return (least is None or least - slack <= self.value) and (most is None or self.value <= most + slack)

    def to_dict(self) -> dict[str, Any]:
        names = ("quantity", "label", "value", "predicted", "difference", "least", "most", "agrees")
        return {name: getattr(self, name) for name in names}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        def text(value: float | None) -> str:
            return "none" if value is None else format_value(value, self.unit, 4)

        rows = [("measured", text(self.value)), ("predicted", text(self.predicted))]
        if self.predicted is not None:
            rows += [("least", text(self.least)), ("most", text(self.most))]
            rows.append(("agrees", "yes" if self.agrees else "no"))
        return self.label, rows


def compare_measured(design: Design) -> tuple[Agreement, ...]:
    """Each `[[measured]]` figure of a design, beside its prediction."""
    found = []
    for number, entry in enumerate(design.measured, 1):
        with at(f"measured {number}"):
            try:
                prediction = _predict(design, entry)
            except CircuitError:
                prediction = None
        found.append(Agreement(entry, *prediction or ()))
    return tuple(found)


def _predict(design: Design, entry: Measured) -> Prediction | None:
    run = on_bench(design, entry)
    estimate: Estimate | None
    match entry.quantity:
        case "cmrr":
            return _cmrr(run, entry.at)
        case "regulator_output":
            return _regulator_output(run.design, entry)
        case "current":
            estimate = _current(run.design)
        case "noise":
            estimate = worst_case.input_noise(run, entry.band)
        case "low_cutoff" | "high_cutoff":
            estimate = worst_case.cutoff(run, high=entry.quantity == "high_cutoff")
        case _:
            estimate = worst_case.gain(run, entry.at)
            if entry.against:
                other = on_bench(design, replace(entry, set=dict(entry.set) | dict(entry.against)))
                estimate = estimate.over(worst_case.gain(other, entry.at))
    return (estimate.value, *estimate.limits) if estimate else None


def _cmrr(run: OnBench, at_hz: float | None) -> Prediction | None:
    """What is left of the common mode is a mismatch, which can be nil: CMRR has no upper limit."""
    bare = replace(run.design, input=replace(run.design.input, electrode=None))
    result = cmrr(bare, run.first, run.last, at_hz=at_hz)
    predicted = result.typical_db or result.minimum_db or result.system_db
    return (predicted, result.system_db or predicted, None) if predicted else None


def _regulator_output(design: Design, entry: Measured) -> Prediction:
    by_name = {regulator.name: regulator for regulator in regulators(design)}
    if entry.of is None and len(by_name) != 1:
        raise InputError(f"of: name the regulator; the design has: {', '.join(by_name) or 'none'}.")
    name = entry.of or next(iter(by_name))
    if name not in by_name:
        raise unknown("regulator", name, by_name)
    rail = min(by_name[name].rails, key=lambda rail: abs(rail.voltage_v - entry.value))
    return rail.voltage_v, *(rail.limits_v or (rail.voltage_v, rail.voltage_v))


def _current(design: Design) -> Estimate | None:
    """Each part may draw up to its datasheet's maximum, and dividers vary with their resistors."""
    total = power(design).current_a
    if not total:
        return None
    changes = {}
    for device in design.circuit().of(Device):
        typical, most = (device.part.figures.get(name) for name in ("iq", "iq_max"))
        if typical and most:
            changes[device.id] = 0.0, (most[0] - typical[0]) / total
    for id, part in design.passives.items():
        if part.unit == OHM:
            raised = design.with_values({id: part.value * math.exp(design.tolerance(id))})
            change = (power(raised).current_a or total) / total - 1
            changes[id] = -change, change
    return Estimate(total, changes)
