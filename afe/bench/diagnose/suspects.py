"""From fitted faults to suspects: grouped by what the data can tell apart, and put in words."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from afe.bench.diagnose.clipping import Clipping, drive_of
from afe.bench.diagnose.fit import Fit
from afe.bench.diagnose.hypotheses import Broken, Misread, Swapped, WrongValue
from afe.bench.diagnose.result import Suspect
from afe.bench.diagnose.search import Search
from afe.units import format_value

ALIKE = 9.0  # in χ²: three standard deviations
_FREE = 4.0  # what a fitted size must gain, in χ², over a fault that has none
_FURTHER = 3  # suspects listed past the first group
_DECADES = {1: "ten", 2: "a hundred", 3: "a thousand"}


def groups(found: Search, explained: bool, leader: Fit | None) -> list[list[Fit]]:
    """The faults that fit well or halve a sound board's misfit, each part once; `leader` stands alone."""
    margin = found.margin(ALIKE)
    worst = max(found.sound.cost / 2, min(found.best.cost + margin, found.sound.cost) if explained else 0.0)
    better = [fit for fit in found.faults if fit.cost <= worst]
    named = {_subject(leader)} if leader else set()
    grouped: list[list[Fit]] = []
    for fit in sorted(better, key=lambda fit: fit.cost + _FREE * (fit.predicted.by_size is not None)):
        if _subject(fit) in named:
            continue
        named.add(_subject(fit))
        if grouped and fit.cost <= min(member.cost for member in grouped[-1]) + margin:
            grouped[-1].append(fit)
        elif sum(map(len, grouped[1:])) < _FURTHER:
            grouped.append([fit])
        else:
            break
    ordered = [sorted(group, key=lambda fit: (_rarity(fit), fit.cost)) for group in grouped]
    return [[leader], *ordered] if leader else ordered


def _subject(fit: Fit) -> object:
    match fit.hypothesis:
        case WrongValue(part=part) | Broken(part=part):
            return part
        case Clipping():
            return Clipping
    return fit.hypothesis


def _rarity(fit: Fit) -> int:
    """Among explanations that fit alike, the everyday ones come first."""
    match fit.hypothesis:
        case WrongValue():
            return 0 if abs(fit.size) < math.log(10.5) else 2
        case Misread():
            return 1
        case Clipping():
            return 3
    return 0


def suspects(grouped: Sequence[Sequence[Fit]]) -> tuple[Suspect, ...]:
    return tuple(
        s for number, group in enumerate(grouped, 1) for fit in group for s in _suspects(fit, number)
    )


def errors(fit: Fit) -> tuple[float, float | None]:
    """The rms of what a fit leaves, in decibels and degrees, at the points clear of the floor."""
    evidence = fit.evidence
    clear = ~evidence.strays & (evidence.buried <= max(0.02, float(evidence.buried.min()) * 2))
    gain, phase = (float(np.sqrt(np.mean(e[clear] ** 2))) for e in evidence.errors(fit.predicted.levels))
    return gain, None if evidence.measured.phase_deg is None else phase


def _suspects(fit: Fit, group: int) -> Iterator[Suspect]:
    (gain, phase), fault = errors(fit), fit.hypothesis
    suspect = partial(Suspect, rms_error_db=gain, rms_error_deg=phase, group=group)
    parts = fault.board.run.design.passives
    match fault:
        case WrongValue(part=id):
            fitted = parts[id].value * float(fit.ratios[fault.board.ids.index(id)])
            is_, not_ = (format_value(value, parts[id].unit) for value in (fitted, parts[id].value))
            message = f"{id} is {is_}, not {not_}: {_how_far(fit, fitted / parts[id].value)}"
            if abs(fit.size) > math.log(2000):
                message += f", as if {_state(parts[id].unit, fit.size)[1]}"
            yield suspect(
                component=id, fitted=fitted, nominal=parts[id].value, fault="value", message=message
            )
        case Broken(part=id):
            (kind, words), limit = _state(parts[id].unit, fault.size), None if fault.size > 0 else 0.0
            yield suspect(
                component=id, fitted=limit, nominal=parts[id].value, fault=kind, message=f"{id} is {words}"
            )
        case Swapped(parts=(a, b)):
            message = f"{a} and {b} are swapped"
            for id, other in ((a, b), (b, a)):
                fitted, nominal = parts[other].value, parts[id].value
                yield suspect(
                    component=id,
                    fitted=fitted,
                    nominal=nominal,
                    swapped_with=other,
                    fault="swap",
                    message=message,
                )
        case Misread():
            yield suspect(fault=fault.kind, message=fault.message)
        case Clipping():
            yield suspect(fault="clipping", message=_clipping(fit, fault))


def _state(unit: str, size: float) -> tuple[str, str]:
    return ("open", "open or missing") if (size > 0) != (unit == "F") else ("short", "shorted")


def _how_far(fit: Fit, factor: float) -> str:
    way, decades = "large" if factor > 1 else "small", abs(math.log10(factor))
    doubt = min(0.03 + 2.5 * fit.size_error, 0.2) / math.log(10)
    if round(decades) in _DECADES and abs(decades - round(decades)) < doubt:
        return f"{_DECADES[round(decades)]} times too {way}"
    if decades < math.log10(1.5):
        return f"{format_value(abs(factor - 1), '%', 2)} too {way}"
    return f"{format_value(10**decades, digits=2)} times too {way}"


def _clipping(fit: Fit, fault: Clipping) -> str:
    board = fault.board
    where = fault.amplifier.id if fault.amplifier else "the output"
    clipped = board.frequency[np.asarray(fit.predicted.blind)]
    level = (
        ""
        if drive_of(board, fit.evidence.measured) is None
        else f" at {format_value(math.exp(fit.size), 'V', 2)}"
    )
    span = " to ".join(dict.fromkeys(format_value(f, "Hz") for f in (*clipped[:1], *clipped[-1:])))
    return f"{where} clips{level}" + (f", at {span}" if span else "")
