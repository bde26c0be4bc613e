"""Trying other values in a design, by id: the work of `Design.with_values`."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from afe.errors import InputError, at, unknown
from afe.stages.components import changed
from afe.stages.stage import Block

if TYPE_CHECKING:
    from afe.design.design import Design

D = TypeVar("D", bound="Design")

_TARGETS = ("gain", "gains", "corner", "cutoff", "family", "ripple", "offset", "frequency", "Q", "hysteresis")
DEFAULTS = ("opamp", "resistors", "capacitors", "resistor_tolerance", "capacitor_tolerance")


def as_given(design: "Design", block: Block) -> Block:
    """A sized stage or regulator as the user wrote it."""
    return next(given for given in (*design.stages, *design.regulators) if given.name == block.name)


def is_target(design: "Design", id: str) -> bool:
    return design.block_of(id) is not None and id.rpartition(".")[2] in _TARGETS


def with_values(design: D, values: Mapping[str, object]) -> D:
    swaps: dict[str, object] = {}
    keys: dict[str, object] = {}
    for id, value in values.items():
        block = design.block_of(id)
        is_swap = block is not None and block.is_component(id.removeprefix(f"{block.name}."))
        (swaps if is_swap else keys)[id] = value
    resized = _changed(design, keys, swap=False)
    for id in keys:
        _require_effect(design, id, resized)
    return _changed(resized, swaps, swap=True)


def _require_effect(design: "Design", id: str, resized: "Design") -> None:
    """A new target for a stage whose values are all given would be ignored in silence."""
    before, after = design.block_of(id), resized.block_of(id)
    if before is None or after is None or not is_target(design, id):
        return
    moved = as_given(design, before) != as_given(resized, after)
    fixed = before.components() and after.components() == as_given(design, before).components()
    if moved and fixed and design.circuit() == resized.circuit():
        ids = ", ".join(f"{before.name}.{key}" for key in before.components())
        raise InputError(
            f"{id}: the stage's components are all given, so a new target has no effect. "
            f"Set one of them instead: {ids}."
        )


def _changed(design: D, values: Mapping[str, object], swap: bool) -> D:
    if not values:
        return design
    blocks: dict[str, Block] = {}
    others: dict[str, Any] = {}
    for id, value in values.items():
        head, _, path = id.partition(".")
        with at(id):
            if id not in design.components and (near := _misplaced(design, id)):
                raise unknown("id", id, near)
            if block := design.block_of(id):
                start = blocks.get(block.name) or (block if swap else as_given(design, block))
                blocks[block.name] = start.with_value(id.removeprefix(f"{block.name}."), value)
            elif head in ("supply", "input", "body", "spec") and path:
                others[head] = changed(others.get(head, getattr(design, head)), path, value)
            elif head == "defaults" and path in DEFAULTS:
                others[path] = value
            else:
                raise unknown("id", id, design.components)
    stages = [blocks.get(stage.name, stage) for stage in design.stages]
    regulators = [blocks.get(regulator.name, regulator) for regulator in design.regulators]
    return replace(design, **{"stages": stages, "regulators": regulators, **others})


def _misplaced(design: "Design", id: str) -> list[str]:
    """The ids that `id` would be with its section's number put in."""
    stage, _, key = id.rpartition(".")
    return [
        known
        for known in design.components
        if re.fullmatch(rf"{re.escape(stage)}\.\d+\.{re.escape(key)}", known)
    ]
