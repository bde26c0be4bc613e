"""The in-amp, with what drives its REF pin, and the driven leg."""

from afe.report.schematic.geometry import DOWN, LEFT, RIGHT, UP
from afe.report.schematic.sheet import Draft, Sheet, value
from afe.report.schematic.symbols import TWO_AMPLIFIER_IN_AMP
from afe.stages.driven_leg import GAIN_PINS, IDLE, LEAD
from afe.stages.in_amp import InAmp
from afe.units import OHM


def in_amp(draft: Draft, stage: InAmp) -> None:
    sheet, device = draft.sheet(), draft.items["U"]
    sheet.put("U", 0, 0)
    if device.symbol is TWO_AMPLIFIER_IN_AMP:
        left, right, ref = -2, 13, (3, 9)
        sheet.put("RF", 11, 9, LEFT)
        if sheet.put("RG", 6, 9, DOWN):
            ref = (3, 13 + 4 * sheet.put("CG", 6, 13, DOWN))
    else:
        left, right, ref = -13 if stage.CG else -7 if stage.RG else -2, 11, (4, 9)
        if stage.CG:
            sheet.put("RG", -2, 2, LEFT)
            sheet.put("CG", -8, 2, DOWN)
        sheet.put("RG", -2, 2, DOWN, flip=True)
        if stage.driven_leg and stage.driven_leg.sense == GAIN_PINS:
            _gain_pin_ports(sheet, device.nets[4:], left, bool(stage.CG))
    sheet.enter(left, 0)
    sheet.port(draft.input.n, left, 8, LEFT)
    sheet.leave(max(right, _ref(sheet, stage, *ref)), 4)
    sheet.notes.append(f"Gain {draft.gain(stage)}.")
    if stage.driven_leg:
        _driven_leg(draft)


def _gain_pin_ports(sheet: Sheet, pins: tuple[str, ...], left: int, has_capacitor: bool) -> None:
    """With CG, RG lies in the upper pin's row, and its port goes over the input."""
    plus, minus = pins
    sheet.port(plus, *((-1, -2, UP) if has_capacitor else (left, 2, LEFT)), "RG+")
    sheet.port(minus, left, 6, LEFT, "RG−")


def _ref(sheet: Sheet, stage: InAmp, x: int, y: int) -> int:
    """What hangs under REF, from (x, y). Returns how far right the output must run."""
    if stage.ref_resistance:
        sheet.draft.relabel("ref_resistance", "source", value(stage.ref_resistance, OHM))
        sheet.put("ref_resistance", x, y + 5, UP)
        sheet.notes.append("“source” is the resistance of what drives REF, not a part.")
        y += 5
    if stage.ref is not None:
        sheet.draft.relabel("ref", "REF level", value(stage.ref, "V"))
    if not stage.servo:
        sheet.put("ref", x, y + 1, DOWN)
        return 0
    # The servo runs from right to left, with its feedback above it.
    y += 10 if stage.servo.R2 else 6
    sheet.put("servo.U", x + 6, y + 2, LEFT, flip=True)
    sheet.put("ref", x + 7, y + 2, DOWN)
    sheet.put("servo.C2", x + 1, y - 3)
    sheet.put("servo.R2", x + 1, y - 7)
    x += 13 if sheet.put("servo.R3", x + 12, y, LEFT) or stage.servo.C1 else 7
    sheet.put("servo.C1", x, y, DOWN)
    sheet.put("servo.R1", x + 5, y, LEFT)
    return x + 9


def _driven_leg(draft: Draft) -> None:
    sheet = draft.sheet("driven leg")
    del draft.items[IDLE]  # it stands for the body
    for leg, y in (("p", -2), ("n", 2)):
        sheet.port(draft.items[f"driven_leg.RA.{leg}"].nets[0], 0, y, LEFT)
        sheet.put(f"driven_leg.RA.{leg}", 0, y)
    sheet.put("driven_leg.UB", 7, 0)
    sheet.put("driven_leg.RI", 14, 1)
    sheet.put("driven_leg.U", 20, 3, RIGHT, flip=True)
    sheet.put("driven_leg.RF", 25, -2, LEFT)
    sheet.put("driven_leg.CF", 25, -6, LEFT)
    sheet.put("driven_leg.RO", 28, 2)
    sheet.port(draft.id(LEAD), 32, 2, RIGHT, "RLD")
    sheet.notes.append("RLD goes to the third electrode.")
