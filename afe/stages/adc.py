"""The converter that ends the chain."""

import math
import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

from afe.errors import InputError, at
from afe.parts import Library, Part, built_in
from afe.stages.pga import wire_pga
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import (
    Key,
    MaybeNumber,
    MaybeRange,
    MaybeText,
    flag,
    integer,
    interval,
    number,
    parse_number,
    text,
)

_GENERIC = Part("converter", "adc")


def _parse_gain(value: object) -> float:
    fraction = re.fullmatch(r"\s*1\s*/\s*([1-9][0-9]?)\s*", value) if isinstance(value, str) else None
    return 1 / int(fraction[1]) if fraction else parse_number(value, "V/V")


@dataclass(frozen=True, repr=False)
class ADC(Stage):
    """A converter of `bits` over `range` volts, at `rate` samples a second; a `part` fills those in.

    A part's `gain` and `reference` set its range. A differential PGA, such as the ADS1298's, is
    part of the analog path: the chain's output is the PGA's, and `range` is ± the reference there.
    """

    type = "adc"

    part: MaybeText = text()
    _: KW_ONLY
    bits: Key[int | None, int | None] = integer(1, 32)
    range: MaybeRange = interval("V", "any")
    rate: MaybeNumber = number("Hz")
    gain: MaybeNumber = Key(_parse_gain, unit="V/V")
    reference: MaybeNumber = number("V")
    low_power: Key[bool, bool] = flag()
    enob: MaybeNumber = number("")

    @property
    def differential(self) -> bool:
        """A part of the user's own is taken as differential; that changes nothing where it has no PGA."""
        known = [part for part in built_in() if part.name.casefold() == (self.part or "").strip().casefold()]
        return has_pga(known[0]) if known else self.part is not None

    def find_part(self, library: Library) -> Part:
        """The part; for a generic converter, one with no figures."""
        with at("part"):
            return library.find(self.part, "adc") if self.part else _GENERIC

    def mode_figure(self, name: str) -> str:
        """The name of a part's figure in the mode that is in use."""
        return f"{name}_low_power" if self.low_power else name

    def alias_frequency(self, library: Library) -> float | None:
        """Where a sized converter starts to alias: half its sample rate, or half its modulator's."""
        rate = self.find_part(library).get(self.mode_figure("modulator_rate")) or self.rate
        return rate / 2 if rate else None

    def noise(self, library: Library) -> float | None:
        """A sized converter's own rms noise, on the scale of `range`: by its table, its ENOB or its bits."""
        part = self.find_part(library)
        table, rates = (part.values(self.mode_figure(name)) for name in ("noise", "rates"))
        if table and rates and self.rate and not self.enob:
            gains, gain = part.values("gains") or (1.0,), self._gain(part)
            if len(table) != len(rates) * len(gains):
                raise InputError(
                    f"{part.name}: {self.mode_figure('noise')} needs {len(rates) * len(gains)} values, "
                    f"one for each gain at each rate, not {len(table)}."
                )
            at_input = table[rates.index(self.rate) * len(gains) + gains.index(gain)]
            return at_input * (gain if has_pga(part) else 1.0)
        low, high = self.input_range(library)
        bits = min(filter(None, (self.enob or part.get("enob"), self.bits)), default=None)
        return (high - low) / math.pow(2, bits) / math.sqrt(12) if bits else None

    def sized(self, context: Context) -> Self:
        part = self.find_part(context.library)
        stage = replace(self._with_rate(part), range=self.input_range(context.library))
        if self.part:
            gain = self._gain(part) if self.gain or has_pga(part) else None
            stage = replace(stage, part=part.name, gain=gain, bits=stage._bits(part))
        if self.enob and self.enob > (stage.bits or 32):
            raise InputError(f"enob: {self.enob:g} is more than the converter's {stage.bits or 32} bits.")
        return stage

    def input_range(self, library: Library) -> tuple[float, float]:
        part = self.find_part(library)
        reference = self.reference or part.get("reference")
        if self.gain and not part.values("gains"):
            raise InputError("gain: this converter has no gain settings; put a gain stage ahead of it.")
        if reference is None:
            if self.range is None:
                raise self.needs("a part, or bits, range and rate")
            return self.range
        top = round(reference / self._gain(part), 9)
        own = (-reference, reference) if has_pga(part) else (0.0, top)
        if self.range is None or (has_pga(part) and _same(self.range, (-top, top))):
            return own
        if (has_pga(part) or self.gain or self.reference) and not _same(self.range, own):
            raise InputError(
                f"range: a reference of {reference:g} V gives {own[0]:g} to {own[1]:g} V"
                f"{' after the PGA' if has_pga(part) else ' at this gain'}. "
                "Leave range out, or give the reference that goes with it."
            )
        return self.range

    def _gain(self, part: Part) -> float:
        gains = part.values("gains") or (1.0,)
        return _one_of(self.gain or gains[0], gains, "gain", part)

    def _with_rate(self, part: Part) -> Self:
        fast, slow = part.values("rates"), part.values("rates_low_power")
        if self.low_power and not slow:
            raise InputError(f"low_power: the {part.name} has no such mode; leave it out.")
        if (most := part.get("max_rate")) and self.rate and self.rate > most:
            raise InputError(f"rate: the {part.name} takes at most {most:g} samples a second.")
        if not fast:
            return self
        low_power = self.low_power or (self.rate not in fast and self.rate in (slow or ()))
        rates = slow if slow and low_power else fast
        return replace(self, rate=_one_of(self.rate or rates[0], rates, "rate", part), low_power=low_power)

    def _bits(self, part: Part) -> int | None:
        most, rates = part.get("bits"), part.values(self.mode_figure("rates"))
        if choices := part.values("bit_choices"):
            return int(_one_of(self.bits or most or choices[-1], choices, "bits", part))
        if rates and self.rate:
            # A mode's nth rate has the same decimation as the other's, and so the same resolution.
            by_rate = dict(zip(rates, part.values("bits_by_rate") or (), strict=False))
            most = by_rate.get(self.rate, most)
        if most and self.bits and self.bits > most:
            raise InputError(f"bits: the {part.name} gives {most:g} here, not {self.bits}; leave bits out.")
        return self.bits or (int(most) if most else None)

    def nominal_gain(self, context: Context) -> float:
        return (self.gain or 1.0) if has_pga(self.find_part(context.library)) else 1.0

    def wire(self, w: Wiring) -> Port:
        part = self.find_part(w.library)
        return wire_pga(w, part, self.gain or 1.0) if has_pga(part) else w.port


def has_pga(part: Part) -> bool:
    """Whether the converter has a differential amplifier that belongs to the analog path."""
    return part.kind == "adc" and part.values("bandwidth") is not None


def _same(one: Sequence[float], other: Sequence[float]) -> bool:
    return all(math.isclose(a, b, rel_tol=0.01) for a, b in zip(one, other, strict=True))


def _one_of(value: float, choices: Sequence[float], word: str, part: Part) -> float:
    nearest = min(choices, key=lambda choice: abs(choice - value))
    if not math.isclose(nearest, value, rel_tol=0.025 if word == "gain" else 1e-9):
        listed = ", ".join(f"1/{1 / choice:g}" if choice < 1 else f"{choice:g}" for choice in choices)
        raise InputError(f"{word}: the {part.name} has no setting of {value:g}. Choose from: {listed}.")
    return nearest
