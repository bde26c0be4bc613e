"""The values that can be bought."""

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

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
            values = [value for d in decades for value in _decade("E12" if self.exact else self.choice, d)]
        return [value for value in values if least * (1 - 1e-9) <= value <= most * (1 + 1e-9)]

    def nearest(self, value: float) -> float:
        if self.exact:
            return value
        values = self.choice if isinstance(self.choice, tuple) else self.between(value / 2, value * 2)
        above = bisect(values, value)
        return min(
            values[max(above - 1, 0) : above + 1], key=lambda candidate: abs(math.log(candidate / value))
        )

    @property
    def per_decade(self) -> float:
        """How finely the values lie."""
        if isinstance(self.choice, tuple):
            return len(self.choice) / max(math.log10(self.choice[-1] / self.choice[0]), 1)
        return math.inf if self.exact else len(SERIES[self.choice])


@cache
def _decade(series: str, power: int) -> list[float]:
    # From decimal text, so that each value is the very float that its name reads as.
    return [float(f"{digits}e{power}") for digits in SERIES[series]]


@lru_cache(maxsize=64)
def values_of(stock: Stock, limits: tuple[float, float]) -> NDArray[np.float64]:
    """`Stock.between` as an array, kept for the searches."""
    return np.array(stock.between(*limits))


def stock(unit: str, default: str | None = None) -> Key[Any, Any]:
    def parse(value: object) -> StockChoice:
        if isinstance(value, str):
            return parse_choice(value, [*SERIES, EXACT], "series")
        if drawer := parse_list(value, lambda member: parse_number(member, unit)):
            return tuple(sorted(set(drawer)))
        raise InputError("the list is empty; give the values in stock, or a series such as 'E24'.")

    return Key(parse, default, unit=unit)
