"""A table's rows into numbers: by numpy where a stretch is plain, and else cell by cell."""

import math
import warnings
from array import array
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from afe.bench.read.cells import COMMENT, SPACES, pair, shape, split
from afe.bench.read.header import RUN_TITLE, is_header
from afe.bench.read.layout import Layout
from afe.bench.read.table import Column, Table, polar_columns
from afe.bench.readings import DroppedRow
from afe.errors import InputError

OVERLOAD = 1e30  # instruments write 9.9e37 for a reading out of range
TEXTS_KEPT = 1000


class Body:
    """Gathers rows. `following` is the line of another table's header, once one is met."""

    def __init__(self, layout: Layout) -> None:
        self.separator, self.core, self.notation = layout.separator, layout.core, layout.notation
        self.width = width = layout.width
        self.headers = layout.headers + [""] * (width - len(layout.headers))
        self.values, self.lines = array("d"), array("q")
        self.suffixes: list[dict[str, list[int]]] = [defaultdict(list) for _ in range(width)]
        self.texts: list[dict[int, str]] = [{} for _ in range(width)]
        self.phases: dict[int, dict[int, float]] = defaultdict(dict)  # of cells that hold a pair, by row
        self.filled = set(self.core)
        self.breaks: dict[int, str] = {}
        self.dropped: list[DroppedRow] = []
        self.following: int | None = None

    def read_above(self, lines: Sequence[str], first: int) -> None:
        """What lies between the header and the first good row: a run's title, or mistyped rows."""
        for number, line in enumerate(lines, first):
            if not COMMENT.match(line) and any(letter.isdigit() for letter in line):
                self._read_words(line, split(line, self.separator), number)

    def read(self, lines: Sequence[str], first: int, carefully: bool = False) -> None:
        if carefully or not self._read_plain(lines, first):
            for number, line in enumerate(lines, first):
                self._read_line(line, number)
                if self.following:
                    return

    def _read_plain(self, lines: Sequence[str], first: int) -> bool:
        last, text = split(lines[-1], self.separator), "\n".join(lines)
        used = sorted(self.filled.union(shape(last)))
        spaced = self.separator == SPACES
        if used[-1] >= self.width or (
            not spaced and text.count(self.separator) > (self.width - 1) * len(lines)
        ):
            return False
        if self.notation.comma:
            if "." in text or self.separator == "," or self.notation.point:
                return False
            lines = text.replace(",", ".").split("\n")
        try:
            with warnings.catch_warnings(action="ignore"):
                delimiter, columns = (None, None) if spaced else (self.separator, used)
                block = np.loadtxt(
                    lines, delimiter=delimiter, usecols=columns, comments=None, quotechar='"', ndmin=2
                )
        except ValueError:
            return False
        if block.shape != (len(lines), len(used)):
            return False
        rows = np.full((len(lines), self.width), math.nan)
        rows[:, used] = block
        self.values.frombytes(rows.tobytes())
        self.lines.extend(range(first, first + len(lines)))
        return True

    def _read_line(self, line: str, number: int) -> None:
        cells = split(line, self.separator)
        if not any(cells) or COMMENT.match(line):
            if self.lines and line.strip():
                self.breaks.setdefault(number, "")
            return
        row = [
            self._cell(cell, i, number) if cell else math.nan for i, cell in enumerate(cells[: self.width])
        ]
        if not any(i < len(row) and not math.isnan(row[i]) for i in self.core):
            self._read_words(line, cells, number)
        elif self._is_ragged(cells):
            self.dropped.append(
                DroppedRow(number, f"has {len(cells)} cells where the table has {self.width}")
            )
        else:
            self.values.extend(row + [math.nan] * (self.width - len(row)))
            self.lines.append(number)

    def _is_ragged(self, cells: list[str]) -> bool:
        """Whether there is no telling which cell belongs to which column."""
        if self.separator == SPACES and len(cells) <= self.core[-1]:
            return True
        return (
            len(cells) > self.width and self.separator in (",", SPACES) and bool(shape(cells[self.width :]))
        )

    def _cell(self, cell: str, column: int, line: int) -> float:
        if not self.notation.comma and "_" not in cell:
            try:
                value = float(cell)
                if math.isfinite(value):
                    self.filled.add(column)
                    return value
            except ValueError:
                pass
        try:
            found = self.notation.number(cell)
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
        if found:
            self.filled.add(column)
            if found[1]:
                self.suffixes[column][found[1]].append(line)
            return found[0]
        if len(cell) < 100 and (both := pair(cell)):
            self.phases[column][line] = both[1]
            return both[0]
        if len(self.texts[column]) < TEXTS_KEPT:
            self.texts[column][line] = cell[:40]
        return math.nan

    def _read_words(self, line: str, cells: list[str], number: int) -> None:
        """A line with no number: a run's title, a header, a rule, or something to report."""
        title = RUN_TITLE.match(line)
        if title or "".join(cells).replace(" ", "") == "".join(self.headers).replace(" ", ""):
            self.breaks[number] = title[1] if title else ""
        elif self.lines and is_header(cells):
            self.following = number
        elif any(letter.isalnum() for letter in line):
            self.breaks[number] = " ".join(cells).strip()[:40]
            self.dropped.append(DroppedRow(number, f"{line.strip()[:40]!r} is not a row of numbers"))

    def table(self) -> Table:
        lines = np.frombuffer(self.lines, np.int64)
        rows = np.frombuffer(self.values).reshape(len(lines), self.width)
        columns = []
        for i, header in enumerate(self.headers):
            values = np.where(np.abs(rows[:, i]) < OVERLOAD, rows[:, i], math.nan)
            if 2 * len(self.phases[i]) > len(lines):
                phase = np.array([self.phases[i].get(line, math.nan) for line in self.lines])
                columns += polar_columns(i + 1, header, np.where(np.isnan(phase), math.nan, values), phase)
            else:
                values[np.isin(lines, list(self.phases[i]))] = math.nan
                columns.append(Column(i + 1, header, values, dict(self.suffixes[i]), self.texts[i]))
        return Table(columns, lines, breaks=self.breaks, dropped=self.dropped)
