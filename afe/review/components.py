"""The rules on single parts: a switch's resistance, an in-amp's gain, hysteresis and polarity."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from afe.analysis.noise import DEFAULT_BAND, quadrature
from afe.circuit.blocks import CREST_FACTOR
from afe.circuit.caveats import NOISE, caveats
from afe.circuit.devices import InAmpDevice
from afe.circuit.elements import Capacitor
from afe.design.design import Design
from afe.review import knobs
from afe.review.subject import Fault, Subject, Values, hertz, volts
from afe.review.targets import MISS
from afe.stages.gain import Gain
from afe.stages.schmitt import Schmitt
from afe.units import OHM, format_value

_LARGEST_FILM = 1e-6  # above this, the usual capacitor is an electrolytic
_LARGEST_RF = 1e6


def switch_resistance(subject: Subject) -> Iterator[Fault]:
    design = subject.design
    for stage in design.sized:
        if not (isinstance(stage, Gain) and stage.switch_resistance and stage.RF):
            continue
        leg, switch = stage.legs[stage.select - 1], stage.switch_resistance
        real, drawn = stage.real_gain, 1 + stage.RF / leg
        # Where RG was chosen with the switch in mind, the target is met.
        target = stage.gains[stage.select - 1] if stage.gains else stage.gain or drawn
        if real < (1 - MISS) * min(drawn, target):
            yield Fault(
                "switch-resistance",
                "warning",
                stage.name,
                f"The switch's {format_value(switch, OHM)} is in series with RG = {format_value(leg, OHM)}: "
                f"the gain is {format_value(real, digits=4)}, not {format_value(drawn, digits=4)}, and it "
                "drifts as the switch does.",
                f"Use a switch of {format_value(knobs.rounded_down(leg / 50), OHM)} or less, or raise RF and "
                "RG together, or put the switch in the op-amp's − input, where no current flows.",
                partial(_swamped, design, stage),
                size=drawn / real,
            )


def _swamped(design: Design, stage: Gain) -> Iterator[Values]:
    factors = [k for k in (10, 100) if (stage.RF or 0.0) * k <= _LARGEST_RF]
    yield from (knobs.turned_impedance(design, knobs.components_in(design, stage.name), k) for k in factors)
    yield {f"{stage.name}.switch_resistance": knobs.rounded_down(min(stage.legs) / 50)}


def gain_range(subject: Subject) -> Iterator[Fault]:
    design = subject.design
    for amp in subject.circuit.of(InAmpDevice):
        most = (amp.part.pair("gain_range") or (0.0, math.inf))[1]
        if amp.gain > most * (1 + MISS):
            stage = design.stage(subject.owner(amp.id))
            yield Fault(
                "gain-range",
                "warning",
                stage.name,
                f"The gain is {format_value(amp.gain, digits=4)}, and the {amp.part.name} is specified up to "
                f"{most:g}. Its datasheet's figures do not hold here.",
                "Move some of the gain to a later stage.",
                partial(knobs.turned_gains, design, [stage], most / amp.gain),
                caveats=[amp.part.caveat("gain_range")],
            )


def hysteresis(subject: Subject) -> Iterator[Fault]:
    design = subject.design
    for stage in design.sized:
        if not isinstance(stage, Schmitt):
            continue
        # A comparator sees the noise beyond the cutoffs too.
        band = min(DEFAULT_BAND[0], subject.band.span[1] / 100), 10 * subject.band.span[1]
        f, weights = quadrature(subject.solver, band)
        node = subject.chain.inputs[stage.name].p
        densities = subject.solver.noise(f, node).values()
        noise = CREST_FACTOR * math.sqrt(sum(float(weights @ density) for density in densities))
        points = stage.trip_points(design.context(stage))
        if points.hysteresis < noise:
            blank = replace(stage, hysteresis=1.5 * noise, threshold=points.threshold, R2=None)
            yield Fault(
                "hysteresis",
                "warning",
                stage.name,
                f"The hysteresis is {volts(points.hysteresis)}, and the noise at the comparator is "
                f"{volts(noise)} peak to peak from {hertz(band[0])} to {hertz(band[1])}: it will chatter.",
                f"Use more than {volts(noise)} of hysteresis, by a lower {stage.name}.R2, or narrow the band "
                "ahead of it.",
                partial(_afresh, design, blank),
                size=noise,
                caveats=[*caveats(subject.circuit, NOISE), *subject.shaped_by(node)],
            )


def _afresh(design: Design, blank: Schmitt) -> Iterator[Values]:
    yield from filter(None, [knobs.resized(design, blank)])


def polarity(subject: Subject) -> Iterator[Fault]:
    reversed_: dict[str, list[str]] = {}
    for part in subject.circuit.of(Capacitor):
        if part.id in subject.design.passives and part.value > _LARGEST_FILM * (1 + 1e-9):
            swing = subject.swings.across(part.p, part.n)
            if swing.least_v <= 0 <= swing.most_v and (swing.reach_v or swing.dc_gain or swing.signal_gain):
                dc = abs(swing.dc_v) + swing.offset_v + swing.error_v
                size = f", up to {volts(dc)} of DC" if dc >= 1e-3 else ""
                reversed_.setdefault(subject.owner(part.id), []).append(
                    f"{part.id} ({format_value(part.value, 'F')}{size})"
                )
    for stage, parts in reversed_.items():
        yield Fault(
            "polarity",
            "note",
            stage,
            f"The voltage across {' and '.join(parts)} can have either sign.",
            "Use a non-polar capacitor: ceramic, film or a bipolar electrolytic.",
            about=" ".join(part.partition(" (")[0] for part in parts),
        )
