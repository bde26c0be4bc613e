"""Each draw's whole frequency response, from solutions at a few frequencies.

H = N/D, where D is the determinant of the circuit's equations and N and D are real polynomials in s.
On the axis each is E(f²) + jf·O(f²), so half as many solutions as there are poles fix them exactly.
They are kept in barycentric form, with nodes among the nominal poles, which stays accurate at orders
where coefficients would not. Errors are small against the peak gain, not against a deep stop band.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afe.circuit.circuit import SIGNAL, Circuit
from afe.engines.batch.elimination import Elimination
from afe.engines.batch.solver import by_primitive, pieces
from afe.engines.batch.tape import BY_BOTH, BY_FREQUENCY
from afe.engines.mna import Equations
from afe.engines.numeric import Complexes, Reals, to_s

_H_MISS = 2e-7  # as a share of the peak gain
_D_MISS = 1e-4  # far more: at high frequencies N and D share a rounding error, which H is free of
_ONE_THREAD = 2**18  # multiplications; OpenBLAS's limit
_RESCALE_EVERY = 8  # pivots; a longer product could overflow


@dataclass(frozen=True)
class Fits:
    """`weights` is [E and O of N, then of D; node; draw], and `nodes` holds f² at each node."""

    nodes: Reals
    weights: Reals

    def take(self, draws: NDArray[np.intp]) -> "Fits":
        return Fits(self.nodes, self.weights.take(draws, axis=2))

    def power(self, log_f: Reals) -> Reals:
        """|H|², at a frequency for each draw or at several: the draws are the last axis."""
        x = np.exp(2 * log_f)
        nearness = x[..., None, :] - self.nodes[:, None]
        np.divide(1.0, nearness, out=nearness)
        parts = np.einsum("pkd,...kd->p...d", self.weights, nearness)
        parts *= parts
        return np.asarray((parts[0] + x * parts[1]) / (parts[2] + x * parts[3]))


class Rational:
    """Fits draws of one circuit. `grid` rises past every pole, closely where one rings."""

    def __init__(self, circuit: Circuit, ids: Sequence[str], grid: Reals) -> None:
        equations = Equations(circuit)
        self.grid = grid
        # Nodes lie between the grid's points, where the barycentric form has no 0/0.
        between = grid[:-1] ** 0.618 * grid[1:] ** 0.382
        elimination = Elimination(
            equations, ids, between, equations.across(circuit.output), equations.drive(SIGNAL)
        )
        tape = elimination.tape
        nominal = [np.broadcast_to(tape.nominal[term.slot], between.shape) for term in elimination.pivots]
        h = np.broadcast_to(
            elimination.response.sign * tape.nominal[elimination.response.slot], between.shape
        )
        self._peak = float(np.abs(h).max())
        stores = len(equations.stores)

        # A pivot that is the same at every frequency scales N and D alike.
        varies = [tape.varies[term.slot] for term in elimination.pivots]
        shaping = [k for k, on in enumerate(varies) if on & BY_FREQUENCY]
        moving = [k for k, on in enumerate(varies) if on == BY_BOTH]
        with np.errstate(all="ignore"):
            log_d = sum((np.log(nominal[k]) for k in shaping), np.zeros(len(between), complex))
            picked = _nodes(between, log_d, h, stores // 2 + 1)
            self._at = between[picked]  # the last is no node: it checks the fit
            self._nodes = self._at[:-1] ** 2
            self._scale, _ = _weighted(self._at[:-1], log_d[picked[:-1]])
            self._on_grid, self._on_check = self._basis(grid), self._basis(self._at[-1:])
            groups = [moving[k : k + _RESCALE_EVERY] for k in range(0, len(moving), _RESCALE_EVERY)]
            self._rescale = [
                1 / np.prod([nominal[k][picked, None] for k in group], axis=0) for group in groups
            ]
        pivots = [elimination.pivots[k]._replace(sign=1) for k in moving]
        self._program = tape.program([elimination.response, *pivots])

    def fit(self, values: Reals) -> tuple[Fits, NDArray[np.bool_]]:
        """The fits, and whether each predicts a further solution of its own circuit."""
        draws, f = len(values), self._at[:, None]
        weights, sound = np.empty((4, len(self._nodes), draws)), np.empty(draws, bool)
        for part in pieces(draws, len(f)):
            h, *pivots = self._program.run([to_s(f), *by_primitive(values[part])])
            d = np.ones((len(f), len(values[part])), complex)  # as a multiple of the nominal D
            for k, pivot in enumerate(pivots):
                d *= pivot
                if k % _RESCALE_EVERY == 0:
                    d *= self._rescale[k // _RESCALE_EVERY]
            predicted = []
            for place, ratio in ((weights[:2, :, part], h * d), (weights[2:, :, part], d)):
                weighted = ratio[:-1] * self._scale[:, None]
                place[0], place[1] = weighted.real, weighted.imag / f[:-1]
                real, imaginary = np.einsum("cpk,pkd->cd", self._on_check.reshape(2, 2, -1), place)
                predicted.append(real + 1j * imaginary)
            sound[part] = np.abs(predicted[1] / d[-1] - 1) <= _D_MISS
            sound[part] &= np.abs(predicted[0] / predicted[1] - np.atleast_2d(h)[-1]) <= _H_MISS * self._peak
        return Fits(self._nodes, weights), sound

    def sweep(self, fits: Fits) -> tuple[Reals, NDArray[np.bool_]]:
        """|H|² as [grid, draw], and whether each draw is tame: its D within 45° of the nominal D throughout.

        D over the nominal D has the nominal poles for its only poles, so the grid resolves it. If it
        never turns far it winds round no zero: by the argument principle a tame draw has as many
        unstable poles as the nominal circuit, and none that rings much more sharply.
        """
        points, draws = len(self.grid), fits.weights.shape[2]
        power, tame = np.empty((points, draws)), np.empty(draws, bool)
        weights = fits.weights.reshape(2, -1, draws)
        for part in pieces(draws, points):
            n, d = both = _product(self._on_grid, weights[:, :, part]).reshape(2, 2, points, -1)
            tame[part] = (d[0] > np.abs(d[1])).all(axis=0)
            both *= both
            n[0] += n[1]
            d[0] += d[1]
            np.divide(n[0], d[0], out=power[:, part])
        return power, tame

    def _basis(self, f: Reals) -> Reals:
        """Takes a polynomial's weights to its ratio to the nominal D: real parts, then imaginary."""
        terms = _terms(f, self._at[:-1])
        terms /= _polynomial(terms, self._at[:-1], self._scale)[:, None]
        return np.concatenate([terms.real, terms.imag])


