"""Reducing ngspice's points, piece by piece, to even samples and to the limits that were met."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from afe.analysis.levels.headroom import owner
from afe.analysis.transient.result import Clip, Switching
from afe.circuit.circuit import SIGNAL
from afe.circuit.elements import GROUND
from afe.circuit.large_signal import LargeSignal, Switch
from afe.design.chain import Chain
from afe.design.design import Design
from afe.engines.ngspice.transient import Piece
from afe.engines.numeric import Reals
from afe.stages.wiring import Port

_PAST_RANGE = 1e-6  # V; as in the headroom analysis
_PAST_CLAMP = 1e-12  # a clamped node passes its limit by very little


@dataclass(frozen=True)
class Watch:
    """A voltage that must stay in its range."""

    stage: str
    kind: str
    device: str | None
    port: Port
    low: float
    high: float

    def passed(self, volts: Reals) -> NDArray[np.bool_]:
        margin = _PAST_CLAMP if self.kind in ("output", "internal") else _PAST_RANGE
        return (volts > self.high + margin) | (volts < self.low - margin)


def watches(design: Design, chain: Chain, model: LargeSignal) -> Iterator[Watch]:
    """Every amplifier's limits and the converter's range, down the chain, and each device's inputs first."""
    order = ("input", "ref", "internal", "output")
    devices = list(dict.fromkeys(limit.device.id for limit in model.limits))
    for limit in sorted(
        model.limits, key=lambda each: (devices.index(each.device.id), order.index(each.kind))
    ):
        id = limit.device.id
        yield Watch(owner(design, id), limit.kind, id, Port(limit.node), limit.low, limit.high)
    for stage in design.sized:
        if span := stage.input_range(design.library):
            yield Watch(stage.name, "adc", None, chain.outputs[stage.name], *span)


def across(port: Port, voltages: Mapping[str, Reals]) -> Reals:
    return voltages[port.p] - voltages[port.n or GROUND]


class Recorder:
    """`stages` and `states` fill along `grid`. The extremes and the clipping count from time zero."""

    def __init__(self, design: Design, chain: Chain, model: LargeSignal, grid: Reals) -> None:
        self.grid, self.filled, self.ports = grid, 0, chain.outputs
        self.output = chain.circuit.output
        self.watches = list(watches(design, chain, model))
        self.watches += [
            Watch(owner(design, s.device.id), "slew", s.device.id, Port(s.plus, s.minus), -s.most, s.most)
            for s in model.slews
        ]
        self.switches = {owner(design, switch.device.id): switch for switch in model.switches}
        self.source = Port(model.circuit[SIGNAL].nodes[1])
        self.input = np.empty(len(grid))
        self.stages = {name: np.empty(len(grid)) for name in self.ports}
        self.states = {name: np.empty(len(grid)) for name in self.switches}
        self.least, self.most = math.inf, -math.inf
        self._onset: dict[Watch, float] = {}
        self._clipped: dict[Watch, tuple[float, float]] = {}  # when first in the record, and for how long
        self._trips: dict[str, tuple[list[float], list[float]]] = {name: ([], []) for name in self.switches}

    @property
    def nodes(self) -> list[str]:
        ports = [self.source, *self.ports.values(), *(w.port for w in self.watches)]
        pins = [node for each in self.switches.values() for node in (each.state, *each.device.nodes)]
        return [self.output, *pins, *(node for port in ports for node in (port.p, port.n) if node)]

    def add(self, piece: Piece) -> None:
        time, volts = piece.time, piece.voltages
        end = int(np.searchsorted(self.grid, time[-1] + 1e-3 * (self.grid[1] - self.grid[0])))
        traces = [(self.input, self.source)]
        traces += [(self.stages[name], port) for name, port in self.ports.items()]
        traces += [(self.states[name], Port(switch.state)) for name, switch in self.switches.items()]
        for samples, port in traces:
            samples[self.filled : end] = np.interp(self.grid[self.filled : end], time, across(port, volts))
        self.filled = end
        kept = (time >= 0) & (time <= self.grid[-1])
        self.least = float(volts[self.output][kept].min(initial=self.least))
        self.most = float(volts[self.output][kept].max(initial=self.most))
        self._add_clipping(piece, kept)
        for name, switch in self.switches.items():
            for high, level in _trips(switch, across(self.ports[name], volts), volts, kept):
                self._trips[name][high].append(level)

    def _add_clipping(self, piece: Piece, kept: NDArray[np.bool_]) -> None:
        time, spans = piece.time, np.diff(piece.time, prepend=piece.time[0])
        held: dict[str | None, NDArray[np.bool_]] = {}
        for watch in self.watches:
            passed = watch.passed(across(watch.port, piece.voltages))
            if watch.kind == "slew":  # the inputs also part while an amplifier clips
                passed &= ~held[watch.device]
            else:
                held[watch.device] = held.get(watch.device, passed) | passed
            if passed.any():
                self._onset.setdefault(watch, float(time[passed.argmax()]))
            if (counted := passed & kept).any():
                first, length = self._clipped.get(watch, (float(time[counted.argmax()]), 0.0))
                self._clipped[watch] = first, length + float(spans[counted].sum())

    def clips(self) -> list[Clip]:
        """In the order of onset, which for a sine that fades in is that of headroom; then down the chain."""
        step, duration = float(self.grid[1] - self.grid[0]), float(self.grid[-1])
        met = sorted(
            self._clipped, key=lambda w: (int((self._onset[w] - self.grid[0]) / step), self.watches.index(w))
        )
        clips: dict[tuple[str, str, str | None], Clip] = {}
        for watch in met:
            first, length = self._clipped[watch]
            place = watch.stage, watch.kind, watch.device
            clips.setdefault(place, Clip(*place, first, min(length / duration, 1.0)))
        return list(clips.values())

    def switching(self, name: str, inverting: bool) -> Switching:
        to_low, to_high = (float(np.median(levels)) if levels else None for levels in self._trips[name])
        rising, falling = (to_low, to_high) if inverting else (to_high, to_low)
        return Switching(self.states[name][self.grid >= 0] > 0, len(self._trips[name][1]), rising, falling)


def _trips(
    switch: Switch, signal: Reals, volts: Mapping[str, Reals], kept: NDArray[np.bool_]
) -> Iterator[tuple[bool, float]]:
    """For each change of a comparator: whether it went high, and the signal as its inputs crossed.

    Its feedback moves them at once, so the crossing is found from the two points before it.
    """
    state = volts[switch.state]
    lead = volts[switch.device.plus] - volts[switch.device.minus] + state * switch.hysteresis / 2
    crossings = np.r_[0, np.flatnonzero(np.diff(lead > 0))]
    for change in np.flatnonzero(np.diff(state > 0) & kept[:-1]):
        k = crossings[np.searchsorted(crossings, change, "right") - 1]
        before = max(k - 1, 0)
        approach = lead[before] - lead[k]
        share = np.clip(lead[k] / approach, 0, 1) if approach else 0.0
        yield bool(state[change + 1] > 0), float(signal[k] + share * (signal[k] - signal[before]))
