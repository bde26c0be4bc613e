"""Finding a part by name, among the user's own and the built-in ones."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from afe.errors import InputError, at, unknown
from afe.parts.part import IDEAL, Part
from afe.tables import parse_text

_IDEAL_PARTS = {
    "opamp": Part(IDEAL, "opamp"),
    "inamp": Part(IDEAL, "inamp", {"gain_resistance": (50e3,)}, {"gain_resistance": "user"}),
}
_KIND_NAMES = {"opamp": "op-amp", "inamp": "in-amp", "adc": "ADC"}


@dataclass(frozen=True)
class Library:
    """Parts by name, in any letter case. A later part hides an earlier one of the same name."""

    parts: tuple[Part, ...] = ()

    def __iter__(self) -> Iterator[Part]:
        return iter(self.parts)

    def find(self, name: str, kind: str | None = None) -> Part:
        wanted = name.strip().casefold()
        if wanted == IDEAL and kind in _IDEAL_PARTS:
            return _IDEAL_PARTS[kind]
        part = next((part for part in reversed(self.parts) if part.name.casefold() == wanted), None)
        if part and kind in (None, part.kind):
            return part
        names = [part.name for part in self.parts if kind in (None, part.kind)]
        names += [IDEAL] if kind in _IDEAL_PARTS else []
        what = _KIND_NAMES.get(kind or "", kind or "part")
        if part:
            raise InputError(f"{part.name} is no {what}. Choose from: {', '.join(names)}.")
        raise unknown(what, name, names)

    def extended(self, tables: Mapping[str, Any]) -> "Library":
        """This library and the parts of a `[parts]` table."""
        library = self
        for name, data in tables.items():
            with at(name):
                if not isinstance(data, Mapping):
                    raise InputError("a part is a table of figures: start it with [parts.NAME].")
                if name.casefold() == IDEAL:
                    raise InputError("that name is taken; choose another.")
                like = library.find(parse_text(data["like"])) if "like" in data else None
                library = Library((*library.parts, Part.from_dict(name, data, like)))
        return library


@cache
def built_in() -> Library:
    """The parts that ship with `afe`."""
    library = Library()
    for file in sorted((files("afe.parts") / "data").iterdir(), key=lambda file: file.name):
        library = library.extended(tomllib.loads(file.read_text(encoding="utf-8"))["parts"])
    return library
