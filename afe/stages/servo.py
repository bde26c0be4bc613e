"""The in-amp's REF servo: an inverting multiple-feedback low-pass from its output back to REF."""

from dataclasses import dataclass, replace
from typing import Self

from afe.circuit.elements import GROUND, REFERENCE
from afe.errors import InputError
from afe.sizing.pairs import rc_pair
from afe.sizing.topologies import MULTIPLE_FEEDBACK
from afe.stages.components import components_of
from afe.stages.filters import LowPass
from afe.stages.stage import Context
from afe.stages.wiring import Wiring
from afe.tables import Key, MaybeNumber, MaybeText, Table, capacitor, choice, integer, number, resistor, text

_USUAL_RESISTANCE = 500e3


@dataclass(frozen=True, repr=False)
class Servo(Table):
    """R1 from the in-amp's output, R2 the feedback, R3 on to the − pin, C1 the shunt, C2 the feedback.

    With R1 and C2 alone it is a plain integrator, which removes an offset altogether and
    makes the in-amp a high-pass at `cutoff` = 1/(2π·R1·C2). At `order` 2, `cutoff` is that of the
    servo's own Butterworth low-pass, which leaves 1/(1 + R2/R1) of an offset.
    """

    R1: MaybeNumber = resistor()
    R2: MaybeNumber = resistor()
    R3: MaybeNumber = resistor()
    C1: MaybeNumber = capacitor()
    C2: MaybeNumber = capacitor()
    C1_to: Key[str, str] = choice(("reference", "ground"), "reference")
    opamp: MaybeText = text()
    cutoff: MaybeNumber = number("Hz")
    order: Key[int | None, int | None] = integer(1, 2)

    def __post_init__(self) -> None:
        if not (self.cutoff or (self.R1 and self.C2)):
            raise InputError("needs a cutoff, or at least R1 and C2, which make an integrator.")
        if self.order == 1 and (self.R3 or self.C1):
            raise InputError("R3 and C1 belong to a servo of order 2; leave them or the order out.")
        if self.order == 2 and not (self.cutoff or (self.R2 and self.R3 and self.C1)):
            raise InputError("order 2 needs a cutoff, or all of R1, R2, R3, C1 and C2.")

    def sized(self, context: Context) -> Self:
        if self.cutoff is None:
            return self
        if not (self.order == 2 or self.R3 or self.C1):
            stocks = context.resistors, context.capacitors
            r1, c2 = rc_pair(self.cutoff, *stocks, self.R1, self.C2, _USUAL_RESISTANCE)
            return replace(self, R1=r1, C2=c2)
        section = {id: component.value for id, component in components_of(self)}
        low_pass = LowPass(self.cutoff, 2, sections=[section], topology=MULTIPLE_FEEDBACK, name="servo")
        return replace(self, **low_pass.sized(context).sections[0].given())

    def wire(self, w: Wiring, sensed: str, common: str) -> str:
        """Returns the node that drives REF. The servo holds `sensed` towards `common`."""
        minus, out = w.node("servo.minus"), w.node("servo.out")
        junction = w.node("servo.a") if self.R3 else minus
        w.resistor("servo.R1", sensed, junction, self.R1)
        w.resistor("servo.R2", out, junction, self.R2)
        w.resistor("servo.R3", junction, minus, self.R3)
        w.capacitor("servo.C1", junction, GROUND if self.C1_to == "ground" else REFERENCE, self.C1)
        w.capacitor("servo.C2", out, minus, self.C2)
        w.opamp("servo.U", common, minus, out, self.opamp)
        return out
