"""What a drawing is made from: parts, where each goes, and the ports. Wires follow from the parts' nets."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from textwrap import wrap

from afe.circuit.circuit import Element
from afe.circuit.devices import Device, InAmpDevice, RegulatorDevice
from afe.circuit.elements import (
    GROUND,
    VCCS,
    Capacitor,
    Controlled,
    CurrentSource,
    Inductor,
    Primitive,
    Resistor,
    VoltageSource,
)
from afe.design.design import Design
from afe.design.supply import Supply
from afe.report.designators import Designators
from afe.report.schematic import symbols
from afe.report.schematic.geometry import LEFT, RIGHT, Place, Point, printable
from afe.report.schematic.symbols import Symbol
from afe.stages.stage import Stage
from afe.stages.wiring import Port, Wiring
from afe.units import OHM, format_value

_NOWHERE = Port(GROUND)
_TWO_TERMINAL: dict[type[Primitive], tuple[Symbol, str]] = {
    Resistor: (symbols.RESISTOR, OHM),
    Capacitor: (symbols.CAPACITOR, "F"),
    Inductor: (symbols.INDUCTOR, "H"),
    VoltageSource: (symbols.VOLTAGE_SOURCE, "V"),
    CurrentSource: (symbols.CURRENT_SOURCE, "A"),
}


@dataclass(frozen=True)
class Item:
    """A part as it is drawn: `nets` has the node on each of the symbol's pins."""

    id: str
    symbol: Symbol
    nets: tuple[str, ...]
    label: tuple[str, ...]

    @property
    def output(self) -> str | None:
        """The net that an amplifier, a regulator or a controlled source drives."""
        return self.nets[2] if len(self.nets) > 2 else None


@dataclass
class Draft:
    """One stage or regulator being drawn. Keys are ids within it; `items` are those not placed yet."""

    design: Design
    designators: Designators
    name: str
    input: Port = _NOWHERE
    output: Port = _NOWHERE
    items: dict[str, Item] = field(default_factory=dict)
    sheets: list["Sheet"] = field(default_factory=list)

    def id(self, key: str) -> str:
        return f"{self.name}.{key}"

    def sheet(self, subtitle: str = "") -> "Sheet":
        self.sheets.append(Sheet(self, f"{self.name}, {subtitle}" if subtitle else self.name))
        return self.sheets[-1]

    def add(self, key: str, symbol: Symbol, nets: Iterable[str], *lines: str) -> None:
        """A part, labelled with its designator (or, if it is none to buy, its key) and `lines`."""
        name = self.designators.get(self.id(key)) or printable(key, 16)
        self.items[key] = Item(self.id(key), symbol, tuple(nets), (name, *lines))

    def wire(self, block: Stage | Supply) -> None:
        """Take in the parts that the block itself wires."""
        context = self.design.context(block if isinstance(block, Stage) else self.design.sized[0])
        wiring = Wiring(self.name, self.input, context.library, context.opamp)
        block.wire(wiring)
        for element in wiring.elements:
            self._add_element(element)

    def _add_element(self, element: Element) -> None:
        key = element.id.removeprefix(f"{self.name}.")
        if isinstance(element, Device):
            symbol = _device_symbol(element)
            self.add(key, symbol, element.nodes[: len(symbol.pins)], *part_name(element.part.name))
        elif isinstance(element, Controlled):
            gain = value(element.value, "S") if isinstance(element, VCCS) else f"× {element.value:.6g}"
            self.add(
                key, symbols.CONTROLLED_SOURCE, (element.plus, element.minus, element.p, element.n), gain
            )
        elif type(element) in _TWO_TERMINAL:
            symbol, unit = _TWO_TERMINAL[type(element)]
            self.add(key, symbol, element.nodes, value(element.value, unit))

    def gain(self, stage: Stage) -> str:
        """By the design equation."""
        return value(stage.nominal_gain(self.design.context(stage)) or 1.0, "")

    def relabel(self, key: str, *label: str) -> None:
        if key in self.items:
            self.items[key] = replace(self.items[key], label=label)


@dataclass
class Sheet:
    """One drawing. A `flagged` net is not wired: each of its pins gets the net's name.

    Nor is a rail, unless it is in `wired`.
    """

    draft: Draft
    title: str
    places: dict[Item, Place] = field(default_factory=dict)
    ports: list[tuple[str, Place]] = field(default_factory=list)
    names: dict[str, tuple[str, ...]] = field(default_factory=dict)
    flagged: set[str] = field(default_factory=set)
    wired: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    def put(self, key: str, x: int, y: int, facing: Point = RIGHT, flip: bool = False) -> bool:
        """Place a part by its first pin, and say whether the stage has it."""
        if item := self.draft.items.pop(key, None):
            self.places[item] = Place(x, y, facing, flip)
        return item is not None

    def port(self, net: str | None, x: int, y: int, facing: Point = RIGHT, *name: str) -> None:
        """`name` is the one wished for, and any lines to go under it."""
        if net is not None:
            self.ports.append((net, Place(x, y, facing)))
            self.names |= {net: name} if name else {}

    def enter(self, x: int, y: int) -> None:
        self.port(self.draft.input.p, x, y, LEFT)

    def leave(self, x: int, y: int) -> None:
        self.port(self.draft.output.p, x, y)

    @property
    def nets(self) -> list[str]:
        on_pins = (net for item in self.places for net in item.nets)
        return list(dict.fromkeys([*(net for net, _ in self.ports), *on_pins]))


def _device_symbol(device: Device) -> Symbol:
    if isinstance(device, InAmpDevice):
        return symbols.TWO_AMPLIFIER_IN_AMP if device.two_amplifier else symbols.IN_AMP
    if isinstance(device, RegulatorDevice):
        fixed = device.minus == GROUND and device.part.get("preset_output")
        return symbols.FIXED_REGULATOR if fixed else symbols.ADJUSTABLE_REGULATOR
    return symbols.AMPLIFIER


def value(number: float, unit: str) -> str:
    return format_value(number, unit, 4).replace("-", "−")


def part_name(name: str) -> list[str]:
    return wrap(printable(name, 32), 16)
