"""Arithmetic recorded once and replayed on arrays, each step one numpy call over many draws.

Recording drops what is repeated, cancels or goes unused. In a replay, broadcasting keeps a step that
depends on the frequency alone, or on the draw alone, as cheap as that one axis.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from afe.engines.numeric import Complexes

FIXED, BY_FREQUENCY, BY_DRAW, BY_BOTH = 0, 1, 2, 3

_BUFFER = 128  # numpy copies a broadcast operand whose rows are shorter than its buffer


@contextmanager
def bulk_arithmetic() -> Iterator[None]:
    """Sets numpy, in this thread, for many draws at once: one that has no solution comes out as NaN."""
    with np.errstate(all="ignore"):  # which also restores the buffer size
        np.setbufsize(_BUFFER)
        yield


class Term(NamedTuple):
    """A recorded value. Its sign is kept apart, so that negating costs no step."""

    slot: int
    sign: int = 1

    def __neg__(self) -> "Term":
        return Term(self.slot, -self.sign)


ZERO, ONE = Term(0), Term(1)


class Step(NamedTuple):
    operation: np.ufunc
    operands: tuple[int, ...]
    result: int
    spent: tuple[int, ...] = ()  # operands that no later step reads
    reuse: int | None = None  # one of them whose array can take the result


class Tape:
    """`nominal` holds each slot's value for the nominal circuit, and `varies` what it depends on."""

    def __init__(self) -> None:
        self.nominal: list[Complexes] = [np.array(0j), np.array(1 + 0j)]
        self.varies = [FIXED, FIXED]
        self.inputs: list[int] = []
        self._steps: dict[tuple[np.ufunc, tuple[int, ...]], int] = {}
        self._constants = {0.0: ZERO.slot, 1.0: ONE.slot}

    def input(self, nominal: Complexes | float, varies: int) -> Term:
        self.inputs.append(self._slot(nominal, varies))
        return Term(self.inputs[-1])

    def constant(self, value: float) -> Term:
        if abs(value) not in self._constants:
            self._constants[abs(value)] = self._slot(abs(value), FIXED)
        return Term(self._constants[abs(value)], -1 if value < 0 else 1)

    def add(self, a: Term, b: Term) -> Term:
        a, b = sorted((a, b))
        if a.slot == ZERO.slot:
            return b
        if a == -b:
            return ZERO
        return self._record(np.add if a.sign == b.sign else np.subtract, a.sign, a.slot, b.slot)

    def multiply(self, a: Term, b: Term) -> Term:
        a, b = sorted((a, b))
        if a.slot == ZERO.slot:
            return ZERO
        if a.slot == ONE.slot:
            return Term(b.slot, a.sign * b.sign)
        return self._record(np.multiply, a.sign * b.sign, a.slot, b.slot)

    def reciprocal(self, a: Term) -> Term:
        return self._record(np.reciprocal, a.sign, a.slot)

    def program(self, outputs: Sequence[Term]) -> "Program":
        """The steps that lead to `outputs`, each as late as can be, so that few arrays are alive at once."""
        recipes = {result: recipe for recipe, result in self._steps.items()}
        ordered: dict[int, tuple[np.ufunc, tuple[int, ...]]] = {}
        waiting = [term.slot for term in outputs][::-1]
        while waiting:
            recipe = recipes.get(waiting[-1])
            if recipe and (first := [slot for slot in recipe[1] if slot in recipes]):
                waiting += first
            elif recipe:
                ordered[waiting[-1]] = recipes.pop(waiting[-1])
            else:
                waiting.pop()

        needed, steps = {term.slot for term in outputs}, []
        for result, (operation, operands) in reversed(ordered.items()):
            spent = tuple(set(operands) - needed)
            reuse = next((slot for slot in spent if self.varies[slot] == BY_BOTH), None)
            steps.append(Step(operation, operands, result, spent, reuse))
            needed.update(operands)
        constants = {slot: self.nominal[slot] for slot in needed if self.varies[slot] == FIXED}
        return Program(constants, self.inputs, steps[::-1], list(outputs))

    def _slot(self, nominal: Complexes | float, varies: int) -> int:
        self.nominal.append(np.asarray(nominal, complex))
        self.varies.append(varies)
        return len(self.varies) - 1

    def _record(self, operation: np.ufunc, sign: int, *operands: int) -> Term:
        if (operation, operands) not in self._steps:
            value = operation(*(self.nominal[slot] for slot in operands))
            varies = self.varies[operands[0]] | self.varies[operands[-1]]
            if varies == FIXED:
                return self.constant(sign * float(value.real))
            self._steps[operation, operands] = self._slot(value, varies)
        return Term(self._steps[operation, operands], sign)


class Program(NamedTuple):
    constants: dict[int, Complexes]
    inputs: list[int]
    steps: list[Step]
    outputs: list[Term]

    def run(self, inputs: Sequence[Complexes]) -> list[Complexes]:
        """Each output, with only the axes that it depends on."""
        slots = self.constants | dict(zip(self.inputs, inputs, strict=True))
        with bulk_arithmetic():
            for operation, operands, result, spent, reuse in self.steps:
                out = None if reuse is None else slots[reuse]
                slots[result] = operation(*[slots[slot] for slot in operands], out=out)
                for slot in spent:
                    del slots[slot]
        return [slots[slot] if sign > 0 else -slots[slot] for slot, sign in self.outputs]
