"""A non-inverting summer that lifts the signal into a converter's range."""

from dataclasses import dataclass, replace
from typing import Self

from afe.circuit.devices import RegulatorDevice
from afe.circuit.elements import GROUND, POSITIVE
from afe.errors import InputError, at
from afe.parts import Library, Part
from afe.sizing.pairs import ratio_pair
from afe.sizing.regulator import Divider
from afe.stages.components import Component
from afe.stages.regulator import Regulator, fitted, resistor_or_wire
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import Key, MaybeNumber, number, resistor, text
from afe.units import format_value

_SUMMING_RESISTANCE = 50e3  # a light load on the stage before
_SLACK = 0.005  # a ratio this near to a plain wire's is built as one


@dataclass(frozen=True, repr=False)
class LevelShift(Stage):
    """out = gain × in + offset, both measured from 0 V.

    RA from the signal and RB from the regulator meet at the + pin; RF and RG restore the gain.
    R1 goes from the regulator's output to its adjust pin, and R2 from there to 0 V. RF = 0 makes
    the op-amp a follower, and R2 = 0 leaves the regulator at its reference voltage.
    """

    type = "level-shift"

    offset: MaybeNumber = number("V")
    gain: MaybeNumber = number("V/V")
    RA: MaybeNumber = resistor()
    RB: MaybeNumber = resistor()
    RF: MaybeNumber = resistor_or_wire()
    RG: MaybeNumber = resistor()
    regulator: Key[str, str] = text("LM317L")
    R1: MaybeNumber = resistor()
    R2: MaybeNumber = resistor_or_wire()

    def components(self) -> dict[str, Component]:
        return fitted(super().components())

    def as_regulator(self) -> Regulator:
        """The regulator and its divider, as a `[[regulator]]` of this stage's name."""
        return Regulator(self.regulator, R1=self.R1, R2=self.R2, name=self.name)

    def level(self, library: Library) -> float:
        """The regulator's output."""
        return self.as_regulator().outputs(library)[0].voltage

    @property
    def level_gain(self) -> float:
        """The gain from the regulator's output to the stage's."""
        assert self.RA and self.RB
        return self._amplifier_gain * self.RA / (self.RA + self.RB)

    def real_offset(self, library: Library) -> float:
        """The offset that the sized values give."""
        return self.level_gain * self.level(library)

    def nominal_gain(self, context: Context) -> float:
        assert self.RA and self.RB
        return self._amplifier_gain * self.RB / (self.RA + self.RB)

    def wanted_offset(self, context: Context) -> float | None:
        """`offset`, or else what puts a signal at rest in the middle of the converter's range."""
        if self.offset or context.adc_range is None:
            return self.offset
        return sum(context.adc_range) / 2 - (self.gain or 1.0) * context.reference

    @property
    def _amplifier_gain(self) -> float:
        return 1 + self.RF / self.RG if self.RF and self.RG else 1.0

    @property
    def _amplifier_given(self) -> bool:
        return self.RF == 0 or bool(self.RF and self.RG)

    def _part(self, library: Library) -> Part:
        with at("regulator"):
            part = library.find(self.regulator, "regulator")
            if part.get("vref", "preset_output") is None:
                raise InputError(f"the {part.name} has no set output; use an LM317L, an LM317 or an LT6656.")
        return part

    def sized(self, context: Context) -> Self:
        part = self._part(context.library)
        stage = replace(self, regulator=part.name)
        if part.get("vref") is None or (self.R1 and self.R2 is not None):
            stage.as_regulator().sized(context)  # refuses a divider on a fixed part
            return stage._with_summer(context, stage.level(context.library))
        divider = Divider(part)
        # The usual circuit has the regulator at the offset itself, if the rail leaves room for that.
        room = context.rails[1] - (part.get("differential_range", "dropout") or 0.0)
        level = divider.vref if self.R2 == 0 else max(min(self._offset(context), room), divider.vref)
        if self.R2:  # a given R2 must have some voltage across it
            level = max(level, divider.output(self.R2 * 10, self.R2))
        stage = stage._with_summer(context, level)
        if self.R2 != 0 and (level > divider.vref or self._amplifier_given or (self.RA and self.RB)):
            level = self._offset(context) / stage.level_gain
        if level < divider.vref * (1 - 4 * _SLACK):
            raise InputError(
                f"these resistors need {format_value(level, 'V')} from the {part.name}, which gives "
                f"{divider.vref:g} V or more. Leave RA, RB, RF and RG out, and they will be sized for it."
            )
        r1, r2 = divider.pairs(level, context.resistors, self.R1, self.R2)[0]
        return replace(stage, R1=r1, R2=r2)

    def _offset(self, context: Context, otherwise: float | None = None) -> float:
        offset = self.wanted_offset(context)
        if offset is None:
            if otherwise is None:
                raise self.needs("an offset, or an adc stage whose range the signal is to be centred in")
            return otherwise
        if offset < 1e-6:
            raise InputError(
                f"the signal rests at {format_value((self.gain or 1.0) * context.reference, 'V')} without an "
                "offset, which is not under the middle of the converter's range, and this stage can only "
                "lift it. Use a gain stage in its place, or give an offset."
            )
        return offset

    def _with_summer(self, context: Context, level: float) -> Self:
        """RA, RB, RF and RG. A pair that is given whole sets the other by the gain alone."""
        gain, stock, stage = self.gain or 1.0, context.resistors, self
        if not (self.RA and self.RB):
            total = self._amplifier_gain
            if not self._amplifier_given:
                total = gain + self._offset(context, level) / level
            if total <= gain:
                raise InputError(
                    f"RF and RG give a gain of {total:.4g}, and the summing pair can only lower that. "
                    f"They must give more than the stage's gain of {gain:g}."
                )
            if total < 1 - _SLACK:
                raise InputError(
                    f"a non-inverting summer cannot give so little: with {format_value(level, 'V')} from the "
                    f"regulator and this offset, the gain must be at least {1 - total + gain:.3g}."
                )
            ra, rb = ratio_pair(total / gain - 1, stock, self.RA, self.RB, _SUMMING_RESISTANCE)
            stage = replace(self, RA=ra, RB=rb)
        if self._amplifier_given:
            return stage
        assert stage.RA and stage.RB
        ratio = gain * (stage.RA + stage.RB) / stage.RB - 1
        if ratio < -4 * _SLACK and self.RA and self.RB:
            raise InputError(
                f"RA and RB alone pass {gain / (1 + ratio):.3g} of the signal, more than the gain of "
                f"{gain:g}. Raise RA, or leave it out."
            )
        if ratio < _SLACK and not (self.RF or self.RG):
            return replace(stage, RF=0)
        rf, rg = ratio_pair(max(ratio, _SLACK / 10), stock, self.RF, self.RG)
        return replace(stage, RF=rf, RG=rg)

    def wire(self, w: Wiring) -> Port:
        plus, level = w.node("plus"), w.node("level")
        w.resistor("RA", w.input, plus, self.RA)
        w.resistor("RB", level, plus, self.RB)
        w.amplifier("", plus, w.out, self.RF or None, self.RG, GROUND)
        adjust = w.node("adjust") if self.R2 else GROUND
        w.add(RegulatorDevice(w.id("regulator"), _adjustable(self._part(w.library)), POSITIVE, adjust, level))
        w.resistor("R1", level, adjust, self.R1)
        w.resistor("R2", adjust, GROUND, self.R2 or None)
        return Port(w.out)


def _adjustable(part: Part) -> Part:
    """A fixed part is modelled as an adjustable one with its adjust pin at 0 V."""
    if part.get("vref"):
        return part
    figures = {**part.figures, "vref": part.figures["preset_output"]}
    return replace(part, figures=figures, standing={**part.standing, "vref": part.standing["preset_output"]})
