"""Cutting a circuit into drawings of a readable size, at amplifiers' outputs where it can."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from afe.report.schematic.nets import RAILS
from afe.report.schematic.sheet import Item

_MOST_PARTS, _MOST_AMPLIFIERS = 12, 3


def depths(items: Sequence[Item], inputs: Sequence[str]) -> dict[str, int]:
    """Each net's place in signal order, the first first."""
    onward: dict[str, list[str]] = defaultdict(list)
    for item in items:
        for net in item.nets:
            onward[net] += item.nets
    order: dict[str, int] = {}
    for seeds in (inputs, *([net] for net in onward)):
        queue = list(seeds)
        for net in queue:
            if net not in order:
                order[net] = len(order)
                queue += [] if net in RAILS else onward.get(net, [])
    return order


def groups(items: Sequence[Item], inputs: Sequence[str], depth: Mapping[str, int]) -> list[list[Item]]:
    def last_net(item: Item) -> int:
        return max((depth[net] for net in item.nets if net not in RAILS), default=len(depth))

    found: list[list[Item]] = []
    for cell in sorted(_cells(items, inputs), key=lambda cell: max(map(last_net, cell))):
        cell.sort(key=last_net)
        pieces = -(-len(cell) // (_MOST_PARTS + 2))
        for k in range(pieces):
            piece = cell[k * len(cell) // pieces : (k + 1) * len(cell) // pieces]
            joined = [*found[-1], *piece] if found else []
            if (
                0 < len(joined) <= _MOST_PARTS
                and sum(bool(item.output) for item in joined) <= _MOST_AMPLIFIERS
            ):
                found[-1] = joined
            else:
                found.append(piece)
    return found


def _cells(items: Sequence[Item], inputs: Sequence[str]) -> list[list[Item]]:
    """Parts that share a net which nothing drives. A load on an amplifier goes with the amplifier."""
    driven = {*RAILS, *inputs, *(item.output for item in items)}
    cells: list[tuple[set[str], list[Item]]] = []
    for item in items:
        own = {net for net in item.nets if net not in driven} | ({item.output} if item.output else set())
        nets = own or {net for net in item.nets if net not in RAILS}
        members = [item]
        for cell in [cell for cell in cells if cell[0] & nets]:
            cells.remove(cell)
            nets, members = nets | cell[0], cell[1] + members
        cells.append((nets, members))
    return [members for _, members in cells]
