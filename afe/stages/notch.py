"""A Fliege notch for mains hum."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

from afe.circuit.elements import REFERENCE
from afe.sizing import fliege
from afe.sizing.cautions import caution, caution_if_unusual
from afe.sizing.prototypes import Shape
from afe.sizing.shelf import Shelf
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import MaybeNumber, capacitor, number, resistor
from afe.units import format_value, to_db

USUAL_Q = 2.0  # any narrower, and ordinary capacitors move the notch off the mains
_SHALLOW = 0.1  # 20 dB
_POOR_Q = 0.2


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

    def sized(self, context: Context) -> Self:
        given = self._values()
        if len(given) == len(fliege.PARTS):
            return self
        if self.frequency is None and not given.keys() >= set(fliege.TIMING):
            raise self.needs('a frequency, such as "50Hz" or "60Hz"')
        q = self.Q or (None if given.keys() & {"RA", "RB"} else USUAL_Q)
        shelf = Shelf(context.resistors, context.capacitors)
        values = fliege.size(self.frequency, q, tuple(given.items()), shelf, context.opamp)
        new: dict[str, Any] = {name: value for name, value in values.items() if name not in given}
        sized, name = replace(self, **new), self.name or self.type
        caution_if_unusual(name, new)
        if shortfall := sized._shortfall():
            caution(name, f"the best values {shortfall}. Give fewer values, lower Q, or use a finer stock.")
        return sized

    def shape(self) -> Shape:
        """A sized notch's frequency and Q, by the design equations."""
        values = self._values()
        return Shape(fliege.omega(values) / math.tau, fliege.quality(values))

    def _shortfall(self) -> str | None:
        f0, q, _ = self.shape()
        frequency = self.frequency or f0
        if (left := fliege.gain(self._values(), frequency)) > _SHALLOW:
            return f"are only {-to_db(left):.1f} dB down at {format_value(frequency, 'Hz')}"
        if q and self.Q and abs(q / self.Q - 1) > _POOR_Q:
            return f"give Q = {q:.3g}, not {self.Q:.3g}"
        return None

    def _values(self) -> dict[str, float]:
        return {name: part.value for name, part in self.components().items()}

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
