"""Modified nodal analysis: where each element lands in (G + sC)·x = b."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from afe.circuit.circuit import Circuit
from afe.circuit.elements import (
    GROUND,
    VCCS,
    VCVS,
    Capacitor,
    Inductor,
    Nullor,
    Primitive,
    Resistor,
    VoltageSource,
)
from afe.circuit.models import expand
from afe.errors import CircuitError


class Stamp(NamedTuple):
    """One matrix entry: sign × element.value ** power, times s if `reactive`."""

    row: int
    column: int
    sign: int
    element: Primitive
    power: int
    reactive: bool = False


class Equations:
    """The unknowns are the node voltages, then the currents of the elements that fix a voltage."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = expand(circuit)
        if self.circuit is circuit:  # or else `expand` has checked
            circuit.require_dc_paths()
        self.elements = {element.id: element for element in self.circuit.of(Primitive)}
        self.nodes = {node: index for index, node in enumerate(self.circuit.nodes)}
        fixing = [
            e.id for e in self.elements.values() if isinstance(e, VoltageSource | VCVS | Nullor | Inductor)
        ]
        _require_no_loop([self.elements[id] for id in fixing])
        self.branches = {id: index for index, id in enumerate(fixing, len(self.nodes))}
        self.size = len(self.nodes) + len(self.branches)
        self.stamps = [stamp for element in self.elements.values() for stamp in self._stamps(element)]

    def across(self, p: str, n: str = GROUND) -> list[tuple[int, int]]:
        """The (index, sign) pairs whose sum is the voltage from `p` to `n`."""
        return [(self.nodes[node], sign) for node, sign in ((p, 1), (n, -1)) if node != GROUND]

    def drive(self, id: str) -> list[tuple[int, int]]:
        """The (row, sign) pairs of b for a unit source; for any other element, a unit current beside it."""
        element = self.elements[id]
        if isinstance(element, VoltageSource):
            return [(self.branches[id], 1)]
        return self.across(element.n, element.p)

    def vector(self, entries: list[tuple[int, int]]) -> NDArray[np.float64]:
        """The (index, sign) pairs of `across` or `drive`, written out."""
        vector = np.zeros(self.size)
        for index, sign in entries:
            vector[index] += sign
        return vector

    @property
    def stores(self) -> list[Capacitor | Inductor]:
        return [*self.circuit.of(Capacitor), *self.circuit.of(Inductor)]

    def store_places(self) -> NDArray[np.float64]:
        """[unknown, store]: what picks out each capacitor's voltage and each inductor's current."""
        places = [
            [(self.branches[e.id], 1)] if e.id in self.branches else self.across(e.p, e.n)
            for e in self.stores
        ]
        return np.array([self.vector(place) for place in places]).reshape(-1, self.size).T

    def _stamps(self, element: Primitive) -> Iterator[Stamp]:
        def block(
            rows: list[tuple[int, int]], columns: list[tuple[int, int]], power: int, reactive: bool = False
        ) -> Iterator[Stamp]:
            for row, a in rows:
                for column, b in columns:
                    yield Stamp(row, column, a * b, element, power, reactive)

        pins = self.across(element.p, element.n)
        if isinstance(element, Resistor):
            yield from block(pins, pins, -1)
        elif isinstance(element, Capacitor):
            yield from block(pins, pins, 1, reactive=True)
        elif isinstance(element, VCCS):
            yield from block(pins, self.across(element.plus, element.minus), 1)
        elif element.id in self.branches:
            index = self.branches[element.id]
            branch = [(index, 1)]
            yield from block(pins, branch, 0)
            if isinstance(element, Nullor):
                yield from block(branch, self.across(element.plus, element.minus), 0)
                return
            yield from block(branch, pins, 0)
            if isinstance(element, VCVS):
                yield from block(branch, self.across(element.minus, element.plus), 1)
            elif isinstance(element, Inductor):
                yield from block(branch, [(index, -1)], 1, reactive=True)


def _require_no_loop(fixing: list[Primitive]) -> None:
    """Sources, outputs and inductors each fix a DC voltage, so nothing sets the current in a loop of them."""
    joined: dict[str, set[str]] = {}
    for element in fixing:
        group, other = (joined.setdefault(node, {node}) for node in (element.p, element.n))
        if group is other:
            raise CircuitError(
                f"nothing sets the current through {element.id.removesuffix('.drive')!r}: it closes a loop "
                "of sources, outputs and inductors. Check its connections, or put a resistor in series."
            )
        group |= other
        joined |= dict.fromkeys(other, group)
