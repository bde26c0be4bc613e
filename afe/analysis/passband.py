"""The peak gain, and where the pass band ends."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from afe.analysis.sweep import log_grid
from afe.circuit.blocks import Modelling
from afe.circuit.circuit import Circuit
from afe.circuit.models import expand
from afe.engines.numeric import Reals, Solver
from afe.errors import CircuitError

_MARGIN = 1e4  # this far past the last pole, the gain is at its asymptote
_HIGHEST = 1e10
_MOST_CRESTS = 24


@dataclass(frozen=True)
class PassBand:
    """`low` and `high` are 3.01 dB under `gain`, or None where the band has no such end."""

    gain: float
    peak_hz: float
    low: float | None
    high: float | None


@lru_cache(maxsize=128)
def passband(circuit: Circuit) -> PassBand:
    """The band runs between the outermost crossings, so that a notch inside it is no edge.

    Real amplifiers can let the stop band rise again. Ideal ones never do, so the search is kept
    to where the same circuit with ideal amplifiers is within 20 dB of its peak.
    """
    from scipy.optimize import brentq, minimize_scalar  # slow to import, and not every caller needs it

    solver = Solver(circuit)
    f = search_grid(solver)
    size = np.abs(solver.ac(f))
    wanted = intended(circuit, f)
    require_peak(size, wanted)

    def at(log_f: float) -> float:
        return float(np.abs(solver.ac(math.exp(log_f))[0]))

    log_f = np.log(f)
    # Move each grid point at a crest onto the crest itself: any may be the peak, or just reach the band.
    rises = np.r_[False, (size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:]), False]
    crests = np.flatnonzero(rises & wanted & (size > 0.6 * size[wanted].max()))
    for k in crests[np.argsort(-size[crests])][:_MOST_CRESTS]:
        if size[k] > (1 + 1e-9) * min(size[k - 1], size[k + 1]):  # not mere rounding on a plateau
            best = minimize_scalar(
                lambda x: -at(x), bounds=(log_f[k - 1], log_f[k + 1]), options={"xatol": 1e-6}
            )
            if -best.fun > size[k]:
                log_f[k], size[k] = best.x, -best.fun

    inside = np.where(wanted, size, 0)
    top = int(np.argmax(inside))
    level = size[top] / math.sqrt(2)
    passing = np.flatnonzero(inside >= level)

    def edge(k: int, step: int) -> float | None:
        while 0 <= k + step < len(f) and size[k + step] >= level:
            k += step
        if not 0 <= k + step < len(f):
            return None
        # A grid point can lie on the edge itself, so the ends keep the sizes that chose them.
        ends = {log_f[k]: size[k], log_f[k + step]: size[k + step]}
        return math.exp(
            brentq(lambda x: (ends.get(x) or at(x)) - level, log_f[k], log_f[k + step], xtol=1e-11)
        )

    return PassBand(
        float(size[top]), math.exp(log_f[top]), edge(int(passing[0]), -1), edge(int(passing[-1]), 1)
    )


def require_peak(size: Reals, wanted: NDArray[np.bool_]) -> None:
    """Refuse a gain, given over `search_grid`, that is nothing, or still climbs past every pole."""
    top = size[wanted].max()
    if top < 1e-15:
        raise CircuitError("no signal reaches the output; check that the stages connect in to out.")
    if top == size[-1] > 1.1 * size[-2] or top == size[0] > 1.1 * size[1]:
        raise CircuitError(
            "the gain rises without limit, so it has no peak and no cutoffs. Name a real op-amp, or "
            "limit the gain: in a differentiator, with a resistor in series with the capacitor."
        )


def search_grid(solver: Solver) -> Reals:
    """Frequencies that pass every pole, closely where one rings."""
    poles = [pole for pole in solver.poles() if pole.frequency > 1e-9]
    corners = [pole.frequency for pole in poles] or [1.0]
    grid = log_grid(
        min(corners) / _MARGIN, min(max(corners) * _MARGIN, _HIGHEST * max(1, min(corners) / 1e6)), 15
    )
    steps = np.linspace(-1, 1, 9)
    near = [pole.frequency * np.exp(steps / abs(pole.q)) for pole in poles if abs(pole.q) > 1.5]
    points = np.sort(np.concatenate([grid, *near]))
    return points[np.r_[True, points[1:] > points[:-1] * (1 + 1e-9)]]


def intended(circuit: Circuit, f: Reals) -> NDArray[np.bool_]:
    """Which frequencies may hold the pass band, going by ideal amplifiers."""
    try:
        ideal = np.abs(Solver(expand(circuit, Modelling(ideal=True))).ac(f))
    except CircuitError:  # an amplifier without feedback has no ideal form
        return np.ones(len(f), bool)
    near = f[ideal >= ideal.max() / 10]
    # With no top to the ideal response, as in a differentiator, the amplifiers set the band.
    if ideal[-1] > 1.1 * ideal[-2] or ideal[0] > 1.1 * ideal[1] or ideal.max() < 1e-15:
        return np.ones(len(f), bool)
    first, last = np.searchsorted(f, near[[0, -1]])
    # Amplifiers far from ideal can move the peak out of that span: follow it to its top.
    real = np.abs(Solver(circuit).ac(f))
    top = int(first + np.argmax(real[first : last + 1]))
    while top == first > 0 and real[first - 1] > real[first]:
        top = first = first - 1
    while top == last < len(f) - 1 and real[last + 1] > real[last]:
        top = last = last + 1
    return np.asarray((f >= f[first]) & (f <= f[last]))
