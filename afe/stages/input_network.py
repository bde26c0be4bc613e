"""The passive network between the electrodes and the first amplifier."""

import math
from dataclasses import dataclass, replace
from typing import Self

from afe.circuit.elements import REFERENCE
from afe.errors import InputError
from afe.sizing.pairs import rc_pair
from afe.stages.components import Legs, LegsKey, legs
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import MaybeNumber, capacitor, number
from afe.units import OHM

_USUAL_BIAS = 1e6  # RB is as large as the usual range allows, since it loads the electrodes
_USUAL_SERIES = 10e3
_COUPLING = (40.0, 500.0)  # Hz; a cutoff under the first is for coupling, and one over the second for RF
_NEAR_ENOUGH = 0.25  # an RF filter this near to its cutoff is not worth another capacitor


def _mean(pair: Legs | None) -> float:
    return (pair.p + pair.n) / 2 if pair else 0.0


@dataclass(frozen=True, repr=False)
class InputNetwork(Stage):
    """Per leg: RS and C in series, then RB and CC to the reference. CD lies across the legs.

    `cutoff` is the coupling high-pass of C and RB. Where neither is given, it is the differential
    cutoff of the RF low-pass instead if it is over 500 Hz, or over 40 Hz with CC or CD given.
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
        if not (self.C or self.RB) and self.cutoff > _COUPLING[0 if self._shunt else 1]:
            return self._low_pass(self.cutoff, context)
        return self if self.C and self.RB else self._high_pass(self.cutoff, context)

    @property
    def _shunt(self) -> float:
        """The capacitance that a differential signal meets in each leg."""
        return _mean(self.CC) + 2 * (self.CD or 0.0)

    def _high_pass(self, cutoff: float, context: Context) -> Self:
        """The time constant is (RS + RB)·C + RB·shunt."""
        tau, series, c = 1 / (math.tau * cutoff), _mean(self.RS), _mean(self.C)
        if not c:
            rb = _mean(self.RB) or rc_pair(cutoff, context.resistors, context.capacitors, near=_USUAL_BIAS)[0]
            if tau <= rb * self._shunt:
                raise InputError(
                    "cutoff: with RB or C given it is the coupling high-pass's, and RB with CC and CD alone "
                    "puts that lower. Lower the cutoff or RB; for an RF filter, give RS and leave it out."
                )
            c = context.capacitors.nearest((tau - rb * self._shunt) / (rb + series))
        if self.RB:
            return replace(self, C=c)
        if tau <= series * c:
            raise InputError("RS and C alone put the high-pass under this cutoff; lower one of the three.")
        rb = context.resistors.nearest((tau - series * c) / (c + self._shunt))
        return replace(self, C=self.C or c, RB=rb)

    def _low_pass(self, cutoff: float, context: Context) -> Self:
        """The time constant is RS·shunt."""
        if not (self.RS or self._shunt):
            rs, cd = rc_pair(2 * cutoff, context.resistors, context.capacitors, near=_USUAL_SERIES)
            return replace(self, RS=rs, CD=cd)
        tau = 1 / (math.tau * cutoff)
        stage = self if self.RS else replace(self, RS=context.resistors.nearest(tau / self._shunt))
        lacking = tau / _mean(stage.RS) - self._shunt
        if self.CD or lacking < _NEAR_ENOUGH * self._shunt:
            return stage
        return replace(stage, CD=context.capacitors.nearest(lacking / 2))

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
