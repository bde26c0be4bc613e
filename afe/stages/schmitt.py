"""A comparator with hysteresis, which taps the chain and leaves its signal as it is."""

from dataclasses import dataclass, replace
from typing import Self

from afe.circuit.devices import ComparatorDevice
from afe.circuit.elements import GROUND, NEGATIVE, POSITIVE, VoltageSource
from afe.errors import InputError, at
from afe.parts import IDEAL, Library, Part
from afe.sizing.pairs import ratio_pair
from afe.sizing.schmitt import Trigger, TripPoints
from afe.sizing.stock import RESISTOR_RANGE
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import Key, MaybeNumber, flag, number, resistor, text
from afe.units import format_value

_USUAL_RESISTANCE = 100e3
_MOST_FEEDBACK = 5e6  # a large one lets the divider draw little current


@dataclass(frozen=True, repr=False)
class Schmitt(Stage):
    """`threshold` lies midway between the trip points, and `hysteresis` is the whole gap between them.

    R1 leads into the + pin and R2 is the feedback to it. The signal comes through R1 and is
    compared with a level on the − pin; `inverting` swaps the two. The level comes from R3 to the
    positive rail and R4 to the negative, or from an `adjustable` source such as a DAC, set to `level`.
    """

    type = "schmitt"

    threshold: MaybeNumber = number("V", sign="any")
    hysteresis: MaybeNumber = number("V", sign="non-negative")
    part: Key[str, str] = text(IDEAL)
    inverting: Key[bool, bool] = flag()
    adjustable: Key[bool, bool] = flag()
    level: MaybeNumber = number("V", sign="any")
    R1: MaybeNumber = resistor()
    R2: MaybeNumber = resistor()
    R3: MaybeNumber = resistor()
    R4: MaybeNumber = resistor()

    def find_part(self, library: Library) -> Part:
        if self.part.strip().casefold() == IDEAL:
            return Part(IDEAL, "comparator")
        with at("part"):
            return library.find(self.part, "comparator")

    def trigger(self, context: Context) -> Trigger:
        part = self.find_part(context.library)
        above, below = part.pair("output_headroom") or (0.0, 0.0)
        low, high = context.rails
        return Trigger(self.inverting, low + above, high - below, part.get("hysteresis") or 0.0)

    def trip_points(self, context: Context) -> TripPoints:
        """Those of a sized stage, with the part's own hysteresis and without its offset."""
        level = self.level
        if level is None:
            assert self.R3 and self.R4
            low, high = context.rails
            level = low + (high - low) * self.R4 / (self.R3 + self.R4)
        return self.trigger(context).trip_points(self.ratio, level)

    @property
    def ratio(self) -> float:
        """The resistance into the + pin over the feedback's."""
        return ((self.R1 or 0.0) + self._divider_resistance) / self.R2 if self.R2 else 0.0

    @property
    def _divider_resistance(self) -> float:
        """What the divider adds to R1, where it feeds the + pin."""
        return self.R3 * self.R4 / (self.R3 + self.R4) if self.inverting and self.R3 and self.R4 else 0.0

    @property
    def has_source(self) -> bool:
        return self.adjustable or self.level is not None

    def sized(self, context: Context) -> Self:
        if self.has_source and (self.R3 or self.R4):
            raise InputError("the level comes from a source or from R3 and R4, not both; leave one out.")
        stage = replace(self, part=self.find_part(context.library).name)
        if self.inverting and not self.has_source:
            return stage._with_three_resistors(context)
        if not (self.R1 and self.R2) and (ratio := self._wanted_ratio(context, self.R1 or self.R2)):
            r1, r2 = ratio_pair(ratio, context.resistors, self.R1, self.R2, _USUAL_RESISTANCE)
            stage = replace(stage, R1=r1, R2=r2)
        if self.level is not None or (self.R3 and self.R4):
            return stage
        if self.adjustable:
            return replace(stage, level=round(self._wanted_level(context, stage.ratio), 9))
        return stage._with_divider(context, stage.ratio, _USUAL_RESISTANCE)

    def _with_three_resistors(self, context: Context) -> Self:
        """Inverting, from a divider: the divider's own resistance serves as R1."""
        if self.R2 and self.R3 and self.R4:
            return self
        ratio, stock, stage = self._wanted_ratio(context, self.R1 or self.R2), context.resistors, self
        if not (self.R3 and self.R4):
            usual = min(_USUAL_RESISTANCE, ratio * _MOST_FEEDBACK or _USUAL_RESISTANCE)
            if self.R2 and not (self.R3 or self.R4):
                parallel = ratio * self.R2 - (self.R1 or 0.0)
                if parallel <= 0:
                    raise InputError("R1 and R2 alone give more than this hysteresis; leave R1 out.")
                stage = replace(self, R4=stock.nearest(parallel * (1 + 1 / self._division(context, ratio))))
            stage = stage._with_divider(context, ratio, max(usual, RESISTOR_RANGE[0]))
        if self.R2 and not self.R1 and (self.R3 or self.R4):  # R1 makes up what the divider lacks
            lacking = ratio * self.R2 - stage._divider_resistance
            return replace(stage, R1=stock.nearest(lacking)) if lacking > 0.05 * ratio * self.R2 else stage
        if self.R2 or not ratio:
            return stage
        return replace(stage, R2=stock.nearest(((self.R1 or 0.0) + stage._divider_resistance) / ratio))

    def _with_divider(self, context: Context, ratio: float, near: float) -> Self:
        r3, r4 = ratio_pair(self._division(context, ratio), context.resistors, self.R3, self.R4, near)
        return replace(self, R3=r3, R4=r4)

    def _division(self, context: Context, ratio: float) -> float:
        """R3 over R4."""
        level, (low, high) = self._wanted_level(context, ratio), context.rails
        return (high - level) / (level - low)

    def _wanted_ratio(self, context: Context, needed: float | None) -> float:
        """0 where the part's own hysteresis is all that is asked for."""
        trigger = self.trigger(context)
        if self.hysteresis is None or abs(self.hysteresis - trigger.own) < 1e-9:
            if needed:
                raise self.needs("a hysteresis over the part's own, or the rest of the resistors")
            return 0.0
        if self.hysteresis < trigger.own:
            raise InputError(
                f"hysteresis: the {self.part} has {format_value(trigger.own, 'V')} of its own, and resistors "
                "can only add to it. Ask for that or more, or leave hysteresis out."
            )
        if self.inverting and self.hysteresis >= trigger.high - trigger.low:
            raise InputError(
                f"hysteresis: an inverting trigger gives less than its output's swing of "
                f"{format_value(trigger.high - trigger.low, 'V')}. Ask for less, or make it non-inverting."
            )
        return trigger.ratio_for(self.hysteresis)

    def _wanted_level(self, context: Context, ratio: float) -> float:
        if self.threshold is None:
            raise self.needs("a threshold, a level, or both R3 and R4")
        level, (low, high) = self.trigger(context).level_for(self.threshold, ratio), context.rails
        if not low < level < high:
            raise InputError(
                f"threshold: it needs a level of {format_value(level, 'V')}, which is not between the rails, "
                f"{low:g} and {high:g} V. Move the threshold inwards."
            )
        return level

    def wire(self, w: Wiring) -> Port:
        level = w.node("level")
        if self.level is not None:
            w.add(VoltageSource(w.id("level"), level, GROUND, self.level))
        w.resistor("R3", POSITIVE, level, self.R3)
        w.resistor("R4", level, NEGATIVE, self.R4)
        source, minus = (level, w.input) if self.inverting else (w.input, level)
        plus = w.node("plus") if self.R1 else source
        w.resistor("R1", source, plus, self.R1)
        w.resistor("R2", w.out, plus, self.R2)
        # With the signal at rest under the threshold, an inverting trigger's output is high.
        w.add(ComparatorDevice(w.id("U"), self.find_part(w.library), plus, minus, w.out, self.inverting))
        return w.port
