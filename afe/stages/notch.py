"""A Fliege notch for mains hum."""

from dataclasses import dataclass

from afe.circuit.elements import REFERENCE
from afe.stages.stage import Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import MaybeNumber, capacitor, number, resistor


@dataclass(frozen=True, repr=False)
class Notch(Stage):
    """Gain 1 on both sides of a null at `frequency`, which is `frequency`/`Q` wide at −3 dB.

    Node `a` has C1 and RA from the input, RB to the reference and R1 to `loop`.
    Node `b` has R2 to the output and C2 to `loop`. Node `c` has RG from the input and RF to the output.
    U1 (+ at `a`, − at `b`) drives the output, and U2 (+ at `c`, − at `b`) drives `loop`.
    """

    type = "notch"

    frequency: MaybeNumber = number("Hz")
    Q: MaybeNumber = number("")
    C1: MaybeNumber = capacitor()
    C2: MaybeNumber = capacitor()
    R1: MaybeNumber = resistor()
    R2: MaybeNumber = resistor()
    RA: MaybeNumber = resistor()
    RB: MaybeNumber = resistor()
    RF: MaybeNumber = resistor()
    RG: MaybeNumber = resistor()

    def wire(self, w: Wiring) -> Port:
        a, b, c, loop = map(w.node, ("a", "b", "c", "loop"))
        w.capacitor("C1", w.input, a, self.C1)
        w.resistor("RA", w.input, a, self.RA)
        w.resistor("RB", a, REFERENCE, self.RB)
        w.resistor("R1", a, loop, self.R1)
        w.capacitor("C2", b, loop, self.C2)
        w.resistor("R2", b, w.out, self.R2)
        w.resistor("RG", w.input, c, self.RG)
        w.resistor("RF", c, w.out, self.RF)
        w.opamp("U1", a, b, w.out)
        w.opamp("U2", c, b, loop)
        return Port(w.out)
