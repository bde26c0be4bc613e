"""Non-inverting amplifiers: a gain stage with its switch, and the level shift."""

from dataclasses import replace

from afe.circuit.elements import REFERENCE
from afe.report.designators import switched_legs
from afe.report.schematic import symbols
from afe.report.schematic.geometry import DOWN, LEFT
from afe.report.schematic.sheet import Draft, Sheet, part_name, value
from afe.stages.components import OPEN
from afe.stages.gain import Gain
from afe.stages.level_shift import LevelShift
from afe.units import OHM

_LEGS_IN_A_ROW = 8


def non_inverting(sheet: Sheet, prefix: str, x: int) -> int:
    """An op-amp with its + pin at (x, 0), and RF and RG under it. Returns where its output may end."""
    sheet.put(f"{prefix}U", x, 0)
    sheet.put(f"{prefix}RF", x + 5, 5, LEFT, flip=True)
    sheet.put(f"{prefix}RG", x, 5, DOWN, flip=True)
    return x + 9


def gain(draft: Draft, stage: Gain) -> None:
    sheet = draft.sheet()
    if switched_legs(stage):
        _switch(sheet, stage)
    sheet.put("CG", 0, 9, DOWN, flip=True)
    sheet.enter(-3, 0)
    sheet.leave(non_inverting(sheet, "", 0), 1)
    if not switched_legs(stage):
        sheet.notes.append(f"Gain {draft.gain(stage)}.")


def _switch(sheet: Sheet, stage: Gain) -> None:
    """Every leg, although the simulated circuit has only the one that is selected."""
    draft, switches = sheet.draft, switched_legs(stage)
    minus = draft.items["U"].nets[1]
    draft.items = {key: item for key, item in draft.items.items() if key in ("U", "RF")}
    shared = isinstance(stage.CG, float) and stage.CG != OPEN
    columns = min(len(switches), _LEGS_IN_A_ROW)
    for index, k in enumerate(switches):
        x, y = 6 * (index % columns - columns // 2), 9 + 18 * (index // columns)
        top, middle = draft.id(f"leg.{k}"), draft.id("cg" if shared else f"cg.{k}")
        label = f"× {draft.gain(replace(stage, select=k))}"
        if k == stage.select:
            draft.add(f"switch.{k}", symbols.CLOSED_SWITCH, (minus, top), label, "selected")
        else:
            draft.add(f"switch.{k}", symbols.OPEN_SWITCH, (minus, top), label)
        sheet.put(f"switch.{k}", x, y, DOWN)
        has_own = _passive(draft, f"CG.{k}", symbols.CAPACITOR, middle, REFERENCE)
        key = f"RG.{k}" if isinstance(stage.RG, tuple) else "RG"
        _passive(draft, key, symbols.RESISTOR, top, middle if has_own or shared else REFERENCE)
        sheet.put(key, x, y + 4, DOWN)
        sheet.put(f"CG.{k}", x, y + 8, DOWN)
    if _passive(draft, "CG", symbols.CAPACITOR, draft.id("cg"), REFERENCE):
        sheet.put("CG", 0, y + 9, DOWN)
    sheet.notes.append(_switch_note(draft, stage))


def _passive(draft: Draft, key: str, symbol: symbols.Symbol, *nets: str) -> bool:
    if part := draft.design.passives.get(draft.id(key)):
        draft.add(key, symbol, nets, value(part.value, part.unit))
    return part is not None


def _switch_note(draft: Draft, stage: Gain) -> str:
    switches = switched_legs(stage)
    closed = draft.designators[switches[stage.select]] if stage.select in switches else None
    note = f"Setting {stage.select} of {len(stage.legs)} is selected: "
    note += f"{closed} closed" if closed else "every switch open"
    note += f", gain {draft.gain(stage)}."
    if closed and len(switches) < len(stage.legs):
        note += " With every switch open the gain is 1."
    figures = part_name(stage.switch or "")
    figures += [f"{value(stage.switch_resistance, OHM)} when closed"] if stage.switch_resistance else []
    return f"{note} Switch: {', '.join(figures)}." if figures else note


def level_shift(draft: Draft, stage: LevelShift) -> None:
    sheet = draft.sheet()
    sheet.enter(6, 0)
    sheet.put("RA", 8, 0)
    sheet.put("regulator", 1, -11)
    sheet.put("R1", 10, -11, DOWN)
    sheet.put("R2", 5, -7, DOWN, flip=True)
    sheet.put("RB", 16, -7, DOWN)
    sheet.leave(non_inverting(sheet, "", 18), 1)
    level = value(stage.level(draft.design.library), "V")
    sheet.notes.append(f"{draft.designators[draft.id('regulator')]} gives {level}.")
