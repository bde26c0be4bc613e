"""A whole front end: its stages, sized, and everything around them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeVar

from afe.circuit.circuit import Circuit
from afe.design.bench import Bench
from afe.design.body import Body
from afe.design.chain import Chain, wire_chain
from afe.design.changes import as_given, with_values
from afe.design.measured import Measured
from afe.design.processing import Step
from afe.design.source import Input
from afe.design.spec import Spec
from afe.design.supply import Supply
from afe.design.waiver import Waiver
from afe.display import html_table
from afe.errors import InputError, at, unknown
from afe.parts import IDEAL, Library, built_in
from afe.sizing.stock import Stock, StockChoice, stock
from afe.stages import parse_stage
from afe.stages.components import Component, components_of
from afe.stages.regulator import Regulator
from afe.stages.stage import Block, Context, Stage
from afe.stages.wiring import Port
from afe.tables import Key, MaybeText, Number, Table, Value, parse_list, table, tables, text, tolerance
from afe.units import OHM, format_value

B = TypeVar("B", bound=Block)
Loose = Mapping[str, Any]

MAX_STAGES = 100


def _parse_stages(given: object) -> tuple[Stage, ...]:
    entries = parse_list(given, lambda entry: entry)
    if len(entries) > MAX_STAGES:
        raise InputError(f"there are {len(entries)} stages; the limit is {MAX_STAGES}.")
    return tuple(parse_stage(entry, number) for number, entry in enumerate(entries, 1))


class _Parts(dict[str, Any]):
    """The user's part tables, with the library that they make, so that a copy of a design rereads neither."""

    library: Library


def _parse_parts(given: object) -> _Parts:
    if isinstance(given, _Parts):
        return given
    if not isinstance(given, Mapping):
        raise InputError("each part is a table of figures: start it with [parts.NAME].")
    library = built_in().extended(given)
    parts = _Parts({part.name: part.to_dict() for part in library.parts[len(built_in().parts) :]})
    parts.library = library
    return parts


