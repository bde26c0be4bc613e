"""Active high-pass and low-pass filters, as cascades of sections."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, ClassVar, Self

from afe.circuit.elements import REFERENCE
from afe.errors import InputError, at
from afe.sizing import sallen_key
from afe.sizing.pairs import ratio_pair, rc_pair
from afe.sizing.stock import CAPACITOR_RANGE
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import Key, MaybeNumber, Table, capacitor, choice, integer, number, resistor, tables

MAX_ORDER = 10


@dataclass(frozen=True, repr=False)
class Section(Table):
    """One op-amp's worth of a filter. Below is a low-pass; in a high-pass, R and C change places.

    Sallen-Key: R1 from the input to node `a`, R2 on to `plus`, C1 from there to the reference, and
    C2 from `a` to the output. RF from the output to `minus` and RG on to the reference give gain.

    Multiple feedback: R1 from the input to `a`, R2 from there to the output, R3 on to `minus`, C1
    from `a` to the reference, and C2 from `minus` to the output. The + pin is at the reference.

    First order, in either topology: R1 from the input to `plus`, C1 to the reference; RF and RG.
    """

    C1: MaybeNumber = capacitor()
    C2: MaybeNumber = capacitor()
    C3: MaybeNumber = capacitor()
    R1: MaybeNumber = resistor()
    R2: MaybeNumber = resistor()
    R3: MaybeNumber = resistor()
    RF: MaybeNumber = resistor()
    RG: MaybeNumber = resistor()

    @property
    def gain(self) -> float:
        return 1 + self.RF / self.RG if self.RF and self.RG else 1.0


@dataclass(frozen=True, repr=False)
class Filter(Stage):
    high_pass: ClassVar[bool]

    cutoff: MaybeNumber = number("Hz")
    order: Key[int | None, int | None] = integer(1, MAX_ORDER)
    gain: MaybeNumber = number("V/V")
    sections: Key[Sequence[Section | Mapping[str, Any]], tuple[Section, ...]] = tables(Section)
    topology: Key[str, str] = choice(("sallen-key", "multiple-feedback"), "sallen-key")

    def sized(self, context: Context) -> Self:
        odd = bool(self.sections) and not (self.sections[-1].C2 or self.sections[-1].R2 or self.cutoff)
        order = self.order or 2 * len(self.sections) - odd or 2
        qs = [1 / (2 * math.sin((2 * k - 1) * math.pi / (2 * order))) for k in range(order // 2, 0, -1)]
        given = [*self.sections, *[Section()] * ((order + 1) // 2 - len(self.sections))]
        sections = []
        for index, section in enumerate(given):
            with at(f"section {index + 1}"):
                if index == 0 and (self.gain or 1) > 1 and self.gain:
                    rf, rg = ratio_pair(self.gain - 1, context.resistors, section.RF, section.RG)
                    section = replace(section, RF=rf, RG=rg)
                sections.append(self._section(section, qs[index] if index < len(qs) else None, context))
        return replace(self, order=order, sections=sections)

    def _section(self, section: Section, q: float | None, context: Context) -> Section:
        if section.R1 and section.C1 and (q is None or (section.R2 and section.C2)):
            return section
        if self.cutoff is None:
            raise self.needs("a cutoff")
        if q is None:
            r, c = rc_pair(self.cutoff, context.resistors, context.capacitors, section.R1, section.C1)
            return replace(section, R1=r, C1=c)
        values, found = context.capacitors.between(*CAPACITOR_RANGE), []
        for c1, c2 in product([section.C1] if section.C1 else values, [section.C2] if section.C2 else values):
            if pair := sallen_key.resistors(self.high_pass, self.cutoff, q, section.gain, c1, c2):
                found.append(
                    (sum(math.log(r / 5e4) ** 2 for r in pair) + math.log(c1 / c2) ** 2, c1, c2, pair)
                )
        if not found:
            raise InputError("no real resistors give this Q.")
        _, c1, c2, (r1, r2) = min(found)
        nearest = context.resistors.nearest
        return replace(section, C1=c1, C2=c2, R1=section.R1 or nearest(r1), R2=section.R2 or nearest(r2))

    def nominal_gain(self, context: Context) -> float:
        return math.prod(section.gain for section in self.sections)

    def wire(self, w: Wiring) -> Port:
        series, shunt = (w.capacitor, w.resistor) if self.high_pass else (w.resistor, w.capacitor)
        along, across = ("C", "R") if self.high_pass else ("R", "C")
        node = w.input
        for k, section in enumerate(self.sections, 1):
            plus, out = w.node(f"{k}.plus"), w.out if k == len(self.sections) else w.node(f"{k}.out")
            if self.topology == "multiple-feedback" and section.C2:
                middle, minus = w.node(f"{k}.a"), w.node(f"{k}.minus")
                series(f"{k}.{along}1", node, middle, getattr(section, f"{along}1"))
                series(f"{k}.{along}2", middle, out, getattr(section, f"{along}2"))
                series(f"{k}.{along}3", middle, minus, getattr(section, f"{along}3"))
                shunt(f"{k}.{across}1", middle, REFERENCE, getattr(section, f"{across}1"))
                shunt(f"{k}.{across}2", minus, out, getattr(section, f"{across}2"))
                w.opamp(f"{k}.U", REFERENCE, minus, out)
                node = out
                continue
            middle = w.node(f"{k}.a") if section.C2 else plus
            series(f"{k}.{along}1", node, middle, getattr(section, f"{along}1"))
            series(f"{k}.{along}2", middle, plus, getattr(section, f"{along}2"))
            shunt(f"{k}.{across}1", plus, REFERENCE, getattr(section, f"{across}1"))
            shunt(f"{k}.{across}2", middle, out, getattr(section, f"{across}2"))
            w.amplifier(f"{k}.", plus, out, section.RF, section.RG)
            node = out
        return Port(w.out)


class HighPass(Filter):
    type = "high-pass"
    high_pass = True


class LowPass(Filter):
    type = "low-pass"
    high_pass = False
