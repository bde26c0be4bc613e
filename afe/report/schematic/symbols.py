"""The symbols: their pins and outlines on the grid, and their strokes from schemdraw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple
from xml.etree import ElementTree

import schemdraw
from schemdraw import drawing_stack, elements

from afe.report.schematic.geometry import DOWN, LEFT, RIGHT, Box, Point, Text, around

SPAN = 4  # of a two-terminal part, pin to pin
_POINTS_PER_INCH = 72
_CAPTION = 0.8


class Pin(NamedTuple):
    point: Point
    outward: Point
    lead: float = 0.0  # drawn from the pin back to the body


@dataclass(frozen=True, eq=False)
class Symbol:
    """`spots` are where the label may go, best first: a point, and the direction in which it grows."""

    pins: tuple[Pin, ...]
    body: tuple[Box, ...]
    element: Callable[[], elements.Element]
    spots: tuple[tuple[float, float, int, int], ...]
    captions: tuple[Text, ...] = ()

    @property
    def leads(self) -> list[tuple[Point, tuple[float, float]]]:
        return [((x, y), (x - dx * lead, y - dy * lead)) for (x, y), (dx, dy), lead in self.pins if lead]

    @property
    def boxes(self) -> list[Box]:
        return [*self.body, *(around(lead) for lead in self.leads)]


@cache
def strokes(symbol: Symbol) -> str:
    """SVG shapes in grid steps, without a style, so that schemdraw's own settings do not show in them."""
    paused, drawing_stack.pause = drawing_stack.pause, True  # or a user's open `with Drawing()` takes them
    try:
        drawing = schemdraw.Drawing(canvas="svg", show=False)
        drawing.config(inches_per_unit=1 / _POINTS_PER_INCH, bgcolor="none")
        drawing.add(symbol.element())
        for start, end in symbol.leads:
            drawing.add(_outline([start, end]))
        picture = ElementTree.fromstring(drawing.get_imagedata("svg"))
    finally:
        drawing_stack.pause = paused
    shapes = []
    for shape in picture.iter():
        tag = shape.tag.rpartition("}")[2]
        if tag in ("path", "circle", "ellipse", "polygon"):
            keys = "".join(f' {key}="{value}"' for key, value in shape.items() if key != "style")
            shapes.append(f"<{tag}{keys}/>")
    return "".join(shapes)


def _outline(*paths: Sequence[tuple[float, float]]) -> elements.Element:
    element = elements.Element()
    element.segments = [schemdraw.Segment([(x, -y) for x, y in path]) for path in paths]
    return element.at((0, 0)).theta(0)


def _two_terminal(kind: Callable[[], elements.Element2Term], height: float = 0.55) -> Symbol:
    return Symbol(
        (Pin((0, 0), LEFT), Pin((SPAN, 0), RIGHT)),
        (Box(0, 0, SPAN, 0), Box(0.9, -height, SPAN - 0.9, height)),
        lambda: kind().length(SPAN).at((0, 0)).theta(0).scale(2),
        ((2, -height - 0.25, 0, -1), (2, height + 0.25, 0, 1)),
    )


RESISTOR = _two_terminal(elements.ResistorIEEE)
CAPACITOR = _two_terminal(elements.Capacitor)
INDUCTOR = _two_terminal(elements.Inductor)

VOLTAGE_SOURCE = _two_terminal(elements.BatteryCell, 0.8)
OPEN_SWITCH = _two_terminal(elements.Switch, 0.95)


def _closed_switch() -> elements.Element2Term:
    switch = elements.Switch()
    contacts = [segment for segment in switch.segments if isinstance(segment, schemdraw.SegmentCircle)]
    blade = schemdraw.Segment([(0.24, 0), (0.76, 0)])
    switch.segments = [schemdraw.Segment([(0, 0), elements.elements.gap, (1, 0)]), blade, *contacts]
    return switch


def _current_source() -> elements.Element2Term:
    """With an open arrow: schemdraw sizes its own for another scale."""
    source = elements.Source()  # type: ignore[no-untyped-call]
    source.segments.append(schemdraw.Segment([(0.2, 0), (0.8, 0), (0.6, 0.12), (0.8, 0), (0.6, -0.12)]))
    return source


CLOSED_SWITCH = _two_terminal(_closed_switch)
CURRENT_SOURCE = _two_terminal(_current_source, 1.0)


def _triangle(top: float, bottom: float, tip: float) -> tuple[Box, ...]:
    """Boxes that cover a triangle with its back at x = 1."""
    width, rise = (tip - 1) / 8, (bottom - top) / 16
    return tuple(Box(1 + k * width, top + k * rise, 1 + (k + 1) * width, bottom - k * rise) for k in range(8))


def _caption(text: str, x: float, y: float, side: int = 0) -> Text:
    return Text((text,), x, y, side, _CAPTION)


def _amplifier(*more: Pin) -> Symbol:
    """Pins +, − and the output."""
    return Symbol(
        (Pin((0, 0), LEFT, 1), Pin((0, 2), LEFT, 1), Pin((6, 1), RIGHT, 1.54), *more),
        _triangle(-1, 3, 4.46),
        lambda: elements.Opamp().scale(1.6).flip().theta(0).anchor("in2").at((1, 0)),
        ((3, -0.3, 1, -1), (3, 2.3, 1, 1), (2.5, -1.3, 0, -1), (2.5, 3.3, 0, 1), (5, -1.3, -1, -1)),
    )


