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
    driven by a `servo`, in either case through `ref_resistance`.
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

    def sized(self, context: Context) -> Self:
        with at("part"):
            part = context.library.find(self.part, "inamp")
        base = part.get("base_gain")
        if self.RF and not base:
            raise InputError(f"RF: the {part.name} sets its gain with RG alone; leave RF out.")
        rg, rf = self.RG, self.RF
        if self.gain is None and rg is None and self.corner and self.CG:
            rg = context.resistors.nearest(1 / (2 * math.pi * self.corner * self.CG))
        if self.gain is not None and not (rg and (rf or not base)):
            _check_range(part, self.gain)
            if base and self.gain > base:
                rf, rg = ratio_pair(self.gain / base - 1, context.resistors, rf, rg)
            elif not base and self.gain > 1:
                rg = context.resistors.nearest((part.get("gain_resistance") or 0.0) / (self.gain - 1))
        if base and rg and not rf:
            raise self.needs("a gain, or RF as well as RG")
        if rg is None and (self.corner or self.CG):
            raise self.needs("a gain above the part's least, or RG, for the capacitor to be in series with")
        cg = self.CG
        if cg is None and self.corner and rg:
            cg = context.capacitors.nearest(1 / (2 * math.pi * self.corner * rg))
        return replace(self, part=part.name, RG=rg, RF=rf, CG=cg)

    def nominal_gain(self, context: Context) -> float:
        return self._gain(context.library.find(self.part, "inamp"))

    def _gain(self, part: Part) -> float:
        feedback = part.get("gain_resistance") or self.RF or 0.0
        return (part.get("base_gain") or 1.0) * (1 + feedback / (self.RG or math.inf))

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
