"""Working out, from the top of a text, where its table starts and which cells hold its numbers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from afe.bench.read.cells import COMMENT, NO_VALUE, SPACES, Notation, is_number, is_small, shape, split
from afe.bench.read.header import Shape, find_header, is_header, names_axis
from afe.bench.read.table import MAX_COLUMNS, check_size
from afe.bench.read.words import meaning
from afe.errors import InputError

HEAD_LINES, HEAD_CELLS = 1000, 50_000  # how much is looked at
LED_BY_NUMBER = 8  # how much more a row counts for than a setting, which starts with a word


@dataclass(frozen=True)
class Layout:
    """`core` is the cells that hold numbers in a typical row. Lines are counted from 0."""

    separator: str
    notation: Notation
    headers: list[str]
    core: Shape
    width: int
    header_end: int
    start: int

    @property
    def doubt(self) -> str:
        """Why the header's names may stand over the wrong columns, if they may."""
        names, numbers = len(self.headers), self.core[-1] + 1
        count = f"the header has {names} names, but the rows have {numbers} numbers"
        if self.separator == "," and 0 < names < numbers:
            return f"{count} (a decimal comma needs semicolons between the cells)"
        if self.separator != SPACES or names in (0, numbers):
            return ""
        return "" if names > numbers and re.match("(?i)comment|note|remark", self.headers[-1]) else count


def find_layout(lines: Sequence[str], separator: str, decimal: str | None) -> Layout | None:
    head = _head(lines, separator)
    shapes = [shape(cells) for cells in head]
    if not (core := _core(head, shapes)):
        return None
    start = _start(head, shapes, core)
    headers, header_end = find_header(lines[:start], separator, core)
    lengths = Counter(len(cells) for cells, found in zip(head, shapes, strict=True) if found == core)
    width = max(lengths.most_common(1)[0][0], len(headers))
    if separator == ",":
        _refuse_parted_thousands([cells for cells, found in zip(head, shapes, strict=True) if 0 in found])
    small = {i for i, header in enumerate(headers) if is_small(meaning(header).unit)}
    notation = Notation.of(head[start:], separator, decimal, small)
    return Layout(separator, notation, headers, core, width, header_end, start)


def _refuse_parted_thousands(rows: Sequence[list[str]]) -> None:
    """Where other rows pad no number with zeros, 1,000,-20 is a thousand and not two cells."""
    parted = (row for row in rows if re.fullmatch(r"[1-9]\d{0,2},0\d\d", ",".join(row[:2])))
    if (found := next(parted, None)) and any(
        re.fullmatch(r"-?\d{1,2}|.*\..*", row[1]) for row in rows if row[1:]
    ):
        raise InputError(
            f"the row {','.join(found)[:40]!r} starts with a number that holds a comma, which also parts the "
            f"cells. Write {''.join(found[:2])} or {'.'.join(found[:2])}, or part the cells by semicolons."
        )


def _head(lines: Sequence[str], separator: str) -> list[list[str]]:
    head, cells = [], 0
    for line in lines[:HEAD_LINES]:
        head.append([] if COMMENT.match(line) else split(line, separator))
        check_size(1, len(head[-1]) if any(head[-1][MAX_COLUMNS:]) else 1)
        if (cells := cells + len(head[-1])) > HEAD_CELLS:
            break
    return head


def _core(head: Sequence[list[str]], shapes: Sequence[Shape]) -> Shape:
    """The cells that hold numbers in a typical row."""
    weights: Counter[Shape] = Counter()
    headed = False
    for cells, found in zip(head, shapes, strict=True):
        if not found and is_header(cells):
            if weights.total() >= 8 * LED_BY_NUMBER and headed:
                break  # the next table's
            headed = True
        elif found:
            weights[found] += min(len(found), 4) ** 2 * (1 if any(cells[: found[0]]) else LED_BY_NUMBER)
    core = weights.most_common(1)[0][0] if weights else ()
    last = next((cells for cells in reversed(head) if any(cells)), [])
    only_settings = len(core) == 1 and weights[core] < len(head) and not shape(last) and is_header(last)
    return () if only_settings else core


def _start(head: Sequence[list[str]], shapes: Sequence[Shape], core: Shape) -> int:
    """The first typical row, or an incomplete one that leads up to it."""
    typical = [i for i, found in enumerate(shapes) if set(core) <= set(found)]
    if after := _after_settings(head, typical, core[0]):
        return after
    named = next((i for i, cells in enumerate(head) if not shapes[i] and is_header(cells)), len(head))
    start = next((i for i in typical[:3] if i > named), typical[0])  # a row or two may be settings
    for i in range(start - 1, -1, -1):
        cells = head[i][core[0] : core[-1] + 1]
        numbers = len(set(core) & set(shapes[i]))
        words = sum(not (NO_VALUE.fullmatch(cell) or is_number(cell)) for cell in cells)
        if core[0] in shapes[i]:
            is_row = words <= numbers
        else:  # its first number is mistyped; but `x-axis,1,2` is a header, and `Points,81` a setting
            is_row = words < numbers and not (names_axis(cells) or cells[0] in ("X", "Source"))
        if is_row:
            start = i
        elif any(head[i]):
            break
    return start


def _after_settings(head: Sequence[list[str]], typical: Sequence[int], column: int) -> int | None:
    """Rows that leave their first cell blank stand under settings, whose numbers look like rows too.

    Unlike rows with labels, settings have words among their values.
    """
    blank = [i for i in typical if not any(head[i][:column])]
    if not column or 2 * len(blank) <= len(typical):
        return None
    values = (cells[column] for cells in head[typical[0] : blank[0]] if cells[column:] and cells[0])
    return blank[0] if any(value and not is_number(value) for value in values) else None
