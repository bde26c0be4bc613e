"""Sparse Gaussian elimination of a circuit's equations, recorded on a tape with one pivot order."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from afe.engines.batch.tape import BY_DRAW, BY_FREQUENCY, ONE, ZERO, Tape, Term
from afe.engines.mna import Equations
from afe.engines.numeric import Reals, to_s
from afe.errors import CircuitError

Entries: TypeAlias = Sequence[tuple[int, int]]  # (index, sign), as `Equations` gives them

_BORDER = -1  # the column of the right-hand side, and the row of the probe
_THRESHOLD = 1e-2  # a pivot is at least this share of the largest entry in its equation


class Elimination:
    """Solves Aᵀ·y = probe, so that y·b is what the probe reads for any drive b.

    The tape's inputs are s, then the values of the primitives `ids`. Pivots are chosen for the
    nominal circuit, to be sound at every one of `frequency` and to leave the least work for a draw.
    `matrix` is Aᵀ by rows, and `response` the reading for `drive`.
    """

    def __init__(
        self, equations: Equations, ids: Sequence[str], frequency: Reals, probe: Entries, drive: Entries = ()
    ) -> None:
        self.tape = tape = Tape()
        self.matrix = self._assemble(equations, ids, frequency)
        self._rows = {index: dict(row) for index, row in enumerate(self.matrix)}
        self._rows[_BORDER] = {}
        self._columns: dict[int, set[int]] = defaultdict(set)
        for index, row in self._rows.items():
            for column in row:
                self._columns[column].add(index)
        for index, sign in probe:
            self._add(index, _BORDER, tape.constant(-sign))
        for index, sign in drive:
            self._add(_BORDER, index, tape.constant(sign))

        self.pivots: list[Term] = []
        self._upper: list[tuple[int, dict[int, Term]]] = []
        with np.errstate(all="ignore"):
            for _ in self.matrix:
                self._eliminate(*self._pivot())
        self.response = self._rows[_BORDER].get(_BORDER, ZERO)

    def solution(self) -> list[Term]:
        """Every member of y, by back substitution."""
        tape, known = self.tape, {_BORDER: ONE}
        with np.errstate(all="ignore"):
            for (column, row), pivot in zip(self._upper[::-1], self.pivots[::-1], strict=True):
                total = ZERO
                for other, entry in row.items():
                    total = tape.add(total, tape.multiply(entry, known[other]))
                known[column] = -tape.multiply(total, tape.reciprocal(pivot))
        return [known[column] for column in range(len(self.matrix))]

    def _assemble(self, equations: Equations, ids: Sequence[str], frequency: Reals) -> list[dict[int, Term]]:
        tape = self.tape
        s = tape.input(to_s(frequency), BY_FREQUENCY)
        varied = {id: tape.input(equations.elements[id].value, BY_DRAW) for id in ids}
        g: dict[tuple[int, int], Term] = defaultdict(lambda: ZERO)
        c: dict[tuple[int, int], Term] = defaultdict(lambda: ZERO)
        for stamp in equations.stamps:
            value = varied.get(stamp.element.id) or tape.constant(stamp.element.value)
            term = tape.reciprocal(value) if stamp.power < 0 else value if stamp.power else ONE
            part, place = c if stamp.reactive else g, (stamp.column, stamp.row)
            part[place] = tape.add(part[place], term if stamp.sign > 0 else -term)
        matrix: list[dict[int, Term]] = [{} for _ in range(equations.size)]
        for row, column in sorted(g.keys() | c.keys()):
            entry = tape.add(g[row, column], tape.multiply(s, c[row, column]))
            if entry.slot != ZERO.slot:
                matrix[row][column] = entry
        return matrix

    def _add(self, row: int, column: int, term: Term) -> None:
        total = self.tape.add(self._rows[row].pop(column, ZERO), term)
        self._columns[column].discard(row)
        if total.slot != ZERO.slot:
            self._rows[row][column] = total
            self._columns[column].add(row)

    def _pivot(self) -> tuple[int, int]:
        """Markowitz's rule: of the sound pivots, the one that makes the fewest products."""
        varies = self.tape.varies
        candidates = sorted(
            ((len(row) - 1) * (len(self._columns[column]) - 1), varies[entry.slot], index, column)
            for index, row in self._rows.items()
            for column, entry in row.items()
            if _BORDER not in (index, column)
        )
        if not candidates:
            raise CircuitError("the circuit's equations have no single solution; check its connections.")
        best = (-1.0, *candidates[0][2:])
        for products, _, index, column in candidates:
            soundness = self._soundness(index, column) if products else 1.0
            if soundness >= _THRESHOLD:
                return index, column
            best = max(best, (soundness, index, column))
        return best[1:]

    def _soundness(self, index: int, column: int) -> float:
        """The pivot's share of its column of Aᵀ, which is one equation of the circuit, at its worst."""
        nominal, largest = self.tape.nominal, np.array(1e-300)
        for other in self._columns[column] - {_BORDER}:
            largest = np.maximum(largest, np.abs(nominal[self._rows[other][column].slot]))
        return float(np.nan_to_num(np.min(np.abs(nominal[self._rows[index][column].slot]) / largest)))

    def _eliminate(self, index: int, column: int) -> None:
        tape, row = self.tape, self._rows.pop(index)
        for other in row:
            self._columns[other].discard(index)
        pivot = row.pop(column)
        inverse, below = tape.reciprocal(pivot), sorted(self._columns.pop(column))
        for other in below:
            factor = self._rows[other].pop(column)
            for place, entry in row.items():
                # Dividing the shorter of the row and the column takes fewer steps.
                first, second = (entry, factor) if len(row) < len(below) else (factor, entry)
                self._add(other, place, -tape.multiply(tape.multiply(first, inverse), second))
        self.pivots.append(pivot)
        self._upper.append((column, row))
