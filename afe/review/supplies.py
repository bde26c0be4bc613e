"""The rules on power: each part's supply range, and what a regulator's datasheet asks."""

import math
from collections.abc import Iterator
from functools import partial

from afe.analysis.supply.regulators import Rail, Regulation, regulators
from afe.circuit.devices import Device
from afe.design.design import Design
from afe.parts import Part
from afe.review.findings import Severity
from afe.review.subject import Fault, Subject, Values, volts
from afe.stages.gain import Gain
from afe.stages.level_shift import LevelShift
from afe.stages.regulator import Regulator
from afe.units import OHM, format_value

_USUAL_RAILS = (0.9, 1.5, 1.65, 1.8, 2.5, 3.0, 3.3, 5.0, 6.0, 9.0, 12.0, 15.0, 18.0, 24.0)
_SAME_RAIL = 0.05

_Breach = tuple[str, Severity, str, str]  # what it is about, how grave, the message and the fix


def supply_range(subject: Subject) -> Iterator[Fault]:
    design, (negative, positive) = subject.design, subject.circuit.rails
    placed = [(device.part, subject.owner(device.id)) for device in subject.circuit.of(Device)]
    placed += [
        (design.library.find(s.switch), s.name) for s in design.sized if isinstance(s, Gain) and s.switch
    ]
    users: dict[Part, dict[str, None]] = {}
    for part, stage in placed:
        if "supply" in part.figures:
            users.setdefault(part, {})[stage] = None
    ranges = [part.figures["supply"] for part in users]
    for part, stages in users.items():
        least, most = part.figures["supply"]
        if not least - 1e-9 <= positive - negative <= most + 1e-9:
            yield Fault(
                "supply-range",
                "error",
                next(iter(stages)),
                f"The {part.name} (in {', '.join(stages)}) needs {volts(least)} to {volts(most)} between its "
                f"rails, and has {volts(positive - negative)}.",
                "Use a part that is made for this supply, or change the supply.",
                partial(_other_rails, design, max(r[0] for r in ranges), min(r[1] for r in ranges)),
                about=part.name,
                caveats=[part.caveat("supply")],
            )


def _other_rails(design: Design, least: float, most: float) -> Iterator[Values]:
    """The usual supplies that suit every part, nearest first."""
    supply = design.supply
    suited = [rail for rail in _USUAL_RAILS if least <= rail * (2 if supply.negative else 1) <= most]
    for rail in sorted(suited, key=lambda rail: abs(math.log(rail / supply.positive))):
        yield {"supply.positive": rail} | ({"supply.negative": -rail} if supply.negative else {})


def min_load(subject: Subject) -> Iterator[Fault]:
    for each in regulators(subject.design):
        rail, part = each.rails[0], subject.design.library.find(each.part)
        if each.min_load_a and rail.current_a < each.min_load_a:
            missing = each.min_load_a - rail.current_a
            vref = part.get("vref") or abs(rail.voltage_v)
            most = format_value(vref / (rail.divider_current_a + missing), OHM)
            divider = f"Make {each.name}.{rail.sense} {most} or less, or add" if rail.sense else "Add"
            yield Fault(
                "min-load",
                "warning",
                each.name,
                f"The {each.part} may need {format_value(each.min_load_a, 'A')} of load to regulate, and has "
                f"{format_value(rail.current_a, 'A')}. Its output can rise above {volts(rail.voltage_v)}.",
                f"{divider} a load of {format_value(missing, 'A')}.",
                partial(_new_dividers, subject.design, each.name),
                caveats=[part.caveat("min_load_max", "min_load")],
            )


def regulator_range(subject: Subject) -> Iterator[Fault]:
    design = subject.design
    for each in regulators(design):
        found = [
            *(fault for rail in each.rails for fault in _rail_faults(design, each, rail)),
            *_input_faults(design, each),
        ]
        for about, severity, message, fix in found:
            trials = {
                "divider": partial(_new_dividers, design, each.name),
                "input": partial(_higher_input, design, each),
            }.get(about, tuple)
            yield Fault(
                "regulator-range",
                severity,
                each.name,
                message,
                fix,
                trials,
                about=about,
                caveats=each.caveats,
            )


