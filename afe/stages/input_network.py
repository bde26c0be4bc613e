"""The passive network between the electrodes and the first amplifier."""

import math
from dataclasses import dataclass, replace
from typing import Self

from afe.circuit.elements import REFERENCE
from afe.sizing.pairs import rc_pair
from afe.stages.components import LegsKey, legs
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import MaybeNumber, capacitor, number
from afe.units import OHM


@dataclass(frozen=True, repr=False)
class InputNetwork(Stage):
    """Per leg: RS and C in series, then RB and CC to the reference. CD lies across the legs.

    `cutoff` is the coupling high-pass of C and RB. Where only RS, CD and CC are given, it is
    the differential cutoff of the RF low-pass instead.
    """

    type = "input-network"
    differential = True

    cutoff: MaybeNumber = number("Hz")
    RS: LegsKey = legs(OHM)
    C: LegsKey = legs("F")
    RB: LegsKey = legs(OHM)
    CC: LegsKey = legs("F")
    CD: MaybeNumber = capacitor()

    def sized(self, context: Context) -> Self:
        if self.cutoff is None:
            if not self.components():
                raise self.needs("a cutoff, or some of RS, C, RB, CC and CD")
            return self
        if (self.CD or self.CC) and not (self.C or self.RB):
            return self._low_pass(self.cutoff, context)
        if self.C and self.RB:
            return self
        series = self.RS.p if self.RS else 0.0
        if self.C:
            total = 1 / (2 * math.pi * self.cutoff * self.C.p)
            if total <= series:
                raise self.needs("a smaller C or RS: with these, RS alone is too large for the cutoff")
            return replace(self, RB=context.resistors.nearest(total - series))
        # RB is as large as the usual range allows, since it loads the electrodes.
        rb = (
            self.RB.p if self.RB else rc_pair(self.cutoff, context.resistors, context.capacitors, near=1e6)[0]
        )
        c = context.capacitors.nearest(1 / (2 * math.pi * self.cutoff * (rb + series)))
        return replace(self, C=c, RB=self.RB).sized(context)

    def _low_pass(self, cutoff: float, context: Context) -> Self:
        common = self.CC.p if self.CC else 0.0
        if self.RS is None:
            resistance = 1 / (2 * math.pi * cutoff * (2 * (self.CD or 0.0) + common))
            return replace(self, RS=context.resistors.nearest(resistance))
        across = (1 / (2 * math.pi * cutoff * self.RS.p) - common) / 2
        return self if self.CD or across <= 0 else replace(self, CD=context.capacitors.nearest(across))

    def wire(self, w: Wiring) -> Port:
        outs = []
        for index, (leg, node) in enumerate(zip("pn", w.inputs, strict=True)):
            if self.RS:
                after = w.node(f"rs.{leg}" if self.C else f"out.{leg}")
                w.resistor(f"RS.{leg}", node, after, self.RS[index])
                node = after
            if self.C:
                w.capacitor(f"C.{leg}", node, w.node(f"out.{leg}"), self.C[index])
                node = w.node(f"out.{leg}")
            w.resistor(f"RB.{leg}", node, REFERENCE, self.RB[index] if self.RB else None)
            w.capacitor(f"CC.{leg}", node, REFERENCE, self.CC[index] if self.CC else None)
            outs.append(node)
        w.capacitor("CD", outs[0], outs[1], self.CD)
        return Port(outs[0], outs[1])
