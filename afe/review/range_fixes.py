"""What brings a node back into range: another resting level, less gain, or no gain at DC."""

import math
from collections.abc import Iterator
from itertools import chain, islice

from afe.analysis.levels.headroom import Level
from afe.circuit.devices import InAmpDevice
from afe.review import knobs
from afe.review.subject import Subject, Values, hertz, volts
from afe.stages.gain import Gain
from afe.stages.in_amp import InAmp
from afe.stages.level_shift import LevelShift
from afe.stages.stage import Stage
from afe.units import format_value

_SPARE = (0.98, 0.8)  # shares of the room that a fix aims to use: the second allows for a coarse stock
_USUAL_CG, _LARGEST_CG = 100e-6, 470e-6  # the most that is sold non-polar: small, and at all
_OPEN_LOOP = 3e4  # more DC gain than a front end is given on purpose
_SLIGHT, _DEEP = 0.8, 0.5  # shares of the gain that are left by a cut
# Where a design has no high-pass: an ECG or EEG band ends by 250 Hz and starts at 0.5; an EMG band at 20.
_SLOW_BAND, _SLOW_START, _FAST_START = 250.0, 0.5, 20.0


def _middle(level: Level) -> float:
    return ((level.low_v or 0.0) + (level.high_v or 0.0)) / 2


def _off_centre(level: Level) -> bool:
    """Whether the resting level is the fault: the swing would fit, or nothing fits where it is."""
    half = level.room_v + abs(level.swing.dc_v - _middle(level))
    return level.room_v < 1e-3 or (level.swing.reach_v < half and level.room_v < 0.8 * half)


def advice(subject: Subject, level: Level) -> str:
    ways = []
    if level.room_v + abs(level.swing.dc_v - _middle(level)) <= 0:
        return "Raise the supply, or use a part that is made for this one."
    if _off_centre(level):
        ways.append(f"bring its resting level towards {volts(_middle(level))} by {_means(subject, level)}")
    if level.swing.dc_gain > _OPEN_LOOP:
        ways.append("check that each amplifier has a resistor in its feedback, across any capacitor there")
    elif level.swing.error_v > max(level.room_v, level.swing.offset_v):
        ways.append("use parts with less offset and bias current, or lower the resistors at their inputs")
    for stage in _amplifying(subject, level):
        most = _share(subject, level, stage) * knobs.stage_gain(subject.design, stage)
        if most >= max(knobs.least_gain(subject.design, stage), 1.0) and _share(subject, level, stage) < 1:
            gain = format_value(knobs.rounded_down(most, 3 if most < 10 else 2))
            later = " and put the rest behind a high-pass" if level.swing.signal_v < level.room_v / 2 else ""
            ways.append(f"use a gain of {gain} or less in {stage.name}{later}")
            break
    for stage, capacitor, corner in _blocking(subject, level):
        ways.append(
            f"put a capacitor in series with {stage.name}.RG, so that DC is not amplified "
            f"({format_value(capacitor, 'F')} puts a corner at {hertz(corner)})"
        )
        break
    if not ways:
        ways.append("lower the gain ahead of it" if _amplifying(subject, level) else "attenuate the signal")
    if level.kind != "adc":
        ways.append("widen the supply")
    text = ", or ".join(ways)
    hint = " If this setting is for smaller signals, waive the rule." if subject.first else ""
    return f"{text[0].upper()}{text[1:]}.{hint}"


def _means(subject: Subject, level: Level) -> str:
    """What sets a node's resting level."""
    if level.kind == "adc":
        if any(isinstance(stage, LevelShift) for stage in subject.design.sized):
            return "the level shifter's offset (check that RA and RB are not swapped)"
        return "a level-shift stage ahead of it or by the reference"
    three_amplifier = any(
        a.id == level.device and not a.two_amplifier for a in subject.circuit.of(InAmpDevice)
    )
    if level.kind == "internal" and three_amplifier:
        return "the common mode"
    return "the common mode or the reference" if level.kind in ("input", "internal") else "the reference"


def _amplifying(subject: Subject, level: Level) -> list[Stage]:
    """The stages whose gain moves this node."""
    design = subject.design
    if level.stage not in subject.chain.outputs:
        return []
    stages = knobs.gain_stages(design, level.stage)
    if level.kind == "input" and level.node in vars(subject.chain.inputs[level.stage]).values():
        stages = [stage for stage in stages if stage.name != level.stage]
    return [s for s in stages if isinstance(s, LevelShift) or knobs.stage_gain(design, s) > 1.01]


def _share(subject: Subject, level: Level, stage: Stage) -> float:
    """The share of a stage's gain at which this node just fits; 0 if it fits at none."""
    swing = level.swing
    port = subject.chain.outputs[stage.name]
    amplifies_dc = not getattr(stage, "CG", None) and (
        stage.name == level.stage or dc_share(subject, port.p, level) > 0.5
    )
    fixed = 0.0 if amplifies_dc else swing.offset_v + swing.error_v
    return max(level.room_v - fixed, 0.0) / max(swing.reach_v - fixed, 1e-12)


def _least_share(subject: Subject, stage: Stage) -> float:
    """The share at which every node that this stage can bring into range fits."""
    moved = (e for e in subject.levels if not e.fits and stage in _amplifying(subject, e))
    return min(filter(None, (_share(subject, e, stage) for e in moved)), default=1.0)


