"""A circuit as a SPICE deck. This is the only module that uses PySpice.

No text of the user's reaches a deck as written: ngspice runs commands from comment lines too.
"""

import keyword
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from afe.circuit.circuit import SIGNAL, Circuit
from afe.circuit.elements import (
    FOUR_KT,
    GROUND,
    VCCS,
    VCVS,
    Capacitor,
    CurrentSource,
    Inductor,
    NoiseSource,
    Nullor,
    Primitive,
    Resistor,
    VoltageSource,
)
from afe.circuit.models import expand

_NOISE_RETURN = "noise_return"
_UNSAFE = re.compile(r"(?:[^A-Za-z0-9 ,:()+.-]|(?<![0-9])\.|\.(?![0-9]))+")  # a point stays only in a number
# ngspice gives these a meaning of its own, and PySpice objects to Python's keywords.
_RESERVED = (
    "gnd",
    "time",
    "frequency",
    "temper",
    "hertz",
    "all",
    "ac",
    "dc",
    "out",
    _NOISE_RETURN,
    *keyword.kwlist,
)


class Deck:
    """`nodes` and `names` give the SPICE name of each node and element; `drive` has 1 V of AC."""

    def __init__(self, circuit: Circuit, title: str = "afe", drive: str = SIGNAL) -> None:
        self.circuit = expand(circuit)
        self.circuit.require_dc_paths()
        self.title, self.drive = _UNSAFE.sub(" ", title)[:100].strip(), drive
        self.nodes = _spice_names(self.circuit.nodes, _RESERVED) | {GROUND: "0", circuit.output: "out"}
        self.names = _spice_names([element.id for element in self.circuit.elements], [_NOISE_RETURN])

    def pyspice(self) -> Any:
        from PySpice.Spice.Netlist import Circuit as SpiceCircuit

        spice = SpiceCircuit(self.title)
        for element in self.circuit.of(Primitive):
            self._add(spice, element)
        if self.circuit.of(NoiseSource):
            spice.V(_NOISE_RETURN, _NOISE_RETURN, "0", -1.0)
        return spice

    def text(self, commands: Iterable[str], currents: Mapping[str, float] | None = None) -> str:
        """The whole deck, ending in `commands` such as `.op`. Inductors start with `currents`, by id."""
        spice = self.pyspice()
        for id, current in (currents or {}).items():
            spice[f"L{self.names[id]}"].raw_spice = f"ic={float(current)!r}"
        return "\n".join([*str(spice).splitlines(), *commands, ".end", ""])

    def _add(self, spice: Any, element: Primitive) -> None:
        name, value = self.names[element.id], float(element.value)
        nodes = [self.nodes[node] for node in element.nodes]
        source = f"dc {value!r}" + (" ac 1" if element.id == self.drive else "")
        match element:
            case Resistor():
                spice.R(name, *nodes, value, raw_spice="" if element.noisy else "noisy=0")
            case Capacitor():
                spice.C(name, *nodes, value)
            case Inductor():
                spice.L(name, *nodes, value)
            case VoltageSource():
                spice.V(name, *nodes, source)
            case CurrentSource():
                spice.I(name, *nodes, source)
            case VCVS() | Nullor():
                spice.VCVS(name, *nodes, value)
            case VCCS():
                spice.VCCS(name, *nodes, value)
            case NoiseSource():
                # A 1 Ω resistor that carries 1 A has white and 1/f noise. It returns to −1 V, so that
                # its node rests at 0 V and the source that scales its noise adds no offset.
                node = f"{name}__noise"
                spice.model(node, "R", kf=FOUR_KT * element.flicker / value**2, af=2)
                spice.R(node, node, _NOISE_RETURN, 1.0, raw_spice=node)
                spice.I(node, "0", node, 1.0)
                spice.VCCS(name, *nodes, node, "0", value / math.sqrt(FOUR_KT))


def _spice_names(names: Iterable[str], reserved: Iterable[str]) -> dict[str, str]:
    """Plain, distinct, lower-case names; none holds a double underscore."""
    taken, result = set(reserved), {}
    for name in names:
        stem = re.sub(r"[^a-z0-9]+", "_", name.lower())[-60:].strip("_")
        stem = stem if stem[:1].isalpha() else f"n{stem}"
        candidate, count = stem, 1
        while candidate in taken:
            count += 1
            candidate = f"{stem}_{count}"
        taken.add(candidate)
        result[name] = candidate
    return result
