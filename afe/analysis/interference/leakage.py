"""The DC current through the body if an input shorted to a rail. It is no medical safety approval."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from afe.analysis.interference.leads import chain_on, exposed_pins, tethered
from afe.analysis.interference.mains import LABELS
from afe.analysis.interference.patient import connect, own_connection
from afe.circuit.circuit import Circuit, Element
from afe.circuit.devices import Device
from afe.circuit.elements import GROUND, REFERENCE, VCVS, Inductor, Resistor, VoltageSource
from afe.design.body import CONNECTIONS, NONE
from afe.design.design import Design
from afe.design.source import BODY, Electrode
from afe.display import Summarised
from afe.engines.numeric import Solver
from afe.parts import Caveat
from afe.units import format_value

DISCLAIMER = "This is one fault in a model of the circuit, and no medical safety approval."

_CONTACT = 500.0  # Ω; so 1 kΩ from electrode to electrode, with no credit for the skin
_SHORT = 1e-3  # Ω
_NEGLIGIBLE = 1e-9  # A


@dataclass(frozen=True, eq=False, repr=False)
class Leakage(Summarised):
    """The most current in any electrode, with the node `pin` shorted to the rail at `rail_v`.

    `current_a` is for the design's own `connection`, and `connections` has all three. `grounded_a`
    flows if the body also touches the circuit's 0 V. `pin` is None if no such short drives a current.
    """

    current_a: float
    connection: str
    pin: str | None
    rail_v: float | None
    connections: dict[str, float]
    grounded_a: float
    notes: tuple[str, ...] = (DISCLAIMER,)
    caveats: tuple[Caveat, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        names = ("current_a", "connection", "pin", "rail_v", "connections", "grounded_a")
        return {name: getattr(self, name) for name in names} | {"notes": list(self.notes)}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        return "DC through the body, with an input shorted to a rail", [
            *(
                (LABELS[name], format_value(amps, "A") + " (this design)" * (name == self.connection))
                for name, amps in self.connections.items()
            ),
            ("body touching 0 V", format_value(self.grounded_a, "A")),
            *(("note", note) for note in self.notes),
        ]


def leakage(design: Design) -> Leakage:
    """Tries each of the first amplifiers' inputs on each rail. Only resistors count, so it always answers."""
    contact = Electrode(RS=_CONTACT)
    chain, own = chain_on(design, contact), own_connection(design)
    circuits = {name: connect(design, chain, name, contact).circuit for name in CONNECTIONS}
    grounded = circuits[NONE].adding([Resistor("touch#", BODY, GROUND, _CONTACT)])
    faults = list(product(exposed_pins(chain), design.supply.rails))

    def worst(circuit: Circuit) -> tuple[float, str | None, float | None]:
        found = [(_current(design, circuit, pin, rail), pin, rail) for pin, rail in faults]
        flowing = [fault for fault in found if fault[0] > _NEGLIGIBLE]
        return max(flowing, key=lambda fault: fault[0]) if flowing else (0.0, None, None)

    results = {name: worst(circuit) for name, circuit in circuits.items()}
    amps, pin, rail = results[own]
    return Leakage(
        amps, own, pin, rail, {name: found[0] for name, found in results.items()}, worst(grounded)[0]
    )


def _current(design: Design, circuit: Circuit, pin: str, rail: float) -> float:
    """Every amplifier is taken to saturate against the fault, but for the reference's buffer."""
    opposite = sum(circuit.rails) - rail
    elements: list[Element] = [
        VoltageSource("fault#", "fault#", GROUND, rail),
        Resistor("short#", "fault#", pin, _SHORT),
    ]
    for element in circuit.elements:
        if isinstance(element, Device):
            level = design.supply.common if element.out == REFERENCE else opposite
            elements.append(VoltageSource(element.id, f"{element.id}#out", GROUND, level))
            elements.append(Resistor(f"{element.id}#out", f"{element.id}#out", element.out, _SHORT))
        elif isinstance(element, Inductor):
            elements.append(Resistor(element.id, element.p, element.n, _SHORT))
        elif isinstance(element, Resistor | VoltageSource) or (
            isinstance(element, VCVS) and element.n == BODY
        ):
            elements.append(element)
    network = tethered(replace(circuit, elements=tuple(elements), output=BODY))
    v = Solver(network).dc()
    contacts = [r for r in network.of(Resistor) if r.id.startswith("electrode.")]
    return max(abs(v[r.p] - v[r.n]) / r.value for r in contacts)
