"""A linear circuit away from the frequency axis: at any complex s, and in time after a step."""

import math
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from afe.circuit.circuit import SIGNAL
from afe.engines.numeric import Reals, Solver

_RADIANS_PER_STEP = 0.1
_LIFETIME = 14.0  # time constants, after which a pole's term is under a millionth
_MOST_POINTS = 4000  # for each doubling of time

# The (2, 3) Padé form of exp(z), in partial fractions. It is of fifth order and falls to zero for
# large z, so that it steps over poles far faster than the step, and over equations with no s in them.
_TOP, _BOTTOM = Polynomial([60, 24, 3]), Polynomial([60, -36, 9, -1])
_FRACTIONS = [(complex(_TOP(p) / _BOTTOM.deriv()(p)), complex(p)) for p in _BOTTOM.roots()]


def transfer_at(solver: Solver, s: complex) -> complex:
    """H(s) from the input to the output."""
    return complex(_solved(solver.G + s * solver.C, _drive(solver))[_output(solver), 0])


def step(solver: Solver, duration: float | None = None) -> tuple[Reals, Reals]:
    """Times, and the change in a stable circuit's output after 1 V is applied at time zero.

    The times lie closely for as long as fast poles matter. They run until every pole has died away,
    unless a `duration` is given.
    """
    poles = [(abs(pole.s), _LIFETIME / -pole.s.real) for pole in solver.poles()]
    end = duration or max((life for _, life in poles), default=1.0)
    # Only what stores energy carries over from one time to the next.
    kept = np.union1d(np.flatnonzero(solver.C.any(axis=0)), [_output(solver)])
    probe = int(np.searchsorted(kept, _output(solver)))
    final = _solved(solver.G, _drive(solver))[kept, 0]

    def advance(h: float) -> Reals:
        terms = (r * _solved(h * solver.G + p * solver.C, solver.C[:, kept])[kept] for r, p in _FRACTIONS)
        return -np.real(sum(terms, np.zeros((len(kept), len(kept)))))

    span = min([end, *(1 / speed for speed, _ in poles)])
    gap = -final  # how far each unknown is from its final value
    times, gaps = [0.0], [(advance(1e-7 * span) @ gap)[probe]]
    while (now := times[-1]) < end * (1 - 1e-9):
        span = min(max(span, now), end - now)
        speed = max((speed for speed, life in poles if life > now), default=0.0)
        steps = max(math.ceil(span * speed / _RADIANS_PER_STEP), 20)
        between = math.ceil(steps / _MOST_POINTS)
        points = math.ceil(steps / between)
        matrix = np.linalg.matrix_power(advance(span / points / between), between)
        for point in range(1, points + 1):
            gap = matrix @ gap
            times.append(now + span * point / points)
            gaps.append(gap[probe])
    return np.array(times), final[probe] + np.array(gaps)


def _drive(solver: Solver) -> Reals:
    return solver.equations.vector(solver.equations.drive(SIGNAL))[:, None]


def _output(solver: Solver) -> int:
    return solver.equations.nodes[solver.circuit.output]


def _solved(a: NDArray[Any], b: Reals) -> NDArray[Any]:
    scale = 1 / np.abs(a).max(axis=1, keepdims=True)
    return np.linalg.solve(a * scale, b * scale)
