"""Every position of a design's gain switches."""

import math
from itertools import product
from typing import TypeAlias

from afe.design.design import Design
from afe.stages.gain import Gain

Select: TypeAlias = dict[str, int]  # {"gain.select": 3}, as `Design.with_values` takes it

_MOST_COMBINATIONS = 64


def switched_designs(design: Design) -> list[tuple[Select, Design]]:
    """The design at each setting, its own first. A design without a switch has one, with no keys.

    Past 64 combinations, each switch goes through its positions with the others at their highest gain.
    """
    switches = {f"{s.name}.select": s for s in design.sized if isinstance(s, Gain) and len(s.legs) > 1}
    own = {key: stage.select for key, stage in switches.items()}
    positions = {key: range(1, len(stage.legs) + 1) for key, stage in switches.items()}
    if math.prod(map(len, positions.values())) <= _MOST_COMBINATIONS:
        every = [dict(zip(positions, choice, strict=True)) for choice in product(*positions.values())]
    else:
        top = {key: 1 + stage.legs.index(min(stage.legs)) for key, stage in switches.items()}
        every = [top, *(top | {key: k} for key in positions for k in positions[key] if k != top[key])]
    filled = design.filled() if switches else design
    return [(own, design), *((select, filled.with_values(select)) for select in every if select != own)]


def setting_text(select: Select) -> str:
    return ", ".join(f"{key} = {position}" for key, position in select.items())
