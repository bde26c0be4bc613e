"""The chain connected to a body, which then sets the common mode in place of an ideal source."""

from dataclasses import dataclass, replace

from afe.circuit.circuit import COMMON_MODE, Circuit
from afe.circuit.devices import Device
from afe.circuit.elements import GROUND, REFERENCE, VCVS
from afe.design.body import DRIVEN, NONE, REFERENCE_ELECTRODE
from afe.design.chain import Chain
from afe.design.design import Design
from afe.design.source import BODY, Electrode
from afe.errors import at
from afe.parts import IDEAL
from afe.stages.driven_leg import IDLE, LEAD, DrivenLeg
from afe.stages.in_amp import InAmp
from afe.stages.wiring import Port, Wiring

_NAME = "body#"  # no stage's name, so that the ids are free
_WIRE = 0.01  # Ω


@dataclass(frozen=True)
class Patient:
    """`leg` is the name ahead of the ids of the driven leg whose loop is closed, if one is."""

    circuit: Circuit
    leg: str | None = None


def own_connection(design: Design) -> str:
    """The design's third electrode. If it names none, inputs with no other DC path must have one."""
    connection = design.body.connection(stage_with_leg(design) is not None)
    if connection != NONE or design.body.third_electrode:
        return connection
    return REFERENCE_ELECTRODE if held_by_the_body(design.circuit(electrodes=False)) else NONE


def held_by_the_body(circuit: Circuit) -> Device | None:
    """An amplifier whose input has no DC path but the body."""
    loose = replace(circuit, elements=tuple(e for e in circuit.elements if e.id != COMMON_MODE))
    floating = {*loose.floating_nodes()}
    return next((device for device in circuit.of(Device) if {device.plus, device.minus} & floating), None)


def has_own_leg(design: Design) -> bool:
    return bool(stage_with_leg(design) or design.body.driven_leg)


def connect(design: Design, chain: Chain, connection: str, electrode: Electrode) -> Patient:
    """`electrode` is the third one. The body, and what only it holds, may be left without a DC path."""
    elements = [element for element in chain.circuit.elements if element.id != COMMON_MODE]
    w = Wiring(_NAME, Port(GROUND), design.library, design.library.find(IDEAL, "opamp"), elements)
    leg = None
    if connection == REFERENCE_ELECTRODE:
        end = electrode.wire(w, "third", BODY)
        w.resistor("resistance", end, REFERENCE, design.body.resistance or _WIRE)
    elif connection == DRIVEN:
        leg = stage_with_leg(design) or _wire_leg(design, chain, w)
        w.resistor("lead", electrode.wire(w, "third", BODY), f"{leg}.{LEAD}", _WIRE)
        elements = [element for element in elements if element.id != f"{leg}.{IDLE}"]
    return Patient(replace(chain.circuit, elements=tuple(elements)), leg)


def sensed_port(chain: Chain) -> Port:
    """Where the signal is differential for the last time: the inputs of the in-amp, or of the converter."""
    ports = [next(iter(chain.inputs.values())), *chain.outputs.values()]
    return next((port for port in reversed(ports) if port.n), ports[0])


def stage_with_leg(design: Design) -> str | None:
    return next((stage.name for stage in design.sized if isinstance(stage, InAmp) and stage.driven_leg), None)


def _wire_leg(design: Design, chain: Chain, w: Wiring) -> str:
    """A leg that is not on the board, and senses the inputs without loading them."""
    port = sensed_port(chain)
    for leg, node in (("p", port.p), ("n", port.n or port.p)):
        w.add(VCVS(w.id(f"sense.{leg}"), w.node(f"sense.{leg}"), GROUND, 1.0, node, GROUND))
    with at("body: driven_leg"):
        sized = (design.body.driven_leg or DrivenLeg()).sized(design.context(design.sized[0]))
        sized.wire(w, w.node("sense.p"), w.node("sense.n"))
    return w.name
