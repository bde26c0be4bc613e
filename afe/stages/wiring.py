"""The breadboard on which a stage places its parts."""

from dataclasses import dataclass, field

from afe.circuit.circuit import Element
from afe.circuit.devices import OpAmpDevice
from afe.circuit.elements import REFERENCE, Capacitor, Resistor
from afe.errors import InputError
from afe.parts import Library, Part


@dataclass(frozen=True)
class Port:
    """A signal: one node, or two for a differential one."""

    p: str
    n: str | None = None


@dataclass
class Wiring:
    """Ids and nodes get the stage's name ahead of them. Nodes are passed as `node` returns them."""

    name: str
    port: Port
    library: Library
    default_opamp: Part
    elements: list[Element] = field(default_factory=list)

    @property
    def input(self) -> str:
        """The input of a single-ended stage."""
        if self.port.n is not None:
            raise InputError("takes one input, but the stage before gives two. Put an in-amp between them.")
        return self.port.p

    @property
    def inputs(self) -> tuple[str, str]:
        """The inputs of a differential stage; after a single-ended one, the second is the reference."""
        return self.port.p, self.port.n or REFERENCE

    @property
    def out(self) -> str:
        return self.node("out")

    def node(self, name: str) -> str:
        return f"{self.name}.{name}"

    def id(self, key: str) -> str:
        return f"{self.name}.{key}"

    def add(self, element: Element) -> None:
        self.elements.append(element)

    def resistor(self, key: str, p: str, n: str, value: float | None) -> None:
        """A value of None is a part that is not fitted."""
        if value is not None:
            self.add(Resistor(self.id(key), p, n, value))

    def capacitor(self, key: str, p: str, n: str, value: float | None) -> None:
        if value is not None:
            self.add(Capacitor(self.id(key), p, n, value))

    def opamp(self, key: str, plus: str, minus: str, out: str, part: str | None = None) -> None:
        found = self.library.find(part, "opamp") if part else self.default_opamp
        self.add(OpAmpDevice(self.id(key), found, plus, minus, out))

    def amplifier(
        self, prefix: str, plus: str, out: str, rf: float | None, rg: float | None, common: str = REFERENCE
    ) -> None:
        """An op-amp `U` at gain 1 + RF/RG; without RF, a follower."""
        minus = self.node(f"{prefix}minus") if rf else out
        self.opamp(f"{prefix}U", plus, minus, out)
        self.resistor(f"{prefix}RF", out, minus, rf)
        self.resistor(f"{prefix}RG", minus, common, rg)
