"""The rails, the reference and the regulators."""

from afe.circuit.elements import GROUND, NEGATIVE, POSITIVE, REFERENCE
from afe.report.schematic import symbols
from afe.report.schematic.geometry import DOWN, LEFT, RIGHT, UP
from afe.report.schematic.sheet import Draft, Item, Sheet, part_name, value
from afe.stages.regulator import Regulator
from afe.stages.wiring import Wiring
from afe.units import OHM

_ON_THE_RAILS = ("opamp", "inamp", "comparator", "switch")


def supply(draft: Draft) -> Sheet:
    sheet, rails = draft.sheet(), draft.design.supply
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
    draft = sheet.draft
    context = draft.design.context(draft.design.sized[0])
    wiring = Wiring(draft.name, draft.input, context.library, context.opamp)
    draft.design.supply.wire(wiring)
    for element in wiring.elements:
        draft.add_element(element)
    sheet.put("R1", x, -3, DOWN)
    sheet.put("R2", x, 3, DOWN)
    x += 6
    x += 6 * sheet.put("C", x, 3, DOWN)
    buffered = sheet.put("U", x, 2)
    x += 9 * buffered
    sheet.port(REFERENCE, x, 2 + buffered, DOWN)
    return x + 5


def regulator(draft: Draft, block: Regulator) -> Sheet:
    sheet, part = draft.sheet(), block.find_part(draft.design.library)
    source, dividers = draft.id("in"), block.dividers(part) if block.components() else []
    outputs = block.outputs(draft.design.library)
    pump = part.kind == "charge-pump"
    sheet.port(source, -1, 0, LEFT, "VIN", *([value(block.input, "V")] if block.input else []))
    pins: list[str] = []
    for index, output in enumerate(outputs):
        out, tap = draft.id(f"rail.{index}"), GROUND
        name = f"VOUT{'+−'[index] if pump else ''}"
        sheet.port(out, 13 if dividers else 9, 12 * index, RIGHT, name, value(output.voltage, "V"))
        if dividers:
            # A charge pump holds its tap over ground; a three-terminal part, its output over the tap.
            (sense, upper), values = dividers[index].keys, block.values(dividers[index])
            tap = draft.id(f"tap.{index}") if values[1] else out if pump else GROUND
            high, low = (upper, sense) if pump else (sense, upper)
            for key, nets in ((high, (out, tap)), (low, (tap, GROUND))):
                if resistance := getattr(block, key):
                    draft.add(key, symbols.RESISTOR, nets, value(resistance, OHM))
            sheet.put(high, 10, 12 * index, UP if index else DOWN)
            if pump:
                sheet.put(low, 15, 4 + 4 * index, RIGHT, flip=bool(index))
            else:
                sheet.put(low, 4, 5, DOWN)
        pins += [out, tap]
    if pump:
        draft.add("U", symbols.CHARGE_PUMP, (source, GROUND, *pins), *part_name(part.name))
    else:
        symbol = symbols.ADJUSTABLE_REGULATOR if dividers else symbols.FIXED_REGULATOR
        draft.add("U", symbol, (source, *reversed(pins)), *part_name(part.name))
    sheet.put("U", 0, 0)
    sheet.notes.append("Add the capacitors that the datasheet asks for; they are not in the bill.")
    return sheet
