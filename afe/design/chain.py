"""Wiring a run of stages into one circuit."""

from collections.abc import Sequence
from dataclasses import dataclass

from afe.circuit.circuit import Circuit
from afe.circuit.elements import GROUND, VCVS
from afe.design.source import Electrode, wire_source
from afe.design.supply import Supply
from afe.errors import at
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring


@dataclass(frozen=True)
class Chain:
    """A circuit, and where each stage's input and output lie in it."""

    circuit: Circuit
    inputs: dict[str, Port]
    outputs: dict[str, Port]


def wire_chain(
    stages: Sequence[tuple[Stage, Context]],
    supply: Supply,
    common_mode: float | None,
    electrodes: Electrode | None,
    single_ended: bool = False,
) -> Chain:
    first, context = stages[0]
    rails = Wiring("supply", Port(GROUND), context.library, context.opamp)
    with at("supply"):
        supply.wire(rails)
    source = Wiring("electrode", Port(GROUND), context.library, context.opamp, rails.elements)
    level = supply.common if common_mode is None else common_mode
    differential = first.differential and not single_ended
    port = wire_source(source, level, differential, electrodes)

    elements, inputs, outputs = source.elements, {}, {}
    for stage, context in stages:
        inputs[stage.name] = port
        with at(stage.name):
            port = stage.wire(Wiring(stage.name, port, context.library, context.opamp, elements))
        outputs[stage.name] = port
    output = port.p
    if port.n is not None:  # read as a differential probe would
        output = "out"
        elements.append(VCVS("probe", output, GROUND, 1.0, port.p, port.n))
    return Chain(Circuit(tuple(elements), output, supply.rails, differential), inputs, outputs)
