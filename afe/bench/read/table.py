"""A table of numbers as found in a file, before its columns have a meaning; and the limits on its size."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from afe.analysis.sweep import decibels
from afe.bench.read.quantities import Unit
from afe.bench.readings import Account, ColumnReading, DroppedRow
from afe.engines.numeric import Complexes, Reals
from afe.errors import InputError

MAX_BYTES = 1_000_000_000
MAX_UNPACKED = 200_000_000
MAX_ROWS = 30_000_000
MAX_COLUMNS = 1000
MAX_VALUES = 120_000_000

Mask = NDArray[np.bool_]


def check_size(rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_VALUES, "values"),
    ):
        if count > limit:
            raise InputError(f"has {count:,} {what}; the limit is {limit:,}. Export a part of it.")


@dataclass(eq=False)
class Column:
    """`values` is NaN where a cell holds no number. `suffixes` and `texts` are keyed by the cell's line."""

    number: int
    header: str
    values: Reals
    suffixes: dict[str, list[int]] = field(default_factory=dict)
    texts: dict[int, str] = field(default_factory=dict)
    # Its meaning. Of two columns with one role, the higher rank is the surer.
    role: str = ""
    unit: Unit | None = None
    name: str = ""
    trace: str = ""
    rank: int = 0
    read_as: str = ""
    derived: bool = False  # worked out from other columns

    @property
    def count(self) -> int:
        return int(np.isfinite(self.values).sum())

    def __str__(self) -> str:
        return f"column {self.number} ({self.header[:60]!r})" if self.header else f"column {self.number}"


def polar_columns(number: int, name: str, gain_db: Reals, phase_deg: Reals) -> list[Column]:
    return [Column(number, f"{name} magnitude (dB)", gain_db), Column(number, f"{name} phase (°)", phase_deg)]


def complex_columns(number: int, name: str, values: Complexes) -> list[Column]:
    return polar_columns(number, name, decibels(values), np.degrees(np.angle(values)))


@dataclass(eq=False)
class Table:
    """Columns of one length, the text above them, and a log of how they were read."""

    columns: list[Column]
    lines: NDArray[np.int64]
    name: str = ""
    preamble: str = ""
    rate: float | None = None
    breaks: dict[int, str] = field(default_factory=dict)  # lines at which a new run may start, and its title
    doubt: str = ""  # why the header cannot be trusted
    hint: str = ""  # what its sample rate is likely to be
    dropped: list[DroppedRow] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def filled(self) -> list[Column]:
        """The file's own columns, less those that are blank."""
        return [c for c in self.columns if (c.header or c.count or c.texts) and not c.derived]

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def between(self, start: int, stop: int) -> Self:
        """The rows from one line up to another."""
        rows = (self.lines >= start) & (self.lines < stop)
        return replace(
            self,
            columns=[replace(column, values=column.values[rows]) for column in self.columns],
            lines=self.lines[rows],
            dropped=[row for row in self.dropped if start <= row.line < stop],
        )

    def drop(self, keep: Mask, bad: Mask, reason: str) -> None:
        """Take the `bad` rows out of `keep`, and log them."""
        self.dropped += [DroppedRow(line, reason) for line in self.lines[keep & bad].tolist()]
        keep &= ~bad

    def complete(self, columns: list[Column]) -> Mask:
        """The rows with a number in each of `columns`. The others are logged."""
        keep = np.ones(len(self.lines), bool)
        for column in columns:
            bad, empty = ~np.isfinite(column.values), f"no value in column {column.number}"
            for line in self.lines[keep & bad].tolist():
                text = column.texts.get(line)
                reason = f"{text!r} in column {column.number} is not a number" if text else empty
                self.dropped.append(DroppedRow(line, reason))
            keep &= ~bad
        return keep

    def account(self) -> Account:
        return Account(
            tuple(ColumnReading(c.number, c.header, c.read_as or "skipped") for c in self.filled),
            tuple(sorted(self.dropped, key=lambda row: row.line)),
            tuple(dict.fromkeys([*self.warnings, *self.notes])),
        )


def surest(columns: Sequence[Column]) -> list[Column]:
    """Those of the highest rank."""
    top = max((column.rank for column in columns), default=0)
    return [column for column in columns if column.rank == top]
