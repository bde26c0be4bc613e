"""What follows the in-amp: the filters, and where among them the rest of the gain goes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from afe.circuit.blocks import voltage_noise
from afe.circuit.elements import FOUR_KT
from afe.parts import Part
from afe.sizing.preference import easy_load, feedback_resistance
from afe.sizing.stock import CAPACITOR_RANGE, RESISTOR_RANGE
from afe.synthesis.amplifiers import EASY, Effort
from afe.synthesis.band import Band
from afe.synthesis.front import BELOW_BAND

_MOST_STAGES = 5
_FILTER_GAIN = 10.0  # any more, and a Sallen-Key section's Q hangs on its capacitors' tolerance
_COUPLING_RESISTANCE = (20e3, 300e3)
_BIAS_ERROR = 1e-3  # V, of an op-amp's bias current in a coupling resistor


class Slot(NamedTuple):
    """A stage to be. A "block" is an RC high-pass under the band, which stops DC."""

    kind: Literal["block", "gain", "high-pass", "low-pass"]
    gain: float = 1.0


class Walk(NamedTuple):
    """Estimates for a layout: noise power at its input, and volts at its output."""

    opamps: int
    noise: float
    error: float


@dataclass(frozen=True)
class Backend:
    """The stages after the in-amp, built with one op-amp."""

    opamp: Part
    band: Band
    effort: Effort

    def coupling_capacitor(self, corner: float) -> float:
        """Large enough for low noise and a small bias error, yet with a resistor that is easy to drive."""
        tau, (least, most) = 1 / (math.tau * corner), _COUPLING_RESISTANCE
        resistance = min(max(_BIAS_ERROR / (self._bias or 1e-12), least), most)
        quiet = min(self.effort.capacitor, tau / (2 * self._load))
        return min(max(tau / resistance, quiet), CAPACITOR_RANGE[1])

    def gain_resistor(self, gain: float) -> float:
        """About the size for the smaller of RF and RG."""
        return max(min(10 / gain, 1) * self._feedback, RESISTOR_RANGE[0])

    @cached_property
    def _feedback(self) -> float:
        return feedback_resistance(self.opamp)

    @cached_property
    def _load(self) -> float:
        return easy_load(self.opamp)

    @cached_property
    def _most_gain(self) -> float:
        """Of one stage."""
        product = self.opamp.get("gbw") or 0.0
        return min(product / (self.effort.speed * self.band.high), self.effort.stage_gain)

    @cached_property
    def _couplings(self) -> dict[str, tuple[float, float]]:
        """For each kind of slot that stops DC, about its noise power and its DC error."""
        found, low = {}, self.band.low
        for kind, under, spread in (("block", BELOW_BAND, 1.2), ("high-pass", 1.0, 1.8)):
            resistance = spread * under / (math.tau * low * self.coupling_capacitor(low / under))
            density = FOUR_KT * resistance + ((self.opamp.get("current_noise") or 0.0) * resistance) ** 2
            found[kind] = density * low / under**2 / 2, self._bias * resistance
        return found

    @cached_property
    def _bias(self) -> float:
        """Into one pin, with the offset current."""
        return 1.5 * (self.opamp.get("ib_max", "ib") or 0.0)

    @cached_property
    def _own(self) -> tuple[float, float]:
        """The op-amp's offset, and its noise power in the band."""
        return self.opamp.get("vos_max", "vos") or 0.0, self.band.noise(*voltage_noise(self.opamp))

    def layouts(self, gain: float) -> Iterator[tuple[Slot, ...]]:
        """The ways to give this gain, leaving aside what the filters take from each other."""
        most = self._most_gain
        high_pass, low_pass, block = Slot("high-pass"), Slot("low-pass"), Slot("block")
        if gain == 1 and self.band.order == 1:
            yield low_pass, high_pass  # the lower impedance first
        if most < 2:
            return
        if gain == 1:
            yield from [(high_pass, low_pass)] * (self.band.order > 1)
            return
        least = math.ceil(math.log(gain) / math.log(most))
        for count in range(least, min(least + 1, _MOST_STAGES) + 1):
            each = Slot("gain", gain ** (1 / count))
            blocked = (block, each) * (count - 1)
            if self.band.order == 1:
                yield high_pass, each, *blocked, low_pass
            elif self.band.peak < 0.9:  # the last gain comes after the filters' loss, or they would clip
                yield *blocked, high_pass, low_pass, each
            else:
                yield high_pass, *[each] * count, low_pass
                yield block, each, high_pass, *blocked[1:], low_pass
                yield from [(high_pass, each, *blocked, low_pass)] * (count > 1)
        in_filter = min(most / 2, _FILTER_GAIN / (2 if self.effort == EASY else 1))
        if self.band.order == 2 and not self.band.ripple and gain <= in_filter**2 and in_filter > 1:
            first = gain if gain <= in_filter else math.sqrt(gain)
            yield Slot("high-pass", first), Slot("low-pass", gain / first)

    def walk(self, layout: tuple[Slot, ...], signal: float, error: float, swing: float) -> Walk | None:
        """Follow the in-amp's peak signal and DC error down a layout; None if it passes `swing`."""
        (offset, own_noise), band = self._own, self.band
        opamps, noise, gain, filters = 0, 0.0, 1.0, 0
        for kind, step in layout:
            amplifiers = {"block": 0, "gain": 1}.get(kind, (band.order + 1) // 2 * (band.order > 1))
            power = own_noise * (amplifiers if step == 1 else 1)
            if kind in self._couplings:
                added, error = self._couplings[kind]
                power += added
            elif kind == "low-pass":
                resistance = 4 * self._load * amplifiers
                power += band.noise(FOUR_KT * resistance)
                error += self._bias * resistance
            if step > 1:
                resistance = self.gain_resistor(step)
                power += band.noise(FOUR_KT * resistance)
                error += self._bias * resistance
            noise += power / gain**2
            filters += kind.endswith("pass")
            gain *= step
            error = (error + offset * amplifiers) * step
            opamps += amplifiers
            if amplifiers and signal * gain * (band.peak if filters == 2 else 1) + error > swing:
                return None
        return Walk(opamps, noise, error)
