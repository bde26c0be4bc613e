"""From a sheet to finished geometry: rail symbols, then wires, then labels where there is room."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from afe.report.schematic.geometry import LINE, Box, Place, Point, Text, around, union
from afe.report.schematic.nets import RAILS, Nets
from afe.report.schematic.routing import CrampedError, Router
from afe.report.schematic.sheet import Item, Sheet
from afe.report.schematic.symbols import Pin

_GAP = 0.15  # the least between a label and anything else
_TANGLED = 4  # crossings, at which a net reads better by its name


class _Attempt(NamedTuple):
    """How far to spread the parts, and whether wires go round labels rather than labels round wires."""

    wider: float = 1.0
    taller: float = 1.0
    labels_first: bool = True


_ATTEMPTS = (_Attempt(labels_first=False), _Attempt(), _Attempt(1.5), _Attempt(1.5, 1.5), _Attempt(2.5, 2))


@dataclass
class Placed:
    item: Item
    place: Place
    label: Text | None = None

    @property
    def pins(self) -> list[tuple[str, Pin]]:
        at = self.place
        pins = (
            Pin(at.point(pin.point), at.direction(pin.outward), pin.lead) for pin in self.item.symbol.pins
        )
        return list(zip(self.item.nets, pins, strict=True))

    @property
    def boxes(self) -> list[Box]:
        return [self.place.box(box) for box in self.item.symbol.boxes]

    def labels(self) -> Iterator[Text]:
        """The label in each spot that the symbol offers."""
        for x, y, *way in self.item.symbol.spots:
            (x, y), (dx, dy) = self.place.at(x, y), self.place.direction((way[0], way[1]))
            yield Text(self.item.label, x, y + dy * LINE * len(self.item.label) / 2, dx)


@dataclass
class Layout:
    parts: list[Placed] = field(default_factory=list)
    wires: list[list[Point]] = field(default_factory=list)
    junctions: list[Point] = field(default_factory=list)

    @property
    def boxes(self) -> list[Box]:
        wires = (around(ends) for wire in self.wires for ends in pairwise(wire))
        labels = (part.label.box for part in self.parts if part.label)
        return [*(box for part in self.parts for box in part.boxes), *wires, *labels]

    @property
    def extent(self) -> Box:
        return union(self.boxes)


def lay_out(sheet: Sheet, nets: Nets) -> Layout:
    """Where a sheet is too tight, spread it, and name the nets that tangle. The last resort always fits."""
    for attempt in _ATTEMPTS:
        flagged = set(sheet.flagged)
        while True:
            try:
                return _compose(replace(sheet, flagged=flagged), nets, attempt)
            except CrampedError as error:
                if error.net is None:
                    break
                flagged.add(error.net)
    return _compose(_listed(sheet), nets, _Attempt())


def _listed(sheet: Sheet) -> Sheet:
    """Each part on a line of its own, with a name on every pin."""
    places, y = {}, 0
    for item in sheet.places:
        places[item] = Place(0, y)
        y += round(union(item.symbol.boxes).bottom) + 12
    return replace(sheet, places=places, flagged=set(sheet.nets))


def _compose(sheet: Sheet, nets: Nets, attempt: _Attempt) -> Layout:
    unwired = (set(RAILS) - sheet.wired) | sheet.flagged
    ports = [(nets.end(net, sheet)[0], place) for net, place in sheet.ports if net not in unwired]
    layout = Layout()
    for item, place in [*sheet.places.items(), *ports]:
        x, y = round(place.x * attempt.wider), round(place.y * attempt.taller)
        layout.parts.append(Placed(item, place._replace(x=x, y=y)))
    _require_apart(layout.parts)
    if attempt.labels_first:
        _label_all(layout, [around(_way_out(pin)) for part in layout.parts for _, pin in part.pins])
    taken = layout.boxes

    pins: dict[str, list[Pin]] = defaultdict(list)
    ends: list[Point] = []
    for part in list(layout.parts):
        for net, pin in part.pins:
            if net in unwired:
                item, usual = nets.end(net, sheet)
                _terminate(layout, taken, item, pin, usual if _may_turn(part, pin, usual) else None)
                ends.append(pin.point)
            else:
                pins[net].append(pin)

    router = Router(taken, pins, ends)
    router.route()
    if tangled := [net for net, count in router.crossings.items() if count >= _TANGLED]:
        raise CrampedError(tangled[0])
    layout.wires += [wire for wires in router.wires.values() for wire in wires]
    layout.junctions = router.junctions

    _label_all(layout, [])
    return layout


def _label_all(layout: Layout, reserved: list[Box]) -> None:
    """The parts with the least choice go first."""
    taken = layout.boxes + reserved
    for part in sorted(layout.parts, key=lambda part: len(part.item.symbol.spots)):
        if not (part.label or _label(part, taken)):
            raise CrampedError


def _way_out(pin: Pin) -> list[Point]:
    (x, y), (dx, dy), _ = pin
    return [(x, y), (x + dx, y + dy)]


def _require_apart(parts: list[Placed]) -> None:
    """Two parts may touch only pin to pin, on one net."""
    owners: dict[Point, tuple[int, str | None]] = {}
    taken: list[Box] = []
    for number, part in enumerate(parts):
        nets = {pin.point: net for net, pin in part.pins}
        for point in [*nets, *(point for box in part.boxes for point in box.points())]:
            owner, net = owners.setdefault(point, (number, nets.get(point)))
            if owner != number and (net is None or net != nets.get(point)):
                raise CrampedError
        if not _fits(part.boxes, taken, 0):
            raise CrampedError
        taken += part.boxes


def _may_turn(part: Placed, pin: Pin, way: Point | None) -> bool:
    """Whether a rail's symbol can point `way` from a pin without hanging in front of the next."""
    if way is None or not pin.outward[0]:
        return False
    x, y = pin.point
    return not any(other.point[0] == x and 0 < (other.point[1] - y) * way[1] <= 4 for _, other in part.pins)


def _terminate(layout: Layout, taken: list[Box], item: Item, pin: Pin, turn: Point | None) -> None:
    """Put a rail's symbol or a net's name on a pin: turned, on a stub, or else straight on."""
    (x, y), (dx, dy), _ = pin
    for facing, stub in [
        *((turn, stub) for stub in (1, 2) if turn),
        *((pin.outward, stub) for stub in (0, 2, 4)),
    ]:
        part = Placed(item, Place(x + dx * stub, y + dy * stub, facing))
        wire = [pin.point, (part.place.x, part.place.y)]
        boxes = [*part.boxes, around([_way_out(pin)[1], wire[1]])] if stub else part.boxes
        if _fits(boxes, taken, _GAP) and _label(part, taken):
            layout.parts.append(part)
            layout.wires += [wire] if stub else []
            taken += boxes
            return
    raise CrampedError


def _label(part: Placed, taken: list[Box]) -> bool:
    if part.item.label:
        part.label = next((text for text in part.labels() if _fits([text.box], taken, _GAP)), None)
        taken += [part.label.box] if part.label else []
    return bool(part.label) or not part.item.label


def _fits(boxes: list[Box], taken: list[Box], gap: float) -> bool:
    near = union(boxes).grown(gap + 1)
    return not any(box.grown(gap).meets(other) for other in taken if near.meets(other) for box in boxes)
