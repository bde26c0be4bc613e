"""Calculators for the active filters, the RC filter and the notch."""

import math
from dataclasses import replace
from typing import Any

from afe.analysis.response import response
from afe.design.design import Design
from afe.errors import InputError, at
from afe.sizing.topologies import MULTIPLE_FEEDBACK
from afe.stages.filter_section import Section
from afe.stages.filters import Filter, HighPass, LowPass
from afe.stages.notch import Notch
from afe.stages.rc import RC, RCHighPass, RCLowPass
from afe.synthesis.size.calculator import Calculator, given
from afe.synthesis.size.result import Choice, Outcome, Sizing
from afe.tables import Value, parse_choice
from afe.units import to_db

_DEEPEST = 1e-6  # a null deeper than 120 dB is shown as that


def high_pass(cutoff: Value | None = None, *, runners_up: int = 0, **keys: Any) -> Sizing:
    """An active high-pass. `C1`, `R1` and the like take one value for all sections, or a list."""
    return _filter(HighPass, given(keys, cutoff=cutoff), runners_up)


def low_pass(cutoff: Value | None = None, *, runners_up: int = 0, **keys: Any) -> Sizing:
    """An active low-pass. `C1`, `R1` and the like take one value for all sections, or a list."""
    return _filter(LowPass, given(keys, cutoff=cutoff), runners_up)


def rc(cutoff: Value | None = None, *, type: str = "low-pass", runners_up: int = 0, **keys: Any) -> Sizing:
    """Any of `cutoff`, `R` and `C` from the others. A "high-pass" gets a larger R where both are free."""

    def judge(design: Design, stage: RC) -> Choice:
        tau = math.prod(design.components.values())
        corner = Outcome("cutoff_hz", "cutoff", 1 / (math.tau * tau), "Hz", stage.cutoff)
        return Choice(design, (corner, Outcome("time_constant_s", "time constant", tau, "s")))

    kinds: dict[str, Any] = {"low-pass": RCLowPass, "high-pass": RCHighPass}
    with at("type"):
        word = parse_choice(str(type).lower().removeprefix("rc-"), kinds, "type")
    stage = kinds[word].from_dict(given(keys, cutoff=cutoff))
    return Calculator(f"RC {word}", stage, judge, [("C", "R")]).solve(runners_up)


def notch(frequency: Value | None = None, *, runners_up: int = 0, **keys: Any) -> Sizing:
    """A Fliege notch at `frequency`, of sharpness `Q`."""

    def judge(design: Design, stage: Notch) -> Choice:
        f0, q, _ = stage.shape()
        built = response(design, frequency=[stage.frequency or f0])
        outcomes = (
            Outcome("frequency_hz", "frequency", f0, "Hz", stage.frequency),
            Outcome("Q", "Q", q or 0.0, "", stage.Q),
            Outcome("depth_db", "depth at the target", -max(float(built.gain_db[0]), to_db(_DEEPEST)), "dB"),
        )
        return Choice(design, outcomes, built.caveats)

    stage = Notch.from_dict(given(keys, frequency=frequency))
    pairs = [("C1", "R1"), ("C2", "R2"), ("R2", "R1"), ("RG", "RF")]
    return Calculator("Notch", stage, judge, pairs, varied=["C1"]).solve(runners_up)


def _filter(kind: type[Filter], table: dict[str, Any], runners_up: int) -> Sizing:
    def judge(design: Design, stage: Filter) -> Choice:
        built = response(design, frequency=[1.0])
        cutoff = built.low_cutoff_hz if stage.high_pass else built.high_cutoff_hz
        outcomes = [
            Outcome("cutoff_hz", "cutoff", cutoff or math.nan, "Hz", stage.cutoff),
            Outcome("gain", "gain", stage.nominal_gain(design.context(stage)), "V/V", stage.gain),
        ]
        if (error := stage.error_db()) is not None:
            outcomes.append(Outcome("error_db", "worst miss", round(error, 9), "dB", 0.0))
        for k, (f0, q, _) in enumerate(stage.shapes(), 1):
            outcomes.append(Outcome(f"{k}.f0_hz", f"section {k} f0", f0, "Hz"))
            outcomes += [Outcome(f"{k}.Q", f"section {k} Q", q, "")] if q else []
        return Choice(design, tuple(outcomes), built.caveats)

    def rivals(best: Choice, count: int) -> list[Filter]:
        return stage.runners_up(best.design.context(best.block), count + 1)

    values = {word: table.pop(word) for word in Section.schema() if word in table}
    stage = _with_sections(kind.from_dict(table), values)
    own = [("C1", "R1"), ("C2", "R2"), ("RG", "RF")]
    if stage.high_pass and stage.topology == MULTIPLE_FEEDBACK:  # its capacitors set the gain
        own = [("C2", "C1"), ("C3", "R1"), ("RG", "RF")]
    pairs = [(f"{k}.{a}", f"{k}.{b}") for k in range(1, len(stage.sections) + 1) for a, b in own]
    if stage.order and stage.order % 2:
        pairs.append((f"{len(stage.sections)}.C1", f"{len(stage.sections)}.R1"))
    title = f"{kind.type.capitalize()}: {stage.family}, {stage.topology}"
    return Calculator(title, stage, judge, pairs).solve(runners_up, rivals)


def _with_sections(stage: Filter, values: dict[str, Any]) -> Filter:
    """Every section written out, with the values given for it. A lone RF or RG is the first one's."""
    lists = [len(value) for value in values.values() if isinstance(value, list | tuple)]
    count = (stage.order + 1) // 2 if stage.order else max([len(stage.sections), *lists, 1])
    sections = [section.given() for section in stage.sections]
    sections += [{} for _ in range(count - len(sections))]
    for word, value in values.items():
        if not isinstance(value, list | tuple):
            lacking = bool(stage.order and stage.order % 2 and word not in ("R1", "C1"))
            value = [value] * (1 if word in ("RF", "RG") else max(count - lacking, 1))
        if len(value) > count:
            raise InputError(
                f"{word}: has {len(value)} values, but order {stage.order} has {count} sections."
            )
        for section, member in zip(sections, value, strict=False):
            section[word] = member
    return replace(stage, sections=sections, order=stage.order or (None if stage.sections else 2 * count))
