"""From the chain's output through the converter and the design's `[[processing]]`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from afe import digital
from afe.analysis.transient.result import Samples
from afe.design.design import Design
from afe.digital.converter import between
from afe.engines.numeric import Reals
from afe.errors import InputError, at, unknown
from afe.stages.adc import ADC
from afe.stages.schmitt import Schmitt


@dataclass(frozen=True)
class Route:
    """One step, and the stage or step whose samples it takes."""

    source: str
    processor: digital.Processor
    unit: str


def converter_of(design: Design) -> ADC | None:
    """The converter, if it has a rate at which to sample."""
    return next((stage for stage in design.sized if isinstance(stage, ADC) and stage.rate), None)


def routes(design: Design, rate: float) -> dict[str, Route]:
    """Each step by name. A comparator's output has the simulation's own `rate`."""
    adc = converter_of(design)
    known = {stage.name: (rate, "logic") for stage in design.sized if isinstance(stage, Schmitt)}
    if adc and adc.rate:
        known[adc.name] = adc.rate, "V"
    found: dict[str, Route] = {}
    source = adc.name if adc else None
    taken = {stage.name for stage in design.sized}
    given = {step.name for step in design.processing}
    for number, step in enumerate(design.processing, 1):
        with at(f"processing {number}"):
            if step.from_ and step.from_ not in known:
                raise InputError(f"from: {unknown('step, sampling adc or schmitt stage', step.from_, known)}")
            if (source := step.from_ or source) is None:
                raise InputError(
                    "has no samples to work on. End the chain with an adc stage that has a rate."
                )
            if step.name in taken:
                raise InputError(f"the name {step.name!r} is taken; give the step a name of its own.")
            free = (f"{step.type}-{n}".removesuffix("-1") for n in range(1, len(taken) + len(given) + 2))
            name = step.name or next(each for each in free if each not in taken | given)
            source_rate, unit = known[source]
            processor = step.processor(source_rate, design.input.mains, logic=unit == "logic")
        unit = "crossings" if step.type == "crossings" else "" if unit == "logic" else unit
        found[name], known[name] = Route(source, processor, unit), (processor.output_rate, unit)
        taken.add(source := name)
    return found


def converted(
    design: Design, adc: ADC, time: Reals, volts: Reals, random: np.random.Generator | None
) -> Samples:
    """The converter's samples from time zero. With `random` it adds its own noise."""
    assert adc.rate and adc.range
    rate, order = 1 / float(time[1] - time[0]), int(adc.find_part(design.library).get("sinc_order") or 0)
    factor = math.ceil(rate / adc.rate) if order else 1
    # A sinc filter needs the periods before its first sample, which the lead-in supplies.
    early = (order + 1) * factor - 1 if order else 0
    instants = np.arange(-early, math.floor(time[-1] * adc.rate + 1e-9) * factor + 1) / (adc.rate * factor)
    values = between(volts, (instants - time[0]) * rate)
    if order:
        values = digital.sinc(adc.rate * factor, adc.rate, order)(values)[order:]
    if random and (rms := adc.noise(design.library)):
        lsb = (adc.range[1] - adc.range[0]) / 2**adc.bits if adc.bits else 0.0
        values = values + random.normal(0, math.sqrt(max(rms**2 - lsb**2 / 12, 0.0)), len(values))
    if not adc.bits:
        return Samples(adc.rate, np.clip(values, *adc.range))
    codes = digital.quantise(values, adc.bits, adc.range)
    return Samples(adc.rate, digital.to_volts(codes, adc.bits, adc.range), codes=codes)


def processed(steps: Mapping[str, Route], sources: Mapping[str, Samples]) -> dict[str, Samples]:
    known = dict(sources)
    for name, route in steps.items():
        if source := known.get(route.source):
            step = route.processor
            values, start = step(source.values, settled=True), source.start_s + step.first_output_s
            known[name] = Samples(step.output_rate, values, route.unit, start)
    return {name: known[name] for name in steps if name in known}