def _product(matrix: Reals, stack: Reals) -> Reals:
    """matrix @ stack, in strips too small for BLAS to share out: its threads would fight the caller's."""
    product = np.empty((len(stack), len(matrix), stack.shape[2]))
    width = max(_ONE_THREAD // matrix.size // 8, 1) * 8
    for start in range(0, stack.shape[2], width):
        np.matmul(matrix, stack[:, :, start : start + width], out=product[:, :, start : start + width])
    return product


def _nodes(f: Reals, log_d: Complexes, h: Complexes, most: int) -> list[int]:
    """Leja points for the weight 1/|D|, until they give the nominal N and D; then a point to check at."""
    picked: list[int] = []
    score = np.log(f) / 2 - log_d.real
    while len(picked) < min(most, len(f) - 1):
        picked.append(int(np.argmax(score)))
        score += np.log(np.abs(f**2 - f[picked[-1]] ** 2))
        if _miss(f, log_d, h, picked) < _D_MISS:
            break
    passing = np.abs(h) >= np.abs(h).max() / 10
    passing[picked] = False
    return [*picked, int(np.argmax(np.where(passing, score, -np.inf) if passing.any() else score))]


def _miss(f: Reals, log_d: Complexes, h: Complexes, picked: list[int]) -> float:
    """The worst error in D and in N away from the nodes, as a share of D and of D × the peak gain."""
    others, nodes = np.delete(np.arange(len(f)), picked), f[picked]
    scale, log_size = _weighted(nodes, log_d[picked])
    product = np.log(f[others, None] ** 2 - nodes**2 + 0j).sum(axis=1)
    terms = _terms(f[others], nodes) * np.exp(product + log_size - log_d[others])[:, None]
    in_d = np.abs(_polynomial(terms, nodes, scale) - 1)
    in_n = np.abs(_polynomial(terms, nodes, scale * h[picked]) - h[others]) / np.abs(h).max()
    return float(np.maximum(in_d, in_n).max())


def _weighted(nodes: Reals, log_d: Complexes) -> tuple[Complexes, float]:
    """The nominal D times each node's barycentric weight, over a common size; and that size's log."""
    logs = log_d - np.log(nodes[:, None] ** 2 - nodes**2 + np.eye(len(nodes), dtype=complex)).sum(axis=1)
    log_size = float(np.median(logs.real))
    return np.exp(logs - log_size), log_size


def _terms(f: Reals, nodes: Reals) -> Complexes:
    """What each weight of E, then of O, adds at each of `f`."""
    nearness = 1 / (f[:, None] ** 2 - nodes**2)
    return np.asarray(np.hstack([nearness, 1j * f[:, None] * nearness]), complex)


def _polynomial(terms: Complexes, nodes: Reals, weighted: Complexes) -> Complexes:
    return np.asarray((terms * np.r_[weighted.real, weighted.imag / nodes]).sum(axis=1))
