"""The stages ahead of the in-amp, with a leg above and a leg below."""

from afe.report.schematic.geometry import DOWN, LEFT
from afe.report.schematic.sheet import Draft, Sheet
from afe.stages.buffers import Buffers
from afe.stages.input_network import InputNetwork


def network(draft: Draft, stage: InputNetwork) -> None:
    sheet, x = draft.sheet(), 1
    lower = 9 if stage.RB or stage.CC else 6
    for key in ("RS", "C"):
        sheet.put(f"{key}.n", x, lower)
        x += 5 * sheet.put(f"{key}.p", x, 0)
    x += 1
    for key in ("RB", "CC"):
        sheet.put(f"{key}.n", x, lower, DOWN)
        x += 6 * sheet.put(f"{key}.p", x, 0, DOWN)
    x += 6 * sheet.put("CD", x, lower // 2 - 2, DOWN)
    _ports(sheet, x, lower, 0)


def buffers(draft: Draft, stage: Buffers) -> None:
    sheet = draft.sheet()
    sheet.put("U", 2, 0)
    sheet.put("U.p", 2, 0)
    sheet.put("U.n", 2, 8)
    _ports(sheet, 10, 8, 1)


def _ports(sheet: Sheet, right: int, lower: int, drop: int) -> None:
    sheet.enter(0, 0)
    sheet.port(sheet.draft.input.n, 0, lower, LEFT)
    sheet.leave(right, drop)
    sheet.port(sheet.draft.output.n, right, lower + drop)
