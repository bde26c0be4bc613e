"""A supply regulator: sized and listed with the design, but outside its signal path."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from afe.errors import InputError, at, unknown
from afe.parts import Library, Part
from afe.sizing.regulator import Divider, single
from afe.stages.components import Component
from afe.stages.stage import Block, Context
from afe.tables import Key, MaybeNumber, MaybeText, Value, number, parse_list, parse_number, text
from afe.units import OHM, format_value

KINDS = ("regulator", "charge-pump")
BOTH_SIGNS = re.compile(r"^\s*(±|\+/?-)")


def resistor_or_wire() -> MaybeNumber:
    """A resistor for which 0 stands for a plain wire."""
    return Key(lambda value: parse_number(value, OHM, "non-negative"), unit=OHM, component=True)


def fitted(components: Mapping[str, Component]) -> dict[str, Component]:
    """A wire is nothing to buy."""
    return {id: component for id, component in components.items() if component.value}


def _parse_output(value: object) -> float | tuple[float, float]:
    if isinstance(value, str):
        value = BOTH_SIGNS.sub("", value)
    if not isinstance(value, list | tuple):
        return parse_number(value, "V")
    negative, positive = sorted(parse_list(value, lambda member: parse_number(member, "V", "any"), 2))
    if not negative < 0 < positive:
        raise InputError(f"{value!r} needs a positive and a negative rail, as in [5, -3.3].")
    return positive, negative


@dataclass(frozen=True)
class Output:
    """One regulated rail. `limits` is None where the reference's spread is not known.

    `sense` names the resistor across the reference, which the datasheet holds to `sense_range`.
    """

    voltage: float
    limits: tuple[float, float] | None
    divider_current: float = 0.0
    sense: str | None = None
    sense_range: tuple[float, float] | None = None


@dataclass(frozen=True, repr=False)
class Regulator(Block):
    """A linear regulator, a reference or a two-rail charge pump, with the datasheet's names for its divider.

    A charge pump's `output` is one size for both rails, or [positive, negative]. `load` is the
    current drawn from each rail, and `input` the voltage that feeds the part.
    """

    type = "regulator"

    part: MaybeText = text()
    output: Key[Value | Sequence[Value] | None, float | tuple[float, float] | None] = Key(
        _parse_output, unit="V"
    )
    R1: MaybeNumber = resistor_or_wire()
    R2: MaybeNumber = resistor_or_wire()
    R3: MaybeNumber = resistor_or_wire()
    R4: MaybeNumber = resistor_or_wire()
    load: MaybeNumber = number("A", sign="non-negative")
    input: MaybeNumber = number("V")

    def find_part(self, library: Library) -> Part:
        names = [part.name for part in library if part.kind in KINDS]
        if self.part is None:
            raise InputError(f"needs a part, one of: {', '.join(names)}.")
        if self.part.strip().casefold() not in map(str.casefold, names):
            raise unknown("regulator", self.part, names)
        return library.find(self.part)

    def components(self) -> dict[str, Component]:
        return fitted(super().components())

    def dividers(self, part: Part) -> list[Divider]:
        """One for each rail; none for a fixed output."""
        if part.get("vref") is None:
            return []
        return (
            [Divider(part), Divider(part, negative=True)] if part.kind == "charge-pump" else [Divider(part)]
        )

    def values(self, divider: Divider) -> tuple[Any, Any]:
        """The sense resistor and the upper one."""
        sense, upper = divider.keys
        return getattr(self, sense), getattr(self, upper)

    def target(self, negative: bool = False) -> float | None:
        """The size of the output that is asked of one rail."""
        return abs(self.output[negative]) if isinstance(self.output, tuple) else self.output

    def sized(self, context: Context) -> Self:
        part = self.find_part(context.library)
        dividers = self.dividers(part)
        self._check_keys(part, dividers)
        if self.output is None and not self.components() and part.get("preset_output"):
            return replace(self, part=part.name)
        if not dividers:
            self._checked_target(part, False, f"its output, since the {part.name} is sold in fixed voltages")
        values: dict[str, Any] = {}
        for divider in dividers:
            sense, upper = self.values(divider)
            if sense is None or upper is None:
                both = " and ".join(sorted(divider.keys))
                target = self._checked_target(part, divider.negative, f"an output, or both {both}")
                best = divider.pairs(target, context.resistors, sense, upper, self.load or 0.0)[0]
                values |= dict(zip(divider.keys, best, strict=True))
        return replace(self, part=part.name, **values)

    def _check_keys(self, part: Part, dividers: Sequence[Divider]) -> None:
        keys = sorted(key for divider in dividers for key in divider.keys)
        for key in ("R1", "R2", "R3", "R4"):
            if getattr(self, key) is not None and key not in keys:
                has = f"only {' and '.join(keys)}" if keys else "a fixed output, and no divider"
                raise InputError(f"{key}: the {part.name} has {has}; leave {key} out.")
        for divider in dividers:
            if self.values(divider)[0] == 0:
                raise InputError(f"{divider.keys[0]}: 0 Ω would short the reference; it must be above zero.")
        if isinstance(self.output, tuple) and len(dividers) < 2:
            raise InputError(f"output: the {part.name} has one output; give one voltage.")

    def _checked_target(self, part: Part, negative: bool, need: str) -> float:
        target = self.target(negative)
        if target is None:
            raise self.needs(need)
        least, most = part.pair("output_range") or (Divider(part, negative).vref, float("inf"))
        with at("output"):
            if not least <= target <= most:
                raise InputError(
                    f"the {part.name} gives {least:g} to {most:g} V, not {format_value(target, 'V', 4)}."
                )
        return target

    def outputs(self, library: Library, tolerances: Mapping[str, float] | None = None) -> tuple[Output, ...]:
        """A sized regulator's rails, the positive first. `tolerances` of its resistors widen the limits."""
        part, errors = self.find_part(library), tolerances or {}
        if not self.components():
            voltage, error = self.target() or part.get("preset_output") or 0.0, single(part, "accuracy")
            fixed = Output(voltage, (voltage * (1 - error), voltage * (1 + error)) if error else None)
            return (fixed, Output(-voltage, None)) if part.kind == "charge-pump" else (fixed,)
        outputs = []
        for divider in self.dividers(part):
            (sense, upper), sign = self.values(divider), -1 if divider.negative else 1
            sizes = divider.limits(sense, upper, *(errors.get(key, 0.0) for key in divider.keys))
            limits = (-sizes[1], -sizes[0]) if sizes and divider.negative else sizes
            voltage = sign * divider.output(sense, upper)
            outputs.append(
                Output(voltage, limits, divider.vref / sense, divider.keys[0], divider.sense_range)
            )
        return tuple(outputs)
