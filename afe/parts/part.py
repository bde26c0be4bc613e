"""One part: its figures, and how well each is verified."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from afe.errors import InputError, at, unknown
from afe.parts.figures import FIGURES, Figure
from afe.tables import parse_choice, parse_list, parse_number, parse_text
from afe.units import exact_text

IDEAL = "ideal"
STANDINGS = {
    "datasheet": "from the datasheet",
    "graph": "read from a datasheet's graph",
    "excerpt": "from an excerpt of the datasheet",
    "user": "the user's own figure",
    "macromodel": "measured on the maker's macromodel",
    "secondary": "from a secondary source",
    "recalled": "recalled, not looked up",
}
UNVERIFIED = ("macromodel", "secondary", "recalled")
_DECADES = (1.0, 10.0, 100.0, 1000.0)


@dataclass(frozen=True, order=True)
class Caveat:
    """A figure that a result rests on, and that is unverified or `missing`."""

    part: str
    figure: str
    standing: str
    meaning: str

    def __str__(self) -> str:
        if self.standing == "missing":
            return f"{self.part}: {self.meaning} ({self.figure}) is not known, and is left out."
        return f"{self.part}: {self.meaning} ({self.figure}) is unverified: {STANDINGS[self.standing]}."


@dataclass(frozen=True)
class Part:
    """A missing figure reads as None, never as zero."""

    name: str
    kind: str
    figures: Mapping[str, tuple[float, ...]] = field(default_factory=dict, hash=False, repr=False)
    standing: Mapping[str, str] = field(default_factory=dict, hash=False, repr=False)
    source: str = ""
    description: str = ""

    @property
    def ideal(self) -> bool:
        return self.name == IDEAL

    def get(self, *figures: str) -> float | None:
        """The first of these single figures that the part has."""
        values = self.values(*figures)
        return values[0] if values else None

    def pair(self, *figures: str) -> tuple[float, float] | None:
        values = self.values(*figures)
        return (values[0], values[1]) if values else None

    def values(self, *figures: str) -> tuple[float, ...] | None:
        assert all(name in FIGURES[self.kind] for name in figures), figures
        return next((self.figures[name] for name in figures if name in self.figures), None)

    @property
    def gains(self) -> tuple[float, ...]:
        return self.figures.get("gains", _DECADES)

    def at_gain(self, gain: float, *figures: str) -> float | None:
        """A figure by gain, interpolated against log gain and held past the table's ends."""
        values = self.values(*figures)
        return interpolate(gain, self.gains, values) if values else None

    def caveat(self, *figures: str) -> Caveat | None:
        """What to say of the first of `figures` that the part has, or of their absence."""
        used = next((name for name in figures if name in self.figures), figures[0])
        standing = self.standing.get(used, "missing")
        if self.ideal or standing not in (*UNVERIFIED, "missing"):
            return None
        return Caveat(self.name, used, standing, FIGURES[self.kind][used].meaning)

    @classmethod
    def from_dict(cls, name: str, data: Mapping[str, Any], like: "Part | None" = None) -> "Part":
        """Read a `[parts.NAME]` table. What it leaves out comes from `like`."""
        if like is None and "kind" not in data:
            raise InputError(f"needs a kind, one of: {', '.join(FIGURES)}.")
        kind = like.kind if like else parse_choice(data["kind"], FIGURES, "kind")
        if like and parse_choice(data.get("kind", kind), FIGURES, "kind") != kind:
            raise InputError(f"{like.name} is of kind {kind}; leave kind out, or name another part in like.")
        source = parse_text(data.get("source", ""))
        figures, standing = (dict(like.figures), dict(like.standing)) if like else ({}, {})
        words = ("kind", "like", "source", "description", "standing")
        for word, value in data.items():
            if word in FIGURES[kind]:
                with at(word):
                    figures[word] = _parse_figure(value, FIGURES[kind][word])
                standing[word] = "datasheet" if source else "user"
            elif word not in words:
                raise unknown("key", word, [*words, *FIGURES[kind]])
        with at("standing"):
            standing |= _parse_standing(data.get("standing", {}), figures)
        description = parse_text(data.get("description", like.description if like else ""))
        part = cls(name, kind, figures, standing, source or (like.source if like else ""), description)
        part._check()
        return part

    def _check(self) -> None:
        if self.kind == "inamp" and self.get("gain_resistance", "base_gain") is None:
            raise InputError('needs gain_resistance, the K of gain = 1 + K/RG, such as "49.4k".')
        if (self.figures.get("base_gain") or (2,))[0] <= 1:
            raise InputError("base_gain must be over 1.")
        if not self.gains or any(a >= b for a, b in pairwise(self.gains)):
            raise InputError("gains must rise, as in [1, 10, 100, 1000].")
        for word, values in self.figures.items():
            if FIGURES[self.kind][word].shape == "by gain" and len(values) not in (1, len(self.gains)):
                raise InputError(f"{word}: needs one value, or one for each of gains = {list(self.gains)}.")

    def to_dict(self) -> dict[str, Any]:
        """The part as a `[parts.NAME]` table, complete in itself."""
        words = {"kind": self.kind, "description": self.description, "source": self.source}
        data: dict[str, Any] = {word: text for word, text in words.items() if text}
        marks: dict[str, list[str]] = {}
        for word, values in self.figures.items():
            figure = FIGURES[self.kind][word]
            written = [exact_text(value, figure.unit) for value in values]
            data[word] = written[0] if figure.shape == "one" else written
            if self.standing[word] != ("datasheet" if self.source else "user"):
                marks.setdefault(self.standing[word], []).append(word)
        return data | ({"standing": marks} if marks else {})


def interpolate(gain: float, gains: tuple[float, ...], values: tuple[float, ...]) -> float:
    if len(values) == 1 or gain <= gains[0]:
        return values[0]
    for (g0, g1), (v0, v1) in zip(pairwise(gains), pairwise(values), strict=True):
        if gain <= g1:
            return v0 + (v1 - v0) * math.log(gain / g0) / math.log(g1 / g0)
    return values[-1]


def _parse_figure(value: object, figure: Figure) -> tuple[float, ...]:
    def parse(member: object) -> float:
        return parse_number(member, figure.unit, figure.sign)

    if figure.shape == "one" or (figure.shape == "by gain" and not isinstance(value, list | tuple)):
        return (parse(value),)
    return parse_list(value, parse, 2 if figure.shape == "pair" else None)


def _parse_standing(marks: object, figures: Mapping[str, object]) -> dict[str, str]:
    if not isinstance(marks, Mapping):
        raise InputError('write it as a table, such as { recalled = ["en"] }.')
    return {
        figure: parse_choice(mark, STANDINGS, "standing")
        for mark, names in marks.items()
        for figure in parse_list(names, lambda name: parse_choice(name, figures, "figure"))
    }
