"""A non-inverting amplifier, with one gain or a switch between several."""

import math
from dataclasses import dataclass, replace
from typing import Self

from afe.circuit.elements import REFERENCE
from afe.errors import InputError, at
from afe.sizing.pairs import ratio_pair
from afe.sizing.stock import RESISTOR_RANGE, Stock
from afe.stages.components import OPEN, OneOrMore, one_or_more
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import Key, MaybeNumber, MaybeNumbers, MaybeText, integer, number, numbers, resistor, text
from afe.units import OHM

MAX_SETTINGS = 64


def on_resistance_figures(rails: tuple[float, float]) -> tuple[str, ...]:
    """A switch's figures for its resistance on these rails, the best first."""
    return ("ron_3v", "ron", "ron_max") if rails[1] - rails[0] < 4 else ("ron", "ron_max", "ron_3v")


@dataclass(frozen=True, repr=False)
class Gain(Stage):
    """Gain 1 + RF/RG. A list of RG is a switch, and `select` its position, counted from 1.

    CG in series with RG brings the gain down to 1 below `corner`. A list gives each leg its
    own capacitor; one value is shared by all legs. A `switch` part sets `switch_resistance`.
    """

    type = "gain"

    gain: MaybeNumber = number("V/V")
    gains: MaybeNumbers = numbers("V/V")
    corner: MaybeNumber = number("Hz")
    RF: MaybeNumber = resistor()
    RG: OneOrMore = one_or_more(OHM)
    CG: OneOrMore = one_or_more("F")
    switch_resistance: MaybeNumber = number(OHM, sign="non-negative")
    select: Key[int, int] = integer(1, MAX_SETTINGS, 1)
    switch: MaybeText = text()

    @property
    def legs(self) -> tuple[float, ...]:
        """RG for each setting; infinite where it is open."""
        return self.RG if isinstance(self.RG, tuple) else (self.RG or OPEN,)

    @property
    def capacitor(self) -> float | None:
        """The CG that the selected setting has in its leg."""
        cg = self.CG[self.select - 1] if isinstance(self.CG, tuple) else self.CG
        return None if OPEN in (cg, self.legs[self.select - 1]) else cg

    @property
    def real_gain(self) -> float:
        """The selected setting's gain, with the switch's resistance."""
        return 1 + (self.RF or 0.0) / (self.legs[self.select - 1] + self._switch)

    @property
    def real_corner(self) -> float | None:
        if self.capacitor is None:
            return None
        return 1 / (2 * math.pi * (self.legs[self.select - 1] + self._switch) * self.capacitor)

    def sized(self, context: Context) -> Self:
        stage = self._with_switch(context)
        stage = stage._with_resistors(context.resistors)._with_capacitors(context.capacitors)
        if self.select > len(stage.legs):
            raise InputError(f"select: there is no setting {self.select}; use 1 to {len(stage.legs)}.")
        return stage

    def _with_switch(self, context: Context) -> Self:
        if self.switch is None:
            return self
        with at("switch"):
            part = context.library.find(self.switch, "switch")
        resistance = self.switch_resistance
        if resistance is None:
            resistance = part.get(*on_resistance_figures(context.rails))
        if resistance is None:
            raise self.needs(f"switch_resistance, since the {part.name} has no on resistance (ron)")
        return replace(self, switch=part.name, switch_resistance=resistance)

    def _with_resistors(self, stock: Stock) -> Self:
        if self.gain and self.gains:
            raise InputError("give gain or gains, not both.")
        targets = self.gains or ((self.gain,) if self.gain else ())
        if max(len(targets), len(self.legs)) > MAX_SETTINGS:
            raise InputError(f"a switch may have at most {MAX_SETTINGS} settings.")
        if targets and min(targets) < 1:
            raise InputError(f"a non-inverting stage cannot give a gain of {min(targets):g}; use 1 or more.")
        if self.gains and self.RG and len(self.legs) != len(targets):
            raise InputError(
                f"gains has {len(targets)} values and RG has {len(self.legs)}; give one for each."
            )
        if self.RG and (self.RF or set(self.legs) == {OPEN}):
            return self
        if not targets:
            raise self.needs("a gain, a list of gains, or both RF and RG")
        ratios = [target - 1 for target in targets]
        if self.RG:
            legs = self.legs if self.gains else self.legs[self.select - 1 : self.select]
            wanted = [
                r * (leg + self._switch) for r, leg in zip(ratios, legs, strict=False) if r and leg != OPEN
            ]
            if not wanted:
                raise self.needs('RF, or RG = "open" for a gain of 1')
            return replace(self, RF=stock.nearest(math.exp(sum(map(math.log, wanted)) / len(wanted))))
        if not any(ratios):
            return replace(self, RG=[OPEN] * len(ratios) if self.gains else None)
        if self.gain and not self._switch:
            # A capacitor in the leg gets smaller as RG grows.
            rf, rg = ratio_pair(
                ratios[0], stock, self.RF, self._rg_for_corner(stock), 30e3 if self.corner else 10e3
            )
            return replace(self, RF=rf, RG=rg)
        rf = self.RF or self._best_feedback(ratios, stock)
        sized = self._legs_for(rf, ratios, stock)
        return replace(self, RF=rf, RG=sized if self.gains else sized[0])

    def _rg_for_corner(self, stock: Stock) -> float | None:
        if self.corner and isinstance(self.CG, float) and not self.RF:
            return stock.nearest(1 / (2 * math.pi * self.corner * self.CG))
        return None

    @property
    def _switch(self) -> float:
        return self.switch_resistance or 0.0

    def _legs_for(self, rf: float, ratios: list[float], stock: Stock) -> list[float]:
        if rf / max(ratios) <= self._switch:
            raise InputError(
                f"the switch's resistance alone holds the gain under {1 + max(ratios):g}; raise RF."
            )
        return [stock.nearest(rf / ratio - self._switch) if ratio else OPEN for ratio in ratios]

    def _best_feedback(self, ratios: list[float], stock: Stock) -> float:
        """The RF for which the worst setting comes nearest its gain."""
        least = max(ratios) * max(RESISTOR_RANGE[0] + self._switch, 2 * self._switch)
        least = max(min(least, RESISTOR_RANGE[1] / 3), 2 * self._switch * max(ratios), 10e3)

        def worst(rf: float) -> float:
            legs = self._legs_for(rf, ratios, stock)
            gains = (1 + rf / (leg + self._switch) for leg in legs)
            return max(1e-3, *(abs(gain / (1 + r) - 1) for gain, r in zip(gains, ratios, strict=True)))

        most = max(min(10 * least, RESISTOR_RANGE[1]), 3 * least)
        return min(stock.between(least, most) or [stock.nearest(least)], key=worst)

    def _with_capacitors(self, stock: Stock) -> Self:
        if (self.corner or self.CG) and set(self.legs) == {OPEN}:
            raise self.needs("a gain over 1, or RG, for the capacitor to be in series with")
        if isinstance(self.CG, tuple) and len(self.CG) != len(self.legs):
            raise InputError(f"CG has {len(self.CG)} values and RG has {len(self.legs)}; give one for each.")
        if self.CG or not self.corner:
            return self
        omega = 2 * math.pi * self.corner
        values = [
            OPEN if leg == OPEN else stock.nearest(1 / (omega * (leg + self._switch))) for leg in self.legs
        ]
        return replace(self, CG=values if isinstance(self.RG, tuple) else values[0])

    def nominal_gain(self, context: Context) -> float:
        return 1 + (self.RF or 0.0) / self.legs[self.select - 1]

    def wire(self, w: Wiring) -> Port:
        """Only the selected leg is wired: the others end at an open switch."""
        index = self.select - 1
        node = w.node("minus") if self.RF else w.out
        w.opamp("U", w.input, node, w.out)
        w.resistor("RF", w.out, node, self.RF)
        if self.legs[index] == OPEN:
            return Port(w.out)
        if self._switch:
            w.resistor("switch_resistance", node, w.node("switch"), self._switch)
            node = w.node("switch")
        end = w.node("cg") if self.capacitor else REFERENCE
        w.resistor(f"RG.{self.select}" if isinstance(self.RG, tuple) else "RG", node, end, self.legs[index])
        w.capacitor(
            f"CG.{self.select}" if isinstance(self.CG, tuple) else "CG", end, REFERENCE, self.capacitor
        )
        return Port(w.out)
