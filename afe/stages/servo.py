"""The in-amp's REF servo: an inverting multiple-feedback low-pass from its output back to REF."""

from dataclasses import dataclass

from afe.circuit.elements import GROUND, REFERENCE
from afe.errors import InputError
from afe.stages.wiring import Wiring
from afe.tables import Key, MaybeNumber, MaybeText, Table, capacitor, choice, resistor, text


@dataclass(frozen=True, repr=False)
class Servo(Table):
    """R1 from the in-amp's output, R2 the feedback, R3 on to the − pin, C1 the shunt, C2 the feedback.

    With R1 and C2 alone it is a plain integrator, which removes an offset altogether.
    """

    R1: MaybeNumber = resistor()
    R2: MaybeNumber = resistor()
    R3: MaybeNumber = resistor()
    C1: MaybeNumber = capacitor()
    C2: MaybeNumber = capacitor()
    C1_to: Key[str, str] = choice(("reference", "ground"), "reference")
    opamp: MaybeText = text()

    def __post_init__(self) -> None:
        if not (self.R1 and self.C2):
            raise InputError("needs at least R1 and C2, which make an integrator.")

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
