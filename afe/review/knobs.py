"""Stock values that turn a stage's gain, frequency or impedance by a given factor."""

import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from afe.analysis.response import nominal_gain
from afe.analysis.signal_band import ideal_band
from afe.design.design import Design
from afe.errors import AfeError, AfeWarning
from afe.review.netlist_gain import turned_resistors
from afe.review.subject import Values
from afe.stages.filters import Filter
from afe.stages.gain import Gain
from afe.stages.in_amp import InAmp
from afe.stages.input_network import InputNetwork
from afe.stages.level_shift import LevelShift
from afe.stages.netlist import Netlist
from afe.stages.stage import Block, Stage
from afe.units import OHM

_SIMPLEST_FIRST = (Gain, InAmp, Netlist, Filter, LevelShift)
_MOST_GAIN, _MOST_FILTER_GAIN = 500.0, 20.0  # that a stage is given to make up for another


def unwarned() -> AbstractContextManager[object]:
    """Sizing's cautions about a design that is only being tried are not for the user."""
    return warnings.catch_warnings(action="ignore", category=AfeWarning)


def stocked(design: Design, wanted: Values) -> dict[str, float]:
    """The nearest values in stock."""
    values = {}
    for id, value in wanted.items():
        block = design.block_of(id)
        context = design.context(block or design.sized[0])
        is_resistor = design.passives[id].unit == OHM
        values[id] = (context.resistors if is_resistor else context.capacitors).nearest(value)
    return values


def resized(design: Design, blank: Block) -> dict[str, float]:
    """The values that change when a block is sized afresh from `blank`; none if it cannot be."""
    try:
        with unwarned():
            parts = blank.sized(design.context(blank)).components()
    except AfeError:
        return {}
    values = {f"{blank.name}.{id}": part.value for id, part in parts.items()}
    return {id: value for id, value in values.items() if design.components.get(id) != value}


def stage_gain(design: Design, stage: Stage) -> float:
    return nominal_gain(design, stage.name, stage.name) or 1.0


def gain_stages(design: Design, last: str | None = None) -> list[Stage]:
    """The stages up to `last` whose gain can be set: the simplest kinds first, and late before early."""
    stages = design.run(None, last)[::-1]
    return [stage for kind in _SIMPLEST_FIRST for stage in stages if isinstance(stage, kind)]


def least_gain(design: Design, stage: Stage) -> float:
    if isinstance(stage, InAmp):
        return design.library.find(stage.part, "inamp").get("base_gain") or 1.0
    return 1.0 if isinstance(stage, Gain | Filter) else 0.0


def turned_gain(design: Design, stage: Stage, factor: float) -> dict[str, float]:
    """Values that multiply one stage's gain; none if it cannot go there."""
    gain, least = stage_gain(design, stage), least_gain(design, stage)
    if gain * factor <= least * 1.001:
        return {}
    excess = (gain * factor - least) / (gain - least) if gain > least else 0.0
    match stage:
        case InAmp() if stage.RG and excess:
            return stocked(design, {f"{stage.name}.RG": stage.RG / excess})
        case Gain() if stage.RF and excess:
            return stocked(design, {f"{stage.name}.RF": stage.RF * excess})
        case Filter() if excess:
            band = ideal_band(design.circuit(stage.name, stage.name))
            cutoff = band.low if stage.high_pass else band.high
            return resized(design, replace(stage, sections=(), gain=gain * factor, cutoff=cutoff))
        case LevelShift():
            offset = stage.real_offset(design.library) + gain * (1 - factor) * design.supply.common
            return shifted(design, stage, gain * factor, offset)
        case Netlist():
            return stocked(design, turned_resistors(design.circuit(stage.name, stage.name), factor))
    return {}


def shifted(design: Design, stage: LevelShift, gain: float, offset: float) -> dict[str, float]:
    """A level shifter's summer for another gain and offset, from the same regulator."""
    if offset <= 0:
        return {}
    return resized(design, replace(stage, gain=gain, offset=offset, RA=None, RB=None, RF=None, RG=None))


def turned_gains(design: Design, stages: Sequence[Stage], factor: float) -> Iterator[Values]:
    """Ways to multiply the chain's gain: by each stage alone, and then by all that amplify together."""
    yield from filter(None, (turned_gain(design, stage, factor) for stage in stages))
    yield from shared_gain(design, stages, factor)


def shared_gain(design: Design, stages: Sequence[Stage], factor: float) -> Iterator[Values]:
    """Each stage takes a part of the change, in proportion to its gain in decibels."""
    spare = {s: math.log(stage_gain(design, s) / max(least_gain(design, s), 1.0)) for s in stages}
    spare = {stage: nepers for stage, nepers in spare.items() if nepers > 0.1}
    if len(spare) > 1:
        parts = [turned_gain(design, s, factor ** (n / sum(spare.values()))) for s, n in spare.items()]
        if all(parts):
            yield {id: value for part in parts for id, value in part.items()}


def moved_gain(design: Design, stage: Stage, others: Iterable[Stage], factor: float) -> Iterator[Values]:
    """Ways to lower one stage's gain and make it up in another, so that the chain's stays."""
    if not isinstance(stage, InAmp | Gain | Filter) or not (less := turned_gain(design, stage, factor)):
        return
    for other in others:
        fixed = isinstance(other, InAmp) or (isinstance(other, Gain) and len(other.legs) == 1)
        most = _MOST_GAIN if fixed else _MOST_FILTER_GAIN if isinstance(other, Filter) else 0.0
        if stage_gain(design, other) / factor <= most and (more := turned_gain(design, other, 1 / factor)):
            yield less | more


def turned_frequency(design: Design, stage: Stage, factor: float) -> dict[str, float]:
    """Values that multiply every corner of a stage: decades by the capacitors, the rest by the resistors."""
    parts = {f"{stage.name}.{id}": part for id, part in stage.components().items()}
    if isinstance(stage, InAmp | Gain | InputNetwork):  # their resistors have another job
        timing = [id for id in parts if id.removeprefix(f"{stage.name}.").split(".")[0] in ("CG", "C")]
        return stocked(design, {id: parts[id].value / factor for id in timing})
    decades = 10.0 ** round(math.log10(factor))
    values = {}
    for id, part in parts.items():
        if part.unit != OHM:
            values[id] = part.value / (decades if part.unit == "F" else factor**2 / decades)
        elif not (isinstance(stage, Filter) and id.endswith((".RF", ".RG"))):
            values[id] = stocked(design, {id: part.value * decades / factor})[id]
    return {id: value for id, value in values.items() if value != parts[id].value}


def turned_impedance(design: Design, ids: Iterable[str], factor: float) -> dict[str, float]:
    """Values that multiply the impedance of some components by a power of ten, which keeps them in stock."""
    parts = {id: design.passives[id] for id in ids}
    return {id: part.value * (1 / factor if part.unit == "F" else factor) for id, part in parts.items()}


def components_in(design: Design, stage: str) -> list[str]:
    return [f"{stage}.{id}" for id in design.stage(stage).components()]


def rounded_down(value: float, digits: int = 2) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return math.floor(value / step + 1e-9) * step
