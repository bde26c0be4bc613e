"""What the analyses of the input share: a chain on other electrodes, and what its leads reach."""

from afe.circuit.circuit import Circuit
from afe.circuit.devices import Device, OpAmpDevice
from afe.circuit.elements import GROUND, REFERENCE, Capacitor, Inductor, Resistor, VoltageSource
from afe.design.chain import Chain, wire_chain
from afe.design.design import Design
from afe.design.source import Electrode
from afe.parts import Caveat

LEAK = 1e12  # Ω; good insulation


def chain_on(
    design: Design, electrodes: Electrode, first: str | None = None, last: str | None = None
) -> Chain:
    stages = [(stage, design.context(stage)) for stage in design.run(first, last)]
    return wire_chain(stages, design.supply, design.input.common_mode, electrodes)


def leads(chain: Chain) -> list[str]:
    """The nodes at which the electrodes' leads meet the first stage."""
    port = next(iter(chain.inputs.values()))
    return [port.p] if port.n is None else [port.p, port.n]


def exposed_pins(chain: Chain) -> list[str]:
    """The inputs, of amplifiers or of a converter, that only passive parts separate from the leads."""
    circuit = chain.circuit
    devices = circuit.of(Device)
    held = {GROUND, REFERENCE, *(source.p for source in circuit.of(VoltageSource))}
    held.update(node for device in devices for node in device.driven)
    links = [
        set(element.nodes) - held
        for element in circuit.elements
        if isinstance(element, Resistor | Capacitor | Inductor)
    ]
    reached = set(leads(chain))
    while found := {node for link in links if link & reached for node in link} - reached:
        reached |= found
    pins = [pin for device in devices for pin in (device.plus, device.minus)]
    end = list(chain.outputs.values())[-1]
    return [pin for pin in dict.fromkeys([*pins, end.p, end.n]) if pin and pin in reached]


def exposed_devices(chain: Chain) -> list[Device]:
    pins = set(exposed_pins(chain))
    return [device for device in chain.circuit.of(Device) if pins & {device.plus, device.minus}]


def loading_caveats(chain: Chain) -> set[Caveat]:
    """What is unverified or unknown of the load that the first amplifiers put on the electrodes."""
    found: set[Caveat | None] = set()
    for device in exposed_devices(chain):
        part = device.part
        if part.kind == "inamp":
            found |= {part.caveat(f"{x}_{mode}") for x in "rc" for mode in ("differential", "common")}
        elif isinstance(device, OpAmpDevice) and not part.ideal:
            found.add(Caveat(part.name, "a few pF", "missing", "input capacitance"))
    return {caveat for caveat in found if caveat}


def tethered(circuit: Circuit) -> Circuit:
    """The circuit with a leak to the reference from each island that has no DC path."""
    while floating := circuit.floating_nodes():
        circuit = circuit.adding([Resistor(f"{floating[0]}#leak", floating[0], REFERENCE, LEAK, noisy=False)])
    return circuit
