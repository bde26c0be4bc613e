"""Component ids: finding a table's resistors and capacitors, and changing one by its id."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias, TypeVar

from afe.errors import InputError, unknown
from afe.tables import Key, Table, Value, parse_list, parse_number

T = TypeVar("T", bound=Table)
OPEN = math.inf


@dataclass(frozen=True)
class Component:
    """A passive part to buy. `unit` is Ω, F or H."""

    value: float
    unit: str


class Legs(NamedTuple):
    """A value for each leg of a differential signal."""

    p: float
    n: float


LegsKey: TypeAlias = Key[Value | Sequence[Value] | None, Legs | None]
OneOrMore: TypeAlias = Key[Value | Sequence[Value] | None, float | tuple[float, ...] | None]


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1  # or a numpy array


def legs(unit: str) -> LegsKey:
    """One value for both legs, or a pair."""

    def parse(value: object) -> Legs:
        pair = value if _is_list(value) else (value, value)
        return Legs(*parse_list(pair, lambda member: parse_number(member, unit), 2))

    return Key(parse, unit=unit, component=True)


def one_or_more(unit: str) -> OneOrMore:
    """One value or a list. "open" stands for a part that is not fitted."""

    def parse_one(value: object) -> float:
        return OPEN if value == OPEN or str(value).strip().lower() == "open" else parse_number(value, unit)

    def parse(value: object) -> float | tuple[float, ...]:
        if not _is_list(value):
            return parse_one(value)
        if not (values := parse_list(value, parse_one)):
            raise InputError("the list is empty; give a value for each setting.")
        return values

    return Key(parse, unit=unit, component=True)


def components_of(table: Table) -> Iterator[tuple[str, Component]]:
    """Each component by its id within the table: `RG`, `RG.2`, `RS.p`, `servo.R1`, or `1.C1` in a section."""
    for word, key in table.schema().items():
        value = getattr(table, key.name)
        for label, member in _members(value):
            path = label if word == "sections" else f"{word}.{label}".rstrip(".")
            if isinstance(member, Table):
                yield from ((f"{path}.{id}", component) for id, component in components_of(member))
            elif key.component and member not in (None, OPEN):
                yield path, Component(member, key.unit)


def _members(value: Any) -> list[tuple[str, Any]]:
    if isinstance(value, Legs):
        return list(value._asdict().items())
    if isinstance(value, tuple):
        return [(str(number), member) for number, member in enumerate(value, 1)]
    return [("", value)]


def key_at(table: Table, path: str) -> Key[Any, Any] | None:
    """The key that an id within the table leads to."""
    word, _, rest = _full(table, path).partition(".")
    key = table.schema().get(word)
    if key is None:
        return None
    members = dict(_members(getattr(table, key.name)))
    if "" not in members and rest:
        label, _, rest = rest.partition(".")
        member = members.get(label)
    else:
        member = members.get("")
    return key_at(member, rest) if isinstance(member, Table) and rest else key


def changed(table: T, path: str, value: object) -> T:
    """A copy of the table with the key or component at `path` set to `value`."""
    word, _, rest = _full(table, path).partition(".")
    if word not in table.schema():
        raise unknown("key", word, table.schema())
    name = table.schema()[word].name
    return replace(table, **{name: _changed(getattr(table, name), rest, value)})


def _changed(current: Any, path: str, value: object) -> Any:
    if not path:
        return value
    if isinstance(current, Table):
        return changed(current, path, value)
    label, _, rest = path.partition(".")
    members = dict(_members(current))
    if label not in members:
        raise unknown("member", label, [label for label in members if label])
    return [_changed(member, rest, value) if at == label else member for at, member in members.items()]


def _full(table: Table, path: str) -> str:
    return f"sections.{path}" if path[:1].isdigit() and hasattr(table, "sections") else path
