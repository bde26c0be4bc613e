"""A follower on each leg."""

from dataclasses import dataclass

from afe.stages.stage import Stage
from afe.stages.wiring import Port, Wiring


@dataclass(frozen=True, repr=False)
class Buffers(Stage):
    """A follower on each leg, so that the electrodes see only an op-amp's input."""

    type = "buffers"
    differential = True

    def wire(self, w: Wiring) -> Port:
        if w.port.n is None:
            w.opamp("U", w.input, w.out, w.out)
            return Port(w.out)
        for leg, node in zip("pn", w.inputs, strict=True):
            w.opamp(f"U.{leg}", node, w.node(f"out.{leg}"), w.node(f"out.{leg}"))
        return Port(w.node("out.p"), w.node("out.n"))
