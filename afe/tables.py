"""Frozen records whose keys parse their own values, alike from Python and from a design file.

A table is a frozen dataclass with a `Key` for each field. A key takes what a user may type
(`"4k7"`) and gives back what the code works with (`4700.0`).
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, fields
from functools import cache
from numbers import Integral
from typing import Any, Generic, Literal, Self, TypeAlias, TypeVar

from afe.errors import InputError, at, unknown
from afe.units import OHM, exact_text, format_value, parse_value

Given = TypeVar("Given")
Parsed = TypeVar("Parsed")
T = TypeVar("T", bound="Table")
Sign: TypeAlias = Literal["positive", "non-negative", "any"]
Value: TypeAlias = float | str

# Far outside anything that can be bought or measured, yet safe from overflow in the solvers.
SMALLEST, LARGEST = 1e-18, 1e15


class Key(Generic[Given, Parsed]):
    """One key of a table.

    `unit` says how it is written back, and `component` marks a part to buy. `word` is its name in
    a file, if that is not the field's. `placed` says that `parse` names the place of its own errors.
    """

    def __init__(
        self,
        parse: Callable[[Any], Parsed],
        default: Any = None,
        *,
        unit: str = "",
        component: bool = False,
        word: str = "",
        placed: bool = False,
    ) -> None:
        self.parse, self.default, self.unit = parse, default, unit
        self.component, self.word, self.placed = component, word, placed

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name
        self.word = self.word or name.rstrip("_")  # `from_` in Python is `from` in a file

    def __get__(self, table: object, owner: type | None = None) -> Parsed:
        parsed: Parsed = self.default if table is None else vars(table)[self.name]
        return parsed

    def __set__(self, table: object, value: Given) -> None:
        if value is None or value is self.default:
            vars(table)[self.name] = self.default
            return
        with nullcontext() if self.placed else at(self.word):
            vars(table)[self.name] = self.parse(value)


Number: TypeAlias = Key[Value, float]
MaybeNumber: TypeAlias = Key[Value | None, float | None]
MaybeText: TypeAlias = Key[str | None, str | None]
MaybeRange: TypeAlias = Key[Sequence[Value] | None, tuple[float, float] | None]
MaybeNumbers: TypeAlias = Key[Sequence[Value] | None, tuple[float, ...] | None]


@dataclass(frozen=True, repr=False)
class Table:
    """The base of every record that a design file can hold."""

    @classmethod
    @cache
    def schema(cls) -> dict[str, Key[Any, Any]]:
        """Each key by its word in a design file."""
        members = {name: key for base in reversed(cls.__mro__) for name, key in vars(base).items()}
        return {members[field.name].word: members[field.name] for field in fields(cls)}

    @classmethod
    def from_dict(cls, data: object) -> Self:
        """Build from a design file's table; an unknown key is refused."""
        if isinstance(data, cls):
            return data
        keys = cls.schema()
        if not isinstance(data, Mapping):
            raise InputError(f"{data!r} is not a table. Its keys would be: {', '.join(keys)}.")
        for word in data:
            if word not in keys:
                raise unknown("key", word, keys)
        return cls(**{keys[word].name: value for word, value in data.items()})

    def given(self) -> dict[str, Any]:
        """The parsed value of each key that is not at its default."""
        values = {word: (getattr(self, key.name), key) for word, key in self.schema().items()}
        return {word: value for word, (value, key) in values.items() if value != key.default}

    def to_dict(self) -> dict[str, Any]:
        """The table as a design file holds it; `from_dict` reads it back exactly."""
        keys = self.schema()
        return {word: _written(value, keys[word].unit) for word, value in self.given().items()}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in self.to_dict().items())})"


def _written(value: object, unit: str) -> object:
    if isinstance(value, Table):
        return value.to_dict()
    if isinstance(value, Entries):
        return {name: _written(entry, unit) for name, entry in value}
    if isinstance(value, tuple):
        unit = "" if unit == "Hz" and len(value) > 2 else unit  # a sweep reads best as plain numbers
        return [_written(member, unit) for member in value]
    if isinstance(value, float):
        return "open" if value == math.inf else exact_text(value, unit)
    return value


class Entries(tuple[tuple[str, Any], ...]):
    """A frozen mapping with free-form names; `dict(entries)` opens it."""


def parse_number(value: object, unit: str, sign: Sign = "positive") -> float:
    """`parse_value`, held to a sign and to a range that makes physical sense."""
    number = parse_value(value, unit)
    if sign != "any" and (number < 0 or (number == 0 and sign == "positive")):
        need = "above zero" if sign == "positive" else "zero or more"
        raise InputError(f"{value!r} is {'negative' if number else 'zero'}; it must be {need}.")
    least, most = (0 if sign == "any" else SMALLEST), (400 if unit == "dB" else LARGEST)
    if number and not least <= abs(number) <= most:
        raise InputError(f"{value!r} is out of range; use a size from {least:g} to {most:g}.")
    return number


