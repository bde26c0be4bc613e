"""The rules on amplifiers that are too slow for the band: bandwidth and slew rate."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from afe.analysis.signal_band import SignalBand
from afe.analysis.sweep import decibels
from afe.circuit.devices import Device, InAmpDevice, OpAmpDevice
from afe.engines.numeric import Reals, Solver
from afe.errors import CircuitError
from afe.parts import IDEAL, Part
from afe.review import knobs
from afe.review.subject import Fault, Subject, Values, hertz, volts
from afe.units import format_value, from_db

_STAGE_DB = 0.5  # what one pole takes at a third of its frequency
_CHAIN_DB = 1.0
_NARROWEST = 40.0  # Hz; every biopotential band reaches this


def _amplifiers(subject: Subject) -> list[Device]:
    found = subject.circuit.of(Device)
    return [d for d in found if isinstance(d, OpAmpDevice | InAmpDevice) and not d.part.ideal]


def _judged(band: SignalBand) -> SignalBand:
    """With no top to the band, the amplifiers are its top by design. They need only let it begin."""
    return SignalBand(band.low, band.high or max(5 * (band.low or 0.0), _NARROWEST))


def false_peak(subject: Subject) -> Iterator[Fault]:
    """A resonance of the amplifiers above the band, which would be taken for the chain's gain."""
    peak = subject.passband
    if not _amplifiers(subject) or peak.peak_hz <= _judged(subject.band).span[1]:
        return
    wanted = float(np.abs(subject.ideal.ac(np.r_[peak.peak_hz, subject.band.grid(subject.ideal)])).max())
    if peak.gain > wanted * from_db(_CHAIN_DB):
        yield Fault(
            "bandwidth",
            "warning",
            subject.least_ideal(peak.peak_hz),
            f"The amplifiers make the gain peak at {format_value(peak.gain)} near {hertz(peak.peak_hz)}. "
            f"The gain and cutoffs reported are that peak's; the pass band's gain is {format_value(wanted)}.",
            "Follow the stage with a low-pass that ends the band below the peak.",
            about="peak",
        )


def bandwidth(subject: Subject) -> Iterator[Fault]:
    """What the real amplifiers change in the pass band, stage by stage."""
    amplifiers = _amplifiers(subject)
    if not amplifiers:
        return
    f = _judged(subject.band).grid(subject.ideal)
    wanted = decibels(subject.ideal.ac(f))
    f, wanted = (values[wanted >= wanted.max() - 3.1] for values in (f, wanted))
    total = np.abs(decibels(subject.solver.ac(f)) - wanted).max()
    if total <= _STAGE_DB:
        return
    groups: dict[tuple[str, Part], list[Device]] = {}
    for amp in amplifiers:
        groups.setdefault((subject.owner(amp.id), amp.part), []).append(amp)
    changes = {group: _with_only(subject, own, f) - wanted for group, own in groups.items()}
    greatest = max(np.abs(change).max() for change in changes.values())
    for (stage, part), change in changes.items():
        worst, own = int(np.argmax(np.abs(change))), groups[stage, part]
        if (size := abs(change[worst])) > _STAGE_DB or (total > _CHAIN_DB and size == greatest):
            figures = ("gbw", "rout") if part.kind == "opamp" else ("bandwidth",)
            faster = _choices(subject, part, figures[0], 10 * (part.get(figures[0]) or 0.0))
            yield Fault(
                "bandwidth",
                "warning",
                stage,
                f"The {part.name} ({_speed(own[0])}) is too slow here: at {hertz(f[worst])}, inside the "
                f"band, it changes the gain by {change[worst]:+.1f} dB.",
                f"Use a faster amplifier{faster}, or share the gain between more stages.",
                partial(_less_gain, subject, stage, (0.7, 0.5, 0.3, 0.15)),
                size=size,
                caveats=[caveat for name in figures if part.values(name) and (caveat := part.caveat(name))],
            )


