"""A load on the signal: a pull-down resistor, or a cable's capacitance."""

from dataclasses import dataclass
from typing import Self

from afe.circuit.elements import REFERENCE
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import MaybeNumber, capacitor, resistor


@dataclass(frozen=True, repr=False)
class Load(Stage):
    """R and C, either optional, from a single-ended signal to the reference."""

    type = "load"

    R: MaybeNumber = resistor()
    C: MaybeNumber = capacitor()

    def sized(self, context: Context) -> Self:
        if not (self.R or self.C):
            raise self.needs("R, C or both")
        return self

    def wire(self, w: Wiring) -> Port:
        w.resistor("R", w.input, REFERENCE, self.R)
        w.capacitor("C", w.input, REFERENCE, self.C)
        return w.port
