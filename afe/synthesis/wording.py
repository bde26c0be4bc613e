"""Why each part of a synthesised design was chosen, in words."""

from collections.abc import Iterator
from typing import Any

from afe.design.design import Design
from afe.design.source import USUAL_IMBALANCE
from afe.design.supply import Supply
from afe.parts import Part
from afe.sizing.stock import CAPACITOR_RANGE, RESISTOR_RANGE, Stock
from afe.stages.stage import Stage
from afe.synthesis.amplifiers import doubts
from afe.synthesis.layout import Slot
from afe.synthesis.plans import FILL, PROTECTION, Plan
from afe.synthesis.requirements import Requirements
from afe.units import OHM, format_value

LABELS = {
    "supply": "supply",
    "band": "band",
    "gain": "gain",
    "amplitude": "amplitude",
    "offset": "electrode offset",
    "max_noise": "noise limit",
    "min_cmrr": "CMRR limit",
    "max_current": "current limit",
    "adc": "ADC range",
    "order": "filter order",
    "family": "filter family",
    "inamp": "in-amp",
    "opamp": "op-amp",
    "resistors": "resistor stock",
    "capacitors": "capacitor stock",
}
_UNITS = {"band": "Hz", "max_noise": "V", "min_cmrr": "dB", "max_current": "A", "gain": "", "order": ""}
_BODY = "A third electrode goes to the reference. On two alone the hum is far higher."
_GAIN_LIMITS = {
    "swing": "as much as its swing allows",
    "bandwidth": "as much as its bandwidth allows",
    "range": "the most that it is specified for",
    "whole": "all that the chain needs",
    "trim": "which leaves a little for a later stage to set the whole exactly",
    "enough": "enough to put later stages' noise out of account",
}


def spoken(key: str, value: Any) -> str:
    """An argument's value, to follow its label."""
    if isinstance(value, Supply):
        low, high = value.rails
        return f"of ±{high:g} V" if low == -high else f"of {low:g} to {high:g} V" if low else f"of {high:g} V"
    if key in ("resistors", "capacitors") and isinstance(value, tuple):
        return f"of {len(value)} values"
    if isinstance(value, str):
        return value
    ends = value if isinstance(value, tuple) else (value,)
    return "of " + " to ".join(format_value(end, _UNITS.get(key, "V"), 6) for end in ends)


def reasons(asked: Requirements, plan: Plan, design: Design) -> dict[str, str]:
    """A few sentences for "supply", "body", "defaults" (the op-amp), and each stage and regulator."""
    network, in_amp, *later = design.stages
    found = {"supply": _supply(plan), "body": _BODY, "defaults": _opamp(asked, plan)}
    found |= {str(network.name): _network(plan, network), str(in_amp.name): _in_amp(asked, plan)}
    words = [*(_slot(plan, slot) for slot in plan.layout), *_output(asked, plan)]
    found |= {str(stage.name): text for stage, text in zip(later, words, strict=True)}
    if source := plan.levels.source:
        found["reference"] = f"The {source.name} gives the reference.{_standing(source)}"
    return found


def _figure(part: Part, name: str, unit: str) -> str:
    value = part.get(name)
    return "unknown" if value is None else format_value(value, unit)


def _standing(part: Part) -> str:
    names = ", ".join(doubt.figure for doubt in doubts(part))
    return f" Check its datasheet for what is unverified or missing here: {names}." if names else ""


def _supply(plan: Plan) -> str:
    levels, volts = plan.levels, format_value(plan.levels.reference, "V")
    if levels.source:
        return f"The {volts} reference comes from the {levels.source.name}, for less current than a buffer."
    if levels.divided:
        return f"R1 and R2 set the {volts} reference, C quiets it, and the buffer holds it under load."
    return "Split rails: the reference is ground."


def _opamp(asked: Requirements, plan: Plan) -> str:
    part = plan.backend.opamp
    why = (
        "as asked" if asked.opamp else "the best balance of noise, offset, current and verified figures here"
    )
    return (
        f"{part.name}, {why}: GBW {_figure(part, 'gbw', 'Hz')}, {_figure(part, 'en', 'V')}/√Hz, "
        f"{_figure(part, 'iq', 'A')} an amplifier.{_standing(part)}"
    )


def _network(plan: Plan, stage: Stage) -> str:
    coupled, has = plan.front.coupling == "input capacitors", stage.given()
    words = [
        "RB gives each input its bias path. It is as large as the in-amp's bias current allows, since "
        "unequal electrodes work against it to turn common mode into signal."
    ]
    if coupled:
        words.append("C blocks the electrode offset; match the pair, since their mismatch lets in hum.")
    if plan.protection:
        words.append("RS limits fault current" + (", and with CD filters RF." if "CD" in has else "."))
    if 0 < plan.protection < PROTECTION[0]:
        words.append("A larger RS would cost too much noise.")
    return " ".join(words)


