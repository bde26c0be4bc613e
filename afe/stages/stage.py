"""What every stage type has in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, ClassVar, Self

from afe.errors import InputError
from afe.parts import Library, Part
from afe.sizing.stock import Stock, StockKey, stock
from afe.stages.components import Component, changed, components_of, key_at
from afe.stages.wiring import Port, Wiring
from afe.tables import (
    Entries,
    Key,
    MaybeNumber,
    MaybeText,
    Table,
    entries,
    parse_list,
    parse_text,
    parse_tolerance,
    text,
    tolerance,
)
from afe.units import OHM


@dataclass(frozen=True)
class Context:
    """What a stage needs from the design around it in order to be sized."""

    library: Library
    opamp: Part
    resistors: Stock
    capacitors: Stock
    rails: tuple[float, float]
    reference: float
    adc_range: tuple[float, float] | None = None


@dataclass(frozen=True, repr=False)
class Block(Table):
    """A named group of components: a stage or a regulator. Left-out keys take the design's defaults."""

    type: ClassVar[str]

    _: KW_ONLY
    name: Key[str, str] = text("")
    note: MaybeText = text()
    resistors: StockKey = stock(OHM)
    capacitors: StockKey = stock("F")
    resistor_tolerance: MaybeNumber = tolerance()
    capacitor_tolerance: MaybeNumber = tolerance()
    tolerances: Key[Mapping[str, Any] | Entries, Entries] = entries(parse_tolerance, "%")
    inferred: Key[Sequence[str], tuple[str, ...]] = Key(lambda ids: parse_list(ids, parse_text), ())

    def sized(self, context: Context) -> Self:
        """The same block with what was given kept, and what was missing sized."""
        return self

    def components(self) -> dict[str, Component]:
        """By id within the block."""
        return dict(components_of(self))

    def is_component(self, path: str) -> bool:
        """Whether `path` names a component, fitted or not, rather than a target or a choice."""
        key = key_at(self, path)
        return key is not None and key.component

    def with_value(self, path: str, value: object) -> Self:
        block = changed(self, path, value)
        gone = self.components().keys() - block.components().keys()  # a part set to "open"
        tolerances = {id: tolerance for id, tolerance in block.tolerances if id not in gone}
        return replace(block, inferred=[id for id in block.inferred if id not in gone], tolerances=tolerances)

    def needs(self, what: str) -> InputError:
        return InputError(f"too little is given to size it. Give {what}.")


@dataclass(frozen=True, repr=False)
class Stage(Block, ABC):
    """One link of the signal chain. `wire` and `nominal_gain` are for a sized stage."""

    _: KW_ONLY
    opamp: MaybeText = text()

    @property
    def differential(self) -> bool:
        """Whether the stage takes two inputs when it is first in a chain."""
        return False

    @abstractmethod
    def wire(self, w: Wiring) -> Port:
        """Add the stage's elements, starting from `w.port`, and return its output."""

    def nominal_gain(self, context: Context) -> float | None:
        """The size of the gain by the design equation, or None for a stage that has none."""
        return 1.0

    def input_range(self, library: Library) -> tuple[float, float] | None:
        """The voltages that a converter takes, for earlier stages to aim at."""
        return None

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        first = {"name": data["name"]} if data.get("name", self.type) != self.type else {}
        shared = {word: data.pop(word) for word in Stage.schema() if word in data}
        shared.pop("name", None)
        return {"type": self.type} | first | data | shared
