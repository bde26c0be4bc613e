"""Which limit blocks a specification, and the nearest that can be had.

Every nearest figure is proved by designing for it.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from afe.design.supply import Supply
from afe.errors import AfeError
from afe.synthesis.plans import CUTOFF_RANGE, SLACK, has_plan
from afe.synthesis.requirements import Requirements, rounded
from afe.synthesis.search import Search
from afe.synthesis.wording import LABELS, spoken

_FIGURES = ("max_current", "min_cmrr", "max_noise")
_CHOICES = ("resistors", "capacitors", "order", "family", "inamp", "opamp")
# What is given up last comes first.
_PRIORITY = ("supply", "band", "adc", *_CHOICES, "amplitude", "offset", "gain", *_FIGURES)
_ONLY_EASIER = ("amplitude", "offset", *_FIGURES)  # each rung of their ladders asks less than the last
_PROOFS = (0, 1, 3, 8, 24, 64)  # the rungs tried, from the first that the estimates allow
_STEP = 1.01
_SLACK_RUNGS = round(math.log(SLACK, _STEP))  # the estimates are given this much benefit of the doubt


class UnmetSpecError(AfeError):
    """No design was found. `limit` names the argument of `synthesize` that blocks it.

    `nearest` holds new values for it, and for any others that must change too, with which a design
    was found; None means "leave it out". Each of the `alternatives` would do in its place.
    """

    def __init__(
        self,
        message: str,
        limit: str = "",
        nearest: Mapping[str, Any] | None = None,
        alternatives: Sequence[Mapping[str, Any]] = (),
    ) -> None:
        super().__init__(message)
        self.limit, self.nearest, self.alternatives = limit, dict(nearest or {}), tuple(alternatives)

    def to_dict(self) -> dict[str, Any]:
        found = {"limit": self.limit, "nearest": self.nearest, "alternatives": list(self.alternatives)}
        return {"met": False, "message": str(self)} | found


@dataclass(frozen=True)
class Refusal:
    """`blamed` holds the arguments on which built plans failed, if any were built."""

    asked: Requirements
    blamed: set[str]
    tick: Callable[[], None]

    def error(self) -> UnmetSpecError:
        ways = list(self._single_changes()) or [self._joint_changes()]
        if not ways[0]:
            return UnmetSpecError("no design was found for this specification, nor for any near it.")
        limit, asked = next(iter(ways[0])), self.asked
        was = asked.cutoffs if limit == "band" else getattr(asked, limit)
        first, *others = (", with ".join(_phrase(*change) for change in way.items()) for way in ways)
        message = (
            f"no design was found that meets {_phrase(limit, was)} with the rest as given. "
            f"The nearest that can be had is {first}."
        )
        if others:
            message += f" Or keep that limit, and take {' or '.join(others)}."
        nearest, *alternatives = ({key: _argument(value) for key, value in way.items()} for way in ways)
        return UnmetSpecError(message, limit, nearest, alternatives)

    def _given(self, key: str) -> bool:
        return key == "band" or key in self.asked.given()

    def _single_changes(self) -> Iterator[dict[str, Any]]:
        """Each limit that can give way alone. The supply, band and converter are taken as settled."""
        for key in (*reversed(_FIGURES), "gain", "amplitude", "offset", *_CHOICES):
            at_stake = self._given(key) or (key == "amplitude" and self.asked.gain)
            if at_stake and (key in self.blamed or not self.blamed):
                for value in self._nearest(self.asked, key):
                    yield {key: value}

    def _joint_changes(self) -> dict[str, Any]:
        """From the mildest of specifications, take each limit back: as it was asked, or else the nearest."""
        asked, changes = self.asked, {}
        held = Requirements(asked.signal, asked.supply, electrode=asked.electrode, mains=asked.mains)
        for key in filter(self._given, _PRIORITY):
            held = _with(held, key, getattr(asked, key))
            if Search(held, self.tick).run() is None:
                if not (nearest := self._nearest(held, key)):
                    return {}
                changes[key] = nearest[0]
                held = _with(held, key, nearest[0])
        return changes

    def _nearest(self, asked: Requirements, key: str) -> list[Any]:
        """The nearest value that is met, in a list; an empty one if there is none."""
        for ladder in _ladders(asked, key):
            start = _first(ladder, lambda value: has_plan(_with(asked, key, value)), key in _ONLY_EASIER)
            start += _SLACK_RUNGS * (key in ("max_noise", "max_current"))
            for value in (ladder[start + k] for k in _PROOFS if start + k < len(ladder)):
                if Search(_with(asked, key, value), self.tick).soon_met():
                    return [value]
        return []


def _with(asked: Requirements, key: str, value: Any) -> Requirements:
    return replace(asked, **{key: value})


def _first(ladder: Sequence[Any], holds: Callable[[Any], bool], only_easier: bool) -> int:
    """The index of the first rung that holds, or the length. If the far end may fail, it works outwards."""
    if only_easier:
        return bisect_left(ladder, True, key=holds) if ladder and holds(ladder[-1]) else len(ladder)
    start = stop = 0
    while start < len(ladder) and not holds(ladder[stop]):
        start, stop = stop + 1, min(stop + min(3 * stop + 3, 96), len(ladder) - 1)
    return bisect_left(ladder, True, start, max(stop, start), key=holds)


def _rungs(start: float, stop: float, digits: int = 3) -> list[float]:
    """Round values from just past `start` to `stop`."""
    count, up = math.ceil(abs(math.log(stop / start)) / math.log(_STEP)), stop > start
    values = (rounded(start * (stop / start) ** (k / count), digits, up=up) for k in range(1, count + 1))
    return list(dict.fromkeys(values))


def _ladders(asked: Requirements, key: str) -> Sequence[Sequence[Any]]:
    """Values for an argument that lead away from the one asked: a list for each direction."""
    value, (negative, positive), (low, high) = getattr(asked, key), asked.supply.rails, asked.cutoffs
    span = positive - negative
    match key:
        case "max_noise" | "max_current":
            return [_rungs(max(value, 1e-9), max(2 * value, 1e-3 if key == "max_noise" else 0.1))]
        case "min_cmrr":
            return [[tenths / 10 for tenths in range(math.floor(10 * value - 0.01), 599, -1)]]
        case "gain":
            most = span / (asked.amplitude or asked.usual.least_amplitude)
            return [
                _rungs(min(value, most), 1) if value > 1 else [],
                _rungs(max(value, 0.99), most) if value < most else [],
            ]
        case "amplitude" | "offset":
            value = asked.usual.least_amplitude if value is None else abs(value)
            most = min(value, span / (asked.gain or 1) if key == "amplitude" else math.inf)
            return [_rungs(most, 1e-6) if most > 1e-6 else []]
        case "supply":
            scales = (_rungs(positive, positive * volts / span, 2) for volts in (12, 3))
            return [[Supply(v, round(v * negative / positive, 6)) for v in each] for each in scales]
        case "band":
            return [
                [(low, f) for f in _rungs(high, 10 * low)] if high < 10 * low else [],
                [(low, f) for f in _rungs(min(high, 1.01 * CUTOFF_RANGE[1]), 2 * low)]
                if high > 2 * low
                else [],
                [(f, max(high, 3 * f)) for f in _rungs(low, 0.5)] if low < 0.5 else [],
                [asked.usual.band],
            ]
        case "adc":
            inside = max(value[0], negative), min(value[1], positive)
            return [[inside] * (inside[0] < inside[1]), [(0.0, positive)]]
        case "order":
            return [range(value + 1, 9), range(value - 1, 0, -1), [None]]
        case "resistors" | "capacitors":
            return [[series] for series in ("E24", "E48", "E96")] if key == "resistors" else [["E12"]]
    return [[None]]


def _phrase(key: str, value: Any) -> str:
    return f"a free choice of {LABELS[key]}" if value is None else f"the {LABELS[key]} {spoken(key, value)}"


def _argument(value: Any) -> Any:
    """As `synthesize` takes it; a supply as the command line does too, where it can."""
    if isinstance(value, Supply) and value.negative in (0, -value.positive):
        return f"+-{value.positive:g}" if value.negative else value.positive
    return value
