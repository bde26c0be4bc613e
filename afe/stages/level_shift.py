"""A non-inverting summer that lifts the signal into a converter's range."""

from dataclasses import dataclass, replace
from typing import Self

from afe.circuit.devices import RegulatorDevice
from afe.circuit.elements import GROUND, POSITIVE
from afe.errors import InputError
from afe.sizing.pairs import ratio_pair
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import Key, MaybeNumber, number, resistor, text


@dataclass(frozen=True, repr=False)
class LevelShift(Stage):
    """out = gain × in + offset, both measured from 0 V.

    RA from the signal and RB from the regulator meet at the + pin; RF and RG restore the gain.
    R1 goes from the regulator's output to its adjust pin, and R2 from there to 0 V.
    """

    type = "level-shift"

    offset: MaybeNumber = number("V")
    gain: MaybeNumber = number("V/V")
    RA: MaybeNumber = resistor()
    RB: MaybeNumber = resistor()
    RF: MaybeNumber = resistor()
    RG: MaybeNumber = resistor()
    regulator: Key[str, str] = text("LM317L")
    R1: MaybeNumber = resistor()
    R2: MaybeNumber = resistor()

    def sized(self, context: Context) -> Self:
        part = context.library.find(self.regulator, "regulator")
        if len(self.components()) == 6:
            return self
        if self.offset is None:
            raise self.needs("an offset")
        gain, vref, iadj = self.gain or 1.0, part.get("vref") or 0.0, part.get("iadj") or 0.0
        r1 = self.R1 or context.resistors.nearest(0.9 * vref / (part.get("min_load_max") or 1e-3))
        r2 = self.R2 or context.resistors.nearest((max(self.offset, 1.1 * vref) - vref) / (vref / r1 + iadj))
        share = self.offset / (vref * (1 + r2 / r1) + iadj * r2)
        if gain + share <= 1:
            raise InputError("gain and offset are too small for a non-inverting summer.")
        ra, rb = ratio_pair(share / gain, context.resistors, self.RA, self.RB, 50e3)
        rf, rg = ratio_pair(gain + share - 1, context.resistors, self.RF, self.RG)
        return replace(self, RA=ra, RB=rb, RF=rf, RG=rg, R1=r1, R2=r2)

    def nominal_gain(self, context: Context) -> float:
        assert self.RA and self.RB and self.RF and self.RG
        return (1 + self.RF / self.RG) * self.RB / (self.RA + self.RB)

    def wire(self, w: Wiring) -> Port:
        plus, level, adjust = w.node("plus"), w.node("level"), w.node("adjust")
        w.resistor("RA", w.input, plus, self.RA)
        w.resistor("RB", level, plus, self.RB)
        w.amplifier("", plus, w.out, self.RF, self.RG, GROUND)
        w.add(
            RegulatorDevice(
                w.id("regulator"), w.library.find(self.regulator, "regulator"), POSITIVE, adjust, level
            )
        )
        w.resistor("R1", level, adjust, self.R1)
        w.resistor("R2", adjust, GROUND, self.R2)
        return Port(w.out)
