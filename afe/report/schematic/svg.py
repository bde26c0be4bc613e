"""Geometry as SVG. The pictures hold no ids, styles or links, so any number can share a page."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from html import escape

from afe.report.schematic.geometry import FONT, LINE, Box, Text, printable, text_width, union
from afe.report.schematic.layout import Layout, Placed
from afe.report.schematic.symbols import strokes

STEP = 14  # pixels in one step of the grid
_INK, _NAME, _NOTE = "#1c2430", "#14508c", "#556070"
_NOTE_SIZE, _NOTE_WIDTH = 0.92, 20.0
_PAGE_WIDTH, _SPACE = 1100, 28


@dataclass(frozen=True)
class Drawing:
    """One titled picture of a part of `stage`. `svg` is safe to put in a page; `title` is plain text."""

    title: str
    stage: str
    width: int
    height: int
    shapes: str = field(repr=False)

    @property
    def svg(self) -> str:
        return picture(self.title, self.width, self.height, self.shapes)

    def _repr_svg_(self) -> str:
        return self.svg


def picture(title: str, width: int, height: int, shapes: str) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'height="{height}" role="img" aria-label="{escape(printable(title))}" fill="{_INK}" '
        f'font-family="Arial, Helvetica, Liberation Sans, sans-serif" font-size="{_pixels(FONT)}">'
        f'<rect width="{width}" height="{height}" fill="#fff"/>{shapes}</svg>'
    )


def render(title: str, stage: str, layout: Layout, notes: Sequence[str]) -> Drawing:
    extent = layout.extent
    shapes = [*map(_part, layout.parts)]
    for wire in layout.wires:
        points = " ".join(f"{x * STEP},{y * STEP}" for x, y in wire)
        shapes.append(f'<polyline points="{points}" {_pen(1)}/>')
    shapes += (f'<circle cx="{x * STEP}" cy="{y * STEP}" r="2.8"/>' for x, y in layout.junctions)
    room = max(extent.right - extent.left, _NOTE_WIDTH) / _NOTE_SIZE
    if lines := tuple(line for note in notes for line in _wrapped(printable(note), room)):
        text = Text(
            lines, extent.left, extent.bottom + 0.8 + len(lines) * LINE * _NOTE_SIZE / 2, 1, _NOTE_SIZE
        )
        shapes.append(f'<g fill="{_NOTE}">{_text(text)}</g>')
        extent = union([extent, text.box])
    left, top, right, bottom = (round(edge * STEP) for edge in Box.grown(extent, 0.6))
    return Drawing(title, stage, right - left, bottom - top, _moved(-left, -top, "".join(shapes)))


def page(title: str, drawings: Sequence[Drawing]) -> tuple[int, int, str]:
    """The width, height and shapes of one picture with the drawings in rows, each under its title."""
    heading = Text((printable(title, 80),), 1, 1.5, 1, 1.4)
    shapes, width = [_text(heading)], round(heading.box.right * STEP) + STEP
    x, y, bottom = STEP, 3 * STEP, 0
    for drawing in drawings:
        caption = Text((printable(drawing.title, 60),), 0.6, 0.7, 1, 1.15)
        room = max(drawing.width, round(caption.box.right * STEP))
        if x > STEP and x + room > _PAGE_WIDTH:
            x, y = STEP, bottom + _SPACE
        shapes.append(_moved(x, y, _text(caption) + _moved(0, _SPACE, drawing.shapes)))
        width, bottom = max(width, x + room + STEP), max(bottom, y + _SPACE + drawing.height)
        x += room + _SPACE
    return width, bottom + STEP, "".join(shapes)


def _part(part: Placed) -> str:
    item, place = part.item, part.place
    matrix = " ".join(str(STEP * n) for n in (*place.facing, *place.across, place.x, place.y))
    shapes = f'<g transform="matrix({matrix})" {_pen(STEP)}>{strokes(item.symbol)}</g>'
    for caption in item.symbol.captions:
        x, y = place.at(caption.x, caption.y)
        shapes += _text(replace(caption, x=x, y=y, side=caption.side * place.facing[0]))
    shapes += _text(part.label, _NAME) if part.label else ""
    hint = f"<title>{escape(printable(item.id))}</title>" if item.id else ""
    return f'<g class="afe-{"part" if item.id else "net"}">{hint}{shapes}</g>'


def _text(text: Text, first_colour: str = "") -> str:
    keys = f' text-anchor="{("end", "middle", "start")[text.side + 1]}"' if text.side < 1 else ""
    keys += f' font-size="{_pixels(FONT * text.size)}"' if text.size != 1 else ""
    rows = []
    for row, line in enumerate(text.lines):
        baseline = text.box.top + (row + 0.8) * LINE * text.size
        fill = f' fill="{first_colour}"' if first_colour and not row else ""
        # A notebook's MathJax would read the text between two dollar signs as a formula.
        inert = escape(line).replace("$", "<tspan>$</tspan>")
        rows.append(f'<text x="{_pixels(text.x)}" y="{_pixels(baseline)}"{keys}{fill}>{inert}</text>')
    return "".join(rows)


def _wrapped(note: str, room: float) -> Iterator[str]:
    line = ""
    for word in note.split():
        if line and text_width(f"{line} {word}") > room:
            yield line
            line = ""
        line = f"{line} {word}".lstrip()
    yield line


def _pen(scale: float) -> str:
    ends = 'stroke-linecap="round" stroke-linejoin="round"'
    return f'fill="none" stroke="{_INK}" stroke-width="{1.3 / scale:.3g}" {ends}'


def _moved(x: int, y: int, shapes: str) -> str:
    return f'<g transform="translate({x} {y})">{shapes}</g>'


def _pixels(steps: float) -> str:
    return f"{round(steps * STEP, 1):g}"