def parse_list(
    values: object, parse: Callable[[Any], Parsed], length: int | None = None
) -> tuple[Parsed, ...]:
    """A list with each member parsed; an error names the member."""
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{values!r} is not a list; write it in square brackets.")
    members = []
    for position, value in enumerate(values, 1):
        with at(f"entry {position}"):
            members.append(parse(value))
    if length is not None and len(members) != length:
        raise InputError(f"needs {length} values, not {len(members)}.")
    return tuple(members)


def parse_text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{value!r} is not text; put it in quotes.")
    return value


def parse_choice(value: object, options: Iterable[str], what: str = "choice") -> str:
    """One of `options`, whatever its letter case, hyphens and spaces."""
    by_letters = {_letters(option): option for option in options}
    if not isinstance(value, str) or _letters(value) not in by_letters:
        raise unknown(what, value, by_letters.values())
    return by_letters[_letters(value)]


def _letters(word: str) -> str:
    return "".join(letter for letter in word.casefold() if letter not in "-_– ")


def parse_tolerance(value: object) -> float:
    fraction = parse_number(value, "%", "non-negative")
    if fraction >= 1:
        raise InputError(f"{value!r} means {format_value(fraction, '%')}; write a tolerance like '1%'.")
    return fraction


def number(unit: str, default: float | None = None, sign: Sign = "positive") -> Key[Any, Any]:
    return Key(lambda value: parse_number(value, unit, sign), default, unit=unit)


def numbers(unit: str, sign: Sign = "positive") -> MaybeNumbers:
    return Key(lambda values: parse_list(values, lambda value: parse_number(value, unit, sign)), unit=unit)


def interval(unit: str, sign: Sign = "positive") -> MaybeRange:
    """`[least, most]`."""

    def parse(values: object) -> tuple[float, float]:
        least, most = parse_list(values, lambda value: parse_number(value, unit, sign), 2)
        if least >= most:
            raise InputError(f"{values!r} must rise: write [least, most].")
        return least, most

    return Key(parse, unit=unit)


def resistor() -> MaybeNumber:
    return Key(lambda value: parse_number(value, OHM), unit=OHM, component=True)


def capacitor() -> MaybeNumber:
    return Key(lambda value: parse_number(value, "F"), unit="F", component=True)


def tolerance(default: float | None = None) -> Key[Any, Any]:
    return Key(parse_tolerance, default, unit="%")


def integer(least: int, most: int, default: int | None = None) -> Key[Any, Any]:
    def parse(value: object) -> int:
        if isinstance(value, str) and value.strip().isdecimal() and len(value) < 20:
            value = int(value)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
            raise InputError(f"{value!r} will not do; use a whole number from {least} to {most}.")
        return int(value)

    return Key(parse, default)


def text(default: str | None = None) -> Key[Any, Any]:
    return Key(parse_text, default)


def choice(options: Sequence[str], default: str | None = None) -> Key[Any, Any]:
    return Key(lambda value: parse_choice(value, options), default)


def flag(default: bool = False) -> Key[bool, bool]:
    def parse(value: object) -> bool:
        return parse_choice(str(value), ("true", "false")) == "true"

    return Key(parse, default)


def entries(parse: Callable[[Any], object], unit: str = "") -> Key[Mapping[str, Any] | Entries, Entries]:
    """`{ name = value }` with free-form names. TOML nests an unquoted `a.b = 1`; that is undone here."""

    def flat(data: object, prefix: str = "") -> Iterable[tuple[str, object]]:
        if not isinstance(data, Mapping | Entries):
            raise InputError(f"{data!r} is not a table; write it as {{ name = value }}.")
        for name, value in dict(data).items():
            if isinstance(value, Mapping):
                yield from flat(value, f"{prefix}{name}.")
            else:
                with at(f"{prefix}{name}"):
                    parsed = parse(value)
                yield f"{prefix}{name}", parsed

    return Key(lambda data: Entries(flat(data)), Entries(), unit=unit)


def table(kind: type[T], default: T | None = None) -> Key[Any, Any]:
    return Key(kind.from_dict, default)


def tables(kind: type[T], word: str = "") -> Key[Sequence[T | Mapping[str, Any]], tuple[T, ...]]:
    return Key(lambda values: parse_list(values, kind.from_dict), (), word=word)
