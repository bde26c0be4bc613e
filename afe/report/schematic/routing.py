"""Wires: the shortest with the fewest bends and crossings, found on the grid."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from typing import TypeAlias

from afe.report.schematic.geometry import DIRECTIONS, Box, Point, around
from afe.report.schematic.symbols import Pin

State: TypeAlias = tuple[Point, Point]  # a point, and the direction in which the wire came to it

_BEND, _CROSSING, _CROWDING, _KINK = 1.5, 6.0, 0.3, 2.5
_CLEARANCE, _MARGIN = 0.3, 4


class CrampedError(Exception):
    """There is no room for a part, a label, or the wire of `net`."""

    def __init__(self, net: str | None = None) -> None:
        self.net = net


class Router:
    """Wires of two nets meet only where both run straight and one crosses the other."""

    def __init__(
        self, bodies: Sequence[Box], pins: Mapping[str, Sequence[Pin]], ends: Iterable[Point]
    ) -> None:
        """`ends` are the pins that need no wire."""
        self.pins = pins
        self.owners = {pin.point: net for net, own in pins.items() for pin in own}
        self.blocked = {point for box in bodies for point in box.grown(_CLEARANCE).points()} | set(ends)
        self.blocked -= self.owners.keys()
        # A wire runs on from the end of a lying part before it turns, unless the part has a lead for that.
        self.stiff = {p.point for own in pins.values() for p in own if p.outward[0] and not p.lead}
        self.crowded = {point for box in bodies for point in box.grown(0.8).points()}
        self.bounds = around([*self.blocked, *self.owners]).grown(_MARGIN)
        self.used: dict[Point, dict[str, set[Point]]] = defaultdict(dict)
        self.wires: dict[str, list[list[Point]]] = {net: [] for net in pins}
        self.crossings = dict.fromkeys(pins, 0)
        for net, own in pins.items():
            for point, (dx, dy), _ in own:
                self.used[point].setdefault(net, set()).add((-dx, -dy))

    def route(self) -> None:
        """Short nets go first, and each grows towards its nearest pin."""
        for net in sorted(self.pins, key=self._size):
            first, *rest = self.pins[net]
            tree = {first.point}
            while rest:
                pin = min(rest, key=lambda pin: min(_distance(pin.point, point) for point in tree))
                rest.remove(pin)
                if pin.point not in tree:
                    tree.update(self._lay(net, self._search(net, pin, tree)))

    @property
    def junctions(self) -> list[Point]:
        return [point for point, nets in self.used.items() if any(len(ways) > 2 for ways in nets.values())]

    def _size(self, net: str) -> float:
        box = around(pin.point for pin in self.pins[net])
        return box.right - box.left + box.bottom - box.top

    def _lay(self, net: str, path: list[Point]) -> list[Point]:
        for a, b in pairwise(path):
            self.used[a].setdefault(net, set()).add((b[0] - a[0], b[1] - a[1]))
            self.used[b].setdefault(net, set()).add((a[0] - b[0], a[1] - b[1]))
        self.crossings[net] += sum(len(self.used[point]) > 1 for point in path)
        turns = zip(path, path[1:], path[2:], strict=False)
        corners = [b for a, b, c in turns if a[0] != c[0] and a[1] != c[1]]
        self.wires[net].append([path[0], *corners, path[-1]])
        return path

    def _search(self, net: str, pin: Pin, tree: set[Point]) -> list[Point]:
        left, top, right, bottom = around(tree)
        queue: list[tuple[float, float, State, State | None]] = [(0, 0, (pin.point, pin.outward), None)]
        came: dict[State, State | None] = {}
        while queue:
            _, cost, state, before = heappop(queue)
            if state in came:
                continue
            came[state] = before
            (point, heading), (x, y) = state, state[0]
            if point in tree:
                return _trace(came, state)
            crossing = bool(self.used.get(point, {}).keys() - {net})
            for way in (heading,) if crossing else DIRECTIONS:
                step = (x + way[0], y + way[1])
                if way == (-heading[0], -heading[1]) or (step, way) in came:
                    continue
                if (price := self._price(net, step, way, step in tree)) is not None:
                    kinks = bool(way[1]) * ((point in self.stiff) + (step in self.stiff))
                    total = cost + price + _BEND * (way != heading) + _KINK * kinks
                    rest = max(left - step[0], 0, step[0] - right) + max(top - step[1], 0, step[1] - bottom)
                    heappush(queue, (total + rest, total, (step, way), state))
        raise CrampedError(net)

    def _price(self, net: str, point: Point, way: Point, arrives: bool) -> float | None:
        """What it costs to step onto a point; None where a wire may not."""
        left, top, right, bottom = self.bounds
        if point in self.blocked or not (left <= point[0] <= right and top <= point[1] <= bottom):
            return None
        here = self.used.get(point)
        if not here:
            return 1 + _CROWDING * (point in self.crowded)
        if net in here:
            ways = here[net]
            if len(here) > 1 or (-way[0], -way[1]) in ways:
                return None
            return 1 + _BEND * (arrives and len(ways) == 1 and way not in ways)
        square = {(way[1], way[0]), (-way[1], -way[0])}
        return 1 + _CROSSING if point not in self.owners and list(here.values()) == [square] else None


def _distance(a: Point, b: Point) -> int:
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


def _trace(came: Mapping[State, State | None], end: State | None) -> list[Point]:
    path = []
    while end:
        path.append(end[0])
        end = came[end]
    return path
