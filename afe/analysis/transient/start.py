"""The circuit as a run finds it: its model, its DC levels and the state that it starts from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from afe.analysis.levels.headroom import owner
from afe.analysis.levels.swings import amplifier_errors
from afe.analysis.stability import unstable_poles
from afe.analysis.transient.conditions import Conditions
from afe.analysis.transient.recorder import watches
from afe.analysis.transient.rest import latched, resting
from afe.circuit.circuit import SIGNAL
from afe.circuit.devices import Device
from afe.circuit.elements import GROUND, Capacitor, Primitive
from afe.circuit.large_signal import LargeSignal
from afe.design.chain import Chain
from afe.design.design import Design
from afe.engines.ngspice.transient import State
from afe.engines.numeric import Pole, Reals, Solver
from afe.errors import CircuitError

_NO_EFFECT = 1e-6  # V
_KICK = 0.01  # V; on a board, noise starts an oscillation


def with_imbalance(design: Design) -> Design:
    """Hum becomes signal mostly through unequal electrodes."""
    source = design.input
    if source.electrodes is None:
        return design
    unequal = source.electrodes.unbalanced(source.electrode_imbalance)[0]
    return replace(design, input=replace(source, electrode=unequal))


def dc_levels(
    design: Design, chain: Chain, model: LargeSignal, asked: Conditions, amplitude: float, frequency: float
) -> dict[str, float]:
    """The electrode offset, and in the worst case the amplifiers' own errors, by source."""
    given = {SIGNAL: asked.offset or 0.0}
    causes = [{SIGNAL: design.input.offset}] if asked.offset is None and design.input.offset else []
    if asked.worst_case:
        causes += _errors(chain, model)
    if not causes:
        return given
    ranges = [
        ({w.port.n or GROUND: -1.0, w.port.p: 1.0}, w.low, w.high) for w in watches(design, chain, model)
    ]
    peaks = {node: amplitude * abs(h[0]) for node, h in Solver(model.circuit).voltages(frequency).items()}
    return given | _worst_signs(model.with_values(given), ranges, causes, peaks)


def _errors(chain: Chain, model: LargeSignal) -> Iterator[dict[str, float]]:
    present = {element.id for element in model.circuit.of(Primitive)}
    for device in chain.circuit.of(Device):
        for _, size, sources in amplifier_errors(device, chain.circuit.rails):
            if size and (cause := {id: size * share for id, share in sources.items() if id in present}):
                yield cause


def starting(model: LargeSignal, unstable: Sequence[Pole]) -> tuple[State, list[Pole]]:
    """The state at rest, and the poles that grow from it once it is disturbed.

    An implicit method would balance for ever on an unstable DC point, so the run starts off it.
    """
    stuck = latched(model) if any(pole.s.real > 1e-6 and not pole.s.imag for pole in unstable) else None
    state, growing = stuck or resting(model)[0], [pole for pole in unstable if pole.s.imag or not stuck]
    voltages, currents = dict(state.voltages), dict(state.currents)
    for pole in growing:
        store = model.circuit[pole.element]
        if isinstance(store, Capacitor):
            voltages[next(node for node in store.nodes if node != GROUND)] += _KICK
        elif isinstance(store, Primitive):
            currents[store.id] += _KICK / max(abs(pole.s) * store.value, 1.0)
    return State(voltages, currents), growing


def has_rails(design: Design, model: LargeSignal, poles: Sequence[Pole]) -> bool:
    """Whether each pole is in a stage with an amplifier; a `netlist` stage's E line has no limits."""
    limited = {owner(design, limit.device.id) for limit in model.limits}
    return all(owner(design, pole.element) in limited for pole in poles)


def unstable_among(chain: Chain, poles: Sequence[Pole]) -> list[Pole]:
    try:
        return unstable_poles(chain.circuit)
    except CircuitError:  # an ideal amplifier without feedback has no small-signal form, but it does switch
        return [pole for pole in poles if not pole.stable]


def _worst_signs(
    model: LargeSignal,
    ranges: Sequence[tuple[Mapping[str, float], float, float]],
    causes: Sequence[Mapping[str, float]],
    signal: Mapping[str, float],
) -> dict[str, float]:
    """Levels for the sources of `causes`, each cause with the sign that leaves the least headroom.

    `ranges` holds weighted sums of nodes with their limits, and `signal` each node's peak.
    """
    solver = Solver(model.circuit)

    def sums(volts: Mapping[str, float]) -> Reals:
        return np.array([sum(k * volts[node] for node, k in weights.items()) for weights, _, _ in ranges])

    low, high = (np.array([each[side] for each in ranges]) for side in (1, 2))
    level = sums(solver.dc())
    shifts = [sums(solver.dc(cause)) - level for cause in causes]
    reach = np.abs(sums(signal)) + np.abs(shifts).sum(axis=0)
    chosen: dict[str, float] = {}
    for cause, shift in zip(causes, shifts, strict=True):
        forward, backward = (
            np.min(
                np.where(way > 0, high - level, level - low) - reach,
                where=abs(way) > _NO_EFFECT,
                initial=np.inf,
            )
            for way in (shift, -shift)
        )
        sign = -1.0 if backward < forward - _NO_EFFECT else 1.0
        level, reach = level + sign * shift, reach - np.abs(shift)
        for id, value in cause.items():
            chosen[id] = chosen.get(id, 0.0) + sign * value
    return chosen
