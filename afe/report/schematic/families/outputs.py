"""What reads the signal: the Schmitt trigger and the converter."""

from afe.circuit.elements import REFERENCE
from afe.design.body import DRIVEN
from afe.report.schematic import symbols
from afe.report.schematic.geometry import DOWN, LEFT, RIGHT
from afe.report.schematic.sheet import Draft, part_name, value
from afe.stages.adc import ADC, has_pga
from afe.stages.in_amp import InAmp
from afe.stages.schmitt import Schmitt


def schmitt(draft: Draft, stage: Schmitt) -> None:
    """The signal comes in on the upper pin, and the level on the lower."""
    sheet = draft.sheet()
    if stage.level is not None:
        draft.relabel("level", "adjustable" if stage.adjustable else "level", value(stage.level, "V"))
    sheet.enter(5, 0)
    if stage.inverting:
        sheet.put("U", 13, 2, flip=True)
        sheet.put("R1", 6, 8)
        sheet.put("R2", 18, 8, LEFT)
    else:
        sheet.put("U", 13, 0)
        sheet.put("R1", 7, 0)
        sheet.put("R2", 18, -4, LEFT)
    x = 4 if stage.inverting and stage.R1 else 9
    sheet.put("R3", x, 4, DOWN, flip=True)
    sheet.put("R4", x, 8, DOWN, flip=True)
    sheet.put("level", *((x, 8) if stage.inverting else (11, 2)), DOWN, flip=True)
    sheet.port(draft.id("out"), 22, 1, RIGHT, "TRIG")
    trips = stage.trip_points(draft.design.context(stage))
    sheet.notes.append(f"Trips at {value(trips.rising, 'V')} rising and {value(trips.falling, 'V')} falling.")


def adc(draft: Draft, stage: ADC) -> None:
    sheet, pga = draft.sheet(), has_pga(stage.find_part(draft.design.library))
    lines = part_name(stage.part or "")
    lines += [f"{stage.bits} bits"] if stage.bits else []
    lines += [value(stage.rate, "S/s")] if stage.rate else []
    lines += [f"PGA gain {stage.gain:g}"] if pga else []
    if stage.range:
        span = " to ".join(value(end, "V") for end in stage.range)
        lines.append(f"then {span}" if pga else span)
    draft.items.clear()  # the PGA's model is inside the part
    if pga or draft.input.n:
        draft.add("U", symbols.DIFFERENTIAL_CONVERTER, (draft.input.p, draft.input.n or REFERENCE), *lines)
    else:
        draft.add("U", symbols.CONVERTER, [draft.input.p], *lines)
    sheet.put("U", 2, 0)
    sheet.enter(0, 0)
    sheet.port(draft.input.n, 0, 2, LEFT)
    has_leg = any(isinstance(each, InAmp) and each.driven_leg for each in draft.design.sized)
    if pga and not has_leg and draft.design.body.connection(has_leg=False) == DRIVEN:
        sheet.notes.append("Its own amplifier drives the third electrode; that circuit is not shown.")
    if pga and stage is not draft.design.sized[-1]:
        sheet.port(draft.output.p, 4, 6)
        sheet.notes.append("The later stages are simulated from the PGA's output, which is inside the part.")