@dataclass(frozen=True, repr=False)
class Design(Table):
    """A signal chain. What its stages give is kept, and what they leave out is sized to stock values.

    `stages` holds them as given, and `sized` with every value filled in.
    """

    stages: Key[Iterable[Stage | Loose], tuple[Stage, ...]] = Key(
        _parse_stages, (), word="stage", placed=True
    )
    _: KW_ONLY
    name: MaybeText = text()
    citation: MaybeText = text()
    note: MaybeText = text()
    supply: Key[Supply | Loose, Supply] = table(Supply, Supply(9, -9))
    input: Key[Input | Loose, Input] = table(Input, Input())
    body: Key[Body | Loose, Body] = table(Body, Body())
    opamp: Key[str, str] = text(IDEAL)
    resistors: Key[str | Sequence[Value], StockChoice] = stock(OHM, "E96")
    capacitors: Key[str | Sequence[Value], StockChoice] = stock("F", "E12")
    resistor_tolerance: Number = tolerance(0.01)
    capacitor_tolerance: Number = tolerance(0.05)
    regulators: Key[Sequence[Regulator | Loose], tuple[Regulator, ...]] = tables(Regulator, "regulator")
    spec: Key[Spec | Loose, Spec] = table(Spec, Spec())
    waivers: Key[Sequence[Waiver | Loose], tuple[Waiver, ...]] = tables(Waiver, "waive")
    processing: Key[Sequence[Step | Loose], tuple[Step, ...]] = tables(Step)
    bench: Key[Sequence[Bench | Loose], tuple[Bench, ...]] = tables(Bench)
    measured: Key[Sequence[Measured | Loose], tuple[Measured, ...]] = tables(Measured)
    parts: Key[Loose | None, _Parts | None] = Key(_parse_parts)

    def __post_init__(self) -> None:
        if not self.stages:
            raise InputError('a design needs at least one stage: add a [[stage]] with type = "in-amp", say.')
        names = _names([*self.stages, *self.regulators])
        vars(self)["stages"] = tuple(replace(stage, name=names.pop(0)) for stage in self.stages)
        vars(self)["regulators"] = tuple(replace(each, name=names.pop(0)) for each in self.regulators)
        with at("opamp"):
            self.library.find(self.opamp, "opamp")
        self.chain()
        for block in self.blocks:
            for id in [*dict(block.tolerances), *block.inferred]:
                if id not in block.components():
                    raise InputError(f"{block.name}: {unknown('component', id, block.components())}")
        for word, setups in (("bench", self.bench), ("measured", self.measured)):
            for number, setup in enumerate(setups, 1):
                with at(f"{word} {number}"):
                    self.run(setup.from_, setup.to)

    def __hash__(self) -> int:
        return hash((self.stages, self.supply, self.opamp))

    @property
    def library(self) -> Library:
        return self.parts.library if self.parts else built_in()

    def context(self, block: Block) -> Context:
        """The parts, stock and rails that hold for one stage or regulator."""
        opamp = block.opamp if isinstance(block, Stage) else None
        with at("opamp"):
            part = self.library.find(opamp or self.opamp, "opamp")
        resistors, capacitors = block.resistors or self.resistors, block.capacitors or self.capacitors
        supply = self.supply
        return Context(
            self.library,
            part,
            Stock(resistors),
            Stock(capacitors),
            supply.rails,
            supply.common,
            self._adc_range,
        )

    @cached_property
    def _adc_range(self) -> tuple[float, float] | None:
        for stage in self.stages:
            with at(stage.name):
                if span := stage.input_range(self.library):
                    return span
        return None

    def _sized(self, block: B) -> B:
        _ = self._adc_range  # first, so that a converter's fault is not laid at this block's door
        with at(block.name):
            return block.sized(self.context(block))

    @cached_property
    def sized(self) -> tuple[Stage, ...]:
        return tuple(map(self._sized, self.stages))

    @cached_property
    def sized_regulators(self) -> tuple[Regulator, ...]:
        return tuple(map(self._sized, self.regulators))

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The sized stages and regulators."""
        return *self.sized, *self.sized_regulators

    def filled(self) -> Self:
        """The same design with every value given."""
        return replace(self, stages=self.sized, regulators=self.sized_regulators)

    def stage(self, name: str) -> Stage:
        """A sized stage, by name."""
        by_name = {stage.name: stage for stage in self.sized}
        if not isinstance(name, str):
            raise InputError(f"{name!r} is no stage's name; for a run, give its first and its last apart.")
        if name not in by_name:
            raise unknown("stage", name, by_name)
        return by_name[name]

    def block_of(self, id: str) -> Block | None:
        """The sized stage or regulator that a component, device or node belongs to."""
        owners = [block for block in self.blocks if id.startswith(f"{block.name}.")]
        return max(owners, key=lambda block: len(block.name), default=None)

    def run(self, first: str | None = None, last: str | None = None) -> tuple[Stage, ...]:
        """The sized stages from `first` to `last`; by default the chain's own ends."""
        start = self.sized.index(self.stage(first)) if first else 0
        stop = self.sized.index(self.stage(last)) if last else len(self.sized) - 1
        if start > stop:
            raise InputError(f"{first!r} comes after {last!r} in the chain; swap them.")
        return self.sized[start : stop + 1]

    def chain(self, first: str | None = None, last: str | None = None, *, electrodes: bool = True) -> Chain:
        """The wired circuit, with each stage's ports. A named run has an ideal source and no load."""
        stages = [(stage, self.context(stage)) for stage in self.run(first, last)]
        starts_chain = stages[0][0] is self.sized[0]
        common_mode = self.input.common_mode if starts_chain else None
        leads = self.input.electrodes if electrodes and not (first or last) else None
        single_ended = not starts_chain and self._inputs[stages[0][0].name].n is None
        return wire_chain(stages, self.supply, common_mode, leads, single_ended)

    @cached_property
    def _inputs(self) -> dict[str, Port]:
        return self.chain().inputs

    def circuit(
        self, first: str | None = None, last: str | None = None, *, electrodes: bool = True
    ) -> Circuit:
        return self.chain(first, last, electrodes=electrodes).circuit

    @cached_property
    def passives(self) -> dict[str, Component]:
        """Every resistor, capacitor and inductor to buy, with its unit, by id."""
        found = {f"{b.name}.{id}": part for b in self.blocks for id, part in b.components().items()}
        return found | {f"supply.{id}": part for id, part in components_of(self.supply)}

    @property
    def components(self) -> dict[str, float]:
        """Every component's value in SI units, by id."""
        return {id: part.value for id, part in self.passives.items()}

    def origin(self, id: str) -> str:
        """Where a component's value came from: "given", "inferred" or "sized"."""
        block = self.block_of(id)
        if block is None:
            return "given"
        key, given = id.removeprefix(f"{block.name}."), as_given(self, block)
        return "inferred" if key in block.inferred else "given" if key in given.components() else "sized"

    def tolerance(self, id: str) -> float:
        """A component's tolerance, as a fraction. Inductors take the capacitors'."""
        block = self.block_of(id)
        word = "resistor_tolerance" if self.passives[id].unit == OHM else "capacitor_tolerance"
        own = dict(block.tolerances).get(id.removeprefix(f"{block.name}.")) if block else None
        choices: tuple[float | None, ...] = (own, getattr(block, word, None), getattr(self, word))
        return next(choice for choice in choices if choice is not None)

    def with_values(self, values: Mapping[str, object]) -> Self:
        """The design with some values changed.

        A component (`in-amp.RG`) is swapped as on a board, and the rest of its stage stays. Any
        other key (`low-pass.cutoff`, `gain.select`, `input.offset`) acts as if it were in the file.
        """
        return with_values(self, values)

    def __str__(self) -> str:
        lines = [self.name or "Design"]
        for block in self.blocks:
            values = (f"{id} = {format_value(c.value, c.unit, 4)}" for id, c in block.components().items())
            lines.append(f"  {block.name}: {', '.join(values)}".rstrip(": "))
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Design {self.name or ''!r}: {' → '.join(stage.name for stage in self.stages)}>"

    def _repr_html_(self) -> str:
        rows = [(id, format_value(c.value, c.unit, 4), self.origin(id)) for id, c in self.passives.items()]
        return html_table(self.name or "Design", rows)


def _names(blocks: Sequence[Block]) -> list[str]:
    """Each block's own name, or else its type, then "type-2" and so on."""
    taken = [block.name for block in blocks if block.name]
    for name in taken:
        if taken.count(name) > 1 or name in ("supply", "electrode"):
            raise InputError(f"the name {name!r} is taken; give each stage a name of its own.")
    names: list[str] = []
    for block in blocks:
        free = (block.type if n == 1 else f"{block.type}-{n}" for n in range(1, len(blocks) + 2))
        names.append(block.name or next(name for name in free if name not in taken and name not in names))
    return names
