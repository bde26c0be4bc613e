"""What a calculator returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from afe.design.design import Design
from afe.display import Summarised
from afe.parts import Caveat
from afe.stages.stage import Block
from afe.units import format_value


@dataclass(frozen=True)
class Outcome:
    """One figure that a set of values gives, and the target for it if there is one."""

    key: str
    label: str
    value: float
    unit: str
    target: float | None = None

    @property
    def error(self) -> float:
        """The miss, as a fraction of the target."""
        return self.value / self.target - 1 if self.target else 0.0

    def __str__(self) -> str:
        text = format_value(self.value, self.unit, 4)
        if not self.target or abs(self.error) < 5e-5:
            return text
        return f"{text} ({100 * self.error:+.2f} % from {format_value(self.target, self.unit, 4)})"


@dataclass(frozen=True)
class Choice:
    """A design of one sized block, and what it gives."""

    design: Design
    outcomes: tuple[Outcome, ...]
    notes: tuple[str | Caveat, ...] = ()

    @property
    def block(self) -> Block:
        return self.design.blocks[-1]

    @property
    def components(self) -> dict[str, float]:
        return {id: part.value for id, part in self.block.components().items()}

    @property
    def gives(self) -> dict[str, float]:
        return {outcome.key: outcome.value for outcome in self.outcomes}

    def __str__(self) -> str:
        values = (f"{id} = {format_value(c.value, c.unit, 4)}" for id, c in self.block.components().items())
        aimed = (f"{outcome.label} {outcome}" for outcome in self.outcomes if outcome.target is not None)
        return f"{', '.join(values)}: {', '.join(aimed)}"


@dataclass(frozen=True, repr=False)
class Sizing(Summarised):
    """`components` are the stock values by id, and `gives` the figures that those values give.

    `exact` meets the targets exactly. Where the targets leave a value free, it is the stock one.
    `block` is the sized stage or regulator, ready for a `Design`.
    """

    _title: str
    _best: Choice
    _others: tuple[Choice, ...]
    exact: dict[str, float]

    @property
    def block(self) -> Block:
        return self._best.block

    @property
    def components(self) -> dict[str, float]:
        return self._best.components

    @property
    def gives(self) -> dict[str, float]:
        return self._best.gives

    @property
    def runners_up(self) -> list[dict[str, dict[str, float]]]:
        return [{"components": other.components, "gives": other.gives} for other in self._others]

    def to_dict(self) -> dict[str, Any]:
        return {
            "targets": {o.key: o.target for o in self._best.outcomes if o.target is not None},
            "exact": self.exact,
            "components": self.components,
            "gives": self.gives,
            "runners_up": self.runners_up,
            "notes": list(map(str, self._best.notes)),
        }

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        rows = []
        for id, part in self.block.components().items():
            stock, exact = (format_value(v, part.unit, 5) for v in (part.value, self.exact.get(id, 0.0)))
            rows.append((id, stock if stock == exact else f"{stock:<10} (exact: {exact})"))
        return self._title, [
            *(rows or [("values", "none are needed")]),
            *((outcome.label, str(outcome)) for outcome in self._best.outcomes),
            *((f"runner-up {number}", str(other)) for number, other in enumerate(self._others, 1)),
            *(("note", str(note)) for note in self._best.notes),
        ]
