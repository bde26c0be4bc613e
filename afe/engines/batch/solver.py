"""One circuit solved for many sets of values at once.

`values` has a row for each draw and a column for each of the primitives `ids`.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afe.circuit.circuit import SIGNAL, Circuit
from afe.engines.batch.elimination import Elimination, Entries
from afe.engines.batch.tape import bulk_arithmetic
from afe.engines.mna import Equations
from afe.engines.numeric import Complexes, Reals, Solver, to_s
from afe.errors import CircuitError

_POINTS = 32_000  # draws × frequencies in one step: enough to hide Python's overhead, and still in cache
_LARGE = 30_000_000  # bytes
_RESIDUAL = 1e-8
_ROUNDING = 1e-15


class Batch:
    """Build it once and call it often. The output is at `node`, by default the circuit's own."""

    def __init__(
        self, circuit: Circuit, ids: Sequence[str], frequency: ArrayLike, node: str | None = None
    ) -> None:
        self.equations, self.ids = Equations(circuit), tuple(ids)
        self.frequency = np.atleast_1d(np.asarray(frequency, float))
        self.node = node or circuit.output
        self._probe = self.equations.across(self.node)
        elimination = Elimination(self.equations, ids, self.frequency, self._probe)
        self._pattern = [list(row) for row in elimination.matrix]
        self._solution = elimination.tape.program(elimination.solution())
        self._matrix = elimination.tape.program(
            [entry for row in elimination.matrix for entry in row.values()]
        )

    def ac(self, values: ArrayLike, source: str = SIGNAL) -> Complexes:
        """The transfer function from `source`, as [draw, frequency]."""
        table = np.asarray(values, float)
        h = np.empty((len(table), len(self.frequency)), complex)
        for part in pieces(len(table), len(self.frequency)):
            h[part] = self.transfers(table[part], [source])[0].T
        return h

    def transfers(
        self, values: Reals, sources: Sequence[str], frequency: Reals | None = None, check_every: int = 1
    ) -> list[Complexes]:
        """The transfer function from each of `sources`, as [frequency, draw].

        `frequency` may give each draw its own, within the span that the batch was built for. A draw
        whose residual is too large, at every `check_every`-th frequency, goes to the plain solver.
        One that has no solution gives NaN.
        """
        f = self.frequency[:, None] if frequency is None else frequency
        shape, s, columns = (len(f), len(values)), to_s(f), by_primitive(values)
        with bulk_arithmetic():
            y = [np.broadcast_to(member, shape) for member in self._solution.run([s, *columns])]
            found = [_reading(y, self.equations.drive(source)) for source in sources]
            matrix = self._matrix.run([s[::check_every], *columns])
            solved = self._solved(matrix, [member[::check_every] for member in y])
            solved &= np.isfinite(sum(found, np.zeros(shape))).all(axis=0)
        for draw in np.flatnonzero(~solved):
            drawn = dict(zip(self.ids, values[draw].tolist(), strict=True))
            solver = Solver(self.equations.circuit.with_values(drawn))
            try:
                plain = solver.transfers(np.broadcast_to(f, shape)[:, draw], sources, self.node)
            except CircuitError:
                plain = dict.fromkeys(sources, np.array(np.nan, complex))
            for h, source in zip(found, sources, strict=True):
                h[:, draw] = plain[source]
        return found

    def _solved(self, matrix: list[Complexes], y: list[Complexes]) -> NDArray[np.bool_]:
        """Whether each draw meets every equation, to a small share of the equation's own terms."""
        sizes = np.abs(y)
        sizes += _ROUNDING / _RESIDUAL * sizes.max(axis=0)  # an unknown that should be zero holds rounding
        entries, right = iter(matrix), dict(self._probe)
        solved = np.ones(y[0].shape, bool)
        for index, columns in enumerate(self._pattern):
            residual, scale = np.full(y[0].shape, -right.get(index, 0), complex), np.zeros(y[0].shape)
            for column, entry in zip(columns, entries, strict=False):
                residual += entry * y[column]
                scale += np.abs(entry) * sizes[column]
            solved &= np.abs(residual) <= _RESIDUAL * scale
        return np.asarray(solved.all(axis=0))


def pieces(draws: int, points_each: int) -> Iterator[slice]:
    """The draws, in slices of a size that numpy works through fastest."""
    # Once it has freed one large block, glibc keeps smaller ones for reuse instead of faulting them in anew.
    np.empty(_LARGE, np.uint8)
    size = max(_POINTS // max(points_each, 1), 1)
    return (slice(start, start + size) for start in range(0, draws, size))


def by_primitive(values: Reals) -> Complexes:
    return np.ascontiguousarray(values.T, complex)


def _reading(y: list[Complexes], entries: Entries) -> Complexes:
    total = np.zeros(y[0].shape, complex)
    for index, sign in entries:
        (np.add if sign > 0 else np.subtract)(total, y[index], out=total)
    return total