def _with_only(subject: Subject, real: list[Device], f: Reals) -> Reals:
    """The gain in dB with some amplifiers real, and the rest ideal."""
    others = {amp.id for amp in _amplifiers(subject) if amp not in real}
    elements = tuple(
        replace(e, part=replace(e.part, name=IDEAL)) if isinstance(e, Device) and e.id in others else e
        for e in subject.circuit.elements
    )
    try:
        return decibels(Solver(replace(subject.circuit, elements=elements)).ac(f))
    except CircuitError:
        return decibels(subject.ideal.ac(f))


def _speed(amp: Device) -> str:
    if isinstance(amp, InAmpDevice):
        return f"at a gain of {format_value(amp.gain)}"
    gbw = amp.part.get("gbw")
    return f"gain-bandwidth product {hertz(gbw)}" if gbw else "gain-bandwidth product not known"


def slew(subject: Subject) -> Iterator[Fault]:
    """Each output's full swing, at the high cutoff."""
    rates = {amp.id: (amp.part, rate) for amp in _amplifiers(subject) if (rate := amp.part.get("slew"))}
    if not (subject.band.high and rates):
        return
    f = subject.band.grid(subject.ideal)
    phasors = subject.ideal.voltages(f)
    for level in subject.levels:
        if level.kind != "output" or level.device not in rates:
            continue
        part, rate = rates[level.device]
        size = np.abs(phasors[level.node]) * subject.design.input.amplitude
        # Undo the cutoff's own 3 dB; a node that has rolled off well before it, as a servo's, keeps that.
        peaks = np.minimum(math.sqrt(2) * size, min(size.max(), max(level.room_v, 0.0)))
        worst = int(np.argmax(peaks * f))
        if (needed := 2 * math.pi * f[worst] * peaks[worst]) > rate:
            yield Fault(
                "slew",
                "warning",
                level.stage,
                f"{volts(peaks[worst])} peak at {hertz(f[worst])} needs {format_value(needed, 'V/s')} from "
                f"{level.device}, and the {part.name} slews at {format_value(rate, 'V/s')}.",
                f"Use a faster amplifier{_choices(subject, part, 'slew', 2 * needed)}, or keep its output "
                f"under {volts(knobs.rounded_down(peaks[worst] * rate / needed))} peak.",
                partial(
                    _less_gain_up_to, subject, level.stage, 0.95 * rate / needed * peaks[worst] / size.max()
                ),
                size=needed / rate,
                caveats=[part.caveat("slew")],
            )


def _choices(subject: Subject, part: Part, figure: str, least: float) -> str:
    """The two thriftiest parts of the same kind that have enough of a figure, and suit the supply."""
    span = subject.circuit.rails[1] - subject.circuit.rails[0]
    suited: dict[float, str] = {}
    for other in subject.design.library:
        if other.kind == part.kind and (other.get(figure) or 0.0) >= least > 0:
            low, high = other.pair("supply") or (0.0, math.inf)
            if low <= span <= high:
                suited.setdefault(other.get("iq") or math.inf, other.name)
    names = [suited[current] for current in sorted(suited)[:2]]
    return f" (such as the {' or the '.join(names)})" if names else ""


def _less_gain(subject: Subject, name: str, factors: tuple[float, ...]) -> Iterator[Values]:
    if name in subject.chain.outputs:
        design, stage = subject.design, subject.design.stage(name)
        others = [other for other in knobs.gain_stages(design) if other.name != name]
        for factor in factors[1::2]:
            yield from islice(knobs.moved_gain(design, stage, others, factor), 1)
        yield from filter(None, (knobs.turned_gain(design, stage, factor) for factor in factors))


def _less_gain_up_to(subject: Subject, name: str, factor: float) -> Iterator[Values]:
    if name in subject.chain.outputs:
        yield from knobs.turned_gains(subject.design, knobs.gain_stages(subject.design, name), factor)
