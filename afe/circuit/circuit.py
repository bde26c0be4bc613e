"""A wired circuit, with its input, output and rails."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias, TypeVar

from afe.circuit.devices import Device
from afe.circuit.elements import GROUND, VCCS, VCVS, Inductor, Nullor, Primitive, Resistor, VoltageSource
from afe.errors import FloatingNodeError, InputError

Element: TypeAlias = Primitive | Device
E = TypeVar("E", bound=Element)

# The ids of the sources that analyses drive.
SIGNAL, COMMON_MODE = "in", "cm"


@dataclass(frozen=True)
class Circuit:
    """The source `SIGNAL` is the differential input, and `COMMON_MODE` lifts both inputs."""

    elements: tuple[Element, ...]
    output: str
    rails: tuple[float, float]  # negative, positive
    differential: bool = False

    def __post_init__(self) -> None:
        for id, count in Counter(element.id for element in self.elements).items():
            if count > 1:
                raise InputError(f"two parts have the id {id!r}; rename one, or its stage.")

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Analyses are cached by circuit. Values alone are hashed: they hash alike in every process."""
        return hash(tuple(element.value for element in self.of(Primitive)))

    def __getitem__(self, id: str) -> Element:
        return {element.id: element for element in self.elements}[id]

    def of(self, kind: type[E]) -> list[E]:
        return [element for element in self.elements if isinstance(element, kind)]

    @cached_property
    def nodes(self) -> list[str]:
        """Every node but ground, in the order of wiring."""
        nodes = dict.fromkeys(node for element in self.elements for node in element.nodes)
        return [node for node in nodes if node != GROUND]

    def with_values(self, values: Mapping[str, float]) -> "Circuit":
        """The same circuit with other values for some primitives."""
        if strangers := values.keys() - {element.id for element in self.of(Primitive)}:
            raise KeyError(strangers)
        changed = (
            replace(e, value=values[e.id]) if isinstance(e, Primitive) and e.id in values else e
            for e in self.elements
        )
        return replace(self, elements=tuple(changed))

    def adding(self, elements: Iterable[Element]) -> "Circuit":
        return replace(self, elements=(*self.elements, *elements))

    def floating_nodes(self) -> tuple[str, ...]:
        """Nodes with no DC path to ground. An amplifier's own input resistance is no such path."""
        neighbours: dict[str, set[str]] = {node: set() for node in [GROUND, *self.nodes]}
        for element in self.elements:
            if isinstance(element, Device):
                neighbours[GROUND].update(element.driven)
            elif _conducts(element):
                neighbours[element.p].add(element.n)
                neighbours[element.n].add(element.p)
        reached, frontier = {GROUND}, [GROUND]
        while frontier:
            found = neighbours[frontier.pop()] - reached
            reached |= found
            frontier += found
        return tuple(node for node in self.nodes if node not in reached)

    def require_dc_paths(self) -> None:
        if nodes := self.floating_nodes():
            touching = [element.id for element in self.elements if nodes[0] in element.nodes]
            raise FloatingNodeError(
                f"node {nodes[0]!r} (at {', '.join(touching)}) is floating: it has no DC path. "
                "Add a resistor from it to the reference."
                + (f" Also floating: {', '.join(nodes[1:6])}." if nodes[1:] else ""),
                nodes,
            )


def _conducts(element: Primitive) -> bool:
    if isinstance(element, VCCS):  # one that senses its own output is an output resistance
        return element.n == element.minus
    return isinstance(element, Resistor | Inductor | VoltageSource | VCVS | Nullor)