AMPLIFIER = _amplifier()
CONTROLLED_SOURCE = _amplifier(Pin((3, 3), DOWN, 1.15))  # the fourth pin is the output's return


def _in_amp(pins: Sequence[Pin], captions: Sequence[Text]) -> Symbol:
    return Symbol(
        (Pin((0, 0), LEFT, 1), Pin((0, 8), LEFT, 1), Pin((9, 4), RIGHT, 1), *pins),
        _triangle(-1, 9, 8),
        lambda: _outline([(1, -1), (8, 4), (1, 9), (1, -1)]),
        ((4.4, 0.7, 1, -1), (3, -1.3, 0, -1)),
        (Text(("+",), 1.5, 0.2), Text(("−",), 1.5, 7.8), *captions),
    )


# After +, − and the output come REF and the gain pins.
IN_AMP = _in_amp(
    [Pin((4, 9), DOWN, 2.14), Pin((0, 2), LEFT, 1), Pin((0, 6), LEFT, 1)],
    [_caption("REF", 3.9, 5.7), _caption("RG", 1.25, 2, 1), _caption("RG", 1.25, 6, 1)],
)
TWO_AMPLIFIER_IN_AMP = _in_amp(
    [Pin((3, 9), DOWN, 1.43), Pin((6, 9), DOWN, 3.57)], [_caption("REF", 2.7, 6.5), _caption("RG", 5.7, 4.5)]
)


def _chip(box: Box, pins: dict[str, Pin]) -> Symbol:
    """A rectangle, with each pin's name inside it."""
    left, top, right, bottom = box
    names = (_caption(name, x - dx * 1.25, y - dy * 1.6, -dx) for name, ((x, y), (dx, dy), _) in pins.items())
    return Symbol(
        tuple(pins.values()),
        (box,),
        lambda: _outline([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]),
        (((left + right) / 2, top - 0.3, 0, -1), (right + 0.4, (top + bottom) / 2, 1, 0)),
        tuple(names),
    )


def _three_terminal(common: str) -> Symbol:
    pins = {"IN": Pin((0, 0), LEFT, 1), common: Pin((4, 3), DOWN, 1), "OUT": Pin((8, 0), RIGHT, 1)}
    return _chip(Box(1, -1, 7, 2), pins)


ADJUSTABLE_REGULATOR, FIXED_REGULATOR = _three_terminal("ADJ"), _three_terminal("GND")
CHARGE_PUMP = _chip(
    Box(1, -1, 7, 14),
    {"IN": Pin((0, 0), LEFT, 1), "GND": Pin((3, 15), DOWN, 1)}
    | {name: Pin((8, y), RIGHT, 1) for name, y in (("OUT+", 0), ("FB+", 4), ("OUT−", 12), ("FB−", 8))},
)
POWER_PINS = _chip(Box(-1.5, 1, 1.5, 4), {"V+": Pin((0, 0), (0, -1), 1), "V−": Pin((0, 5), DOWN, 1)})


def _converter(*inputs: tuple[str, int]) -> Symbol:
    middle = inputs[-1][1] / 2
    top, bottom = middle - 2, middle + 2
    return Symbol(
        tuple(Pin((0, y), LEFT, 1) for _, y in inputs),
        (Box(1, top, 8, bottom),),
        lambda: _outline([(1, top), (6, top), (8, middle), (6, bottom), (1, bottom), (1, top)]),
        ((8.5, middle, 1, 0),),
        (*(_caption(name, 1.25, y, 1) for name, y in inputs), Text(("ADC",), 5.2, middle)),
    )


CONVERTER, DIFFERENTIAL_CONVERTER = _converter(("IN", 0)), _converter(("IN+", 0), ("IN−", 2))


def _terminal(length: float, half: float, *paths: Sequence[tuple[float, float]]) -> Symbol:
    """The end of a wire, which runs away from its one pin."""
    spots = ((length + 0.2, 0, 1, 0), (length / 2 + 0.3, half + 0.2, 0, 1), (length, -half - 0.2, 0, -1))
    return Symbol((Pin((0, 0), LEFT),), (Box(0.4, -half, length, half),), lambda: _outline(*paths), spots)


_STEM = [(0, 0), (0.7, 0)]
EARTH = _terminal(
    1.3, 0.65, _STEM, *([(0.7 + 0.3 * k, y * (0.65 - 0.24 * k)) for y in (-1, 1)] for k in range(3))
)
COMMON = _terminal(1.4, 0.55, _STEM, [(0.7, -0.55), (1.4, 0), (0.7, 0.55), (0.7, -0.55)])
RAIL = _terminal(0.7, 0.55, _STEM, [(0.7, -0.55), (0.7, 0.55)])
PORT = _terminal(1.1, 0.3, [(0, 0), (0.5, 0)], [(0.5, 0), (0.8, -0.3), (1.1, 0), (0.8, 0.3), (0.5, 0)])
