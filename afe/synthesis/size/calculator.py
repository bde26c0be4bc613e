"""What the calculators share: size to stock, size exactly, and try the neighbouring values."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from afe.design.design import Design
from afe.design.drawer import with_drawers
from afe.design.supply import Supply
from afe.errors import AfeError, at
from afe.review import review
from afe.review.knobs import unwarned
from afe.sizing.stock import EXACT
from afe.stages.buffers import Buffers
from afe.stages.stage import Block, Stage
from afe.synthesis.size.result import Choice, Sizing
from afe.tables import integer
from afe.units import OHM

B = TypeVar("B", bound=Block)
MAX_RUNNERS_UP = 20
_REACH = 2.0  # a runner-up's value lies within this factor of the best


def given(keys: Mapping[str, Any], **named: object) -> dict[str, Any]:
    """A block's table, without the keys that were left out, and with any drawer's file read."""
    table = {word: value for word, value in {**named, **keys}.items() if value is not None}
    return with_drawers(table, Path())


@dataclass(frozen=True)
class Calculator(Generic[B]):
    """`judge` says what a sized block gives, in a design of its own.

    `pairs` names components of which only the ratio or product counts. Where neither is given,
    the first is a free choice: it keeps its stock value in the exact solution. What the review's
    `rules` find becomes a note.
    """

    title: str
    block: B
    judge: Callable[[Design, B], Choice]
    pairs: Sequence[tuple[str, str]] = ()
    supply: Supply | None = None
    rules: Sequence[str] = ()
    varied: Sequence[str] = ()  # for runners-up, if the stage's own search is to place all the rest

    def design(self, block: B) -> Design:
        tables: dict[str, Any] = {"supply": self.supply}
        if isinstance(block, Stage):
            return Design([block], **tables)
        tables["regulators"] = [block]
        return Design([Buffers()], **tables)  # a design needs a stage

    def choice(self, block: B) -> Choice:
        design = self.design(block)
        sized: Any = design.blocks[-1]
        return self.judge(design, sized)

    def solve(self, runners_up: int, rivals: Callable[[Choice, int], Iterable[B]] | None = None) -> Sizing:
        """`rivals` gives the runners-up, best first; by default they are found among the neighbours."""
        with at("runners_up"):
            count = integer(0, MAX_RUNNERS_UP).parse(runners_up)
        best = self.choice(self.block)
        with unwarned():  # only the best choice's are the user's concern
            exact = self._exact(best)
            findings = review(best.design, fixes=False).findings if self.rules else ()
            faults = [f"{f.message} {f.fix}" for f in findings if f.rule in self.rules]
            found: Iterable[Choice] = ()
            if count and rivals:
                found = map(self.choice, rivals(best, count))
            elif count:
                found = sorted(self._neighbours(best), key=lambda c: sum(o.error**2 for o in c.outcomes))
            others = {tuple(c.components.items()): c for c in found if c.components != best.components}
        return Sizing(
            self.title, replace(best, notes=(*faults, *best.notes)), tuple(others.values())[:count], exact
        )

    def _free(self, best: Choice) -> dict[str, float]:
        fixed = {id.split(".")[0] if id[0].isalpha() else id for id in self.block.components()}
        return {
            first: best.components[first]
            for first, second in self.pairs
            if first in best.components and not fixed & {first, second}
        }

    def _with(self, values: Mapping[str, float]) -> B:
        block = self.block
        for id, value in values.items():
            block = block.with_value(id, value)
        return block

    def _exact(self, best: Choice) -> dict[str, float]:
        """Stock values may sit just past what is exactly solvable; then nothing is held to them."""
        with suppress(AfeError):
            held = replace(self._with(self._free(best)), resistors=EXACT, capacitors=EXACT)
            return Choice(self.design(held), ()).components
        return Choice(self.design(replace(self.block, resistors=EXACT, capacitors=EXACT)), ()).components

    def _neighbours(self, best: Choice) -> Iterator[Choice]:
        """One sized value moved to each stock value near it, and the rest sized to suit."""
        context, free, own = best.design.context(best.block), self._free(best), self.block.components()
        sized = {id: part for id, part in best.block.components().items() if id not in own and "." not in id}
        free = {} if self.varied else free
        for id in [id for id in self.varied or free or sized if id in sized]:
            stock = context.resistors if sized[id].unit == OHM else context.capacitors
            for value in stock.between(sized[id].value / _REACH, sized[id].value * _REACH):
                with suppress(AfeError):
                    yield self.choice(self._with(free | {id: value}))
