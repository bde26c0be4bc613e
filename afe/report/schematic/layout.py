"""From a sheet to finished geometry: rail symbols, then wires, then labels where there is room."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from afe.report.schematic.geometry import LINE, Box, Place, Point, Text, around, union
from afe.report.schematic.nets import RAILS, Nets
from afe.report.schematic.routing import CrampedError, Router
from afe.report.schematic.sheet import Item, Sheet
from afe.report.schematic.symbols import Pin

_GAP = 0.15  # the least between a label and anything else
_TANGLED = 4  # crossings, at which a net reads better by its name
_STRETCHES = (1.0, 1.4, 2.0)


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
    for stretch in _STRETCHES:
        flagged = set(sheet.flagged)
        while True:
            try:
                return _compose(replace(sheet, flagged=flagged), nets, stretch)
            except CrampedError as error:
                if error.net is None:
                    break
                flagged.add(error.net)
    return _compose(_listed(sheet), nets, 1.0)


def _listed(sheet: Sheet) -> Sheet:
    """Each part on a line of its own, with a name on every pin."""
    places, y = {}, 0
    for item in sheet.places:
        places[item] = Place(0, y)
        y += round(union(item.symbol.boxes).bottom) + 7
    return replace(sheet, places=places, flagged=set(sheet.nets))


def _compose(sheet: Sheet, nets: Nets, stretch: float) -> Layout:
    unwired = set(RAILS) - sheet.wired | sheet.flagged
    ports = [(nets.end(net, sheet)[0], place) for net, place in sheet.ports if net not in unwired]
    layout, taken = Layout(), list[Box]()
    for item, place in [*sheet.places.items(), *ports]:
        part = Placed(item, place._replace(x=round(place.x * stretch)))
        if not _fits(part.boxes, taken, 0):
            raise CrampedError
        layout.parts.append(part)
        taken += part.boxes

    pins: dict[str, list[Pin]] = defaultdict(list)
    owners: dict[Point, str] = {}
    for net, pin in (each for part in layout.parts for each in part.pins):
        if owners.setdefault(pin.point, net) != net:
            raise CrampedError
        pins[net].append(pin)
    ends = [(net, pin) for net in list(pins) if net in unwired for pin in pins.pop(net)]
    for net, pin in ends:
        _terminate(layout, taken, nets.end(net, sheet), pin)

    router = Router(taken, pins, (pin.point for _, pin in ends))
    router.route()
    if tangled := [net for net, count in router.crossings.items() if count >= _TANGLED]:
        raise CrampedError(tangled[0])
    layout.wires += [wire for wires in router.wires.values() for wire in wires]
    layout.junctions = router.junctions

    taken = layout.boxes
    for part in sorted(layout.parts, key=lambda part: len(part.item.symbol.spots)):
        if not (part.label or _label(part, taken)):
            raise CrampedError
    return layout


def _terminate(layout: Layout, taken: list[Box], end: tuple[Item, Point | None], pin: Pin) -> None:
    """Put a rail's symbol or a net's name on a pin: pointing its usual way if it can, on a stub if need be."""
    (item, usual), ((x, y), (dx, dy), _) = end, pin
    turns = usual is not None and usual[0] * dx + usual[1] * dy == 0
    for facing, stub in [*((usual, stub) for stub in (1, 0, 2) if usual and turns), (pin.outward, 0)]:
        part = Placed(item, Place(x + dx * stub, y + dy * stub, facing))
        wire = [pin.point, (part.place.x, part.place.y)]
        boxes = [*part.boxes, around([(x + dx, y + dy), wire[1]])] if stub else part.boxes
        # Turned across its pin, it must leave room for a wire to leave the next one.
        if _fits(boxes, taken, _GAP if facing == pin.outward else 0.3) and _label(part, taken):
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
