"""What decides between sets of values that give nearly the same response.

A cost is the logarithm of a ratio, so that costs add: 0.7 is about "twice as bad".
"""

import math
from functools import reduce
from typing import Any

import numpy as np

from afe.parts import Part
from afe.sizing.shelf import Column, Columns, excess
from afe.sizing.topologies import Values

_FOUR_KT = 1.66e-20
_LIGHT_LOAD = 5e3  # Ω; any op-amp but a nanopower one drives this
_GOOD_CAPACITORS = (1e-9, 330e-9)  # well above strays, and still made in film or C0G


def easy_load(opamp: Part) -> float:
    """The least resistance that the op-amp drives without its signal current dwarfing its own."""
    return min(max(0.1 / (opamp.get("iq") or 1.0), _LIGHT_LOAD), 200e3)


def feedback_resistance(opamp: Part) -> float:
    """About the size for the resistors that set a gain."""
    return max(easy_load(opamp), 10e3)


def part_cost(parts: Columns, opamp: Part, frequency: float) -> Column:
    """For noise and offset in large resistors, the load of small ones, and awkward capacitors."""
    resistors = [column for name, column in parts.items() if name[0] == "R"]
    largest, least = reduce(np.maximum, resistors), reduce(np.minimum, resistors)
    en, current_noise = opamp.get("en") or 20e-9, opamp.get("current_noise") or 0.0
    noise = (_FOUR_KT * largest + (current_noise * largest) ** 2) / en**2
    offset = (opamp.get("ib", "ib_max") or 0.0) * largest / max(opamp.get("vos", "vos_max") or 0.0, 1e-3)
    # Feedback lowers the output impedance only as far as the loop gain goes.
    output = (opamp.get("rout") or 0.0) * min(frequency / (opamp.get("gbw") or np.inf), 1)
    cost = np.log1p(noise) / 2 + np.log1p(offset**2) / 2
    cost += np.log1p((easy_load(opamp) / least) ** 2) + np.log1p(100 * output / least)
    cost += np.log1p(ringing(parts, opamp))
    small, large = _GOOD_CAPACITORS
    for name, column in parts.items():
        cost += 4 * excess(name, column)
        if name[0] == "C":
            cost += np.log1p((small / column) ** 2) / 4 + np.log1p((column / large) ** 2) / 8
    return np.asarray(cost)


def ringing(values: Values, opamp: Part) -> Any:
    """About the Q of a peak far above a multiple-feedback high-pass's band; zero in other sections.

    There the capacitors tie the op-amp's output to the source, and feedback makes that output inductive.
    """
    if "C3" not in values:
        return 0.0
    return (math.tau * (opamp.get("gbw") or 0.0) * (opamp.get("rout") or 0.0) * values["C2"]) ** 0.5
