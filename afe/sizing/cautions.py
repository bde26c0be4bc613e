"""What a user is told about values that were sized for them."""

import warnings
from collections.abc import Mapping

from afe.errors import AfeWarning
from afe.sizing.shelf import USUAL, Shelf, excess, spoken
from afe.sizing.topologies import Topology
from afe.units import format_value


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


def too_little_spread(
    topology: Topology, given: Mapping[str, float], q: float, gain: float, shelf: Shelf
) -> str | None:
    """Why two given parts leave the others no real values, and what would do; None if they do not."""
    if not topology.spread or not given.keys() >= set(topology.spread):
        return None
    large, small = topology.spread
    least = given[small] * topology.least_spread(q, gain)
    if given[large] >= least * (1 - 1e-9):
        return None
    first, second = sorted((large, small))
    between = "" if given[first] == given[second] else f" {spoken(first, given[first])} and"
    digits = 3 if least > 1.01 * given[large] else 6  # enough to show that the given value falls short
    stock = shelf.stock(large)
    larger = [] if stock.exact else stock.between(least, least * 1e6)
    source = f"{stock.choice} value" if isinstance(stock.choice, str) else "value in stock"
    return (
        f"no real {'resistors' if large[0] == 'C' else 'capacitors'} give Q = {q:.3g} with "
        f"{first} ={between} {second} = {spoken(second, given[second])} at gain {format_value(gain)}. "
        f"{large} must be at least {spoken(large, least, digits)}"
        + (f"; {spoken(large, larger[0])} is the next {source}." if larger else ".")
    )
