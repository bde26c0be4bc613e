"""Filter sections, RC stages and the notch."""

from afe.report.schematic.families.amplifiers import non_inverting
from afe.report.schematic.geometry import DOWN, LEFT
from afe.report.schematic.sheet import Draft, Sheet
from afe.stages.filters import Filter
from afe.stages.notch import Notch
from afe.stages.rc import RC, RCHighPass


def sections(draft: Draft, stage: Filter) -> None:
    count, net = len(stage.sections), draft.input.p
    for k in range(1, count + 1):
        sheet = draft.sheet(f"section {k} of {count}" if count > 1 else "")
        along, across = (f"{k}.{letter}" for letter in ("CR" if stage.high_pass else "RC"))
        sheet.port(net, 0, 0, LEFT)
        net = draft.items[f"{k}.U"].nets[2]
        sheet.put(f"{along}1", 0, 0)
        draw = _multiple_feedback if f"{along}3" in draft.items else _sallen_key
        sheet.port(net, draw(sheet, f"{k}.", along, across), 1)


def _sallen_key(sheet: Sheet, prefix: str, along: str, across: str) -> int:
    """Or a first-order section, which is the same without its second pair. Returns where it ends."""
    x = 11 if sheet.put(f"{along}2", 6, 0) else 6
    sheet.put(f"{across}2", x + 5, -5)
    sheet.put(f"{across}1", x, 0, DOWN, flip=True)
    return non_inverting(sheet, prefix, x + 4)


def _multiple_feedback(sheet: Sheet, prefix: str, along: str, across: str) -> int:
    sheet.put(f"{across}1", 5, 0, DOWN)
    sheet.put(f"{along}3", 6, 0)
    sheet.put(f"{along}2", 13, -7)
    sheet.put(f"{across}2", 13, -3)
    sheet.put(f"{prefix}U", 12, 2, flip=True)
    return 21


def rc(draft: Draft, stage: RC) -> None:
    sheet = draft.sheet()
    along, across = "CR" if isinstance(stage, RCHighPass) else "RC"
    sheet.enter(0, 0)
    sheet.put(along, 0, 0)
    sheet.put(across, 6, 0, DOWN)
    sheet.leave(9, 0)


def notch(draft: Draft, stage: Notch) -> None:
    """The Fliege circuit as a ladder, with its two amplifiers beside it."""
    sheet = draft.sheet()
    sheet.enter(0, 0)
    sheet.put("C1", 3, -4)
    sheet.put("RA", 3, 0)
    sheet.put("RB", 9, 0, DOWN, flip=True)
    sheet.put("R1", 14, 0, DOWN)
    sheet.put("C2", 20, 5, LEFT)
    sheet.put("U1", 23, 0)
    sheet.put("R2", 24, 5)
    sheet.put("U2", 20, 11, LEFT, flip=True)
    sheet.put("RG", 3, 15)
    sheet.put("RF", 24, 15)
    sheet.leave(32, 1)
