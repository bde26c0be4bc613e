"""A layout for any circuit: cut it into groups, take each apart into paths, and give each path a row."""

from collections import Counter

from afe.report.schematic.automatic.groups import depths, groups
from afe.report.schematic.automatic.paths import Graph
from afe.report.schematic.automatic.rows import place
from afe.report.schematic.nets import RAILS
from afe.report.schematic.sheet import Draft
from afe.stages.stage import Stage


def draw(draft: Draft, stage: Stage) -> None:
    inputs = [net for net in (draft.input.p, draft.input.n) if net]
    outputs = [net for net in (draft.output.p, draft.output.n) if net]
    items, draft.items = list(draft.items.values()), {}
    depth = depths(items, inputs)
    found = groups(items, inputs, depth)
    counts = Counter(net for group in found for net in {net for item in group for net in item.nets})
    seen: set[str] = set()
    for number, group in enumerate(found, 1):
        sheet = draft.sheet(f"part {number} of {len(found)}" if len(found) > 1 else "")
        nets = [net for net in depth if net not in RAILS and any(net in item.nets for item in group)]
        driven = {item.output for item in group}
        entries = [net for net in nets if net in inputs or (net in seen and net not in driven)]
        exits = [net for net in nets if net in outputs or (counts[net] > 1 and net not in entries)]
        exits.sort(key=lambda net: (net not in outputs, net not in driven, -depth[net]))
        place(sheet, Graph(group, entries, exits))
        seen.update(nets)
    if not found:
        sheet = draft.sheet()
        sheet.enter(0, 0)
        sheet.leave(6, 0)
