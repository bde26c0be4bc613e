"""One feedback resistor, and a leg for each gain that a switch selects. A ratio is RF over a leg."""

import math
from collections.abc import Sequence

from afe.errors import InputError
from afe.sizing.pairs import GOOD_ENOUGH
from afe.sizing.stock import CAPACITOR_RANGE, RESISTOR_RANGE, Stock

_CORNER_WEIGHT = 0.1  # a corner may miss by ten times as much as a gain
_LEAST_FEEDBACK = 10e3  # a light load on the op-amp


def stock_leg(whole: float, switch: float, stock: Stock) -> float:
    """The resistor that makes up `whole` with the switch; infinite for an open leg."""
    if whole <= switch:
        raise InputError(
            f"a leg needs {whole:.3g} Ω in all, and the switch alone has {switch:g} Ω. "
            "Raise RF, or use a better switch."
        )
    return whole if math.isinf(whole) else stock.nearest(whole - switch)


def legs_for(rf: float, ratios: Sequence[float], switch: float, stock: Stock) -> list[float]:
    return [stock_leg(rf / ratio if ratio else math.inf, switch, stock) for ratio in ratios]


def best_feedback(
    ratios: Sequence[float], switch: float, corner: float | None, resistors: Stock, capacitors: Stock
) -> float:
    """The RF for which the worst setting comes nearest its gain and its corner."""
    smallest_leg = RESISTOR_RANGE[0] + switch
    if corner:  # a larger leg needs a smaller capacitor
        smallest_leg = max(smallest_leg, 1 / (math.tau * corner * CAPACITOR_RANGE[1]))
    least = max(
        min(max(ratios) * smallest_leg, RESISTOR_RANGE[1] / 3), 2 * switch * max(ratios), _LEAST_FEEDBACK
    )
    most = max(min(10 * least, RESISTOR_RANGE[1]), 3 * least)

    def worst(rf: float) -> float:
        gains, corners = [GOOD_ENOUGH], [0.0]
        for ratio, leg in zip(ratios, legs_for(rf, ratios, switch, resistors), strict=True):
            gains.append(abs((1 + rf / (leg + switch)) / (1 + ratio) - 1))
            if corner and ratio:
                needed = 1 / (math.tau * corner * (leg + switch))
                corners.append(abs(needed / capacitors.nearest(needed) - 1))
        return max(gains) + _CORNER_WEIGHT * max(corners)

    return min(resistors.between(least, most) or [resistors.nearest(least)], key=worst)
