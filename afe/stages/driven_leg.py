"""The driven right leg: the inputs' common mode, inverted and fed back to the body."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self, TypeAlias

from afe.circuit.elements import REFERENCE, VCCS
from afe.sizing.pairs import ratio_pair
from afe.stages.components import LegsKey, legs
from afe.stages.stage import Context
from afe.stages.wiring import Wiring
from afe.tables import Key, MaybeNumber, MaybeText, Table, capacitor, choice, number, resistor, text
from afe.units import OHM

GAIN_PINS, INPUTS = "gain-pins", "inputs"

# Ids and nodes within the stage, for the analyses that close the loop through a body.
FOLLOWER, DRIVER, IDLE, LEAD = (f"driven_leg.{name}" for name in ("UB", "U", "idle", "lead"))

_GAIN = 40.0
_RA = {GAIN_PINS: 499e3, INPUTS: 4.7e6}  # large, since they lie across RG or across the electrodes
_FAULT_CURRENT = 50e-6
_BODY_CAPACITANCE = 300e-12
_FASTEST = 50e-6  # s; a crossover of 3 kHz leaves room for slow amplifiers and input filters


@dataclass(frozen=True, repr=False)
class DrivenLeg(Table):
    """Two resistors RA average the points named by `sense`, and the follower UB buffers their tap.

    RI leads on to the inverting amplifier U, with RF ∥ CF as its feedback and a `gain` of RF/RI.
    RO, from its output to the third electrode, limits the current.
    """

    gain: MaybeNumber = number("V/V")
    RA: LegsKey = legs(OHM)
    RI: MaybeNumber = resistor()
    RF: MaybeNumber = resistor()
    CF: MaybeNumber = capacitor()
    RO: MaybeNumber = resistor()
    sense: MaybeText = choice((GAIN_PINS, INPUTS))
    opamp: MaybeText = text()

    def sized(self, context: Context, sense: str = INPUTS) -> Self:
        """RO holds the whole supply to 50 µA, and CF ends the loop's gain before RO and the body lag."""
        sense, resistors = self.sense or sense, context.resistors
        rf, ri = ratio_pair(self.gain or _GAIN, resistors, self.RF, self.RI, near=25e3)
        least = (context.rails[1] - context.rails[0]) / _FAULT_CURRENT
        ro = self.RO or min(resistors.between(least, 10 * least), default=resistors.nearest(least))
        cf = self.CF or context.capacitors.nearest(max(ro * _BODY_CAPACITANCE, _FASTEST) / ri)
        ra = self.RA or resistors.nearest(_RA[sense])
        return replace(self, RA=ra, RI=ri, RF=rf, CF=cf, RO=ro, sense=sense)

    def wire(self, w: Wiring, plus: str, minus: str) -> None:
        """Senses `plus` and `minus`, and ends on the node `LEAD`."""
        assert self.RA and self.RI
        tap, common, summing, out = (w.node(f"driven_leg.{name}") for name in ("tap", "cm", "minus", "out"))
        w.resistor("driven_leg.RA.p", plus, tap, self.RA.p)
        w.resistor("driven_leg.RA.n", minus, tap, self.RA.n)
        w.opamp(FOLLOWER, tap, common, common, self.opamp)
        w.resistor("driven_leg.RI", common, summing, self.RI)
        w.resistor("driven_leg.RF", out, summing, self.RF)
        w.capacitor("driven_leg.CF", out, summing, self.CF)
        w.opamp(DRIVER, REFERENCE, summing, out, self.opamp)
        w.resistor("driven_leg.RO", out, w.node(LEAD), self.RO)
        # No part, but a stand-in for the body. An ideal source cannot follow the leg, which would
        # run to a rail; this makes RI carry the current that it would if the body did follow.
        w.add(VCCS(w.id(IDLE), summing, common, 1 / self.RI, common, out))


DrivenLegKey: TypeAlias = Key[DrivenLeg | Mapping[str, Any] | bool | None, DrivenLeg | None]


def leg_table() -> DrivenLegKey:
    """A table, or `true` for one with every value sized."""
    return Key(lambda value: None if value is False else DrivenLeg.from_dict({} if value is True else value))
