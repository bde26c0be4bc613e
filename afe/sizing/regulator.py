"""A regulator's divider: the output that two resistors give, and the best two for an output."""

import math
from dataclasses import dataclass

from afe.errors import InputError
from afe.parts import Part
from afe.sizing.stock import Stock
from afe.units import format_value

_GOOD_ENOUGH = 1e-3  # an output this near to the reference is taken from it directly
_WASTE = 0.02  # where a divider draws milliamperes, 10 % more of them must buy 0.2 % of accuracy
_USUAL_CURRENT = 10e-6  # through the divider of a part that asks for none


def figure(part: Part, *names: str) -> tuple[float, ...] | None:
    """The first of these figures that the part has, whichever kind of regulator it is."""
    return next((part.figures[name] for name in names if name in part.figures), None)


def single(part: Part, *names: str) -> float | None:
    values = figure(part, *names)
    return values[0] if values else None


@dataclass(frozen=True)
class Divider:
    """|output| = vref·(1 + upper/sense) + Iadj·upper, where `sense` has the reference across it."""

    part: Part
    negative: bool = False

    @property
    def keys(self) -> tuple[str, str]:
        """The datasheet's names for the sense resistor and the upper one."""
        first, second = ("R3", "R4") if self.negative else ("R1", "R2")
        return (second, first) if self.part.get("vref_resistor") == 2 else (first, second)

    @property
    def vref(self) -> float:
        return single(self.part, "vref_negative" if self.negative else "vref", "vref") or 0.0

    @property
    def iadj(self) -> float:
        return single(self.part, "iadj") or 0.0

    @property
    def sense_range(self) -> tuple[float, float]:
        """What the datasheet allows for the sense resistor."""
        return self.part.get("divider_min") or 0.0, self.part.get("divider_max") or math.inf

    def output(self, sense: float, upper: float) -> float:
        return self.vref * (1 + upper / sense) + self.iadj * upper

    def limits(
        self, sense: float, upper: float, sense_error: float, upper_error: float
    ) -> tuple[float, float] | None:
        """The least and greatest size of the output, or None where the reference's limits are not known."""
        vref = self.part.pair("vref_range_negative" if self.negative else "vref_range")
        if vref is None:
            return None
        least, most = upper * (1 - upper_error), upper * (1 + upper_error)
        # Datasheets give Iadj no minimum.
        return (
            vref[0] * (1 + least / (sense * (1 + sense_error))),
            vref[1] * (1 + most / (sense * (1 - sense_error)))
            + (single(self.part, "iadj_max", "iadj") or 0.0) * most,
        )

    def upper_for(self, output: float, sense: float) -> float:
        return max(output - self.vref, 0.0) / (self.vref / sense + self.iadj)

    def sense_for(self, output: float, upper: float) -> float:
        if (rise := output - self.vref - self.iadj * upper) <= 0:
            raise InputError(
                f"{self.keys[1]} is too large for {format_value(output, 'V')}, whatever {self.keys[0]} is; "
                "lower it or leave it out."
            )
        return self.vref * upper / rise

    def pairs(
        self, output: float, stock: Stock, sense: float | None, upper: float | None, load: float = 0.0
    ) -> list[tuple[float, float]]:
        """(sense, upper) pairs, best first. A given value is kept; an upper of 0 is a plain wire."""
        if sense is None and upper:
            return [(stock.nearest(self.sense_for(output, upper)), upper)]
        senses = [sense] if sense else self._senses(stock, load)
        if upper == 0 or output <= self.vref * (1 + _GOOD_ENOUGH):
            return [(value, 0.0) for value in reversed(senses)]

        def miss(pair: tuple[float, float]) -> tuple[float, float]:
            waste = _WASTE * math.log(senses[-1] / pair[0]) if self.iadj else 0.0
            return round(abs(self.output(*pair) / output - 1) + waste, 9), -pair[0]

        return sorted(((value, stock.nearest(self.upper_for(output, value))) for value in senses), key=miss)

    def _senses(self, stock: Stock, load: float) -> list[float]:
        """The sense resistors inside the datasheet's range that also draw the part's minimum load."""
        least, most = self.sense_range
        swamping = 20 * (single(self.part, "iadj_max", "iadj") or 0.0)  # so that Iadj's spread matters little
        if current := max((single(self.part, "min_load_max", "min_load") or 0.0) - load, swamping):
            most = min(most, (single(self.part, "vref_range") or self.vref) / current)
            least = min(max(least, most / 2), most)
        elif most == math.inf:
            most = 5 * least or self.vref / _USUAL_CURRENT
        least = least or most / 4
        return stock.between(least, most) or [stock.nearest(least)]
