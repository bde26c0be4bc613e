"""What a user is told about values that were sized for them."""

import warnings
from collections.abc import Mapping

from afe.errors import AfeWarning
from afe.sizing.shelf import USUAL, excess, spoken


def caution(stage: str, message: str) -> None:
    warnings.warn(f"{stage}: {message}", AfeWarning, stacklevel=2)


def caution_if_unusual(stage: str, sized: Mapping[str, float]) -> None:
    """`sized` is by id within the stage, such as `1.R2`."""
    names = {id: id.rpartition(".")[2] for id in sized}
    outside = {id: name for id, name in names.items() if excess(name, sized[id]) > 1e-6}
    if outside:
        values = ", ".join(f"{id} = {spoken(name, sized[id])}" for id, name in outside.items())
        kinds = sorted({name[0] for name in outside.values()})
        ranges = " and ".join(" to ".join(spoken(kind, end) for end in USUAL[kind]) for kind in kinds)
        caution(stage, f"the target forces {values}, outside the usual {ranges}.")
