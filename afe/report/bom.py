"""The bill of materials."""

import csv
import io
from dataclasses import dataclass

from afe.design.design import Design
from afe.report.designators import Package, designators
from afe.report.words import counted, inert
from afe.stages.adc import ADC
from afe.units import OHM, format_value

_PASSIVES = {OHM: "resistor", "F": "capacitor", "H": "inductor"}
_KINDS = {"opamp": "op-amp", "inamp": "instrumentation amplifier", "adc": "converter"}
_DIGITS = 7  # an exact value keeps what it needs, and a stock value shows no more than it has


@dataclass(frozen=True)
class Use:
    """One place on the board. `origin` is "given", "inferred" or "sized", and empty for a chip."""

    designator: str
    id: str
    origin: str = ""


@dataclass(frozen=True)
class Line:
    """One thing to order. `value` is a passive's value, or a chip's part number."""

    designators: tuple[str, ...]
    value: str
    tolerance: str
    description: str
    uses: tuple[Use, ...]


def bill(design: Design) -> list[Line]:
    """Resistors, capacitors and inductors by rising value, then chips by the package."""
    names, passives = designators(design), design.passives
    alike: dict[tuple[int, float, float], list[Use]] = {}
    for id in (id for id in names if id in passives):
        key = list(_PASSIVES).index(passives[id].unit), passives[id].value, design.tolerance(id)
        alike.setdefault(key, []).append(Use(names[id], id, design.origin(id)))
    lines = []
    for (_, value, tolerance), uses in sorted(alike.items()):
        unit, marks = passives[uses[0].id].unit, tuple(use.designator for use in uses)
        text = format_value(value, unit, _DIGITS)
        lines.append(Line(marks, text, format_value(tolerance, "%"), _PASSIVES[unit], tuple(uses)))
    chips: dict[tuple[str, str, int], list[Package]] = {}
    for package in names.packages:
        chips.setdefault((package.part.name, package.part.kind, package.channels), []).append(package)
    for (name, _, _), packages in chips.items():
        channels = tuple(Use(names[id], id) for package in packages for id in package.ids)
        lines.append(
            Line(tuple(p.designator for p in packages), name, "", _described(design, packages), channels)
        )
    return lines


def _described(design: Design, packages: list[Package]) -> str:
    part, channels = packages[0].part, packages[0].channels
    words = _KINDS.get(part.kind, part.kind.replace("-", " "))
    stage = design.block_of(packages[0].ids[0])
    if isinstance(stage, ADC) and stage.bits:
        words = f"{stage.bits}-bit {words}"
    if part.ideal or not part.figures:
        return f"{words}: no part is chosen yet"
    if channels > 1:
        words += f", {counted(channels, 'channel')} a package"
    unused = sum(package.unused for package in packages)
    return f"{words}, {unused} unused" if unused else words


def to_csv(lines: list[Line]) -> str:
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(["designators", "quantity", "value", "tolerance", "description", "ids", "origin"])
    for line in lines:
        origins = [use.origin for use in line.uses]
        cells = [
            ", ".join(line.designators),
            str(len(line.designators)),
            _as_typed(line.value) if line.tolerance else line.value,
            _as_typed(line.tolerance),
            line.description,
            ", ".join(use.id for use in line.uses),
            ", ".join(origins) if len(set(origins)) > 1 else origins[0],
        ]
        table.writerow(map(inert, cells))
    # Excel reads UTF-8 only after this mark, and other programs trip on it; so only where it is needed.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def _as_typed(value: str) -> str:
    """In ASCII, as suppliers' forms take it: 4.7k, 750R, 100uF."""
    return value.replace(f" {OHM}", "R").replace(OHM, "").replace("µ", "u").replace(" ", "")
