"""Each path on the nearest free row: feedback above, and what hangs on an amplifier's other input below."""

from dataclasses import dataclass, field
from itertools import count

from afe.circuit.elements import POSITIVE
from afe.report.schematic.automatic.paths import SHUNT_PITCH, Graph, Path, Step
from afe.report.schematic.geometry import DOWN, LEFT, RIGHT, UP, Box, Place, union
from afe.report.schematic.sheet import Item, Sheet
from afe.report.schematic.symbols import SPAN


@dataclass
class _Row:
    """A path, tried at one height. `heights` are those of the nets that it reaches."""

    places: dict[Item, Place] = field(default_factory=dict)
    ports: list[tuple[str, Place]] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)
    heights: dict[str, int] = field(default_factory=dict)


def place(sheet: Sheet, graph: Graph) -> None:
    done = _Row()
    sides: dict[str, int] = {}  # 1 for a net under the signal's path, −1 for one above
    for path in graph.paths:
        ends = [net for net in (path[0].start, path[-1].end) if net in done.heights]
        side = next((sides[net] for net in ends if sides[net]), -1 if len(ends) == 2 else 1)
        start = side * max((side * done.heights[net] for net in ends), default=0)
        tries = (_row(graph, path, y, done) for y in count(start, side))
        row = next(row for row in tries if _is_free(row, done))
        for net in row.heights:
            sides.setdefault(net, 1 if net in graph.beside else side if ends else 0)
        _keep(row, done)
    for net in [net for net in graph.shunts if net in graph.beside or net not in graph.x]:
        graph.x.setdefault(net, round(max((box.right for box in done.boxes), default=0)) + 3)
        hung = (_shunts(_Row(), graph, net, y) for y in count(done.heights.get(net, 0)))
        _keep(next(row for row in hung if _is_free(row, done)), done)
    sheet.places |= done.places
    sheet.ports += done.ports


def _is_free(row: _Row, done: _Row) -> bool:
    return not any(box.meets(other) for box in row.boxes for other in done.boxes)


def _keep(row: _Row, done: _Row) -> None:
    done.places |= row.places
    done.ports += row.ports
    done.boxes += row.boxes
    done.heights |= row.heights


def _row(graph: Graph, path: Path, y: int, done: _Row) -> _Row:
    row = _Row()

    def reach(net: str) -> None:
        if net in graph.beside:  # its shunts go under everything else that is on it
            row.heights[net] = max(y, done.heights.get(net, y))
        elif net not in done.heights:
            row.heights[net] = y
            row.boxes.append(Box(graph.x[net] - 0.9, y - 0.5, graph.x[net] + graph.room(net) + 0.9, y + 0.5))
            _shunts(row, graph, net, y)

    reach(path[0].start)
    for step in path:
        left, right = graph.x[step.start] + graph.room(step.start), graph.x[step.end]
        row.boxes.append(Box(left + 1, y - 0.5, right - 1, y + 0.5))
        if step.item is None:
            leads_in = step.start in (*graph.entries, *graph.exits)
            x, net = (left, step.end) if leads_in else (right, step.start)
            row.ports.append((net, Place(x, y, LEFT if leads_in else RIGHT)))
            row.boxes.append(Box(x - 5 * leads_in, y - 1, x + 5 * (not leads_in), y + 1))
        elif step.item.output:
            y = _amplifier(row, graph, step, step.item, y)
        else:
            x = (left + right - SPAN) // 2
            row.places[step.item] = Place(x + SPAN, y, LEFT) if step.pin else Place(x, y)
            row.boxes.append(Box(x, y - 2.8, x + SPAN, y + 0.9))
        reach(step.end)
    return row


def _amplifier(row: _Row, graph: Graph, step: Step, item: Item, y: int) -> int:
    """The input that the path takes is the upper one. Returns the height at which the path goes on."""
    forward, flip = step.end_pin == 2, 1 in (step.pin, step.end_pin)
    pins = item.symbol.pins
    near = Place(0, 0, RIGHT if forward else LEFT, flip)
    x = graph.x[step.end] - 1 if forward else graph.x[step.start] + graph.room(step.start) + 1
    at = near._replace(x=x - near.point(pins[2].point)[0], y=y - near.point(pins[step.pin].point)[1])
    row.places[item] = at
    body = union(at.box(box) for box in item.symbol.boxes)
    row.boxes.append(Box(body.left, body.top - 2.2, body.right, body.bottom + 3 * (len(pins) > 3)))
    for net, pin in zip(item.nets, pins, strict=True):
        if graph.beside.get(net) is item:
            row.heights[net] = at.point(pin.point)[1]
    return at.point(pins[step.end_pin].point)[1]


def _shunts(row: _Row, graph: Graph, net: str, y: int) -> _Row:
    beside = net in graph.beside
    for index, item in enumerate(graph.shunts.get(net, [])):
        x, up = graph.x[net] + SHUNT_PITCH * index, POSITIVE in item.nets
        down = -1 if up else 1
        if item.nets[0] == net:
            row.places[item] = Place(x, y, UP if up else DOWN, beside)
        else:
            row.places[item] = Place(x, y + down * SPAN, DOWN if up else UP, beside)
        top, bottom = sorted((y + down, y + 7 * down))
        row.boxes.append(Box(x - (4.5 if beside else 1), top, x + (1 if beside else 4.5), bottom))
    return row
