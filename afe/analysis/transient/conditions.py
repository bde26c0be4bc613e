"""What a run is asked for, and the choices that are left to it."""

import math
from dataclasses import dataclass

import numpy as np

from afe.analysis.signal_band import signal_band
from afe.design.design import Design
from afe.engines.numeric import Solver
from afe.errors import CircuitError
from afe.tables import Key, MaybeNumber, Number, Table, flag, integer, number

_USUAL_FREQUENCY = 100.0


@dataclass(frozen=True, repr=False)
class Conditions(Table):
    """The arguments of `simulate`, parsed."""

    frequency: MaybeNumber = number("Hz")
    amplitude: MaybeNumber = number("V", sign="non-negative")
    rate: MaybeNumber = number("Hz")
    duration: MaybeNumber = number("s")
    offset: MaybeNumber = number("V", sign="any")
    hum: Number = number("V", 0.0, "non-negative")
    motion: Number = number("V", 0.0, "any")
    noise: Key[bool, bool] = flag()
    seed: Key[int, int] = integer(0, 2**63, 0)
    worst_case: Key[bool, bool] = flag()
    power_up: Key[bool, bool] = flag()
    overload: Number = number("V", 0.0, "any")
    overload_duration: Number = number("s", 0.1)


def mid_band(design: Design, solver: Solver) -> float:
    """A frequency of two digits, as near the middle of the band as has the band's full gain."""
    try:
        low, high = signal_band(design).span
    except CircuitError:
        return _USUAL_FREQUENCY
    choices = np.array([float(f"{f:.2g}") for f in np.geomspace(low, high, 41)])
    gain = np.abs(solver.ac(choices))
    full = choices[gain >= 0.99 * gain.max()]
    return float(full[np.argmin(np.abs(np.log(full / math.sqrt(low * high))))])
