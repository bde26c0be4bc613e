"""The table of rules, and how they are run."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from afe.analysis.switches import setting_text
from afe.design.design import Design
from afe.errors import CircuitError
from afe.parts import Caveat
from afe.review import (
    components,
    corners,
    dividers,
    hum,
    loading,
    paths,
    ranges,
    reference,
    spec,
    speed,
    stability,
    stop_band,
    supplies,
    targets,
)
from afe.review.subject import Fault, Subject

_MOST_SPELT_OUT = 2


@dataclass(frozen=True)
class Rule:
    """One check under a rule's `code`.

    It `errs` if it can find an error. A `solved` one needs a circuit that has figures, and a
    `switched` one runs at every gain setting.
    """

    code: str
    find: Callable[[Subject], Iterable[Fault]]
    errs: bool = False
    solved: bool = True
    switched: bool = False


RULES = (
    Rule("no-bias-path", paths.no_bias_path, errs=True, solved=False),
    Rule("no-solution", paths.no_solution, errs=True, solved=False),
    Rule("unstable", stability.unstable, errs=True, solved=False, switched=True),
    Rule("unstable", stability.within_tolerance),
    Rule("unstable", stability.driven_leg, errs=True),
    Rule("supply-range", supplies.supply_range, errs=True, solved=False),
    Rule("input-range", partial(ranges.out_of_range, "input"), errs=True, switched=True),
    Rule("input-range", ranges.driven_leg),
    Rule("output-saturation", partial(ranges.out_of_range, "output"), errs=True, switched=True),
    Rule("internal-saturation", partial(ranges.out_of_range, "internal"), errs=True, switched=True),
    Rule("ref-range", reference.ref_range, errs=True),
    Rule("adc-range", partial(ranges.out_of_range, "adc"), errs=True, switched=True),
    Rule("regulator-range", supplies.regulator_range, errs=True, solved=False),
    Rule("crossed-corners", corners.crossed_corners, errs=True, solved=False, switched=True),
    Rule("spec", spec.missed, errs=True, solved=False),
    Rule("spec", targets.missed, solved=False),
    Rule("gain-range", components.gain_range, solved=False),
    Rule("ref-impedance", reference.ref_impedance),
    Rule("ref-impedance", dividers.unfiltered),
    Rule("ref-impedance", dividers.in_a_difference_stage),
    Rule("loading", loading.loading),
    Rule("loading", dividers.ahead_of_a_section),
    Rule("hum", hum.too_much),
    Rule("bandwidth", speed.bandwidth, switched=True),
    Rule("bandwidth", speed.false_peak),
    Rule("slew", speed.slew, switched=True),
    Rule("aliasing", stop_band.aliasing),
    Rule("min-load", supplies.min_load, solved=False),
    Rule("switch-resistance", components.switch_resistance, solved=False, switched=True),
    Rule("hysteresis", components.hysteresis, switched=True),
    Rule("feed-through", stop_band.feed_through),
    Rule("polarity", components.polarity, switched=True),
)
ERROR_RULES = list(dict.fromkeys(rule.code for rule in RULES if rule.errs))


def faults(subjects: Sequence[Subject], code: str | None = None) -> Iterator[Fault]:
    """What one rule finds, or all. Each fault comes once, at the gain setting where it is worst."""
    for rule in (rule for rule in RULES if code in (None, rule.code)):
        looked_at = subjects if rule.switched else subjects[:1]
        alike: dict[object, list[tuple[Fault, Subject]]] = {}
        for subject in looked_at:
            for fault in _found(rule, subject):
                alike.setdefault(fault.key, []).append((fault, subject))
        for group in alike.values():
            yield _worst(group, looked_at)


def faults_at(subjects: Sequence[Subject], code: str, setting: int) -> Iterator[Fault]:
    """What one rule finds at one gain setting."""
    for rule in (rule for rule in RULES if rule.code == code):
        yield from _found(rule, subjects[setting if rule.switched else 0])


def _found(rule: Rule, subject: Subject) -> list[Fault]:
    if rule not in subject.found:
        subject.found[rule] = [] if rule.solved and subject.failure else list(_run(rule, subject))
    return subject.found[rule]


def _run(rule: Rule, subject: Subject) -> Iterator[Fault]:
    """A rule solves variants of the circuit. If one has no solution, the review says so and goes on."""
    try:
        yield from rule.find(subject)
    except CircuitError as error:
        message = f"This rule could not be judged: {error}"
        yield Fault(rule.code, "note", subject.design.sized[0].name, message, "Check it by hand.")


def _worst(group: Sequence[tuple[Fault, Subject]], subjects: Sequence[Subject]) -> Fault:
    """The fault to mend is the worst; the one to describe is that of the selected setting, if it has one."""
    ranked = sorted(group, key=lambda pair: -round(pair[0].size, 4))
    fault, subject = ranked[0]
    told, told_at = next((pair for pair in ranked if pair[1] is subjects[0]), ranked[0])
    sentences = [told.message]
    if len(subjects) > 1:
        others = list(dict.fromkeys(setting_text(at.select) for _, at in group if at is not told_at))
        if len(others) == len(subjects) - 1:
            where = "it holds at every gain setting"
        else:
            where = f"it also occurs at {len(others)} more of the {len(subjects)} settings" if others else ""
        worst = "" if subject is told_at else f", and is worst at {setting_text(subject.select)}"
        sentences.append(f"This is at {setting_text(told_at.select)}{'; ' * bool(where)}{where}{worst}.")
    sentences += _doubts(list(dict.fromkeys(filter(None, fault.caveats))))
    return replace(fault, message=" ".join(sentences), setting=subjects.index(subject))


def _doubts(caveats: Sequence[Caveat]) -> list[str]:
    """A few are spelt out; more would bury the finding, and are only named."""
    if len(caveats) <= _MOST_SPELT_OUT:
        return list(map(str, caveats))
    figures: dict[str, dict[str, list[str]]] = {}
    for caveat in caveats:
        standing = "Not known, and left out" if caveat.standing == "missing" else "Unverified"
        figures.setdefault(standing, {}).setdefault(caveat.part, []).append(caveat.figure)
    return [
        f"{standing}: " + "; ".join(f"the {part}'s {', '.join(names)}" for part, names in parts.items()) + "."
        for standing, parts in figures.items()
    ]


def waiver_for(design: Design, fault: Fault) -> str | None:
    """The reason for which the design sets this fault aside, if it does."""
    reasons = (w.reason for w in design.waivers if w.rule == fault.rule and w.stage in (None, fault.stage))
    return next(reasons, None)
