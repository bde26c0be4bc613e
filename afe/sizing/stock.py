"""The values that can be bought."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from afe.errors import InputError
from afe.tables import Key, Value, parse_choice, parse_list, parse_number

RESISTOR_RANGE = (1e3, 1e6)
CAPACITOR_RANGE = (100e-12, 10e-6)

# IEC 60063. E24 keeps older values; the finer series follow the formula, but for one value.
_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
_E192 = tuple(920 if k == 185 else round(100 * 10 ** (k / 192)) for k in range(192))
SERIES = {
    **{f"E{n}": tuple(10 * value for value in _E24[:: 24 // n]) for n in (6, 12, 24)},
    **{f"E{n}": _E192[:: 192 // n] for n in (48, 96, 192)},
}
EXACT = "exact"

StockChoice: TypeAlias = str | tuple[float, ...]
StockKey: TypeAlias = Key[str | Sequence[Value] | None, StockChoice | None]


@dataclass(frozen=True)
class Stock:
    """An E series by name, "exact" for any value at all, or a drawer of values."""

    choice: StockChoice

    @property
    def exact(self) -> bool:
        return self.choice == EXACT

    def between(self, least: float, most: float) -> list[float]:
        """The values in a range, rising. For "exact", the E12 ones, as starting points."""
        if isinstance(self.choice, tuple):
            values = list(self.choice)
        else:
            decades = range(math.floor(math.log10(least)) - 3, math.ceil(math.log10(most)) - 1)
            values = [float(f"{m}e{d}") for d in decades for m in SERIES.get(self.choice, SERIES["E12"])]
        return [value for value in values if least * (1 - 1e-9) <= value <= most * (1 + 1e-9)]

    def nearest(self, value: float) -> float:
        if self.exact:
            return value
        values = self.choice if isinstance(self.choice, tuple) else self.between(value / 2, value * 2)
        return min(values, key=lambda candidate: abs(math.log(candidate / value)))


def stock(unit: str, default: str | None = None) -> Key[Any, Any]:
    def parse(value: object) -> StockChoice:
        if isinstance(value, str):
            return parse_choice(value, [*SERIES, EXACT], "series")
        if drawer := parse_list(value, lambda member: parse_number(member, unit)):
            return tuple(sorted(set(drawer)))
        raise InputError("the list is empty; give the values in stock, or a series such as 'E24'.")

    return Key(parse, default, unit=unit)
