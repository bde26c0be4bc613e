"""The table of rules, and how they are run."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from afe.analysis.switches import setting_text
from afe.design.design import Design
from afe.review import paths, spec, stability
from afe.review.subject import Fault, Subject


@dataclass(frozen=True)
class Rule:
    """`solved` rules need a circuit that has figures; `switched` ones run at every gain setting."""

    find: Callable[[Subject], Iterable[Fault]]
    errs: bool = False
    solved: bool = True
    switched: bool = False


RULES = {
    "no-bias-path": Rule(paths.no_bias_path, errs=True, solved=False),
    "no-solution": Rule(paths.no_solution, errs=True, solved=False),
    "unstable": Rule(stability.unstable, errs=True, solved=False, switched=True),
    "spec": Rule(spec.missed, errs=True, solved=False),
}
ERROR_RULES = [code for code, rule in RULES.items() if rule.errs]


def faults(subjects: Sequence[Subject], code: str | None = None) -> Iterator[Fault]:
    """What one rule finds, or all. Each fault comes once, at the gain setting where it is worst."""
    for rule in [RULES[code]] if code else RULES.values():
        looked_at = subjects if rule.switched else subjects[:1]
        alike: dict[object, list[tuple[Fault, Subject]]] = {}
        for subject in looked_at:
            for fault in () if rule.solved and subject.failure else rule.find(subject):
                alike.setdefault(fault.key, []).append((fault, subject))
        for group in alike.values():
            yield _worst(group, len(looked_at))


def _worst(group: Sequence[tuple[Fault, Subject]], settings: int) -> Fault:
    fault, subject = max(group, key=lambda pair: round(pair[0].size, 4))
    sentences = [fault.message]
    others = dict.fromkeys(setting_text(other.select) for _, other in group if other is not subject)
    alike = (
        len({round(other.size, 4) for other, at in group if at is not subject} - {round(fault.size, 4)}) == 0
    )
    if settings > 1 and len(others) == settings - 1:
        worst = "" if alike else f", and is worst at {setting_text(subject.select)}"
        sentences.append(f"This holds at every gain setting{worst}.")
    elif settings > 1:
        listed = list(others)[:4] + ([f"{len(others) - 4} more"] if len(others) > 4 else [])
        also = f"; it also occurs at {' and '.join(listed)}" if others else ""
        sentences.append(f"This is at {setting_text(subject.select)}{also}.")
    sentences += dict.fromkeys(str(caveat) for caveat in fault.caveats if caveat)
    return replace(fault, message=" ".join(sentences))


def waiver_for(design: Design, fault: Fault) -> str | None:
    """The reason for which the design sets this fault aside, if it does."""
    reasons = (w.reason for w in design.waivers if w.rule == fault.rule and w.stage in (None, fault.stage))
    return next(reasons, None)
