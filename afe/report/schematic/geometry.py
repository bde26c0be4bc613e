"""Points, boxes and text on the drawing grid. x runs right and y down, in grid steps."""

import math
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from afe.report.words import one_line

Point: TypeAlias = tuple[int, int]

RIGHT, DOWN, LEFT, UP = DIRECTIONS = ((1, 0), (0, 1), (-1, 0), (0, -1))
LINE = 0.95  # from one line of text to the next
FONT = 0.82


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def meets(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def points(self) -> Iterator[Point]:
        for x in range(math.ceil(self.left), math.floor(self.right) + 1):
            for y in range(math.ceil(self.top), math.floor(self.bottom) + 1):
                yield x, y


def around(points: Iterable[tuple[float, float]]) -> Box:
    xs, ys = zip(*points, strict=True)
    return Box(min(xs), min(ys), max(xs), max(ys))


def union(boxes: Iterable[Box]) -> Box:
    return around(corner for box in boxes for corner in (box[:2], box[2:]))


class Place(NamedTuple):
    """Where a symbol's first pin is, and which way the symbol runs from it. `flip` mirrors it across that."""

    x: int
    y: int
    facing: Point = RIGHT
    flip: bool = False

    @property
    def across(self) -> Point:
        """Where the symbol's own y axis points. Facing left or up mirrors it, so a label keeps its side."""
        x, y = (-1, 0) if self.facing[1] else (0, 1)
        return (-x, -y) if self.flip else (x, y)

    def at(self, x: float, y: float) -> tuple[float, float]:
        (ax, ay), (bx, by) = self.facing, self.across
        return self.x + ax * x + bx * y, self.y + ay * x + by * y

    def point(self, point: Point) -> Point:
        x, y = self.at(*point)
        return round(x), round(y)

    def direction(self, direction: Point) -> Point:
        return self._replace(x=0, y=0).point(direction)

    def box(self, box: Box) -> Box:
        return around([self.at(box.left, box.top), self.at(box.right, box.bottom)])


@dataclass(frozen=True)
class Text:
    """Lines that lie right of `x` (`side` 1), about it (0) or left of it (−1), centred on `y`."""

    lines: tuple[str, ...]
    x: float
    y: float
    side: int = 0
    size: float = 1.0

    @property
    def box(self) -> Box:
        width, height = self.size * max(map(text_width, self.lines)), self.size * LINE * len(self.lines)
        left = self.x + (self.side - 1) * width / 2
        return Box(left, self.y - height / 2, left + width, self.y + height / 2)


def text_width(text: str) -> float:
    """A little over the width in Arial: the reader's fonts cannot be measured here."""
    return FONT * sum(map(_ems, text))


def _ems(letter: str) -> float:
    if letter in " .,:;()/|iljtfI'":
        return 0.34
    if letter in "MWmw@%…" or not (letter.isascii() or letter in "µΩ−×±"):
        return 1.3 if unicodedata.east_asian_width(letter) == "W" else 1.02
    return 0.79 if letter.isupper() or letter == "&" else 0.6


def printable(text: str, most: int | None = None) -> str:
    """A user's text on one line, without the characters that XML cannot hold, and cut to `most`."""
    line = one_line(text)
    return line if most is None or len(line) <= most else f"{line[: most - 1]}…"
