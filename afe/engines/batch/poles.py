"""The poles of many draws of one circuit, by the method of `Solver.poles`."""

from collections.abc import Sequence

import numpy as np

from afe.circuit.circuit import Circuit
from afe.circuit.elements import Inductor
from afe.engines.batch.solver import pieces
from afe.engines.mna import Equations
from afe.engines.numeric import FASTEST, SHIFT, Complexes, Reals


class BatchPoles:
    def __init__(self, circuit: Circuit, ids: Sequence[str]) -> None:
        self.equations, self.ids = Equations(circuit), tuple(ids)
        self._stores, self._places = self.equations.stores, self.equations.store_places()

    def __call__(self, values: Reals) -> Complexes:
        """[draw, pole] in rad/s, with both members of each pair. Spare places hold NaN."""
        poles = np.empty((len(values), len(self._stores)), complex)
        if self._stores:
            for part in pieces(len(values), self.equations.size**2 // 100):
                poles[part] = self._poles(values[part])
        return poles

    def _poles(self, values: Reals) -> Complexes:
        value: dict[str, Reals | float] = {id: e.value for id, e in self.equations.elements.items()}
        value |= zip(self.ids, values.T, strict=True)
        a = np.zeros((len(values), self.equations.size, self.equations.size))
        for stamp in self.equations.stamps:
            scale = stamp.sign * (SHIFT if stamp.reactive else 1.0)
            a[:, stamp.row, stamp.column] += scale * value[stamp.element.id] ** stamp.power
        rows = 1 / np.abs(a[0]).max(axis=1, keepdims=True)
        a *= rows
        try:
            coupling = self._places.T @ np.linalg.solve(a, rows * self._places)
        except np.linalg.LinAlgError:  # a draw with no solution gets poles at zero: it never settles
            if len(values) == 1:
                return np.zeros((1, len(self._stores)), complex)
            return np.vstack([self._poles(half) for half in np.array_split(values, 2)])
        root = np.sqrt([np.broadcast_to(value[store.id], len(values)) for store in self._stores]).T
        signs = np.array([-1 if isinstance(store, Inductor) else 1 for store in self._stores])
        found = np.linalg.eigvals((signs * root)[:, :, None] * coupling * root[:, None, :]).astype(complex)
        return np.asarray(SHIFT - 1 / np.where(np.abs(found) > 1 / FASTEST, found, np.nan), complex)
