"""Calculators for the in-amp, the gain stage, the level shifter and the Schmitt trigger."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from afe.analysis.response import response
from afe.analysis.schmitt import triggers
from afe.design.design import Design
from afe.design.supply import Supply
from afe.errors import InputError, at
from afe.parts import IDEAL
from afe.stages.adc import ADC
from afe.stages.gain import Gain
from afe.stages.in_amp import InAmp
from afe.stages.level_shift import LevelShift
from afe.stages.schmitt import Schmitt
from afe.synthesis.rails import parse_supply
from afe.synthesis.size.calculator import Calculator, given
from afe.synthesis.size.regulators import RULES, regulation
from afe.synthesis.size.result import Choice, Outcome, Sizing
from afe.tables import Value, interval


def in_amp(part: str = IDEAL, gain: Value | None = None, *, runners_up: int = 0, **keys: Any) -> Sizing:
    """RG for a `gain`, and CG in series with it for a `corner`."""

    def judge(design: Design, stage: InAmp) -> Choice:
        outcomes = [Outcome("gain", "gain", stage.nominal_gain(design.context(stage)), "V/V", stage.gain)]
        if stage.RG and stage.CG:
            corner = 1 / (math.tau * stage.RG * stage.CG)
            outcomes.append(Outcome("corner_hz", "corner", corner, "Hz", stage.corner))
        built = response(design, frequency=[1.0])
        if built.high_cutoff_hz:
            outcomes.append(Outcome("bandwidth_hz", "bandwidth", built.high_cutoff_hz, "Hz"))
        return Choice(design, tuple(outcomes), built.caveats)

    stage = InAmp.from_dict(given(keys, part=part, gain=gain))
    if not (stage.gain or stage.components()):
        raise stage.needs("a gain, or RG")
    sized = Design([stage]).sized[0]
    pairs = [("RG", "RF")] if "RF" in sized.components() and not (stage.corner and stage.CG) else []
    return Calculator(f"In-amp: {sized.given().get('part', IDEAL)}", stage, judge, pairs).solve(runners_up)


def gain(
    gain: Value | None = None, *, supply: Value | Supply = "±9", runners_up: int = 0, **keys: Any
) -> Sizing:
    """RF and RG for a `gain`, or a leg for each of `gains`. `supply` sets a `switch`'s resistance."""

    def judge(design: Design, stage: Gain) -> Choice:
        outcomes = []
        for select in range(1, len(stage.legs) + 1):
            setting = replace(stage, select=select)
            key, label = (f".{select}", f" at {select}") if len(stage.legs) > 1 else ("", "")
            target = (
                stage.gains[select - 1] if stage.gains else stage.gain if select == stage.select else None
            )
            outcomes.append(Outcome(f"gain{key}", f"gain{label}", setting.real_gain, "V/V", target))
            if corner := setting.real_corner:
                outcomes.append(Outcome(f"corner_hz{key}", f"corner{label}", corner, "Hz", stage.corner))
        return Choice(design, tuple(outcomes), stage.caveats(design.context(stage)))

    stage = Gain.from_dict(given(keys, gain=gain))
    pairs = [("RF", "RG") if stage.gains or stage.switch or stage.switch_resistance else ("RG", "RF")]
    set_by_corner = stage.corner and isinstance(stage.CG, float) and not stage.gains
    calculator = Calculator("Gain stage", stage, judge, [] if set_by_corner else pairs, parse_supply(supply))
    return calculator.solve(runners_up)


def level_shift(
    offset: Value | None = None,
    *,
    adc: Sequence[Value] | None = None,
    supply: Value | Supply = "±9",
    runners_up: int = 0,
    **keys: Any,
) -> Sizing:
    """The summer and its regulator's divider, for an `offset` or for the middle of `adc` = [low, high]."""

    def judge(design: Design, stage: LevelShift) -> Choice:
        regulator, offset = regulation(design, "level"), stage.real_offset(design.library)
        outcomes = (
            Outcome("gain", "gain", stage.nominal_gain(design.context(stage)), "V/V", stage.gain or 1.0),
            Outcome("offset_v", "offset", offset, "V", stage.offset),
        )
        return Choice(design, (*outcomes, *regulator.outcomes), regulator.notes)

    stage, rails = LevelShift.from_dict(given(keys, offset=offset)), parse_supply(supply)
    if adc is not None:
        if offset is not None:
            raise InputError("give an offset or the converter's range, not both.")
        with at("adc"):
            design = Design([stage, ADC(range=interval("V", "any").parse(adc))], supply=rails)
        stage = replace(stage, offset=stage.wanted_offset(design.context(stage)))
    pairs = [("RB", "RA"), ("RG", "RF"), ("R1", "R2")]
    return Calculator(f"Level shift, on {_spoken(rails)}", stage, judge, pairs, rails, RULES).solve(
        runners_up
    )


def schmitt(
    threshold: Value | None = None,
    hysteresis: Value | None = None,
    *,
    supply: Value | Supply = "±9",
    runners_up: int = 0,
    **keys: Any,
) -> Sizing:
    """Resistors from a `threshold` and a `hysteresis`, or the trip points from the resistors."""

    def judge(design: Design, stage: Schmitt) -> Choice:
        (trips,) = triggers(design)
        outcomes = [
            Outcome("threshold_v", "threshold", trips.threshold_v, "V", stage.threshold),
            Outcome("hysteresis_v", "hysteresis", trips.hysteresis_v, "V", stage.hysteresis),
            Outcome("rising_v", "trips rising at", trips.rising_v, "V"),
            Outcome("falling_v", "trips falling at", trips.falling_v, "V"),
        ]
        if stage.level is not None:
            outcomes.append(Outcome("level_v", "level to set", stage.level, "V"))
        if trips.offset_v:
            outcomes.append(Outcome("offset_v", "offset, at most", trips.offset_v, "V"))
        return Choice(design, tuple(outcomes), trips.caveats)

    stage = Schmitt.from_dict(given(keys, threshold=threshold, hysteresis=hysteresis))
    rails, pairs = parse_supply(supply), [("R2", "R1"), ("R4", "R3")]
    if stage.inverting and not stage.has_source:  # three resistors, of which any one sets the others
        pairs = [] if stage.R2 else [("R4", "R3")]
    title = f"{'Inverting' if stage.inverting else 'Non-inverting'} Schmitt trigger, on {_spoken(rails)}"
    return Calculator(title, stage, judge, pairs, rails, ["supply-range"]).solve(runners_up)


def _spoken(supply: Supply) -> str:
    return f"{supply.negative:g} to {supply.positive:g} V"
