"""One line into cells, and one cell into a number."""

import csv
import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import takewhile, zip_longest

from afe.bench.read.quantities import Unit, parse_suffix, parse_unit, plain
from afe.errors import InputError
from afe.units import to_db

SPACES = " "
NO_VALUE = re.compile(r"[-+]?(nan|inf\w*|n/?a|#n/a|#[a-z/0]+[!?]|-*)", re.IGNORECASE)
COMMENT = re.compile(
    r"""(?!"?#(?:N/A|[A-Z/0]+[!?]))["']?\s*(?:[#%*!]+|//|;+(?=\s*[^\W\d_])(?!.*;\s*[-+]?\d))\s*"""
)

_FLOAT = r"[-+]?\d+\.\d*(?:e[-+]?\d+)?"
_NUMBER = re.compile(
    r"([-+]?) ?(\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d[\d.,]*(?<!,)|[.,]\d+)"
    r"(?:(?:[eEdD]| ?[x×*·] ?10\^)([-+]?\d{1,4}))?(?: ?(?:±|\+/?-) ?[\d.,]+)? ?(\D.{0,14})?",
    re.ASCII,
)
_INFIX = re.compile(r"(\d+)([kKMmuμV])(\d+) ?(\D*)", re.ASCII)
_CLOCK = re.compile(r"\[?(?:[\d/.-]{8,10}[ T])?(?:(\d{1,2}):)?(\d{1,3}):(\d\d(?:[.,]\d+)?)Z?\]?", re.ASCII)
_POLAR = re.compile(rf"\(({_FLOAT})(dB)?, ?({_FLOAT})[^\d)]{{0,3}}\)", re.IGNORECASE | re.ASCII)
_CARTESIAN = re.compile(rf"({_FLOAT}), ?({_FLOAT})|\(?({_FLOAT})(?=[-+])({_FLOAT})[ij]\)?", re.I | re.ASCII)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_TOKEN = re.compile(r'"[^"]*"|\S+')


def split(line: str, separator: str) -> list[str]:
    """A line's cells. A unit stays with its number, and a comma in brackets parts nothing."""
    if " #" in line and line.lstrip()[:1].isdigit():
        line = line.partition(" #")[0]
    if separator == SPACES:
        cells: list[str] = []
        for token in _TOKEN.findall(line):
            if cells and cells[-1][-1:].isdigit() and token[-1] not in "0123456789" and parse_suffix(token):
                cells[-1] += token
            else:
                cells.append(token.strip("\"'"))
        return cells
    cells = line.split(separator)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    if separator == "," and "(" in line:
        for i in range(min(len(cells), 100) - 1, 0, -1):
            if _opened(cells[i - 1]) > 0 > _opened(cells[i]):
                cells[i - 1 : i + 1] = [f"{cells[i - 1]},{cells[i]}"]
    return [cell.strip().strip("'") for cell in cells]


def _opened(cell: str) -> int:
    return cell.count("(") - cell.count(")")


def pair(cell: str) -> tuple[float, float] | None:
    """Gain in dB and phase in degrees, from a cell that holds both or a complex number."""
    if polar := _POLAR.fullmatch(cell):
        size, phase = float(polar[1]), float(polar[3])
        if polar[2]:
            return size, phase
    elif parts := _CARTESIAN.fullmatch(cell):
        real, imaginary = (float(part) for part in parts.groups() if part)
        size, phase = math.hypot(real, imaginary), math.degrees(math.atan2(imaginary, real))
    else:
        return None
    return to_db(size), phase


def _parts(cell: str) -> tuple[str, str, str, str] | None:
    """Sign, digits, exponent and suffix."""
    if len(cell) > 80:
        return None
    cell = cell if cell.isascii() else plain(cell)
    if infix := _INFIX.fullmatch(cell):
        cell = f"{infix[1]}.{infix[3]}{infix[2]}{infix[4]}"
    match = _NUMBER.fullmatch(cell)
    if not match or (match[4] and not parse_suffix(match[4])):
        return None
    return match[1], match[2], match[3] or "", match[4] or ""


def is_number(cell: str) -> bool:
    return len(cell) < 100 and bool(_parts(cell) or _CLOCK.fullmatch(cell) or pair(cell))


def is_unit(cell: str) -> bool:
    return len(cell) < 30 and parse_unit(cell.strip("()[] ")) is not None


def is_small(unit: Unit | None) -> bool:
    """No bench reads a thousand decibels, or a thousand volts."""
    return bool(unit and (unit.form == "dB" or (unit.base == "V" and unit.scale == 1)))


def shape(cells: Sequence[str]) -> tuple[int, ...]:
    """Which cells hold numbers."""
    return tuple(i for i, cell in enumerate(cells) if cell and is_number(cell))


