"""Finding the tables in a text: where each starts and ends, and how its cells are parted."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from afe.bench.read.body import Body
from afe.bench.read.cells import COMMENT, SPACES, Notation, find_separator, is_number, shape, split
from afe.bench.read.header import RUN_TITLE, Shape, find_header, is_header, names_axis
from afe.bench.read.instruments import settings_beside
from afe.bench.read.table import MAX_COLUMNS, Table, check_size
from afe.bench.readings import DroppedRow
from afe.errors import InputError

HEAD_LINES, HEAD_CELLS = 1000, 50_000  # the layout is worked out from this much
MAX_LINE = 100_000
MAX_TABLES = 20
CHUNK = 1 << 16


def text_tables(text: str, separator: str | None = None) -> list[Table]:
    """Each table in the text. A header that differs from the last one starts a new table."""
    rows = text.count("\n")
    check_size(rows, 1)
    tables: list[Table] = []
    position, line = 0, 1
    while len(tables) < MAX_TABLES:
        table, following = _table(text, position, line, separator, rows)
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
    text: str, position: int, first: int, separator: str | None, rows: int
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
        table, _ = _table(turned, 0, 1, "\t", 0)
        if table:
            table.notes.append("The table runs across the page, so its rows are read as columns.")
        return table, None
    lines, settings = settings_beside(lines, separator)
    head = _head(lines, separator)
    shapes = [shape(cells) for cells in head]
    if not (core := _core(head, shapes)):
        return None, None
    start = _start(head, shapes, core)
    headers, end = find_header(lines[:start], separator, core)
    lengths = Counter(len(cells) for cells, found in zip(head, shapes, strict=True) if found == core)
    width = max(lengths.most_common(1)[0][0], len(headers))
    check_size(rows, width)
    body = Body(separator, headers, core, width, Notation.of(head[start:], separator))
    body.read(lines[start:], first + start, carefully=True)
    line = first + len(lines)
    while body.following is None and (chunk := next(chunks, [])):
        body.read(chunk, line)
        line += len(chunk)
    table = body.table()
    table.preamble = "\n".join([*settings, *lines[:start]])
    _log_above(table, lines[:start], first, end if headers else start - 1, head, core)
    if (
        headers
        and len(headers) <= core[-1]
        and separator in (",", SPACES)
        or _miscounted(headers, core, separator)
    ):
        table.doubt = (
            f"the header on line {first + end - 1} has {len(headers)} names, but the rows have {core[-1] + 1} numbers"
            + (" (a decimal comma needs semicolons between the cells)" if separator == "," else "")
        )
    return table, body.following


def _miscounted(headers: Sequence[str], core: Shape, separator: str) -> bool:
    """Between spaces, one word too many in the header shifts every name after it."""
    known = separator == SPACES and len(headers) > core[-1] + 1
    return known and not re.match("comment|note|remark", headers[-1], re.IGNORECASE)


def _head(lines: Sequence[str], separator: str) -> list[list[str]]:
    head, cells = [], 0
    for line in lines[:HEAD_LINES]:
        head.append([] if COMMENT.match(line) else split(line, separator))
        check_size(1, len(head[-1]) if any(head[-1][MAX_COLUMNS:]) else 1)
        if (cells := cells + len(head[-1])) > HEAD_CELLS:
            break
    return head


def _core(head: Sequence[list[str]], shapes: Sequence[Shape]) -> Shape:
    """The cells that hold numbers in a typical row. Settings, which start with a word, count for less."""
    weights: Counter[Shape] = Counter()
    headed = False
    for cells, found in zip(head, shapes, strict=True):
        if not found and is_header(cells):
            if weights.total() >= 64 and headed:
                break  # the next table's
            headed = True
        elif found:
            weights[found] += min(len(found), 4) ** 2 * (1 if any(cells[: found[0]]) else 8)
    return weights.most_common(1)[0][0] if weights else ()


def _start(head: Sequence[list[str]], shapes: Sequence[Shape], core: Shape) -> int:
    """The first typical row, or an incomplete one that leads up to it."""
    typical = [i for i, found in enumerate(shapes) if set(core) <= set(found)]
    named = next((i for i, cells in enumerate(head) if not shapes[i] and is_header(cells)), len(head))
    start = (
        next((i for i in typical if i > named), typical[0])
        if sum(i < named for i in typical) < 3
        else typical[0]
    )
    for i in range(start - 1, -1, -1):
        if core[0] in shapes[i] and 2 * len(shapes[i]) >= sum(map(bool, head[i][: core[-1] + 1])):
            start = i
        elif any(head[i]):
            break
    return start


def _log_above(
    table: Table, above: Sequence[str], first: int, end: int, head: Sequence[list[str]], core: Shape
) -> None:
    """Log what lies between the header and the first row: a run's title, or rows that were mistyped."""
    has_header = any(column.header for column in table.columns)
    for i in range(max(end, 0), len(above)):
        if title := RUN_TITLE.match(above[i]):
            table.breaks[first + i] = title[1]
        elif len(head[i]) > core[0] and re.search(
            r"\d" if has_header else r"^\W?\d", "".join(head[i][core[0] :])
        ):
            table.dropped.append(DroppedRow(first + i, f"{above[i].strip()[:40]!r} is not a row of numbers"))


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