def _in_amp(asked: Requirements, plan: Plan) -> str:
    front, part, offset = plan.front, plan.front.part, format_value(asked.electrode_offset, "V")
    why = (
        "as asked"
        if asked.inamp
        else "the best balance of noise, current and verified figures on these rails"
    )
    coupling = {
        "direct": f"It amplifies the {offset} of electrode offset too, and takes",
        "gain capacitor": f"CG keeps the {offset} of electrode offset at a gain of 1, so it takes",
        "input capacitors": "With the electrode offset blocked, it takes",
    }[front.coupling]
    return (
        f"{part.name}, {why}: {_figure(part, 'en', 'V')}/√Hz, {_figure(part, 'iq', 'A')}, and at least "
        f"{front.cmrr:.0f} dB of CMRR at this gain. {coupling} a gain of {format_value(front.gain)}, "
        f"{_GAIN_LIMITS[front.limit]}.{_standing(part)}"
    )


def _slot(plan: Plan, slot: Slot) -> str:
    if slot.kind == "block":
        return "Stops DC ahead of the next gain. Its corner lies well under the band."
    if slot.kind == "gain":
        width = (plan.backend.opamp.get("gbw") or 0.0) / slot.gain
        return f"Gain after the DC is gone, with about {format_value(width, 'Hz', 2)} of bandwidth left."
    band = plan.backend.band
    end, cutoff = ("low", band.low) if slot.kind == "high-pass" else ("high", band.high)
    words = f"Sets the {end} cutoff, trimmed to put the whole chain's at {format_value(cutoff, 'Hz')}."
    return words + " Its gain saves an op-amp." * (slot.gain > 1)


def _output(asked: Requirements, plan: Plan) -> Iterator[str]:
    levels = plan.levels
    if part := levels.regulator:
        yield (
            f"Moves the resting level from {format_value(levels.reference, 'V')} to the middle of the "
            f"converter's range, against the {part.name}, which this rail can feed.{_standing(part)}"
        )
    if asked.adc:
        by = "" if part else ", set by the reference with no level shifter"
        yield f"The signal rests at {format_value(levels.output, 'V')}{by}. Add its bits and rate."


def assumptions(asked: Requirements, plan: Plan) -> Iterator[str]:
    """What was not asked for, and was supplied."""
    usual = {"band": asked.cutoffs, "amplitude": plan.amplitude, "offset": asked.electrode_offset}
    if plan.amplitude != asked.usual.amplitude:
        del usual["amplitude"]
    usual = {key: value for key, value in usual.items() if getattr(asked, key) is None}
    if usual:
        listed = ", ".join(f"{LABELS[key]} {spoken(key, value)}" for key, value in usual.items())
        yield f"Usual for {asked.signal.upper()}: {listed}."
    if not asked.gain:
        peak = format_value(plan.gain * plan.amplitude, "V")
        yield f"The gain gives {peak} peak at the output; a free gain fills up to {FILL:.0%} of the range."
    if not asked.electrode:
        yield "Gain and noise are from an ideal source: the electrodes' own noise comes on top."
    yield f"The unequal electrodes are {asked.electrode or 'wet'} ones, {USUAL_IMBALANCE:.0%} apart."


def cautions(asked: Requirements, plan: Plan, design: Design) -> Iterator[str]:
    """What was given up, and what to mind in building it."""
    if not asked.amplitude and plan.amplitude < asked.usual.amplitude:
        fitted, usual = (format_value(volts, "V") for volts in (plan.amplitude, asked.usual.amplitude))
        yield f"This gain leaves room for {fitted} peak, not the {usual} usual for {asked.signal.upper()}."
    if plan.backend.band.order == 1 and not asked.order:
        yield "The filters are of first order, since no design with steeper ones met the limits."
    if not plan.protection:
        yield "The noise limit leaves no room for resistors in the leads, so nothing limits a fault current."
    if asked.adc and (design.supply.negative < asked.adc[0] or design.supply.positive > asked.adc[1]):
        yield "An overload can drive the output to the rails, outside the ADC's range: clamp its input."
    largest = {OHM: RESISTOR_RANGE[1], "F": CAPACITOR_RANGE[1]}
    stocks = {OHM: Stock(asked.resistors), "F": Stock(asked.capacitors)}
    large, lacking = [], []
    for id, part in design.passives.items():
        listed = f"{id} = {format_value(part.value, part.unit)}"
        if stocks[part.unit].nearest(part.value) != part.value:
            lacking.append(listed)
        elif part.value > largest[part.unit] and not id.startswith("input-network.RB"):
            large.append(listed)
    if large:
        yield f"The targets force values above the usual range: {', '.join(large)}."
    if lacking:
        yield f"The stock has nothing near {', '.join(lacking)}."
