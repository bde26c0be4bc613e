"""Two stock values chosen together, for a ratio or a time constant. A given value is kept."""

import math
from collections.abc import Iterable

from afe.sizing.stock import CAPACITOR_RANGE, RESISTOR_RANGE, Stock

GOOD_ENOUGH = 1e-3  # errors under this are lost in the parts' tolerance


def ratio_pair(
    ratio: float, stock: Stock, top: float | None = None, bottom: float | None = None, near: float = 10e3
) -> tuple[float, float]:
    """Resistors with top/bottom = ratio, the smaller within half a decade of `near` where free."""
    if bottom:
        return top or stock.nearest(bottom * ratio), bottom
    if top:
        return top, stock.nearest(top / ratio)
    smaller = max(min(near, RESISTOR_RANGE[1] / max(ratio, 1 / ratio)), min(near, RESISTOR_RANGE[0]))
    centre = smaller / min(ratio, 1)
    bottoms = stock.between(centre / 3.2, centre * 3.2) or [stock.nearest(centre)]
    pairs = [(stock.nearest(value * ratio), value) for value in bottoms]
    return min(
        _inside(pairs, RESISTOR_RANGE, RESISTOR_RANGE),
        key=lambda pair: (_miss(pair[0] / pair[1], ratio), abs(math.log(pair[1] / centre))),
    )


def rc_pair(
    corner: float,
    resistors: Stock,
    capacitors: Stock,
    r: float | None = None,
    c: float | None = None,
    near: float = 30e3,
) -> tuple[float, float]:
    """R and C with 1/(2πRC) = corner, R within half a decade of `near` where free."""
    tau = 1 / (2 * math.pi * corner)
    if c:
        return r or resistors.nearest(tau / c), c
    if r:
        return r, capacitors.nearest(tau / r)
    centre = min(max(tau / near, CAPACITOR_RANGE[0]), CAPACITOR_RANGE[1])
    values = capacitors.between(centre / 3.2, centre * 3.2) or [capacitors.nearest(centre)]
    pairs = [(resistors.nearest(tau / value), value) for value in values]
    return min(
        _inside(pairs, RESISTOR_RANGE, CAPACITOR_RANGE),
        key=lambda pair: (_miss(pair[0] * pair[1], tau), abs(math.log(pair[1] / centre))),
    )


def _miss(value: float, target: float) -> float:
    return max(abs(math.log(value / target)), GOOD_ENOUGH)


def _inside(pairs: list[tuple[float, float]], *ranges: tuple[float, float]) -> Iterable[tuple[float, float]]:
    """The pairs inside the usual ranges, or all of them if none is."""
    inside = [p for p in pairs if all(low <= v <= high for v, (low, high) in zip(p, ranges, strict=True))]
    return inside or pairs
