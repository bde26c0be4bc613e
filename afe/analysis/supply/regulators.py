"""What each regulator gives, and what its datasheet asks of it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from afe.design.design import Design
from afe.display import Summarised
from afe.parts import Caveat, Part
from afe.sizing.regulator import figure, single
from afe.stages.level_shift import LevelShift
from afe.stages.regulator import Output, Regulator
from afe.units import format_value

_USED = ("vref", "vref_negative", "vref_resistor", "preset_output", "accuracy", "dropout", "max_load", "iq")


@dataclass(frozen=True)
class Rail:
    """One output. `limits_v` holds the reference's spread, Iadj and the resistors' tolerance.

    `current_a` is all that the rail delivers: its divider's and its load's. `least_input_v` is the
    input at which it drops out. The resistor `sense` should lie in `sense_range`.
    """

    voltage_v: float
    limits_v: tuple[float, float] | None
    divider_current_a: float
    current_a: float
    least_input_v: float | None
    sense: str | None
    sense_range: tuple[float, float] | None


@dataclass(frozen=True, repr=False)
class Regulation(Summarised):
    """A `[[regulator]]`, or a level shifter's. A figure that the part lacks is None.

    `min_load_a` and `max_load_a` hold for each rail. `input_range_v` is the datasheet's
    recommended input for these outputs; `output_range_v` holds for an output's size.
    """

    name: str
    part: str
    rails: tuple[Rail, ...]
    input_v: float | None
    input_range_v: tuple[float, float] | None
    output_range_v: tuple[float, float] | None
    min_load_a: float | None
    max_load_a: float | None
    quiescent_a: float | None
    caveats: tuple[Caveat, ...]

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if name != "caveats"}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        rows = []
        for rail in self.rails:
            limits = _span(rail.limits_v) if rail.limits_v else "limits not known"
            rows.append(("output", f"{format_value(rail.voltage_v, 'V', 4)} ({limits})"))
            if rail.divider_current_a:
                rows.append(("divider draws", format_value(rail.divider_current_a, "A")))
        least_input = max(rail.least_input_v or 0.0 for rail in self.rails)
        figures = (
            ("minimum load", self.min_load_a, "A"),
            ("maximum load", self.max_load_a, "A"),
            ("drops out at an input of", least_input, "V"),
            ("quiescent current", self.quiescent_a, "A"),
        )
        rows += [(label, format_value(value, unit)) for label, value, unit in figures if value]
        if self.input_range_v:
            rows.append(("recommended input", _span(self.input_range_v)))
        return f"{self.name}: {self.part}", [*rows, *(("note", str(caveat)) for caveat in self.caveats)]


def regulators(design: Design) -> tuple[Regulation, ...]:
    """Each level shifter's regulator, which runs from the positive rail, and then each `[[regulator]]`."""
    shifters = [stage.as_regulator() for stage in design.sized if isinstance(stage, LevelShift)]
    return (
        *(_regulation(design, regulator, design.supply.positive) for regulator in shifters),
        *(_regulation(design, regulator, regulator.input) for regulator in design.sized_regulators),
    )


def _regulation(design: Design, regulator: Regulator, supplied: float | None) -> Regulation:
    part = regulator.find_part(design.library)
    tolerances = {key: design.tolerance(f"{regulator.name}.{key}") for key in regulator.components()}
    outputs = regulator.outputs(design.library, tolerances)
    recommended = part.pair("input_range")
    if across := figure(part, "differential_range"):
        recommended = outputs[0].voltage + across[0], outputs[0].voltage + across[1]
    used = [name for name in _USED if name in part.figures]
    used += ["vref_range"] if regulator.components() else []
    return Regulation(
        regulator.name,
        part.name,
        tuple(_rail(part, output, regulator.load) for output in outputs),
        supplied,
        recommended,
        part.pair("output_range"),
        single(part, "min_load_max", "min_load"),
        part.get("max_load"),
        single(part, "iq", "iadj"),
        tuple(sorted(filter(None, map(part.caveat, used)))),
    )


def _rail(part: Part, output: Output, load: float | None) -> Rail:
    current = output.divider_current + (load or 0.0)
    dropout = single(part, "dropout_max", "dropout_negative" if output.voltage < 0 else "dropout", "dropout")
    if dropout and load is not None and (rated := part.get("dropout_load")):
        dropout *= current / rated  # the pass transistor is a resistance once it is fully on
    least_input = (
        None if dropout is None else (abs(output.voltage) + dropout) / (single(part, "pump_gain") or 1)
    )
    return Rail(
        output.voltage,
        output.limits,
        output.divider_current,
        current,
        least_input,
        output.sense,
        output.sense_range,
    )


def _span(volts: tuple[float, float]) -> str:
    return " to ".join(format_value(v, "V", 4) for v in volts)
