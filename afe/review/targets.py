"""Values that the user gave, against the targets that their own stage states."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from afe.analysis.signal_band import ideal_band
from afe.design.design import Design
from afe.errors import CircuitError
from afe.review import knobs
from afe.review.subject import Fault, Subject, Values
from afe.stages.filters import Filter
from afe.stages.gain import Gain
from afe.stages.in_amp import InAmp
from afe.stages.input_network import InputNetwork
from afe.stages.level_shift import LevelShift
from afe.stages.notch import Notch
from afe.stages.rc import RC, RCHighPass
from afe.stages.regulator import Regulator
from afe.stages.schmitt import Schmitt
from afe.stages.stage import Block
from afe.units import format_value

MISS = 0.05


@dataclass(frozen=True)
class Target:
    """What a block's `key` asks for, and what it `got`. `parts` set it; a fix changes the first first."""

    block: Block
    key: str
    wanted: float | None
    got: float | None
    parts: tuple[str, ...]

    @property
    def id(self) -> str:
        return f"{self.block.name}.{self.key}"


def misses(design: Design) -> Iterator[Target]:
    for given, block in zip((*design.stages, *design.regulators), design.blocks, strict=True):
        words = {word for id in given.components() for word in id.split(".")}
        for target in _targets(design, block) if words else ():
            # Where a corner's capacitor was sized, its miss is the stock's and not the user's.
            chosen = words >= {*target.parts} if target.key == "corner" else words & {*target.parts}
            if chosen and target.wanted and target.got and abs(target.got / target.wanted - 1) > MISS:
                yield target


def _targets(design: Design, block: Block) -> Iterator[Target]:
    context, target = design.context(block), partial(Target, block)
    match block:
        case InAmp():
            yield target("gain", block.gain, block.nominal_gain(context), ("RG", "RF"))
            yield target("corner", block.corner, _corner(block.RG, block.CG), ("CG", "RG"))
        case Gain():
            for select in range(1, len(block.legs) + 1):
                setting = replace(block, select=select)
                if block.gains:
                    yield target(f"gains.{select}", block.gains[select - 1], setting.real_gain, ("RG", "RF"))
                if select == block.select:
                    yield target("gain", block.gain, block.real_gain, ("RG", "RF"))
                    yield target("corner", block.corner, block.real_corner, ("CG", "RG"))
        case Filter():
            timing = ("R1", "R2", "R3", "C1", "C2", "C3")
            yield target("gain", block.gain, block.nominal_gain(context), (*timing, "RF", "RG"))
            yield target("cutoff", block.cutoff, _cutoff(design, block, block.high_pass), timing)
        case RC():
            yield target(
                "cutoff", block.cutoff, _cutoff(design, block, isinstance(block, RCHighPass)), ("R", "C")
            )
        case InputNetwork():
            parts = ("C", "RB") if block.C else ("CD", "RS", "CC")
            yield target("cutoff", block.cutoff, _cutoff(design, block, bool(block.C)), parts)
        case LevelShift():
            summer = ("RA", "RB", "RF", "RG")
            yield target("gain", block.gain, block.nominal_gain(context), summer)
            yield target("offset", block.offset, block.real_offset(design.library), ("R2", *summer, "R1"))
        case Notch():
            yield target("frequency", block.frequency, block.shape().f0, ("R1", "R2", "C1", "C2"))
            yield target("Q", block.Q, block.shape().q, ("RA", "RB"))
        case Schmitt():
            points = block.trip_points(context)
            yield target("threshold", block.threshold, points.threshold, ("R3", "R4"))
            yield target("hysteresis", block.hysteresis, points.hysteresis, ("R2", "R1"))
        case Regulator():
            dividers = block.dividers(block.find_part(design.library)) if block.components() else []
            for divider in dividers:
                output = divider.output(*block.values(divider))
                yield target("output", block.target(divider.negative), output, divider.keys[::-1])


def _corner(r: float | None, c: float | None) -> float | None:
    return 1 / (2 * math.pi * r * c) if r and c else None


def _cutoff(design: Design, stage: Filter | RC | InputNetwork, high_pass: bool) -> float | None:
    try:
        band = ideal_band(design.circuit(stage.name, stage.name)) if stage.cutoff else None
    except CircuitError:
        return None
    return (band.low if high_pass else band.high) if band else None


def missed(subject: Subject) -> Iterator[Fault]:
    for target in misses(subject.design):
        assert target.wanted and target.got
        word, _, setting = target.key.partition(".")
        unit = target.block.schema()[word].unit
        what = f"gain at setting {setting}" if setting else word
        yield Fault(
            "spec",
            "warning",
            target.block.name,
            f"With the values given, the {what} is {format_value(target.got, unit)}: "
            f"{100 * (target.got / target.wanted - 1):+.1f} % from the stage's target of "
            f"{format_value(target.wanted, unit)}.",
            "Leave those values out, so that they are sized, or correct the target.",
            partial(_afresh, subject.design, target),
            about=target.key,
        )


def _afresh(design: Design, target: Target) -> Iterator[Values]:
    """The block sized again, with ever more of its values left open."""
    block = target.block
    if isinstance(block, Filter):
        kept = [{k: v for k, v in section.given().items() if k[0] == "C"} for section in block.sections]
        cutoff = block.cutoff or _cutoff(design, replace(block, cutoff=1), block.high_pass)
        aims = replace(block, cutoff=cutoff, gain=block.gain or knobs.stage_gain(design, block))
        blanks: list[Block] = [replace(aims, sections=kept), replace(aims, sections=())]
    else:
        opened: list[dict[str, Any]] = [
            dict.fromkeys(target.parts[: k + 1]) for k in range(len(target.parts))
        ]
        blanks = [replace(block, **keys) for keys in opened]
    yield from filter(None, (knobs.resized(design, blank) for blank in blanks))
