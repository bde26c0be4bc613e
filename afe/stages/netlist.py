"""Any other circuit, given as SPICE lines. They are parsed, and never passed on as written."""

import re
import warnings
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from afe import tables
from afe.circuit.elements import GROUND, NEGATIVE, POSITIVE, REFERENCE, VCVS, Capacitor, Inductor, Resistor
from afe.errors import AfeWarning, InputError, at, suggestion, unknown
from afe.stages.components import Component
from afe.stages.stage import Context, Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import Key, parse_number
from afe.units import OHM, exact_text

MAX_LINES = 500
_PASSIVES = {"R": (Resistor, OHM), "C": (Capacitor, "F"), "L": (Inductor, "H")}
_FORMS = {
    "R": "R1 node node 10k",
    "C": "C1 node node 10n",
    "L": "L1 node node 10m",
    "E": "E1 out+ out- in+ in- gain",
    "X": "X1 plus minus out PART",
}
_SHARED_NODES = {"0": GROUND, "gnd": GROUND, "ref": REFERENCE, "vp": POSITIVE, "vn": NEGATIVE}
_NAME = re.compile(r"[\w+-]{1,60}")


@dataclass(frozen=True)
class Line:
    """One element. An op-amp has a `part` in place of a value."""

    number: int
    name: str
    nodes: tuple[str, ...]
    value: float = 0.0
    part: str | None = None

    @property
    def letter(self) -> str:
        return self.name[0].upper()


@dataclass(frozen=True, repr=False)
class Netlist(Stage):
    """R, C, L and E lines, and op-amps as `X1 plus minus out PART`.

    The ports are `in` (or `inp` and `inn`), `out`, `ref`, `vp`, `vn` and `0`.
    """

    type = "netlist"

    text: Key[str, str] = tables.text("")

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        rows = self.text.splitlines()
        if len(rows) > MAX_LINES:
            raise InputError(f"text has {len(rows)} lines; the limit is {MAX_LINES}.")
        lines: dict[str, Line] = {}
        for number, row in enumerate(rows, 1):
            with at(f"line {number}"):
                if line := _parse_line(number, row):
                    if first := lines.get(line.name.lower()):
                        raise InputError(f"{line.name} is on line {first.number} too; rename one.")
                    lines[line.name.lower()] = line
        return tuple(lines.values())

    @cached_property
    def _nodes(self) -> Counter[str]:
        return Counter(node for line in self.lines for node in line.nodes)

    @property
    def differential(self) -> bool:
        return "in" not in self._nodes

    def sized(self, context: Context) -> Self:
        if self._nodes.keys() & {"in", "inp", "inn"} not in ({"in"}, {"inp", "inn"}):
            raise InputError("text needs an input: the node in, or else both inp and inn.")
        if "out" not in self._nodes:
            raise InputError("text needs an output: name that node out.")
        for node, count in self._nodes.items():
            if count == 1 and node not in (*_SHARED_NODES, "in", "inp", "inn", "out"):
                hint = suggestion(node, (self._nodes.keys() | _SHARED_NODES.keys()) - {node})
                warnings.warn(
                    f"{self.name}: only one pin is on node {node!r}.{hint}", AfeWarning, stacklevel=2
                )
        return self

    def components(self) -> dict[str, Component]:
        passives = (line for line in self.lines if line.letter in _PASSIVES)
        return {line.name: Component(line.value, _PASSIVES[line.letter][1]) for line in passives}

    def is_component(self, path: str) -> bool:
        return path in self.components()

    def with_value(self, path: str, value: object) -> Self:
        line = next((line for line in self.lines if line.name == path and line.letter != "X"), None)
        if line is None:
            if path.partition(".")[0] not in self.schema():
                raise unknown("component", path, [line.name for line in self.lines if line.letter != "X"])
            return super().with_value(path, value)
        unit = _PASSIVES[line.letter][1] if line.letter in _PASSIVES else ""
        written = str(exact_text(parse_number(value, unit, "positive" if unit else "any"), unit))
        rows = self.text.splitlines()
        rows[line.number - 1] = " ".join([line.name, *line.nodes, written.replace("M", "Meg")])
        return replace(self, text="\n".join(rows) + "\n")

    def nominal_gain(self, context: Context) -> None:
        return None

    def wire(self, w: Wiring) -> Port:
        ports = dict(zip(("inp", "inn"), w.inputs, strict=True)) if self.differential else {"in": w.input}
        ports |= _SHARED_NODES
        for line in self.lines:
            id, nodes = w.id(line.name), [ports.get(node) or w.node(node) for node in line.nodes]
            if line.letter == "X":
                with at(f"line {line.number}"):
                    w.opamp(line.name, nodes[0], nodes[1], nodes[2], line.part)
            elif line.letter == "E":
                w.add(VCVS(id, nodes[0], nodes[1], line.value, nodes[2], nodes[3]))
            else:
                w.add(_PASSIVES[line.letter][0](id, nodes[0], nodes[1], line.value))
        return Port(w.out)


def _parse_line(number: int, row: str) -> Line | None:
    words = re.split(r";|\s\$", row)[0].split()
    if not words or (words[0].startswith("*") and not words[0].startswith("*#")):
        return None
    name, letter = words[0], words[0][0].upper()
    if letter not in _FORMS or not _NAME.fullmatch(name):
        raise InputError(
            f"{name!r} is not allowed here. A netlist stage takes: {'; '.join(_FORMS.values())}."
        )
    count = len(_FORMS[letter].split()) - 2
    nodes, rest = tuple(word.lower() for word in words[1 : count + 1]), words[count + 1 :]
    if len(nodes) < count or len(rest) > 1 or not (rest or letter == "X"):
        raise InputError(
            f"{name} has too {'many' if rest else 'few'} fields; write it as {_FORMS[letter]!r}."
        )
    for node in nodes:
        if not _NAME.fullmatch(node):
            raise InputError(f"{node!r} is no node name; use letters, digits and underscores.")
    if letter == "X":
        return Line(number, name, nodes, part=rest[0] if rest else None)
    if re.fullmatch(r"[-+0-9.,e]+M(?!(?i:eg)).*", rest[0]):
        raise InputError(
            f"{rest[0]!r} is ambiguous: SPICE reads M as milli. Write Meg for mega, or m for milli."
        )
    if letter == "C" and re.fullmatch(r"[0-9.,]+[fF]", rest[0]):
        raise InputError(f"{rest[0]!r} is ambiguous: SPICE reads F as femto. Write it with p, n or u.")
    unit = _PASSIVES[letter][1] if letter in _PASSIVES else ""
    return Line(number, name, nodes, parse_number(rest[0], unit, "positive" if unit else "any"))
