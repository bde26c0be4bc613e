"""A non-inverting amplifier, with one gain or a switch between several."""

import math
from dataclasses import dataclass, replace
from statistics import geometric_mean
from typing import Self

from afe.circuit.elements import REFERENCE
from afe.errors import InputError, at
from afe.parts import Caveat
from afe.sizing.pairs import ratio_pair
from afe.sizing.stock import Stock
from afe.sizing.switched import best_feedback, legs_for, stock_leg
from afe.stages.components import OPEN, OneOrMore, one_or_more
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import Key, MaybeNumber, MaybeNumbers, MaybeText, integer, number, numbers, resistor, text
from afe.units import OHM

MAX_SETTINGS = 64


def _on_resistance_figures(rails: tuple[float, float]) -> tuple[str, ...]:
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
        self._check()
        stage = self._with_switch(context)
        return stage._with_resistors(context)._with_capacitors(context.capacitors)

    @property
    def _targets(self) -> tuple[float, ...]:
        return self.gains or ((self.gain,) if self.gain else ())

    @property
    def _switch(self) -> float:
        return self.switch_resistance or 0.0

    def _check(self) -> None:
        if self.gain and self.gains:
            raise InputError("give gain or gains, not both.")
        if self._targets and (least := min(self._targets)) < 1:
            raise InputError(f"a non-inverting stage cannot give a gain of {least:g}; use 1 or more.")
        lists = {"gains": self.gains, "RG": self.RG and self.legs, "CG": self.CG}
        counts = {word: len(values) for word, values in lists.items() if isinstance(values, tuple)}
        if self.gain and not self.RG:
            counts["gain"] = 1
        if len(set(counts.values())) > 1:
            listed = " and ".join(f"{word} has {count}" for word, count in counts.items())
            raise InputError(f"each setting needs a value in every list, but {listed}.")
        settings = max(counts.values(), default=1)
        if settings > MAX_SETTINGS:
            raise InputError(f"a switch may have at most {MAX_SETTINGS} settings.")
        if self.select > settings:
            raise InputError(f"select: there is no setting {self.select}; use 1 to {settings}.")

    def _with_switch(self, context: Context) -> Self:
        if self.switch is None:
            return self
        with at("switch"):
            part = context.library.find(self.switch, "switch")
        resistance = self.switch_resistance
        if resistance is None:
            resistance = part.get(*_on_resistance_figures(context.rails))
        if resistance is None:
            raise self.needs(f"switch_resistance, since the {part.name} has no on resistance (ron)")
        return replace(self, switch=part.name, switch_resistance=resistance)

    def caveats(self, context: Context) -> tuple[Caveat, ...]:
        """What to say of the switch's resistance, where a sized stage has it from the part."""
        part = context.library.find(self.switch, "switch") if self.switch else None
        names = _on_resistance_figures(context.rails)
        caveat = part.caveat(*names) if part and part.get(*names) == self.switch_resistance else None
        return (caveat,) if caveat else ()

    def _with_resistors(self, context: Context) -> Self:
        stock, ratios = context.resistors, [target - 1 for target in self._targets]
        if self.RG and (self.RF or set(self.legs) == {OPEN}):
            return self
        by_corner = self._legs_for_corner()
        if not ratios and self.RF and by_corner:
            return self._with_legs(self.RF, [stock_leg(leg, self._switch, stock) for leg in by_corner])
        if not ratios:
            raise self.needs("a gain, a list of gains, or both RF and RG")
        if self.RG:
            legs = self.legs if self.gains else self.legs[self.select - 1 : self.select]
            return replace(self, RF=self._feedback_for([leg + self._switch for leg in legs], ratios, stock))
        if not any(ratios):
            return replace(self, RG=[OPEN] * len(ratios) if self.gains else None)
        if self.gain and not (self._switch or self.corner):
            rf, rg = ratio_pair(ratios[0], stock, self.RF)
            return replace(self, RF=rf, RG=rg)
        if self.RF:
            rf = self.RF
        elif by_corner:
            rf = self._feedback_for(by_corner, ratios, stock)
        else:
            rf = best_feedback(ratios, self._switch, self.corner, stock, context.capacitors)
        return self._with_legs(rf, legs_for(rf, ratios, self._switch, stock))

    def _with_legs(self, rf: float, legs: list[float]) -> Self:
        return replace(self, RF=rf, RG=legs if self.gains or isinstance(self.CG, tuple) else legs[0])

    def _legs_for_corner(self) -> list[float]:
        """The resistance that each given capacitor needs in its leg."""
        if not (self.corner and self.CG):
            return []
        capacitors = self.CG if isinstance(self.CG, tuple) else (self.CG,) * max(len(self._targets), 1)
        return [OPEN if c == OPEN else 1 / (math.tau * self.corner * c) for c in capacitors]

    def _feedback_for(self, legs: list[float], ratios: list[float], stock: Stock) -> float:
        """The RF that suits these whole legs best, on the whole."""
        wanted = [ratio * leg for ratio, leg in zip(ratios, legs, strict=True) if ratio and leg != OPEN]
        if not wanted:
            raise self.needs('RF, or RG = "open" for a gain of 1')
        return stock.nearest(geometric_mean(wanted))

    def _with_capacitors(self, stock: Stock) -> Self:
        if (self.corner or self.CG) and set(self.legs) == {OPEN}:
            raise self.needs("a gain over 1, or RG, for the capacitor to be in series with")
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
