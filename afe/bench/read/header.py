"""Finding the header among the lines above a table."""

import re
from collections.abc import Iterator, Sequence

from afe.bench.read.cells import COMMENT, SPACES, is_number, is_unit, split
from afe.bench.read.words import meaning

LOOKED_AT = 12
RUN_TITLE = re.compile(r"""\W*step information:?\s*([^",;\t]{0,80})""", re.IGNORECASE)

Shape = tuple[int, ...]


def names_axis(cells: Sequence[str]) -> bool:
    return any(
        meaning(cell).role in ("frequency", "time") or cell.lower().startswith("x--trace") for cell in cells
    )


def is_header(cells: Sequence[str]) -> bool:
    """Whether a row plainly names a table's columns, unlike a remark that mentions a frequency."""
    cells = [cell for cell in cells[:50] if cell]
    return names_axis(cells) and sum(bool(meaning(cell).role) for cell in cells) > max(1, len(cells) / 3)


def find_header(above: Sequence[str], separator: str, core: Shape) -> tuple[list[str], int]:
    """The columns' headers, and how many of the lines `above` come before what follows them.

    `core` says which cells of a row hold numbers. A row of units is joined to the names over it.
    """
    rows = [(i, line) for i, line in enumerate(above) if re.search(r"[^\W_]|°", line)]
    rows = [(i, line) for i, line in rows if not RUN_TITLE.match(line)][-LOOKED_AT:]
    units: list[str] = []
    end, nearest = len(above), True
    for i, line in reversed(rows):
        cells = _fitted(line, separator, core)
        under = [cells[c] for c in core if c < len(cells) and cells[c]]
        if not units and _are_units(under):
            units, end = cells, i + 1
            continue
        if COMMENT.match(line) and not line.lstrip('"').startswith(f"#{separator}"):
            known = names_axis(under) or (len(under) == len(core) and any(meaning(c).unit for c in under))
            fits = known and "=" not in line and 2 * len(under) > len(core) and not any(map(is_number, under))
        elif 2 * len(under) <= len(core) and not is_header(under):
            fits = nearest = False
        elif any(map(is_number, under)) and not units:
            fits = names_axis(under[:1]) and all(re.fullmatch(r"\d", cell) for cell in under[1:])
        elif not (fits := nearest or names_axis(under)):
            break
        if fits:
            return _joined(cells, units), end if units else i + 1
        if units:
            break
    return units, end


def _are_units(cells: Sequence[str]) -> bool:
    units = sum(is_unit(cell) and cell not in ("X", "x", "A") for cell in cells)
    blanks = sum(cell.lower().strip("()[]-") in ("sequence", "") for cell in cells)
    return units > 0 and 2 * (units + blanks) > len(cells)


def _joined(names: list[str], units: list[str]) -> list[str]:
    names = names + [""] * (len(units) - len(names))
    for i, cell in enumerate(units):
        if (unit := cell.strip("()[]- ")) and not is_number(unit):
            names[i] = f"{names[i]} ({unit})".strip()
    return names


def _fitted(line: str, separator: str, core: Shape) -> list[str]:
    """The line's cells, split so that they stand over the columns of numbers if that can be done."""
    mark = COMMENT.match(line)
    bare = line[mark.end() :] if mark else line
    own = split(line, separator)
    if separator != SPACES and own[0] != "#" and mark:
        own[0] = COMMENT.sub("", own[0], count=1)
    if separator != SPACES and len(own) > core[-1] and all(own[c] for c in core[1:]):
        return own
    for cells in _splits(bare, line):
        if len(cells) == len(core) and (separator == SPACES or names_axis(cells)):
            by_column = dict(zip(core, cells, strict=True))
            return [by_column.get(i, "") for i in range(core[-1] + 1)]
    return _grouped(bare) if separator == SPACES else own


def _splits(bare: str, line: str) -> Iterator[list[str]]:
    yield from ([cell for cell in split(bare, separator) if cell] for separator in "\t;,")
    yield re.split(r"\s{2,}|\t", bare.strip())
    yield _grouped(bare)
    yield re.split(r"(?<=[)\]])\s+(?![(\[])", bare.strip())
    yield bare.split()
    yield _grouped(line)


def _grouped(line: str) -> list[str]:
    """Words parted by spaces, with each unit joined to its name."""
    cells: list[str] = []
    for word in re.findall(r'"[^"]*"|(?:(?:in|/) +)?\S+', line):
        unit = re.sub("^(in|/) *", "", word)
        if cells and (word[0] in "([/" or (is_unit(unit) and not is_unit(cells[-1]))):
            cells[-1] += f" {word}"
        else:
            cells += [word.strip('"')] if '"' in word else word.split()
    return cells
