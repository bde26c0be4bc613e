"""The rails, the reference and the regulators."""

from afe.circuit.elements import GROUND, NEGATIVE, POSITIVE, REFERENCE
from afe.design.body import REFERENCE_ELECTRODE
from afe.report.schematic import symbols
from afe.report.schematic.geometry import DOWN, LEFT, RIGHT, UP
from afe.report.schematic.sheet import Draft, Item, Sheet, part_name, value
from afe.sizing.regulator import Divider
from afe.stages.regulator import Regulator
from afe.units import OHM

_ON_THE_RAILS = ("opamp", "inamp", "comparator", "switch")


def supply(draft: Draft) -> Sheet:
    sheet, rails, body = draft.sheet(), draft.design.supply, draft.design.body
    sheet.wired |= {GROUND, REFERENCE}
    _source(sheet, POSITIVE, rails.positive, 0, 0)
    _source(sheet, NEGATIVE, rails.negative, 0, 8)
    sheet.port(GROUND, 5 if rails.negative else 0, 4, DOWN)
    x = 10 if rails.negative else 7
    if rails.R1:
        x = _divider(sheet, x)
    elif _source(sheet, REFERENCE, rails.common, x, 0):
        sheet.port(REFERENCE, x + 6, 0, DOWN)
        x += 10
    powered = [
        p for p in draft.designators.packages if p.part.kind in _ON_THE_RAILS and p.designator[0] == "U"
    ]
    if powered:
        draft.items["pins"] = Item(draft.id("pins"), symbols.POWER_PINS, (POSITIVE, NEGATIVE), ())
        sheet.put("pins", x + 1, 0)
        names = ", ".join(package.designator for package in powered)
        sheet.notes.append(f"V+ and V− are the supply pins of {names}. Decoupling is not shown.")
    for package in powered:
        if package.unused and package.part.kind == "opamp":
            sheet.notes.append(
                f"{package.designator} has {package.unused} of its {package.channels} amplifiers spare: "
                "wire each as a follower of the reference."
            )
    if rails.R1:
        sheet.notes.append(f"VREF is {value(rails.common, 'V')}.")
    if body.connection(has_leg=False) == REFERENCE_ELECTRODE and body.resistance is not None:
        sheet.notes.append(
            f"The third electrode goes to the reference through {value(body.resistance, OHM)}."
        )
    return sheet


def _source(sheet: Sheet, net: str, volts: float, x: int, y: int) -> bool:
    """A cell from (x, y) to the ground wire."""
    if volts:
        nets = (net, GROUND) if volts > 0 else (GROUND, net)
        sheet.draft.items[net] = Item(net, symbols.VOLTAGE_SOURCE, nets, (value(abs(volts), "V"),))
    start, end = (y, symbols.SPAN) if volts > 0 else (symbols.SPAN, y)
    return sheet.put(net, x, start, DOWN if end > start else UP)


def _divider(sheet: Sheet, x: int) -> int:
    """Returns where the next part may go."""
    sheet.draft.wire(sheet.draft.design.supply)
    sheet.put("R1", x, -2, DOWN)
    sheet.put("R2", x, 2, DOWN)
    x += 6
    x += 6 * sheet.put("C", x, 2, DOWN)
    buffered = sheet.put("U", x, 2)
    x += 9 * buffered
    sheet.port(REFERENCE, x, 2 + buffered, DOWN)
    return x + 5


def regulator(draft: Draft, block: Regulator) -> Sheet:
    sheet, part = draft.sheet(), block.find_part(draft.design.library)
    source, pump = draft.id("in"), part.kind == "charge-pump"
    dividers = block.dividers(part) if block.components() else []
    sheet.port(source, -1, 0, LEFT, "VIN", *([value(block.input, "V")] if block.input else []))
    pins: list[str] = []
    for index, output in enumerate(block.outputs(draft.design.library)):
        out, name = draft.id(f"rail.{index}"), f"VOUT{'+−'[index] if pump else ''}"
        x = 9 if not dividers else 20 if pump else 13
        sheet.port(out, x, 12 * index, RIGHT, name, value(output.voltage, "V"))
        pins += [out, _feedback(sheet, block, dividers[index], out) if dividers else GROUND]
    if pump:
        draft.add("U", symbols.CHARGE_PUMP, (source, GROUND, *pins), *part_name(part.name))
    else:
        symbol = symbols.ADJUSTABLE_REGULATOR if dividers else symbols.FIXED_REGULATOR
        draft.add("U", symbol, (source, *reversed(pins)), *part_name(part.name))
    sheet.put("U", 0, 0)
    sheet.notes.append("Add the capacitors that the datasheet asks for; they are not in the bill.")
    return sheet


def _feedback(sheet: Sheet, block: Regulator, divider: Divider, out: str) -> str:
    """One rail's divider. Returns its tap, which is an end of it where a resistor is a plain wire."""
    pump, negative = divider.part.kind == "charge-pump", divider.negative
    # A charge pump's reference lies under the tap. In a linear regulator R1 is always the upper one.
    high, low = divider.keys[::-1] if pump else sorted(divider.keys)
    tap = GROUND if not getattr(block, low) else f"{out}.tap" if getattr(block, high) else out
    for key, nets in ((high, (out, tap)), (low, (tap, GROUND))):
        if resistance := getattr(block, key):
            sheet.draft.add(key, symbols.RESISTOR, nets, value(resistance, OHM))
    sheet.put(high, 10, 12 * negative, UP if negative else DOWN)
    sheet.put(low, *((15, 4 + 4 * negative, RIGHT) if pump else (4, 5, DOWN)), flip=negative)
    return tap
