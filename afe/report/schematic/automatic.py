"""A layout for any circuit."""

from afe.report.schematic.sheet import Draft
from afe.stages.stage import Stage


def draw(draft: Draft, stage: Stage) -> None:
    sheet = draft.sheet()
    for row, key in enumerate(list(draft.items)):
        sheet.put(key, 0, 8 * row)
    sheet.flagged = set(sheet.nets)
