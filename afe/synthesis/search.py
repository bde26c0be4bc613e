"""Building the best plans in turn, until one passes the review."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from afe.design.design import Design
from afe.design.spec import Spec
from afe.engines.numeric import Solver
from afe.errors import AfeError
from afe.review import Review, review
from afe.synthesis.build import trimmed
from afe.synthesis.levels import CENTRED
from afe.synthesis.plans import Plan, plans
from afe.synthesis.requirements import Requirements

ACCURACY = 0.018  # of the gain and the cutoffs; 2 % is promised, in any simulator
BUILT_SPREAD = 0.05  # what [spec] allows them, since boards are built of parts with tolerances
_ATTEMPTS = 14
_TRIES_EACH = 4  # with one op-amp at one effort, so that the others get their turn
_POLISHES = 3  # further attempts, once a design passes but for warnings
_SHAPING = ("resistors", "capacitors", "band")
_SWING = ("gain", "amplitude", "offset")


@dataclass(frozen=True)
class Found:
    """The design's `[spec]` holds the given limits, and not yet the usual ones."""

    plan: Plan
    design: Design
    review: Review

    @property
    def warnings(self) -> int:
        return sum(finding.severity == "warning" for finding in self.review.findings)


@dataclass
class Search:
    """One search. Each failure rules out the plans that would fail alike, and adds to `blamed`."""

    asked: Requirements
    tick: Callable[[], None]  # called for each plan that is built
    blamed: set[str] = field(default_factory=set)
    _failed: set[Hashable] = field(default_factory=set)
    _tries: Counter[Hashable] = field(default_factory=Counter)
    _to_beat: dict[str, float] = field(default_factory=dict)

    def run(self) -> Found | None:
        """The first design that passes; if it has warnings, the best of the next few as well."""
        outcomes = self._outcomes(_ATTEMPTS)
        best = next(filter(None, outcomes), None)
        if best and best.warnings and not best.plan.compromise:
            for found in filter(None, islice(outcomes, _POLISHES)):
                best = min(best, found, key=lambda each: each.warnings)
                if not best.warnings:
                    break
        return best

    def soon_met(self) -> bool:
        """Whether one of the first few plans passes, in which case `run` would find it too."""
        return any(self._outcomes(_TRIES_EACH + 1))

    def _outcomes(self, most: int) -> Iterator[Found | None]:
        for plan in islice(filter(self._promising, plans(self.asked)), most):
            self.tick()
            self._tries[plan.backend] += 1
            yield self._attempt(plan)

    def _promising(self, plan: Plan) -> bool:
        better = (plan.figures[key] < bar for key, bar in self._to_beat.items())
        fresh = self._tries[plan.backend] < _TRIES_EACH
        return fresh and all(better) and not self._failed & {plan.front, _back(plan)}

    def _attempt(self, plan: Plan) -> Found | None:
        try:
            design, miss = trimmed(self.asked, plan)
        except AfeError:  # no stock values make one of its stages
            miss = 1.0
        if miss > ACCURACY or not self._centred(design):
            self.blamed.update(_SHAPING)
            self._failed.add(_back(plan))
            return None
        design = replace(design, spec=self._spec(plan))
        verdict = review(design, fixes=False)
        for limit in verdict.spec:
            if not limit.met and limit.key in plan.figures:
                self.blamed.add(limit.key)
                if limit.key == "min_cmrr":  # the estimate is the datasheet's; another gain may reach it
                    self._failed.add(plan.front)
                    continue
                # The next plan must promise at least a part of what this one lacked.
                lacking = (limit.most or 0.0) / (limit.value or plan.figures[limit.key])
                self._to_beat[limit.key] = plan.figures[limit.key] * lacking**0.3
        for finding in verdict.findings:
            if finding.severity != "note" and finding.rule != "spec":
                self.blamed.update(_SWING if finding.severity == "error" else ())
                in_front = finding.stage in ("input-network", "in-amp") and finding.rule != "ref-impedance"
                self._failed.add(plan.front if in_front else _back(plan))
        return Found(plan, design, verdict) if verdict.passed else None

    def _centred(self, design: Design) -> bool:
        """Whether stock values leave the output in the middle of the converter's range."""
        if not (adc := self.asked.adc):
            return True
        circuit = design.circuit()
        return abs(Solver(circuit).dc()[circuit.output] - sum(adc) / 2) <= CENTRED * (adc[1] - adc[0])

    def _spec(self, plan: Plan) -> Spec:
        asked = self.asked
        gain, low, high = (
            [float(f"{aim * (1 + sign * BUILT_SPREAD):.4g}") for sign in (-1, 1)]
            for aim in (plan.gain, *asked.cutoffs)
        )
        return Spec(
            gain=gain,
            low_cutoff=low,
            high_cutoff=high,
            noise_band=asked.cutoffs,
            max_noise=asked.max_noise,
            min_cmrr=asked.min_cmrr or None,
            max_current=asked.max_current,
        )


def _back(plan: Plan) -> Hashable:
    return plan.backend, plan.levels, plan.gain, tuple((slot.kind, slot.gain > 1) for slot in plan.layout)
