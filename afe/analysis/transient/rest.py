"""The DC point of the large-signal model.

The model is linear once it is known which limits are passed, so the point is found by trying those
in turn. ngspice's own search can end, without complaint, on a wrong one.
"""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from afe.circuit.elements import GROUND, CurrentSource, Inductor, VoltageSource
from afe.circuit.large_signal import LargeSignal, Switch
from afe.circuit.limits import Limit
from afe.engines.ngspice.transient import State
from afe.engines.numeric import Solver

Sides: TypeAlias = dict[Limit | Switch, int]  # 1 high, −1 low, 0 within the range

_ROUNDING = 1e-13  # V
_TRIES_PER_LIMIT = 10


def resting(model: LargeSignal, guess: Mapping[Limit | Switch, int] | None = None) -> tuple[State, Sides]:
    """The state that is reached from the linear DC point, or from the sides in `guess`."""
    solver = Solver(model.circuit)
    sides: Sides = {clamp.limit: 0 for clamp in model.clamps}
    sides |= {switch: 1 if switch.device.high else -1 for switch in model.switches}
    sides |= guess or {}
    for _ in range(_TRIES_PER_LIMIT * len(sides) + 1):
        state = _solved(model, solver, sides)
        found = {each: _next_side(each, side, state.voltages) for each, side in sides.items()}
        # Changing only the first that is wrong cannot go round in circles, as changing all can.
        wrong = next((each for each in sides if found[each] != sides[each]), None)
        if wrong is None:
            break
        sides[wrong] = found[wrong]
    return state, sides


def latched(model: LargeSignal) -> State | None:
    """A state in which positive feedback holds an amplifier at a rail, if there is one."""
    _, usual = resting(model)
    for limit in (each for each, side in usual.items() if isinstance(each, Limit) and not side):
        for side in (1, -1) if limit.kind != "input" else ():
            state, sides = resting(model, usual | {limit: side})
            if sides[limit] == side:
                return state
    return None


def _next_side(each: Limit | Switch, side: int, volts: Mapping[str, float]) -> int:
    if isinstance(each, Switch):
        lead = volts[each.device.plus] - volts[each.device.minus] + side * each.hysteresis / 2
        return side if lead * side >= 0 else -side
    over, under = volts[each.node] - each.high, each.low - volts[each.node]
    if side:
        return side if (over if side > 0 else under) > -_ROUNDING else 0
    return 1 if over > _ROUNDING else -1 if under > _ROUNDING else 0


def _solved(model: LargeSignal, solver: Solver, sides: Sides) -> State:
    equations, g, b = solver.equations, solver.G.copy(), np.zeros(solver.equations.size)
    for source in (*model.circuit.of(VoltageSource), *model.circuit.of(CurrentSource)):
        for row, sign in equations.drive(source.id):
            b[row] += sign * source.value
    for clamp in model.clamps:
        if side := sides[clamp.limit]:
            row = equations.nodes[clamp.node]
            b[row] += clamp.conductance * (clamp.limit.high if side > 0 else clamp.limit.low)
            for column, _ in equations.across(clamp.limit.node):
                g[row, column] += clamp.conductance
    for switch in model.switches:
        b[equations.nodes[switch.state]] += sides[switch]
    scale = 1 / np.abs(g).max(axis=1)
    g, b = g * scale[:, None], b * scale
    x = np.linalg.solve(g, b)
    x += np.linalg.solve(g, b - g @ x)
    return State(
        {GROUND: 0.0} | {node: float(x[index]) for node, index in equations.nodes.items()},
        {coil.id: float(x[equations.branches[coil.id]]) for coil in model.circuit.of(Inductor)},
    )
