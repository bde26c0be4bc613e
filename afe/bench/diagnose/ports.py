"""A circuit reduced to the ports of the elements that may change.

Each element adds a term of rank one to the circuit's matrix. So one solve of the nominal circuit
gives the exact response for any other values (Woodbury's identity), however far off they are.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from afe.circuit.circuit import SIGNAL
from afe.engines.numeric import Complexes, Reals, Solver

Indices = NDArray[np.intp]


class Ports:
    """Values are given as ratios to the nominal ones. `h` is the nominal response as [frequency, node]."""

    def __init__(self, solver: Solver, ids: Sequence[str], frequency: Reals, nodes: Sequence[str]) -> None:
        equations, s = solver.equations, 2j * np.pi * frequency
        into, sensed = np.zeros((2, equations.size, len(ids)))
        self._powers, admittances = np.ones(len(ids)), np.zeros((len(s), len(ids)), complex)
        for k, id in enumerate(ids):
            stamps = [stamp for stamp in equations.stamps if stamp.element.id == id and stamp.power]
            for stamp in stamps:
                if stamp.column == stamps[0].column:
                    into[stamp.row, k] += stamp.sign
                if stamp.row == stamps[0].row:
                    sensed[stamp.column, k] += stamp.sign * stamps[0].sign
                self._powers[k] = stamp.power
                admittances[:, k] = stamp.element.value**stamp.power * (s if stamp.reactive else 1)
        drive = equations.vector(equations.drive(SIGNAL))
        matrix = solver.G + s[:, None, None] * solver.C
        rows = 1 / np.abs(matrix).max(axis=2, keepdims=True)
        solved = np.linalg.solve(matrix * rows, np.c_[drive, into] * rows)
        solved[:, :, 1:] *= admittances[:, None, :]
        at_nodes, at_ports = solved[:, [equations.nodes[node] for node in nodes]], sensed.T @ solved
        self.h: Complexes = at_nodes[:, :, 0]
        self._reach, self._driven, self._coupling = at_nodes[:, :, 1:], at_ports[:, :, 0], at_ports[:, :, 1:]

    def solve(self, ratios: Reals, nodes: Sequence[int]) -> tuple[Complexes, Complexes]:
        """The response as [frequency, node], and d ln response / d ln value as [frequency, node, element]."""
        change, driven, reach = ratios**self._powers - 1, self._driven, self._reach[:, nodes]
        h = self.h[:, nodes]
        if change.any():
            matrix = np.eye(len(change)) + self._coupling * change
            driven = np.asarray(np.linalg.solve(matrix, driven[:, :, None]), complex)[:, :, 0]
            h = h - ((reach * change) @ driven[:, :, None])[:, :, 0]
            adjoint = np.eye(len(change)) + self._coupling.swapaxes(1, 2) * change
            reach = np.asarray(np.linalg.solve(adjoint, reach.swapaxes(1, 2)), complex).swapaxes(1, 2)
        h = np.where(h == 0, 1e-20, h)
        return h, -reach * driven[:, None] * (self._powers * (1 + change)) / h[:, :, None]

    def with_one(self, index: int, ratios: Reals) -> Complexes:
        """The first node's response as [ratio, frequency], with one element changed."""
        change = (ratios ** self._powers[index] - 1)[:, None]
        through = self._reach[:, 0, index] * self._driven[:, index]
        return np.asarray(self.h[:, 0] - change * through / (1 + change * self._coupling[:, index, index]))

    def with_two(self, i: Indices, j: Indices, ratios_i: Reals, ratios_j: Reals) -> Complexes:
        """The first node's response as [pair, frequency], with the elements `i` and `j` changed."""
        di, dj = ratios_i ** self._powers[i] - 1, ratios_j ** self._powers[j] - 1
        z, v, w = self._coupling, self._driven, self._reach[:, 0]
        a, b, c, d = 1 + z[:, i, i] * di, z[:, i, j] * dj, z[:, j, i] * di, 1 + z[:, j, j] * dj
        moved = w[:, i] * di * (d * v[:, i] - b * v[:, j]) + w[:, j] * dj * (a * v[:, j] - c * v[:, i])
        return np.asarray((self.h[:, :1] - moved / (a * d - b * c)).T)