def dc_share(subject: Subject, node: str, level: Level) -> float:
    """About 1 where the DC errors at a node come on to a level with the signal, and 0 where they do not."""
    there, here = subject.swings.across(node), level.swing
    carried = (there.offset_v + there.error_v) * here.signal_gain / max(there.signal_gain, 1e-12)
    own = here.offset_v + here.error_v
    return min(own, carried) / max(own, carried, 1e-12)


def _blocking(subject: Subject, level: Level) -> Iterator[tuple[Stage, float, float]]:
    """Where DC is the fault: each stage that could take a CG, with its value and its corner."""
    design = subject.design
    if level.swing.signal_v >= level.room_v:
        return
    for stage in _amplifying(subject, level):
        legs = stage.legs if isinstance(stage, Gain) else (stage.RG,) if isinstance(stage, InAmp) else ()
        rg = min((leg for leg in legs if leg), default=math.inf)
        coupled = dc_share(subject, subject.chain.outputs[stage.name].p, level) > 0.5
        if rg < math.inf and coupled and not getattr(stage, "CG", None):
            least = 1 / (2 * math.pi * rg * _band_start(subject))
            most = least if _USUAL_CG < least <= _LARGEST_CG else _USUAL_CG
            capacitor = design.context(stage).capacitors.nearest(min(3 * least, most))
            yield stage, capacitor, 1 / (2 * math.pi * rg * capacitor)


def _band_start(subject: Subject) -> float:
    band = subject.band
    return band.low or (_SLOW_START if band.high and band.high <= _SLOW_BAND else _FAST_START)


def trials(subject: Subject, level: Level) -> Iterator[Values]:
    """First what leaves the gain and the band alone."""
    blocking = [({f"{s.name}.CG": cg}, corner) for s, cg, corner in _blocking(subject, level)]
    unseen = [values for values, corner in blocking if corner < (subject.band.low or 0.0) / 2]
    # A corner at the band's edge does less harm than a deep cut in the gain.
    edge = 1.15 * _band_start(subject) if level.room_v < _DEEP * level.swing.reach_v else 0.0
    slight = [values for values, corner in blocking if corner < edge and values not in unseen]
    centring = _centring(subject, level) if _off_centre(level) else ()
    # An amplifier that rests mid-way between the rails is where its designer meant it to be.
    meant = (
        level.kind != "adc"
        and level.room_v > 0
        and abs(2 * level.swing.dc_v - sum(subject.circuit.rails)) < 0.1
    )
    return chain(
        () if meant else centring,
        unseen,
        islice(_moving(subject, level), 1),
        slight,
        _lowering(subject, level, _SPARE[0]),
        centring if meant else (),
        (values for values, _ in blocking if values not in unseen + slight),
        _lowering(subject, level, _SPARE[1]),
    )


def _moving(subject: Subject, level: Level) -> Iterator[Values]:
    """Where DC is the fault: less gain here, and as much more behind the high-pass that follows."""
    design, ports = subject.design, subject.chain.outputs
    if level.swing.signal_v >= level.room_v:
        return
    behind = [
        stage
        for stage in knobs.gain_stages(design)
        if (there := subject.swings.across(ports[stage.name].p)).dc_gain < there.signal_gain / 10
    ]
    ahead = _amplifying(subject, level)
    for stage in ahead:
        if _share(subject, level, stage) and (share := _least_share(subject, stage)) < _SLIGHT:
            yield from knobs.moved_gain(
                design, stage, [s for s in behind if s not in ahead], _SPARE[0] * share
            )


def _lowering(subject: Subject, level: Level, spare: float) -> Iterator[Values]:
    """Less gain: enough for the rest of the chain too, where less gain is what that needs."""
    stages = _amplifying(subject, level)
    for stage in stages:
        if own := _share(subject, level, stage):
            shares = _least_share(subject, stage), own
            tried = (knobs.turned_gain(subject.design, stage, spare * share) for share in shares)
            yield from filter(None, [next(filter(None, tried), None)])
    if len(stages) > 1 and level.room_v > 0:
        yield from knobs.shared_gain(subject.design, stages, spare * level.room_v / level.swing.reach_v)


def _centring(subject: Subject, level: Level) -> Iterator[Values]:
    design, shift = subject.design, _middle(level) - level.swing.dc_v
    before = design.run(None, level.stage) if level.stage in subject.chain.outputs else ()
    for stage in reversed(before):
        if isinstance(stage, LevelShift) and stage.RA and stage.RB:
            if stage.RA != stage.RB:
                yield {f"{stage.name}.RA": stage.RB, f"{stage.name}.RB": stage.RA}
            gain, offset = knobs.stage_gain(design, stage), stage.real_offset(design.library) + shift
            yield from filter(None, [knobs.shifted(design, stage, gain, offset)])
    middle, common = round(sum(design.supply.rails) / 2, 3), design.input.common_mode
    moved = round((design.supply.common if common is None else common) + shift, 2)
    if level.kind in ("input", "internal") and common is not None:
        yield from ({"input.common_mode": target} for target in (middle, moved))
    refs = [f"{s.name}.ref" for s in before if isinstance(s, InAmp) and s.ref is not None]
    for target in (middle, round(_middle(level), 2)):
        values = dict.fromkeys(refs, target)
        if not design.supply.R1 and design.supply.common != target:
            values["supply.reference"] = target
        yield from filter(None, [values])
        if values and common is not None:
            yield values | {"input.common_mode": target}
    if level.kind in ("input", "internal") and common is None:
        yield {"input.common_mode": moved}
