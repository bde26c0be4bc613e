"""Trying the values that a rule suggests. A fix is offered only once it has been seen to work."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice

from afe.analysis.switches import setting_text
from afe.design.design import Design
from afe.errors import AfeError
from afe.review.knobs import unwarned
from afe.review.rules import ERROR_RULES, faults, faults_at, waiver_for
from afe.review.subject import Fault, Subject, Values
from afe.review.targets import misses
from afe.stages.components import key_at
from afe.units import format_value

_MOST_TRIALS = 6  # for one finding
_MOST_STEPS = 3  # of fixes that are joined, where one leaves the same rule broken elsewhere


class _Trial:
    """The design with some values changed."""

    def __init__(self, design: Design, values: Values) -> None:
        self.values = dict(values)
        with unwarned():
            self.design = design.with_values(values)
        self.subjects = Subject.at_each_setting(self.design)
        self.faults = cache(self._faults)

    def _faults(self, rule: str) -> list[Fault]:
        return [fault for fault in faults(self.subjects, rule) if not waiver_for(self.design, fault)]

    def cures(self, fault: Fault) -> bool:
        # Most trials fail where the fault was worst, and the other settings then need no solving.
        if any(_same(other, fault) for other in faults_at(self.subjects, fault.rule, fault.setting)):
            return False
        return not any(_same(other, fault) for other in self.faults(fault.rule))


class Mender:
    def __init__(self, subjects: Sequence[Subject], found: Sequence[Fault]) -> None:
        self.subjects, self.design = subjects, subjects[0].design
        self.known = {fault.key for fault in found}
        self.tried: dict[tuple[tuple[str, float], ...], _Trial | None] = {}

    def mend(self, fault: Fault) -> tuple[dict[str, float], str]:
        """Values that cure the fault and bring no new error, and what they do in words."""
        partial = None
        for trial in self._cures(fault, {}):
            whole = self._completed(trial, fault, _MOST_STEPS - 1)
            if whole and self._harmless(whole):
                return whole.values, self._words(whole, fault)
            if partial is None and whole is not trial and self._harmless(trial):
                partial = trial
        return (partial.values, self._words(partial, fault)) if partial else ({}, "")

    def _cures(self, fault: Fault, start: Values) -> Iterator[_Trial]:
        for values in islice(fault.trials(), _MOST_TRIALS):
            trial = self._trial({**start, **values})
            if trial and fault.rule == "spec" and fault.severity == "error":
                trial = self._retargeted(trial)
            if trial and trial.cures(fault):
                yield trial

    def _trial(self, values: Values) -> _Trial | None:
        key = tuple(sorted((id, float(f"{value:.9g}")) for id, value in values.items()))
        if key not in self.tried:
            try:
                self.tried[key] = _Trial(self.design, dict(key))
            except AfeError:
                self.tried[key] = None
        return self.tried[key]

    def _retargeted(self, trial: _Trial) -> _Trial | None:
        """With the stages' targets brought up to date, and held to the values that those would size anew."""
        moved = self._trial(trial.values | self._outdated(trial))
        if moved is None:
            return None
        held = {id: v for id, v in trial.design.components.items() if moved.design.components.get(id) != v}
        return self._trial(moved.values | held)

    def _outdated(self, trial: _Trial) -> dict[str, float]:
        """The stages' own targets that the new values leave behind, with what they have become."""
        known = {target.id for target in misses(self.design)}
        return {t.id: float(f"{t.got:.3g}") for t in misses(trial.design) if t.id not in known}

    def _completed(self, trial: _Trial, fault: Fault, steps: int) -> _Trial | None:
        """The trial, with further fixes until the fault's rule is met throughout the design."""
        left = [other for other in trial.faults(fault.rule) if other.severity == fault.severity]
        if not left:
            return trial
        further = next(self._cures(left[0], trial.values), None) if steps else None
        return further and self._completed(further, fault, steps - 1)

    def _harmless(self, trial: _Trial) -> bool:
        errors = (fault for rule in ERROR_RULES for fault in trial.faults(rule) if fault.severity == "error")
        solved = not any(subject.failure for subject in trial.subjects)
        return solved and all(fault.key in self.known for fault in errors)

    def _words(self, trial: _Trial, fault: Fault) -> str:
        values = ", ".join(
            f"{id} = {format_value(v, _unit(trial.design, id), 4)}" for id, v in trial.values.items()
        )
        outdated = " and ".join(dict.fromkeys(id.rstrip(".0123456789") for id in self._outdated(trial)))
        tail = f" Change the target {outdated} to match." if outdated else ""
        before, after = self.subjects[fault.setting], trial.subjects[fault.setting]
        at = f" at {setting_text(before.select)}" if before.select else ""
        return f"Checked with {values}:{at} {_moves(before, after)}.{tail}"


def _same(one: Fault, other: Fault) -> bool:
    """An error that has only turned into its own warning is not cured."""
    return (one.rule, one.stage, one.about) == (other.rule, other.stage, other.about)


def _unit(design: Design, id: str) -> str:
    if id in design.passives:
        return design.passives[id].unit
    block, head = design.block_of(id), id.partition(".")[0]
    key = key_at(block or getattr(design, head), id.removeprefix(f"{block.name if block else head}."))
    return key.unit if key else ""


def _moves(before: Subject, after: Subject) -> str:
    """How the gain and the cutoffs change."""
    changes = []
    for label, name, unit in (
        ("gain", "gain", ""),
        ("low cutoff", "low", "Hz"),
        ("high cutoff", "high", "Hz"),
    ):
        new = getattr(after.passband, name)
        old = None if before.failure else getattr(before.passband, name)
        old_text, new_text = (format_value(value, unit) if value else "none" for value in (old, new))
        if old and new and abs(new / old - 1) >= 0.005:
            by = f"{100 * (new / old - 1):+.2g} %" if new < 1.99 * old else f"× {format_value(new / old)}"
            changes.append(f"the {label} goes from {old_text} to {new_text} ({by})")
        elif before.failure and new:
            changes.append(f"the {label} is then {new_text}")
        elif bool(old) != bool(new):
            changes.append(f"the {label} goes from {old_text} to {new_text}")
    return ", ".join(changes) or "neither the gain nor a cutoff moves"
