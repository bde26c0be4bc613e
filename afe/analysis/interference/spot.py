"""A figure at one frequency and its curve, from one solve: the spot comes first, then the sweep."""

import numpy as np

from afe.analysis.sweep import log_grid
from afe.design.design import Design
from afe.engines.numeric import Reals
from afe.errors import at
from afe.tables import Value, parse_number

BAND = (0.1, 10e3)


def spot_and_sweep(design: Design, at_hz: Value | None) -> Reals:
    """`at_hz`, by default the mains frequency, and then a sweep of `BAND`."""
    with at("at_hz"):
        frequency = design.input.mains if at_hz is None else parse_number(at_hz, "Hz")
    return np.concatenate([[frequency], log_grid(*BAND, 20)])


def spot(values: Reals | None) -> float | None:
    return None if values is None else float(values[0])


def swept(values: Reals | None) -> Reals | None:
    return None if values is None else values[1:]
