"""The instrumentation amplifier."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from afe.circuit.devices import InAmpDevice
from afe.circuit.elements import GROUND, REFERENCE, VoltageSource
from afe.errors import InputError, at
from afe.parts import IDEAL, Part
from afe.sizing.pairs import ratio_pair
from afe.stages.driven_leg import GAIN_PINS, INPUTS, DrivenLeg, DrivenLegKey, leg_table
from afe.stages.servo import Servo
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import Key, MaybeNumber, capacitor, number, resistor, table, text
from afe.units import OHM, format_value


@dataclass(frozen=True, repr=False)
class InAmp(Stage):
    """Gain 1 + K/RG; for a two-amplifier part such as the INA321, 5·(1 + RF/RG).

    CG in series with RG brings the gain down to its least below `corner` = 1/(2π·RG·CG), so that
    electrode offset is not amplified. REF is at `ref` volts (default: the reference), or is
    driven by a `servo`, in either case through `ref_resistance`. A `driven_leg` feeds the common
    mode back to the body.
    """

    type = "in-amp"
    differential = True

    part: Key[str, str] = text(IDEAL)
    gain: MaybeNumber = number("V/V")
    corner: MaybeNumber = number("Hz")
    RG: MaybeNumber = resistor()
    CG: MaybeNumber = capacitor()
    RF: MaybeNumber = resistor()
    ref: MaybeNumber = number("V", sign="any")
    ref_resistance: MaybeNumber = number(OHM, sign="non-negative")
    servo: Key[Servo | Mapping[str, Any] | None, Servo | None] = table(Servo)
    driven_leg: DrivenLegKey = leg_table()

    def sized(self, context: Context) -> Self:
        with at("part"):
            part = context.library.find(self.part, "inamp")
        if self.gain is not None and not (self.RG and (self.RF or not part.get("base_gain"))):
            _check_range(part, self.gain)
        with at("servo"):
            servo = self.servo and self.servo.sized(context)
        stage = replace(self, part=part.name, servo=servo, driven_leg=self._sized_leg(part, context))
        stage = stage._with_ratio(part, context) if part.get("base_gain") else stage._with_rg(part, context)
        if stage.RG is None and (self.corner or self.CG):
            raise self.needs("a gain above the part's least, or RG, for the capacitor to be in series with")
        if self.corner and stage.RG and not self.CG:
            return replace(stage, CG=context.capacitors.nearest(1 / (2 * math.pi * self.corner * stage.RG)))
        return stage

    def _sized_leg(self, part: Part, context: Context) -> DrivenLeg | None:
        if self.driven_leg is None:
            return None
        if part.get("base_gain") and self.driven_leg.sense == GAIN_PINS:
            raise InputError(
                f'driven_leg: sense: the {part.name} has no gain pins that follow its inputs; use "inputs".'
            )
        # Resistors across the gain pins add gain, so an in-amp that is to have none senses its inputs.
        amplifies = self.RG or self.CG or (self.gain or 1) > 1
        return self.driven_leg.sized(
            context, GAIN_PINS if amplifies and not part.get("base_gain") else INPUTS
        )

    def _with_rg(self, part: Part, context: Context) -> Self:
        if self.RF:
            raise InputError(f"RF: the {part.name} sets its gain with RG alone; leave RF out.")
        if self.RG or self.gain is None:
            return replace(self, RG=self.RG or self._rg_for_corner(context))
        conductance = (self.gain - 1) / (part.get("gain_resistance") or math.inf) - self._sense_conductance
        if conductance < 0:
            raise InputError(
                f"gain: the driven leg's RA alone give a gain of {self._gain(part):.4g}. "
                'Raise them, or give the leg sense = "inputs".'
            )
        return replace(self, RG=context.resistors.nearest(1 / conductance) if conductance else None)

    def _with_ratio(self, part: Part, context: Context) -> Self:
        base = part.get("base_gain") or 1.0
        rf, rg = self.RF, self.RG or self._rg_for_corner(context)
        if self.gain and self.gain > base:
            rf, rg = ratio_pair(self.gain / base - 1, context.resistors, rf, rg)
        if rg and not rf:
            raise self.needs(f"a gain above {base:g}, or RF as well as RG")
        return replace(self, RF=rf, RG=rg)

    def _rg_for_corner(self, context: Context) -> float | None:
        if not (self.corner and self.CG):
            return None
        return context.resistors.nearest(1 / (2 * math.pi * self.corner * self.CG))

    @property
    def _sense_conductance(self) -> float:
        """What a driven leg adds across the gain pins."""
        leg = self.driven_leg
        return 1 / sum(leg.RA) if leg and leg.RA and leg.sense == GAIN_PINS else 0.0

    def nominal_gain(self, context: Context) -> float:
        return self._gain(context.library.find(self.part, "inamp"))

    def _gain(self, part: Part) -> float:
        feedback = part.get("gain_resistance") or self.RF or 0.0
        ratio = feedback / (self.RG or math.inf) + feedback * self._sense_conductance
        return (part.get("base_gain") or 1.0) * (1 + ratio)

    def wire(self, w: Wiring) -> Port:
        part, ref = w.library.find(self.part, "inamp"), self._wire_ref(w)
        if part.get("base_gain"):
            rg_plus = rg_minus = w.node("rg") if self.RF else w.out
            w.resistor("RF", w.out, rg_plus, self.RF)
            far_end = ref
        else:
            rg_plus, rg_minus = w.node("rg.p"), w.node("rg.n")
            far_end = rg_minus
        middle = w.node("cg") if self.CG else far_end
        w.resistor("RG", rg_plus, middle, self.RG)
        w.capacitor("CG", middle, far_end, self.CG)
        w.add(InAmpDevice(w.id("U"), part, *w.inputs, w.out, ref, rg_plus, rg_minus, self._gain(part)))
        if leg := self.driven_leg:
            leg.wire(w, *((rg_plus, rg_minus) if leg.sense == GAIN_PINS else w.inputs))
        return Port(w.out)

    def _wire_ref(self, w: Wiring) -> str:
        node = REFERENCE
        if self.ref is not None:
            node = w.node("level")
            w.add(VoltageSource(w.id("ref"), node, GROUND, self.ref))
        if self.servo:
            node = self.servo.wire(w, w.out, node)
        if self.ref_resistance:
            w.resistor("ref_resistance", node, w.node("ref"), self.ref_resistance)
            node = w.node("ref")
        return node


def _check_range(part: Part, gain: float) -> None:
    least, most = part.pair("gain_range") or (part.get("base_gain") or 1.0, math.inf)
    if not least <= gain <= most:
        span = f"{least:g} or more" if most == math.inf else f"{least:g} to {most:g}"
        raise InputError(f"gain: the {part.name} in-amp gives {span}, not {format_value(gain, digits=4)}.")
