"""Many candidates at once: columns of values by part name, drawn from the stock."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from afe.sizing.stock import CAPACITOR_RANGE, RESISTOR_RANGE, Stock, values_of
from afe.units import OHM, format_value

Column: TypeAlias = NDArray[np.float64]
Columns: TypeAlias = dict[str, Column]

# By the first letter of a part's name.
UNITS = {"R": OHM, "C": "F"}
USUAL = {"R": RESISTOR_RANGE, "C": CAPACITOR_RANGE}
_MADE = {"R": (1.0, 10e9), "C": (1e-12, 10e-3)}
_MOST_TRIED = 130  # values of a part that is tried at every value


@dataclass(frozen=True)
class Shelf:
    """The stock within the usual ranges or, if `wide`, all that is made."""

    resistors: Stock
    capacitors: Stock
    wide: bool = False

    def stock(self, name: str) -> Stock:
        return self.resistors if name[0] == "R" else self.capacitors

    def limits(self, name: str) -> tuple[float, float]:
        return (_MADE if self.wide else USUAL)[name[0]]

    def coarsest_first(self, names: Iterable[str]) -> list[str]:
        """The finest parts come last: solving for those loses least in rounding."""
        return sorted(names, key=lambda name: (self.stock(name).per_decade, name))

    def every(self, columns: Columns, name: str) -> Columns:
        """Each candidate with each value of `name`; a fine series is thinned."""
        values = values_of(self.stock(name), self.limits(name))
        values = values[:: max(math.ceil(len(values) / _MOST_TRIED), 1)]
        repeated = {other: np.repeat(column, len(values)) for other, column in columns.items()}
        return repeated | {name: np.tile(values, count(columns))}

    def around(self, columns: Columns, name: str, wanted: Column, each_side: int = 1) -> Columns:
        """Each candidate with the stock values on each side of its `wanted` one, if that is in range."""
        least, most = self.limits(name)
        wanted = np.broadcast_to(wanted, count(columns))
        inside = (wanted >= least * (1 - 1e-9)) & (wanted <= most * (1 + 1e-9))
        columns, wanted = rows(columns, inside), wanted[inside]
        if self.stock(name).exact:
            return columns | {name: wanted}
        values = values_of(self.stock(name), (least, most))
        places = np.searchsorted(values, wanted)[:, None] + np.arange(-each_side, each_side)
        row, step = np.nonzero((places >= 0) & (places < len(values)))
        return rows(columns, row) | {name: values[places[row, step]]}


def columns_of(values: Mapping[str, float]) -> Columns:
    return {name: np.array([value]) for name, value in values.items()}


def count(columns: Columns) -> int:
    return len(next(iter(columns.values()))) if columns else 1


def rows(columns: Columns, chosen: NDArray[Any]) -> Columns:
    return {name: column[chosen] for name, column in columns.items()}


def excess(name: str, value: Any) -> Any:
    """How far a value lies outside its usual range, as the logarithm of a ratio."""
    least, most = USUAL[name[0]]
    return np.log(np.maximum(np.maximum(least / value, value / most), 1))


def spoken(name: str, value: float, digits: int = 3) -> str:
    return format_value(value, UNITS[name[0]], digits)
