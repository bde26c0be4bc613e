"""For a limit of `[spec]` that is missed: the stage that has most to do with it, and what to change."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from afe.analysis.noise import noise_totals
from afe.analysis.supply.power import power
from afe.circuit.devices import InAmpDevice
from afe.design.design import Design
from afe.review import knobs
from afe.review.corners import band_edge, corners
from afe.review.findings import Verdict
from afe.review.subject import Subject, Values
from afe.stages.in_amp import InAmp
from afe.stages.input_network import InputNetwork
from afe.stages.notch import Notch
from afe.units import format_value


class Advice(NamedTuple):
    stage: str
    fix: str
    trials: Callable[[], Iterable[Values]] = tuple


def advice(subject: Subject, verdict: Verdict) -> Advice:
    design = subject.design
    match verdict.key:
        case "gain":
            stages, factor = knobs.gain_stages(design), _factor(verdict)
            most = max(stages or design.sized, key=lambda stage: knobs.stage_gain(design, stage))
            fix = f"Multiply the gain by {format_value(factor)}."
            return Advice(most.name, fix, lambda: knobs.turned_gains(design, stages, factor))
        case "low_cutoff" | "high_cutoff":
            return _cutoff(design, verdict)
        case "max_noise":
            return _noise(subject, verdict)
        case "min_cmrr":
            amps = subject.circuit.of(InAmpDevice)
            fix = (
                "Raise the in-amp's gain, use a better grade of it, or match the two input legs more closely."
            )
            stage = subject.owner(amps[0].id) if amps else design.sized[0].name
            return Advice(stage, fix, lambda: _gain_forward(design, (2, 4, 10)))
        case "min_input_impedance":
            first = design.sized[0]
            ids = knobs.components_in(design, first.name) if isinstance(first, InputNetwork) else []
            decades = 10.0 ** math.ceil(math.log10((verdict.least or 1) / (verdict.value or 1)))
            fix = "Raise the resistors and lower the capacitors that shunt the input, or put buffers first."
            return Advice(
                first.name, fix, lambda: filter(None, [knobs.turned_impedance(design, ids, decades)])
            )
        case "max_current":
            id, current = max(power(design).parts_a.items(), key=lambda item: item[1])
            user = (
                f"the spare amplifiers of the {id.removesuffix('.unused')}" if id.endswith(".unused") else id
            )
            fix = f"Use parts that draw less. The most, {format_value(current, 'A')}, goes to {user}."
            return Advice(subject.owner(id) if design.block_of(id) else "supply", fix)
        case "max_output_offset":
            fix = (
                "Block DC at or after the last gain (CG, or a high-pass), or use amplifiers with less offset."
            )
            return Advice((knobs.gain_stages(design) or design.sized)[0].name, fix)
    stage = next((s for s in design.sized if isinstance(s, Notch)), design.sized[-1]).name
    mains = format_value(design.input.mains, "Hz")
    return Advice(
        stage, f"Tune the notch to {mains} (mains under [input]), lower its Q, or use a finer stock."
    )


def _factor(verdict: Verdict) -> float:
    """What brings the figure to the middle of its range; or just inside it, if it is a wide one."""
    least, most, value = verdict.least or 0.0, verdict.most or math.inf, verdict.value or 1.0
    middle = math.sqrt(least * most)
    return (min(middle, 1.2 * least) if value < least else max(middle, most / 1.2)) / value


def _cutoff(design: Design, verdict: Verdict) -> Advice:
    high_pass = verdict.key == "low_cutoff"
    edge, kind = band_edge(corners(design), high_pass), "high-pass" if high_pass else "low-pass"
    if edge is None or verdict.value in (0.0, math.inf):
        slow = not high_pass and (verdict.value or 0.0) < (verdict.least or 0.0)
        fix = "Use faster amplifiers, or less gain in each." if slow else f"Add a {kind} stage."
        return Advice(design.sized[-1].name, fix)
    factor, stage = _factor(verdict), design.stage(edge.stage)
    # Other corners nearby share the work, so the one that is moved may have to go further.
    factors = factor, factor * (verdict.value or 1.0) / edge.frequency, factor**1.5, factor**2.5
    fix = f"Multiply the cutoff by {format_value(factor)}; {edge.stage} does most to set it."
    return Advice(edge.stage, fix, lambda: (knobs.turned_frequency(design, stage, k) for k in factors))


def _noise(subject: Subject, verdict: Verdict) -> Advice:
    design = subject.design
    id, share = next(iter(noise_totals(design).sources.items()), ("", 0.0))
    if share < (verdict.value or 0.0) / 10:
        return Advice(design.sized[-1].name, "Raise the gain ahead of the converter, or lower its rate.")
    stage = subject.owner(id) if design.block_of(id) else design.sized[0].name
    fix = (
        f"The largest source is {id}, with {format_value(share, 'V')}. Put more of the gain ahead of it, "
        "use lower resistances or a quieter part there, or narrow the band."
    )

    def trials() -> Iterator[Values]:
        if id in design.passives and not isinstance(design.stage(stage), InAmp):
            yield knobs.turned_impedance(design, knobs.components_in(design, stage), 0.1)
        yield from _gain_forward(design, (2, 5))

    return Advice(stage, fix, trials)


def _gain_forward(design: Design, factors: Iterable[float]) -> Iterator[Values]:
    """More gain in the in-amp, and as much less after it if that can be had."""
    stages = knobs.gain_stages(design)
    for first in [stage for stage in stages if isinstance(stage, InAmp)][-1:]:
        for factor in factors:
            if more := knobs.turned_gain(design, first, factor):
                others = [stage for stage in stages if stage is not first]
                yield {**more, **next(knobs.turned_gains(design, others, 1 / factor), {})}
