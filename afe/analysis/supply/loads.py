"""The DC currents that a circuit's dividers and loads take from its rails."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from afe.analysis.interference.leads import tethered
from afe.circuit.circuit import COMMON_MODE, SIGNAL, Circuit
from afe.circuit.devices import Device, InAmpDevice, RegulatorDevice
from afe.circuit.elements import (
    GROUND,
    NEGATIVE,
    POSITIVE,
    VCCS,
    VCVS,
    CurrentSource,
    Inductor,
    Resistor,
    VoltageSource,
)
from afe.circuit.inamp import first_stage_outputs
from afe.circuit.models import expand
from afe.engines.numeric import Solver

_WIRE = 1e-3  # Ω; an inductor at DC
_NEGLIGIBLE = 1e-8  # A; the amplifiers' own small errors drive this much


@dataclass(frozen=True)
class Draw:
    """What one part takes from each rail. `what` is the part's name, or says what kind of load it is."""

    id: str
    what: str
    positive_a: float
    negative_a: float

    @property
    def current_a(self) -> float:
        return max(self.positive_a, self.negative_a)


def loads(circuit: Circuit) -> Iterator[Draw]:
    """What an output sources comes from the positive rail, and what it sinks goes to the negative."""
    flows = _flows(circuit)

    def load(id: str, what: str, nodes: Sequence[str]) -> Draw:
        currents = [sum(flows[node].values()) for node in nodes]
        sourced, sunk = (sum(sign * i for i in currents if sign * i > _NEGLIGIBLE) for sign in (1.0, -1.0))
        return Draw(id, what, float(sourced), float(sunk))

    for device in circuit.of(Device):
        if isinstance(device, RegulatorDevice):
            yield Draw(
                f"{device.id}.load", "divider and load", max(sum(flows[device.out].values()), 0.0), 0.0
            )
        else:
            inner = first_stage_outputs(device) if isinstance(device, InAmpDevice) else ()
            yield load(f"{device.id}.load", "DC load", [device.out, *inner])
    for source in circuit.of(VoltageSource):
        if source.value and source.id not in (POSITIVE, NEGATIVE, SIGNAL, COMMON_MODE):
            yield load(f"{source.id}.load", "DC load", [source.p])
    for amplifier in circuit.of(VCVS):
        if amplifier.n == GROUND and "." in amplifier.id:  # a netlist stage's, not the source's
            yield load(f"{amplifier.id}.load", "DC load", [amplifier.p])
    for id in dict.fromkeys([*flows[POSITIVE], *flows[NEGATIVE]]):
        yield Draw(id, "on the rail", flows[POSITIVE].get(id, 0.0), -flows[NEGATIVE].get(id, 0.0))


def _flows(circuit: Circuit) -> dict[str, dict[str, float]]:
    """For each node, the DC current that leaves it through each load."""
    wired = [Resistor(e.id, e.p, e.n, _WIRE) if isinstance(e, Inductor) else e for e in circuit.elements]
    model = expand(tethered(replace(circuit, elements=tuple(wired))))
    # The datasheet's quiescent current already holds what an in-amp's inner level shift draws.
    solved = Solver(model).dc({s.id: 0.0 for s in model.of(CurrentSource) if s.id.endswith(".shift")})
    low, high = circuit.rails
    v = {node: min(max(volts, low), high) for node, volts in solved.items()}  # a saturated output stops there
    flows: dict[str, dict[str, float]] = defaultdict(dict)
    for element in model.elements:
        if isinstance(element, Resistor):
            amps = (v[element.p] - v[element.n]) / element.value
        elif isinstance(element, VCCS) and not element.id.endswith(".drive"):
            amps = element.value * (v[element.plus] - v[element.minus])
        else:
            continue
        flows[element.p][element.id], flows[element.n][element.id] = amps, -amps
    return flows
