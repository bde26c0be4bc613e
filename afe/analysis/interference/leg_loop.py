"""The loop of a driven leg: its gain against frequency, and its phase margin."""

from dataclasses import replace

import numpy as np

from afe.analysis.sweep import Sweep, decibels, degrees, log_grid
from afe.circuit.circuit import Circuit
from afe.circuit.devices import OpAmpDevice
from afe.circuit.elements import VoltageSource
from afe.engines.numeric import Solver
from afe.stages.driven_leg import FOLLOWER

_BAND = (0.1, 10e6)
_PROBE = "leg#probe"


def loop_gain(circuit: Circuit, leg: str) -> Sweep:
    """Measured with the loop closed, by a source in series with the follower's input.

    That pin draws no current, so the ratio of the voltages on the source's two sides is exact.
    """
    follower = circuit[f"{leg}.{FOLLOWER}"]
    assert isinstance(follower, OpAmpDevice)
    elements = [replace(follower, plus=_PROBE) if e is follower else e for e in circuit.elements]
    probed = replace(circuit, elements=(*elements, VoltageSource(_PROBE, _PROBE, follower.plus, 0.0)))
    f = log_grid(*_BAND, 25)
    v = Solver(probed).voltages(f, _PROBE)
    gain = -v[follower.plus] / v[_PROBE]
    return Sweep(f, decibels(gain), degrees(gain), "loop gain")


def phase_margin(loop: Sweep) -> tuple[float, float] | None:
    """The least margin in degrees and the frequency at which the gain passes 1 there, if it ever does."""
    assert loop.phase_deg is not None
    level, found = loop.gain_db, []
    for k in np.flatnonzero((level[:-1] > 0) != (level[1:] > 0)):
        along = level[k] / (level[k] - level[k + 1])
        phase, (low, high) = np.interp(along, (0, 1), loop.phase_deg[k : k + 2]), loop.frequency_hz[k : k + 2]
        # Behind coupling capacitors the gain also rises through 1, and there it is lead that counts.
        found.append(
            (float(180 + phase if level[k] > 0 else 180 - phase), float(low * (high / low) ** along))
        )
    return min(found, default=None)
