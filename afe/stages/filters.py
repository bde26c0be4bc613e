"""Active high-pass and low-pass filters, as cascades of sections."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afe.errors import InputError, at
from afe.sizing.candidates import Task
from afe.sizing.cascade import search
from afe.sizing.cautions import caution, caution_if_unusual
from afe.sizing.gains import share_gain
from afe.sizing.pairs import ratio_pair
from afe.sizing.preference import feedback_resistance, ringing
from afe.sizing.prototypes import FAMILIES, MAX_RIPPLE, Shape, cascade_response, judging_grid, prototype
from afe.sizing.shelf import Shelf
from afe.sizing.topologies import (
    FIRST_ORDER,
    MULTIPLE_FEEDBACK,
    SALLEN_KEY,
    SECOND_ORDER,
    TOPOLOGIES,
    Topology,
)
from afe.stages.filter_section import Section
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import Key, MaybeNumber, choice, integer, number, parse_choice, tables
from afe.units import format_value

MAX_ORDER = 10
_POOR_FIT = 0.5  # dB
_POOR_GAIN = 0.03
_RINGS = 2.0
_USUAL_RIPPLE = 0.5  # dB


def _parse_topology(value: object) -> str:
    return parse_choice(MULTIPLE_FEEDBACK if str(value).lower() == "mfb" else value, TOPOLOGIES, "topology")


@dataclass(frozen=True, repr=False)
class Filter(Stage):
    """`gain` is the gain far inside the pass band, and `cutoff` is 3.01 dB under the peak."""

    high_pass: ClassVar[bool]

    cutoff: MaybeNumber = number("Hz")
    order: Key[int | None, int | None] = integer(1, MAX_ORDER)
    gain: MaybeNumber = number("V/V")
    sections: Key[Sequence[Section | Mapping[str, Any]], tuple[Section, ...]] = tables(Section)
    family: Key[str, str] = choice(FAMILIES, "butterworth")
    ripple: MaybeNumber = number("dB")
    topology: Key[str, str] = Key(_parse_topology, SALLEN_KEY)

    def sized(self, context: Context) -> Self:
        best, given = self.runners_up(context, 1)[0], self.components()
        if new := {id: part.value for id, part in best.components().items() if id not in given}:
            caution_if_unusual(self.name or self.type, new)
            if shortfall := best._shortfall():
                advice = "Give fewer values, or use a finer stock." if given else "Use a finer stock."
                caution(self.name or self.type, f"the best values {shortfall}. {advice}")
            if any(ringing(values, context.opamp) > _RINGS for values in best._given()):
                caution(
                    self.name or self.type,
                    f"its capacitors make the {context.opamp.name} peak far above the band. "
                    'Follow it with a low-pass, or use topology = "sallen-key".',
                )
        return best

    def runners_up(self, context: Context, count: int) -> list[Self]:
        """Up to `count` ways to size the filter, best first; the first is what `sized` gives."""
        stage = replace(self, order=self._order(), ripple=self._ripple if self.cutoff else self.ripple)
        topologies, given = stage._topologies(), stage._given()
        unfinished = any(
            not values.keys() >= set(t.needed) for t, values in zip(topologies, given, strict=True)
        )
        if unfinished and self.cutoff is None:
            raise self.needs("a cutoff, or every section's resistors and capacitors")
        targets = stage._targets() if self.cutoff else stage.shapes()
        gains = share_gain(self.gain, topologies, given, [target.q for target in targets])
        # A section must stay stable with ordinary parts, unless its stage asks for better ones.
        own = self.given()
        tolerances = min(own.get("resistor_tolerance", 1), 0.01), min(own.get("capacitor_tolerance", 1), 0.05)
        tasks = []
        for k, (topology, values) in enumerate(zip(topologies, given, strict=True)):
            if not topology.inverts:
                with at(f"section {k + 1}"):
                    values |= _gain_resistors(gains[k], values, context)
            target = targets[k]._replace(gain=gains[k])
            tasks.append(Task(topology, target, tuple(values.items()), tolerances))
        choices: Sequence[Sequence[dict[str, float]]] = [given]
        if unfinished and self.cutoff:
            shelf = Shelf(context.resistors, context.capacitors)
            choices = search(tuple(tasks), self.high_pass, self.cutoff, shelf, context.opamp)
        return [replace(stage, sections=sections) for sections in choices[:count]]

    def shapes(self) -> list[Shape]:
        """Each section's f0, Q and gain, by the design equations. For a sized filter."""
        return [t.shape(values) for t, values in zip(self._topologies(), self._given(), strict=True)]

    def target(self, frequency: ArrayLike) -> NDArray[np.complex128] | None:
        """The ideal response that a sized filter aims at, or None if it has no cutoff."""
        if self.cutoff is None:
            return None
        sign = math.prod(-1 if topology.inverts else 1 for topology in self._topologies())
        ideal = cascade_response(self._prototype(self.order or 2), self.high_pass, frequency)
        return sign * (self.gain or self._built_gain()) * ideal

    def error_db(self) -> float | None:
        """A sized filter's worst miss of `target` over a decade each side of the cutoff."""
        if self.cutoff is None:
            return None
        f = judging_grid(self._prototype(self.order or 2), self.cutoff, density=10)
        built = cascade_response(self.shapes(), self.high_pass, f)
        return float(np.abs(20 * np.log10(np.abs(built / np.asarray(self.target(f))))).max())

    def nominal_gain(self, context: Context) -> float:
        return self._built_gain()

    def wire(self, w: Wiring) -> Port:
        node = w.input
        for k, (section, topology) in enumerate(zip(self.sections, self._topologies(), strict=True), 1):
            out = w.out if k == len(self.sections) else w.node(f"{k}.out")
            section.wire(w, k, topology, self.high_pass, node, out)
            node = out
        return Port(w.out)

    def _built_gain(self) -> float:
        return math.prod(shape.gain for shape in self.shapes())

    def _shortfall(self) -> str | None:
        if (error := self.error_db() or 0) > _POOR_FIT:
            return f"miss the target by {error:.2f} dB"
        if self.gain and abs(self._built_gain() / self.gain - 1) > _POOR_GAIN:
            return f"give a gain of {format_value(self._built_gain())}, not {format_value(self.gain)}"
        return None

    def _order(self) -> int:
        count = len(self.sections)
        if 2 * count - 1 > (self.order or MAX_ORDER):
            limit = f"order = {self.order}" if self.order else f"the highest order, {MAX_ORDER}"
            raise InputError(f"{count} sections are too many for {limit}: a section makes two orders.")
        if self.order or not count:
            return self.order or 2
        last = self.sections[-1].given()
        if last.keys() - set(FIRST_ORDER.gain_pair) != set(FIRST_ORDER.timing):
            return 2 * count
        if self.cutoff is None:
            return 2 * count - 1
        # R1 and C1 alone are a whole first-order section, or half of a second-order one.
        fits = abs(math.log(FIRST_ORDER.shape(last).f0 / self._prototype(2 * count - 1)[-1].f0)) < 0.2
        if fits == (count > 1):
            return 2 * count - fits
        raise InputError(
            f"section {count} has only R1 and C1. Write order = {2 * count - 1} if it is a first-order "
            f"section, or order = {2 * count} to have the rest of it sized."
        )

    def _topologies(self) -> list[Topology]:
        pairs, odd = divmod(self.order or 2, 2)
        return [SECOND_ORDER[self.topology, self.high_pass]] * pairs + [FIRST_ORDER] * odd

    def _given(self) -> list[dict[str, float]]:
        """The values of each section that the order needs."""
        topologies = self._topologies()
        given = [section.given() for section in self.sections]
        for k, (topology, values) in enumerate(zip(topologies, given, strict=False), 1):
            parts = dict.fromkeys([*topology.needed, *topology.gain_pair])
            if strangers := [name for name in values if name not in parts]:
                kind = f"{self.topology} {self.type}" if topology.order == 2 else "first-order"
                raise InputError(
                    f"section {k}: a {kind} section has no {strangers[0]}, only {', '.join(parts)}. "
                    f"Remove it, or check the {'topology' if topology.order == 2 else 'order'}."
                )
        return given + [{} for _ in topologies[len(given) :]]

    def _prototype(self, order: int) -> list[Shape]:
        if self.family != "chebyshev" and self.ripple:
            raise InputError(f'ripple: a {self.family} filter has none. Write family = "chebyshev".')
        if (self.ripple or 0) > MAX_RIPPLE:
            raise InputError(
                f'ripple: give the pass band\'s ripple, up to {MAX_RIPPLE:g} dB, such as "0.5dB".'
            )
        return prototype(self.family, order, self.cutoff or 1.0, self.high_pass, self._ripple or 0.0)

    @property
    def _ripple(self) -> float | None:
        return self.ripple or (_USUAL_RIPPLE if self.family == "chebyshev" else None)

    def _targets(self) -> list[Shape]:
        """The prototype's sections by rising Q, but that one given whole stands for the nearest."""
        left = self._prototype(self.order or 2)
        whole: dict[int, Shape] = {}
        for k, (topology, values) in enumerate(zip(self._topologies(), self._given(), strict=True)):
            # Without its gain resistors yet, a section's Q is not known.
            known = self.gain in (None, 1) or values.keys() >= set(topology.gain_pair)
            if topology.order == 2 and known and values.keys() >= set(topology.needed):
                damping = topology.damping(values)
                whole[k] = min(left, key=lambda shape: abs(1 / shape.q - damping) if shape.q else math.inf)
                left.remove(whole[k])
        free = [k for k in range(len(left) + len(whole)) if k not in whole]
        by_room = sorted(free, key=self._greatest_q)
        for order in (free, by_room):  # given capacitors may suit the sections only in another order
            if all(self._greatest_q(k) >= (shape.q or 0) for k, shape in zip(order, left, strict=True)):
                free = order
                break
        targets = whole | dict(zip(free, left, strict=True))
        return [targets[k] for k in sorted(targets)]

    def _greatest_q(self, k: int) -> float:
        """Only a unity-gain Sallen-Key low-pass whose capacitors are both given has a limit."""
        values = self._given()[k]
        unity = self.gain in (None, 1) and "RG" not in values
        if self.high_pass or self.topology != SALLEN_KEY or not (unity and values.keys() >= {"C1", "C2"}):
            return math.inf
        return math.sqrt(values["C2"] / values["C1"]) / 2


def _gain_resistors(gain: float, given: Mapping[str, float], context: Context) -> dict[str, float]:
    """RF and RG for a non-inverting section. RF alone is a follower's feedback resistor."""
    if gain > 1 + 1e-9:
        near = feedback_resistance(context.opamp)
        rf, rg = ratio_pair(gain - 1, context.resistors, given.get("RF"), given.get("RG"), near)
        return {"RF": rf, "RG": rg}
    if "RG" in given and "RF" not in given:
        raise InputError("RG does nothing without RF. Give RF or a gain over 1, or remove RG.")
    return {}


class HighPass(Filter):
    """An active high-pass filter; by default a second-order Butterworth, built as Sallen-Key."""

    type = "high-pass"
    high_pass = True


class LowPass(Filter):
    """An active low-pass filter; by default a second-order Butterworth, built as Sallen-Key."""

    type = "low-pass"
    high_pass = False
