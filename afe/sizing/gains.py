"""Which of a filter's sections take its gain."""

import math
from collections.abc import Mapping, Sequence

from afe.errors import InputError
from afe.sizing.topologies import Topology

# A Sallen-Key section's Q is about Q·√(gain − 1) times as uncertain as its parts, at best.
_MOST_SENSITIVITY = 3.0
_FIRST_ORDER_GAIN = 100.0
_ROUNDING = 1.02  # gain left over under this is a stock value's rounding, and earns no further parts


def share_gain(
    gain: float | None,
    topologies: Sequence[Topology],
    given: Sequence[Mapping[str, float]],
    qs: Sequence[float | None],
) -> list[float]:
    """Each section's gain. The first that is free takes all, unless that would leave it touchy."""
    gains = [topology.gain(values) for topology, values in zip(topologies, given, strict=True)]
    if gain is None:
        return gains
    left = gain / math.prod(gains)
    known = [len(values.keys() & set(t.gain_pair)) for t, values in zip(topologies, given, strict=True)]
    unfinished = [k for k, t in enumerate(topologies) if not given[k].keys() >= set(t.needed)]
    free = [k for k in unfinished if known[k] < 2 and (topologies[k].inverts or left > _ROUNDING)]
    begun = [k for k, topology in enumerate(topologies) if known[k] == 1 and not topology.inverts]
    if any("RG" in given[k] for k in begun) or (begun and 2 not in known):
        takers = begun
    elif 2 in known:
        takers = _enough(left, begun + free if left > _ROUNDING else free, qs)
    else:
        takers = _enough(left, sorted({0, *free}), qs)
    if left < 1 - 1e-9 and takers and not topologies[takers[0]].inverts:
        raise InputError(
            f"gain: a non-inverting section cannot have a gain of {left:.3g}, under 1. "
            'Raise it, or use topology = "multiple-feedback" with order 2 or more.'
        )
    room = {k: math.log(_capacity(qs[k])) for k in takers}
    for k in room:
        gains[k] = left ** (room[k] / sum(room.values()))
    return gains


def _capacity(q: float | None) -> float:
    return 1 + (_MOST_SENSITIVITY / q) ** 2 if q else _FIRST_ORDER_GAIN


def _enough(gain: float, sections: list[int], qs: Sequence[float | None]) -> list[int]:
    """The first of `sections`, and as many more as the gain needs, the least touchy first."""
    takers, others = sections[:1], sorted(set(sections) - set(sections[:1]), key=lambda k: -_capacity(qs[k]))
    while others and math.prod(_capacity(qs[k]) for k in takers) < gain:
        takers.append(others.pop(0))
    return takers