def _rail_faults(design: Design, each: Regulation, rail: Rail) -> Iterator[_Breach]:
    # A load of just the rated current is not tipped over by the divider's microamps.
    if each.max_load_a and rail.current_a > 1.01 * each.max_load_a:
        rated = format_value(each.max_load_a, "A")
        asked = f"The {each.part} is asked for {format_value(rail.current_a, 'A')}, and guarantees {rated}."
        yield "load", "error", asked, f"Draw {rated} or less from each rail, or use a stronger part."
    if rail.sense and rail.sense_range:
        (least, most), value = rail.sense_range, design.components[f"{each.name}.{rail.sense}"]
        if not least <= value <= most:
            span = format_value(least, OHM) + (
                f" to {format_value(most, OHM)}" if most < math.inf else " or more"
            )
            has = f"{each.name}.{rail.sense} is {format_value(value, OHM)}"
            asked = f"{has}, and the {each.part} asks for {span}."
            yield "divider", "error", asked, "Scale both resistors of the divider into that range."
    if (
        each.output_range_v
        and not 0.99 * each.output_range_v[0] <= abs(rail.voltage_v) <= 1.01 * each.output_range_v[1]
    ):
        span = " to ".join(map(volts, each.output_range_v))
        asked = f"The divider sets {volts(rail.voltage_v)}, and the {each.part} gives {span}."
        yield "output", "error", asked, "Set an output within that range, or use another part."


def _input_faults(design: Design, each: Regulation) -> Iterator[_Breach]:
    output = max(abs(rail.voltage_v) for rail in each.rails)
    least = max(rail.least_input_v or 0.0 for rail in each.rails)
    low, high = each.input_range_v or (least, math.inf)
    given, source = each.input_v, "its input is"
    if given is None and len(each.rails) == 1 and output < design.supply.positive * (1 - _SAME_RAIL):
        # One whose output is the rail, or over it, has some other source.
        given, source = design.supply.positive, "it has no input of its own, and the positive rail is"
    needs = f"The {each.part} needs {volts(least)} at its input to give {volts(output)}"
    if given is None:
        if least > high:
            yield (
                "input",
                "error",
                f"{needs}, and takes {volts(high)} at most.",
                "Lower its output or its load.",
            )
    elif given < least:
        fix = f"Feed it with {volts(max(least, low))} or more, lower its output, or use a low-dropout part."
        yield "input", "error", f"{needs}; {source} {volts(given)}.", fix
    elif not low <= given <= high:
        # Short of the recommended margin a linear regulator still works, but outside its guarantees.
        marginal = given < low and "differential_range" in design.library.find(each.part).figures
        message = f"The {each.part} asks for {volts(low)} to {volts(high)} in; {source} {volts(given)}."
        yield (
            "input",
            "warning" if marginal else "error",
            message,
            "Feed it within that range, or use another part.",
        )


def _higher_input(design: Design, each: Regulation) -> Iterator[Values]:
    least = max(*(rail.least_input_v or 0.0 for rail in each.rails), (each.input_range_v or (0.0,))[0])
    has_own = any(regulator.name == each.name and regulator.input for regulator in design.regulators)
    for rail in [rail for rail in _USUAL_RAILS if rail >= least][:2]:
        yield {f"{each.name}.input" if has_own else "supply.positive": rail}


def _new_dividers(design: Design, name: str) -> Iterator[Values]:
    """Dividers for the same outputs that keep to the datasheet."""
    block = next(b for b in design.blocks if b.name == name and isinstance(b, Regulator | LevelShift))
    regulator = block.as_regulator() if isinstance(block, LevelShift) else block
    stock = design.context(block).resistors
    values: dict[str, float] = {}
    for divider in regulator.dividers(regulator.find_part(design.library)) if regulator.components() else ():
        pair = divider.pairs(
            divider.output(*regulator.values(divider)), stock, None, None, regulator.load or 0.0
        )[0]
        values |= {f"{name}.{key}": value for key, value in zip(divider.keys, pair, strict=True)}
    yield from filter(None, [values])