def find_separator(lines: Sequence[str]) -> str:
    """The separator that gives the most rows of one shape, with the fewest digits left in other cells."""
    rows = [line for line in lines if line.strip() and not COMMENT.match(line)]
    rows = rows[:60] + rows[60 :: len(rows) // 40 + 1]

    def score(separator: str) -> float:
        shapes: Counter[tuple[int, ...]] = Counter()
        for line in rows:
            cells = split(line, separator)[:50]
            spaced = separator == "," and any(re.fullmatch(r"\d+ -?\d+", cell) for cell in cells)
            if (found := shape(cells)) and not spaced:
                share = len(found) / sum(any(c.isdigit() for c in cell) for cell in cells)
                shapes[found] += round(share * (1000 if len(found) > 1 else 20))
        return max(shapes.values(), default=0)

    best = max(("\t", ";", "|", ",", SPACES), key=score)
    return "\t" if best == "," and _one_column(rows) else best


def _one_column(rows: Sequence[str]) -> bool:
    """Whether rows such as 1,25 are numbers with a decimal comma, and not two whole numbers."""
    data = [row.strip() for row in rows if is_number(split(row, ",")[0])]
    if not data or not all(re.fullmatch(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?", row) for row in data):
        return False
    above = list(takewhile(lambda row: row.strip() != data[0], rows))
    return "," not in above[-1] if above else any(re.search(r",0\d|^-0,|^[^,]*$", row) for row in data)


def _may_be_thousands(column: Sequence[str]) -> bool:
    """100, 1.000, 10.000, or 500, 1.250, 2.500: a decimal point would hardly be typed so."""
    dotted = [cell for cell in column if _GROUPED["."].fullmatch(cell)]
    whole = [cell for cell in column if re.fullmatch("[0-9]{1,9}", cell)]
    if not (dotted and whole):
        return False
    rising = [cell for cell in column if cell] == whole + dotted and float(whole[-1]) > 10 * float(
        dotted[0][:-4].replace(".", "")
    )
    return rising or all(cell.endswith("00") for cell in dotted)


@dataclass(frozen=True)
class Notation:
    """The decimal marks that a table shows beyond doubt. They settle what 1,000 and 1.000 mean in it."""

    point: bool
    comma: bool

    @classmethod
    def of(
        cls,
        rows: Sequence[Sequence[str]],
        separator: str,
        decimal: str | None = None,
        small: Collection[int] = (),
    ) -> "Notation":
        """`decimal` is the mark that the user has named. The `small` columns cannot hold a thousand."""
        if decimal:
            return cls(decimal == "point", decimal == "comma")
        marks = set()
        for column, cell in (each for cells in rows for each in enumerate(cells)):
            if ("," in cell or ("." in cell and "." not in marks)) and (parts := _parts(cell)):
                _, digits, exponent, suffix = parts
                last = max(".,", key=digits.rfind)
                no_thousands = exponent or (is_small(parse_suffix(suffix)) if suffix else column in small)
                if digits.count(last) > 1:
                    marks |= {".,".replace(last, "")} if _GROUPED[last].fullmatch(digits) else set()
                elif (last == "," and no_thousands) or not (exponent or _GROUPED[last].fullmatch(digits)):
                    marks.add(last)
        if not marks and separator != "," and any(map(_may_be_thousands, zip_longest(*rows, fillvalue=""))):
            marks = {".", ","}
        return cls("." in marks, "," in marks)

    def number(self, cell: str) -> tuple[float, str] | None:
        """A cell's number, and the unit or prefix after it."""
        if not (parts := _parts(cell)):
            if clock := _CLOCK.fullmatch(cell):
                hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
                return 3600 * hours + 60 * minutes + seconds, "s"
            return None
        sign, digits, exponent, suffix = parts
        try:
            return float(f"{sign}{self._digits(digits, bool(exponent))}e{exponent or 0}"), suffix
        except InputError:
            raise
        except ValueError:
            return None

    def _digits(self, digits: str, scientific: bool) -> str:
        digits = digits.replace(" ", "").replace("'", "").replace("’", "")
        last = max(".,", key=digits.rfind)
        other = ".,".replace(last, "")
        if other in digits:
            whole, _, fraction = digits.rpartition(last)
            return f"{whole.replace(other, '')}.{fraction}" if _GROUPED[other].fullmatch(whole) else "?"
        if scientific or not _GROUPED[last].fullmatch(digits):
            return digits.replace(",", ".")
        if digits.count(last) > 1 or (self.point != self.comma and self.point == (last == ",")):
            return digits.replace(last, "")
        if self.point == self.comma and (last == "," or self.comma):
            raise InputError(
                f"{digits!r} is ambiguous: the mark may part thousands or decimals, "
                "and the other cells do not settle it. Say which mark is the decimal one, "
                "with --decimal point or --decimal comma."
            )
        return digits.replace(",", ".")
