"""The transfer function in SymPy, with ideal amplifiers.

Ideal amplifiers cut a chain into blocks that do not load one another. Each block is solved
alone, which keeps the work small and the answer a product of readable factors.
"""

from collections.abc import Collection
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
import sympy
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

from afe.circuit.blocks import Modelling
from afe.circuit.circuit import SIGNAL, Circuit
from afe.circuit.models import expand
from afe.engines.mna import Equations
from afe.engines.numeric import Solver
from afe.errors import CircuitError

s = sympy.Symbol("s")

MAX_SYMBOLS = 16  # in one block; the expression doubles in length with about each one more
_TIDY_LIMIT = 300  # operations


def transfer_function(circuit: Circuit, symbols: Collection[str]) -> Any:
    """H(s) from input to output. Elements whose id is in `symbols` appear as `Symbol(id)`."""
    circuit = expand(circuit, Modelling(ideal=True))
    Solver(circuit).ac(1.2345)  # names the fault in a circuit that has no solution
    equations = Equations(circuit)
    rows: list[dict[int, Any]] = [{} for _ in range(equations.size)]
    for stamp in equations.stamps:
        element = stamp.element
        value = sympy.Symbol(element.id) if element.id in symbols else sympy.Rational(repr(element.value))
        term = stamp.sign * value**stamp.power * (s if stamp.reactive else 1)
        rows[stamp.row][stamp.column] = rows[stamp.row].get(stamp.column, 0) + term
    rows = [{column: entry for column, entry in row.items() if entry != 0} for row in rows]
    drive = dict(equations.drive(SIGNAL))
    output = equations.nodes[circuit.output]

    solved: dict[int, Any] = {}
    for block, wanted in _blocks(rows, output):
        solved |= _solve_block(rows, block, wanted, drive, solved)
    return solved[output]


def _blocks(rows: list[dict[int, Any]], output: int) -> list[tuple[dict[int, int], set[int]]]:
    """The blocks that lead to `output`, in order: {unknown: its row}, and the unknowns used later."""
    pattern = np.zeros((len(rows), len(rows)))
    for index, row in enumerate(rows):
        pattern[index, list(row)] = 1
    row_of = maximum_bipartite_matching(csr_matrix(pattern), perm_type="row")
    _, label = connected_components(csr_matrix(pattern[row_of]), connection="strong")
    wanted: dict[int, set[int]] = {label[output]: {output}}
    needs: dict[int, set[int]] = {}
    while pending := wanted.keys() - needs.keys():
        for block in pending:
            used = {c for unknown in np.flatnonzero(label == block) for c in rows[row_of[unknown]]}
            needs[block] = {label[column] for column in used} - {block}
            for column in used:
                if label[column] != block:
                    wanted.setdefault(label[column], set()).add(column)
    return [
        ({int(unknown): int(row_of[unknown]) for unknown in np.flatnonzero(label == block)}, wanted[block])
        for block in TopologicalSorter(needs).static_order()
    ]


def _solve_block(
    rows: list[dict[int, Any]],
    block: dict[int, int],
    wanted: set[int],
    drive: dict[int, int],
    solved: dict[int, Any],
) -> dict[int, Any]:
    # Each right-hand side is coefficient × upstream expression; equal expressions share a column.
    sides: dict[Any, list[Any]] = {}
    for position, row in enumerate(block.values()):
        terms = [(-entry, solved[column]) for column, entry in rows[row].items() if column not in block]
        for entry, upstream in [*terms, (drive.get(row, 0), sympy.S.One)]:
            coefficient, rest = upstream.as_coeff_Mul()
            if entry * coefficient != 0:
                sides.setdefault(rest, [0] * len(block))[position] += entry * coefficient
    if not sides:
        return dict.fromkeys(wanted, sympy.S.Zero)
    matrix = sympy.Matrix(
        [
            [*(rows[row].get(column, 0) for column in block), *(side[position] for side in sides.values())]
            for position, row in enumerate(block.values())
        ]
    )
    if len(names := matrix.free_symbols - {s}) > MAX_SYMBOLS:
        raise CircuitError(
            f"{len(names)} components load one another here, too many for a readable H(s) "
            f"(the limit is {MAX_SYMBOLS}). Ask for a shorter run of stages."
        )
    _, system = DomainMatrix.from_Matrix(matrix).to_field().clear_denoms_rowwise(convert=True)
    try:
        numerators, denominator = system[:, : len(block)].solve_den(system[:, len(block) :])
    except DMNonInvertibleMatrixError:
        raise CircuitError(
            "with ideal amplifiers the circuit has no solution; check their feedback."
        ) from None
    answers = {}
    for position, unknown in enumerate(block):
        if unknown in wanted:
            gains = (
                _ratio(numerators[position, k].element, denominator, system.domain) for k in range(len(sides))
            )
            answers[unknown] = _tidy(
                sympy.Add(*(gain * rest for gain, rest in zip(gains, sides, strict=True)))
            )
    return answers


def _ratio(numerator: Any, denominator: Any, ring: Any) -> Any:
    if not numerator:
        return sympy.S.Zero
    _, numerator, denominator = ring.cofactors(numerator, denominator)
    top, bottom = ring.to_sympy(numerator), ring.to_sympy(denominator)
    if bottom.subs(dict.fromkeys(bottom.free_symbols, 1) | {s: 10**9}) < 0:
        top, bottom = -top, -bottom
    return sympy.factor_terms(sympy.collect(top, s)) / sympy.factor_terms(sympy.collect(bottom, s))


def _tidy(expression: Any) -> Any:
    """A sum of paths, such as an in-amp's two sides, as one fraction where that stays small."""
    if expression.is_Add and sympy.count_ops(expression) < _TIDY_LIMIT:
        return sympy.factor(expression)
    return sympy.factor_terms(expression) if expression.is_Add else expression
