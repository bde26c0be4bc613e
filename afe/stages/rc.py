"""Unbuffered first-order filters. The next stage loads them."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

from afe.circuit.elements import REFERENCE
from afe.sizing.pairs import rc_pair
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import MaybeNumber, capacitor, number, resistor


@dataclass(frozen=True, repr=False)
class RC(Stage):
    usual_resistance: ClassVar[float]

    cutoff: MaybeNumber = number("Hz")
    R: MaybeNumber = resistor()
    C: MaybeNumber = capacitor()

    def sized(self, context: Context) -> Self:
        if self.R and self.C:
            return self
        if self.cutoff is None:
            raise self.needs("a cutoff, or both R and C")
        r, c = rc_pair(
            self.cutoff, context.resistors, context.capacitors, self.R, self.C, self.usual_resistance
        )
        return replace(self, R=r, C=c)


class RCHighPass(RC):
    """C in series and R to the reference; `cutoff` = 1/(2πRC)."""

    type = "rc-high-pass"
    usual_resistance = 100e3

    def wire(self, w: Wiring) -> Port:
        w.capacitor("C", w.input, w.out, self.C)
        w.resistor("R", w.out, REFERENCE, self.R)
        return Port(w.out)


class RCLowPass(RC):
    """R in series and C to the reference; `cutoff` = 1/(2πRC)."""

    type = "rc-low-pass"
    usual_resistance = 3e3

    def wire(self, w: Wiring) -> Port:
        w.resistor("R", w.input, w.out, self.R)
        w.capacitor("C", w.out, REFERENCE, self.C)
        return Port(w.out)
