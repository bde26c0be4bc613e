"""A circuit taken apart as a reader would: the signal's path, then the branches and loops on it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from typing import TypeAlias

from afe.circuit.elements import POSITIVE
from afe.report.schematic.geometry import union
from afe.report.schematic.nets import RAILS
from afe.report.schematic.sheet import Item

SHUNT_PITCH = 6
_AGAINST_THE_SIGNAL = 20


@dataclass(frozen=True)
class Step:
    """Through a part from net `start` at its pin number `pin` to net `end`. Without a part, a port."""

    item: Item | None
    start: str
    end: str
    pin: int = 0
    end_pin: int = 1

    @property
    def reverse(self) -> "Step":
        return Step(self.item, self.end, self.start, self.end_pin, self.pin)

    @property
    def key(self) -> object:
        return self.item or frozenset((self.start, self.end))


Path: TypeAlias = list[Step]


class Graph:
    """`paths` run from left to right, and `x` is each net's column. `shunts` hang from a net to a rail.

    `beside` holds the nets on amplifiers' other inputs, which no path had reached before.
    """

    def __init__(self, items: Sequence[Item], entries: Sequence[str], exits: Sequence[str]) -> None:
        self.shunts: dict[str, list[Item]] = defaultdict(list)
        self.paths: list[Path] = []
        self.beside: dict[str, Item] = {}
        self.x: dict[str, int] = {}
        self.entries = [f"{net} entry" for net in entries]
        self.exits = [f"{net} exit" for net in exits]
        self._driven = {item.output for item in items}
        self._gaps: list[tuple[str, str, int]] = []
        self._steps = [Step(None, end, net) for end, net in zip(self.entries, entries, strict=True)]
        self._steps += [Step(None, net, end) for net, end in zip(exits, self.exits, strict=True)]
        for item in items:
            self._steps += self._through(item)
        while self._steps:
            self._take(self._next_path())

    def _through(self, item: Item) -> list[Step]:
        """A pin that leads nowhere else gets a net of its own to stand on."""
        live = [net for net in item.nets if net not in RAILS]
        if len(item.nets) == 2 and len(live) == 1:
            self.shunts[live[0]].append(item)
            return []
        last = 2 if item.output else 1
        end = item.nets[last] if item.nets[last] in live else f"{item.id} end"
        starts = [(pin, net) for pin, net in enumerate(item.nets[:last]) if net in live and net != end]
        return [Step(item, net, end, pin, last) for pin, net in starts or [(0, f"{item.id} start")]]

    def room(self, net: str) -> int:
        """What a net's shunts take, right of its column."""
        shunts = self.shunts.get(net, [])
        return SHUNT_PITCH * (max(len(shunts) - 1, 0) + any(POSITIVE in item.nets for item in shunts))

    def _width(self, step: Step) -> int:
        if step.item is None:
            return self.room(step.start) + (3 if step.start in self.shunts else 1)
        length = round(union(step.item.symbol.boxes).right) + 2
        return (
            self.room(step.start) + length + (1 + 4 * (step.start in self.shunts) if step.item.output else 0)
        )

    def _next_path(self) -> Path:
        """A loop, with amplifiers and short ones first; else a branch; else a fresh start."""
        found = [path for net in self.x for path in self._walks(net)]
        if loops := [path for path in found if path[-1].end in self.x]:
            path = min(loops, key=self._loop_rank)
            return _reversed(path) if self.x[path[0].start] > self.x[path[-1].end] else path
        fresh = not found
        path = max(found or self._walks(self._steps[0].start), key=self._branch_rank)
        inward = path[0].start in self.beside or path[-1].end in self.entries or path[0].pin == 2
        return _reversed(path) if inward and not fresh and path[-1].end not in self.exits else path

    def _loop_rank(self, path: Path) -> tuple[int, int, int]:
        return self._cost(path) // _AGAINST_THE_SIGNAL * (len(path) > 1), *self._size(path)

    def _size(self, path: Path) -> tuple[int, int]:
        return abs(self.x[path[0].start] - self.x[path[-1].end]), len(path)

    def _branch_rank(self, path: Path) -> tuple[bool, bool, int]:
        end = path[-1].end
        return end in self.exits[:1], end in self.exits or end in self.entries, len(path)

    def _cost(self, path: Path) -> int:
        """A signal does not go backwards through an amplifier, or through its feedback to its output."""
        against = sum(
            step.pin == 2 if step.item.output else step.end in self._driven for step in path if step.item
        )
        return len(path) + _AGAINST_THE_SIGNAL * against

    def _walks(self, origin: str) -> Iterator[Path]:
        """The cheapest path to each net that can be reached, going no further than one already placed."""
        order, reached = count(), set()
        queue: list[tuple[int, int, str, Path]] = [(0, next(order), origin, [])]
        while queue:
            _, _, net, path = heappop(queue)
            if net in reached:
                continue
            reached.add(net)
            if path:
                yield path
            if path and net in self.x:
                continue
            for step in (way for each in self._steps for way in (each, each.reverse)):
                if step.start == net and all(step.key != taken.key for taken in path):
                    heappush(queue, (self._cost([*path, step]), next(order), step.end, [*path, step]))

    def _take(self, path: Path) -> None:
        self.paths.append(path)
        self._steps = [step for step in self._steps if all(step.key != taken.key for taken in path)]
        for step in path:
            self.x |= dict.fromkeys((step.start, step.end), 0)
            self._gaps.append((step.start, step.end, self._width(step)))
        for step in path:
            if step.item and step.item.output:
                forward = step.end_pin == 2
                other = step.item.nets[1 - min(step.pin, step.end_pin)]
                if other not in self.x and other not in RAILS:
                    self.x[other], self.beside[other] = 0, step.item
                    ends = (other, step.end) if forward else (step.start, other)
                    self._gaps.append((*ends, 8 + self.room(ends[0])))
        self._set_columns()

    def _set_columns(self) -> None:
        """As far left as the gaps allow; then what only leads in is drawn up to what it feeds."""
        self.x = dict.fromkeys(self.x, 0)
        for _ in self.x:
            for left, right, gap in self._gaps:
                self.x[right] = max(self.x[right], self.x[left] + gap)
        main = {step.start for step in self.paths[0] if step.item}
        for net in sorted(self.x.keys() - main, key=lambda net: (-self.x[net], net)):
            limits = [self.x[right] - gap for left, right, gap in self._gaps if left == net]
            self.x[net] = min(limits, default=self.x[net])


def _reversed(path: Path) -> Path:
    return [step.reverse for step in reversed(path)]
