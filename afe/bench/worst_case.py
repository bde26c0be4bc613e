"""A figure's first-order worst case: each part taken to its limits alone, and the changes added."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from afe.analysis.noise import noise_totals, quadrature
from afe.analysis.passband import passband
from afe.analysis.stability import require_stable
from afe.analysis.tolerance.variation import modelled, variations
from afe.bench.setups import OnBench
from afe.circuit.devices import InAmpDevice
from afe.circuit.elements import CurrentSource, Primitive
from afe.engines.numeric import Solver

_STEP = 1e-4


@dataclass(frozen=True)
class Estimate:
    """A predicted figure, and its relative change with each varying thing at either of its limits."""

    value: float
    changes: dict[str, tuple[float, float]]

    @property
    def limits(self) -> tuple[float, float]:
        down = sum(min(0, *change) for change in self.changes.values())
        up = sum(max(0, *change) for change in self.changes.values())
        return self.value * max(1 + down, 0), self.value * (1 + up)

    def over(self, other: "Estimate") -> "Estimate":
        """The ratio of two figures of one board, in which what they share cancels."""
        changes = dict(self.changes)
        for id, (low, high) in other.changes.items():
            mine = changes.get(id, (0, 0))
            changes[id] = mine[0] - low, mine[1] - high
        return Estimate(self.value / other.value, changes)


def gain(run: OnBench, at_hz: float | None) -> Estimate:
    circuit = run.circuit()
    require_stable(circuit)
    frequency = at_hz or passband(circuit).peak_hz

    def size(solver: Solver) -> float:
        return float(abs(solver.ac(frequency)[0]))

    return Estimate(size(Solver(circuit)), _changes(run, size))


def cutoff(run: OnBench, high: bool) -> Estimate | None:
    """An edge moves by the change in its level under the peak, divided by the slope there."""
    circuit = run.circuit()
    require_stable(circuit)
    band = passband(circuit)
    edge = band.high if high else band.low
    if edge is None:
        return None
    below, above = np.log(np.abs(Solver(circuit).ac(edge * np.exp([-_STEP, _STEP]))))
    slope = float(above - below) / (2 * _STEP)

    def level(solver: Solver) -> float:
        at_edge, at_peak = np.abs(solver.ac([edge, band.peak_hz]))
        return float(at_edge / at_peak)

    return Estimate(edge, {id: (-a / slope, -b / slope) for id, (a, b) in _changes(run, level).items()})


def input_noise(run: OnBench, band: tuple[float, float] | None) -> Estimate:
    """An in-amp's noise may also rise to its datasheet's maximum."""
    circuit, result = run.circuit(), noise_totals(*run, band=band)
    if not result.input_rms_v:
        return Estimate(0.0, {})
    peak, (nodes, weights) = passband(circuit).peak_hz, quadrature(Solver(circuit), result.band_hz)

    def rms(solver: Solver) -> float:
        power = sum(weights @ density for density in solver.noise(nodes).values())
        return math.sqrt(power) / float(abs(solver.ac(peak)[0]))

    changes = _changes(run, rms)
    for amp in circuit.of(InAmpDevice):
        for figure, sources in (("en", (f"{amp.id}.eni", f"{amp.id[:-1]}RG")), ("eno", (f"{amp.id}.eno",))):
            typical, most = amp.part.get(figure), amp.part.get(f"{figure}_max")
            if typical and most:
                share = sum(result.sources.get(id, 0.0) ** 2 for id in sources) / result.input_rms_v**2
                changes[sources[0]] = 0.0, math.sqrt(1 + share * ((most / typical) ** 2 - 1)) - 1
    return Estimate(result.input_rms_v, changes)


def _changes(run: OnBench, figure: Callable[[Solver], float]) -> dict[str, tuple[float, float]]:
    circuit = modelled(run.circuit())
    primitives = {element.id: element for element in circuit.of(Primitive)}
    nominal, changes = figure(Solver(circuit)), {}

    def change(moves: dict[str, float]) -> float:
        values = {id: primitives[id].value + move for id, move in moves.items()}
        return figure(Solver(circuit.with_values(values))) / nominal - 1 if nominal else 0.0

    for each in variations(*run):
        if each.passive:  # linear in the part's value, so that one small step gives both limits
            slope = change({each.id: _STEP * each.nominal}) / (_STEP * each.nominal)
            changes[each.id] = slope * (each.low - each.nominal), slope * (each.high - each.nominal)
        elif not isinstance(primitives[each.effects[0].primitive], CurrentSource):  # those act at DC alone
            changes[each.id] = (
                change({e.primitive: e.below * (each.low - each.nominal) for e in each.effects}),
                change({e.primitive: e.above * (each.high - each.nominal) for e in each.effects}),
            )
    return changes
