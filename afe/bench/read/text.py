"""Finding the tables in a text: where each starts and ends, and how its cells are parted."""

from collections.abc import Iterator, Sequence
from itertools import islice

from afe.bench.read.body import Body
from afe.bench.read.cells import find_separator, is_number, shape, split
from afe.bench.read.header import names_axis
from afe.bench.read.instruments import settings_beside
from afe.bench.read.layout import HEAD_LINES, find_layout
from afe.bench.read.table import Table, check_size
from afe.errors import InputError

MAX_LINE = 100_000
MAX_TABLES = 20
CHUNK = 1 << 16


def text_tables(text: str, decimal: str | None, separator: str | None = None) -> list[Table]:
    """Each table in the text. A header that differs from the last one starts a new table."""
    rows = text.count("\n")
    check_size(rows, 1)
    tables: list[Table] = []
    position, line = 0, 1
    while len(tables) < MAX_TABLES:
        table, following = _table(text, position, line, separator, decimal, rows)
        tables += [table] if table else []
        if following is None:
            break
        for _ in range(following - line):
            position = text.index("\n", position) + 1
        line = following
    return tables


def _chunks(text: str, position: int) -> Iterator[list[str]]:
    while position < len(text):
        end = text.find("\n", position + CHUNK)
        end = len(text) - text.endswith("\n") if end < 0 else end
        lines = text[position:end].split("\n")
        if end - position > MAX_LINE and max(map(len, lines)) > MAX_LINE:
            raise InputError(
                f"a line is over the limit of {MAX_LINE:,} characters. Write one sample to a line."
            )
        yield lines
        position = end + 1


def _table(
    text: str, position: int, first: int, separator: str | None, decimal: str | None, rows: int
) -> tuple[Table | None, int | None]:
    """The table at `position`, which is line `first`; and the line of the next table's header."""
    chunks = _chunks(text, position)
    lines: list[str] = []
    for chunk in islice(chunks, 8):
        lines += chunk
        if len(lines) > HEAD_LINES:
            break
    separator = separator or find_separator(lines[:HEAD_LINES])
    if turned := _turned(lines, separator):
        table, _ = _table(turned, 0, 1, "\t", decimal, 0)
        if table:
            table.notes.append("The table runs across the page, so its rows are read as columns.")
        return table, None
    lines, settings = settings_beside(lines, separator)
    if not (layout := find_layout(lines, separator, decimal)):
        return None, None
    check_size(rows, layout.width)
    body = Body(layout)
    body.read_above(lines[layout.header_end : layout.start], first + layout.header_end)
    body.read(lines[layout.start :], first + layout.start, carefully=True)
    line = first + len(lines)
    while body.following is None and (chunk := next(chunks, [])):
        body.read(chunk, line)
        line += len(chunk)
    table = body.table()
    table.preamble, table.doubt = "\n".join([*settings, *lines[: layout.start]]), layout.doubt
    return table, body.following


def _turned(lines: Sequence[str], separator: str) -> str:
    """A table typed with one quantity to a row, turned so that it has one to a column."""
    if sum(map(bool, lines)) > 30:
        return ""
    rows = [cells for line in lines if any(cells := split(line, separator))]
    across = [cells for cells in rows if len(shape(cells)) > 2]
    if len(across) < 2 or not names_axis(across[0][:1]) or any(is_number(cells[0]) for cells in across):
        return ""
    length = max(map(len, across))
    padded = (cells + [""] * (length - len(cells)) for cells in across)
    return "\n".join("\t".join(cells) for cells in zip(*padded, strict=True))
