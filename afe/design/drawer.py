"""The user's own drawer of parts, named in a design file by the path of a CSV file."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from afe.errors import InputError, at
from afe.files import decode, read_bytes
from afe.tables import parse_choice, parse_number
from afe.units import OHM, parse_value

MAX_BYTES = 1_000_000
_KINDS = {OHM: "resistors", "F": "capacitors"}
_DIVIDE = 0.02  # no resistor in a drawer is smaller, in ohms, and no capacitor larger, in farads

# The words of a header, and of a column that says what each part is.
_NAMES = {OHM: r"r|res|resist\w*", "F": r"c|caps?|capacit\w*"}
_UNIT = {OHM: r"(k|m|meg)?(ohms?|ω)|k", "F": r"[pnuµμm]?(f|farads?)"}
_REMARK = r'\s*"?(sep=|#($|[ #]|[A-Z]?[a-z]))'  # but not "#N/A", nor a column headed "#"
_VALUE, _QUANTITY, _KIND = r"val|values?", r"qty|quantity|count|stock|pcs|pieces", r"type|kind|category"


class _Row(NamedTuple):
    line: int
    cells: list[str]


def with_drawers(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A design file's data, with each drawer's path replaced by its values."""
    filled = dict(data)
    for unit, word in _KINDS.items():
        path = data.get(word)
        if isinstance(path, str) and path.lower().endswith((".csv", ".tsv", ".txt")):
            with at(word):
                filled[word] = read_drawer(folder / path.replace("\\", "/"), unit)
    for word in ("stage", "regulator"):
        if isinstance(data.get(word), list):
            filled[word] = []
            for number, table in enumerate(data[word], 1):
                with at(f"{word} {number}"):
                    filled[word].append(with_drawers(table, folder) if isinstance(table, dict) else table)
    return filled


def read_drawer(path: str | PathLike[str], unit: str) -> list[float]:
    """The resistors (`unit` "Ω" or "ohm") or the capacitors ("F") that a CSV file lists, rising."""
    unit = "F" if parse_choice(unit, (OHM, "ohm", "F"), "unit") == "F" else OHM
    text = unicodedata.normalize("NFKC", decode(read_bytes(Path(path), MAX_BYTES)))
    with at(str(path)):
        rows, delimiter = _rows(text)
        starts = [*(k for k, row in enumerate(rows) if _is_header(row.cells)), len(rows)]
        found = list(_listed(rows[: starts[0]], unit, delimiter))
        for start, stop in pairwise(starts):
            found += _tabled(rows[start:stop], unit, delimiter)
        if values := sorted({value for value in found if value}):
            return values
        example = "4k7" if unit == OHM else "100n"
        raise InputError(f"lists no {_KINDS[unit]}. Write one value on each line, such as {example}.")


def _rows(text: str) -> tuple[list[_Row], str]:
    lines = ["" if re.match(_REMARK, line) else line for line in text.split("\n")]
    delimiter = next((mark for mark in "\t;" if any(mark in line.strip() for line in lines)), ",")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [_Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not CSV ({error}). Save it as CSV.") from None
    for line, cells in rows if delimiter == ";" else ():  # where the comma is the decimal mark
        if doubtful := [cell for cell in cells if re.fullmatch(r"[1-9]\d{0,2}\.\d00", cell)]:
            raise InputError(
                f"line {line}: the point in {doubtful[0]!r} may mark thousands. Write it like 4k7."
            )
    return [row for row in rows if any(row.cells)], delimiter


def _word(pattern: str, cell: str) -> str:
    """The first word of the cell that fits the pattern, as it was typed."""
    return next((word for word in re.findall(r"[^\W_]+", cell) if re.fullmatch(pattern, word, re.I)), "")


def _is_header(cells: list[str]) -> bool:
    """A title may name the parts too, but in a longer phrase."""
    known = "|".join([_VALUE, *_NAMES.values(), *_UNIT.values()])
    short = [cell for cell in cells if len(cell.split()) <= 3]
    return any(_word(known, cell) for cell in short) and not any(re.match(r"\.?\d", cell) for cell in cells)


def _tabled(rows: list[_Row], unit: str, delimiter: str) -> Iterator[float | None]:
    header = rows[0].cells
    other = "F" if unit == OHM else OHM

    def column(pattern: str) -> int | None:
        return next((k for k, cell in enumerate(header) if _word(pattern, cell)), None)

    own = column(f"{_NAMES[unit]}|{_UNIT[unit]}")
    shared = column(_VALUE)
    if shared is not None and _word(f"{_NAMES[other]}|{_UNIT[other]}", header[shared]):
        shared = None
    place = own if shared is None else shared
    if place is None:
        return
    quantity, kind, units = column(_QUANTITY), column(_KIND), column("units?")
    for line, cells in rows[1:]:
        if len(header) == 1:
            cells = [delimiter.join(cells).rstrip(delimiter)]  # a decimal comma, unquoted
        with at(f"line {line}"):
            if any(cells[len(header) :]):
                raise InputError("has more cells than the header. Write a decimal comma as a point: 4.7k.")
            row: dict[int | None, str] = dict(enumerate(cells))
            if quantity != place and re.fullmatch(r"0+([.,]0*)?([eE][+-]?\d+)?", row.get(quantity, "")):
                continue
            if row.get(place) and not _word(_NAMES[other], row.get(kind, "") if kind != place else ""):
                cell = row[place]
                if re.fullmatch(r"[\d.,]+([eE][+-]?\d+)?", cell):
                    own_unit = row.get(units) if units != place else None
                    cell = f"{cell} {own_unit or _unit_in(header[place], unit)}".strip()
                sure = place == own or bool(_word(_NAMES[unit], row.get(kind, "")))
                yield _value(cell, unit, sure)


def _unit_in(heading: str, unit: str) -> str:
    found = _word(_UNIT[unit], heading)
    if not found and re.search(r"[(\[]", heading):
        raise InputError(f"the unit in {heading!r} is not known. Write it like (kohm) or (nF).")
    return found


def _listed(rows: list[_Row], unit: str, delimiter: str) -> Iterator[float | None]:
    """Without a header every cell is a value, so a bare number beside another cell must not be a count."""
    while rows and not any(re.match(r"[-.]?\d", cell) for cell in rows[0].cells):
        rows = rows[1:]
    for line, cells in rows:
        cells = [cell for cell in cells if cell]
        with at(f"line {line}"):
            doubtful = r"\d+" if len(rows) > 1 else r"\d" if delimiter == "," else ""
            if len(cells) > 1 and (bare := next((c for c in cells if re.fullmatch(doubtful, c)), None)):
                raise InputError(
                    f"{bare!r} may be a value, a count or half of a decimal. Add a header, such as "
                    "'value,quantity', or write one value on each line."
                )
            yield from [_value(cell, unit, sure=False) for cell in cells]


def _value(cell: str, unit: str, sure: bool) -> float | None:
    """None for a 0 Ω link, and for a part of the other kind unless the file is `sure` of this one."""
    other = "F" if unit == OHM else OHM
    with suppress(InputError):
        size = parse_value(cell, other)
        if size == 0 or (size > 0 and not sure and (size < _DIVIDE) == (other == "F")):
            return None
    if parse_value(cell, unit) == 0:
        return None
    value = parse_number(cell, unit)
    if (value < _DIVIDE) != (unit == "F"):
        raise InputError(f"{cell!r} is no size for {_KINDS[unit]}. Give its unit, here or in the header.")
    return value
