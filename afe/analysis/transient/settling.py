"""Coming to rest with no signal: from power-up, and after an overload."""

from collections.abc import Iterator, Sequence

import numpy as np

from afe.analysis.transient.recorder import across
from afe.analysis.transient.result import Settling
from afe.analysis.transient.stimulus import Stimulus
from afe.circuit.circuit import SIGNAL
from afe.circuit.elements import Capacitor, CurrentSource
from afe.circuit.large_signal import LargeSignal
from afe.design.chain import Chain
from afe.engines.ngspice.transient import Piece, State, transient
from afe.engines.numeric import Pole

_SETTLED = 0.01  # of the converter's range, or else of the supply
_STEPS = 300  # at least, in each stretch
_STRETCH = 3  # each stretch ends this many times later than the last
_LEAST_TIME_CONSTANTS = 10
_MOST_TIME_CONSTANTS = 10_000  # a saturated stage recovers more slowly than a linear one
_STILL = 1e-2  # of the tolerance
_MOST_POINTS = 200_000


class _Settler:
    """Runs the circuit until it is still, and holds its output against that in the state `rest`."""

    def __init__(
        self, chain: Chain, model: LargeSignal, poles: Sequence[Pole], rest: State, tolerance: float
    ) -> None:
        self.chain, self.model, self.rest, self.tolerance = chain, model, rest, tolerance
        self.slowest = max((-1 / pole.s.real for pole in poles if pole.stable), default=1e-6)
        ports = chain.outputs.values()
        self.nodes = [chain.circuit.output, *(node for port in ports for node in (port.p, port.n) if node)]

    def power_up(self) -> tuple[Settling, State]:
        """The rails and the input's offset come on at once, with every capacitor empty."""
        return self._settled(list(self._quiet(State())))

    def recovery(self, volts: float, duration: float) -> tuple[Settling, State]:
        """`volts` more at the input for `duration`, which ends at time zero."""
        offset = next(source.value for source in self.model.circuit.of(CurrentSource) if source.id == SIGNAL)
        overloaded = self.model.with_values({SIGNAL: offset + volts})
        during = list(transient(overloaded, self.rest, (-duration, 0.0), duration / _STEPS, self.nodes))
        return self._settled([*during, *self._quiet(during[-1].end)])

    def _quiet(self, state: State) -> Iterator[Piece]:
        start, stop, points = 0.0, self.slowest / 100, 0
        while start < _MOST_TIME_CONSTANTS * self.slowest and points < _MOST_POINTS:
            (piece,) = transient(self.model, state, (start, stop), (stop - start) / _STEPS, self.nodes)
            yield piece
            if stop > _LEAST_TIME_CONSTANTS * self.slowest and self._still(piece):
                return
            start, stop, state, points = stop, stop * _STRETCH, piece.end, points + len(piece.time)

    def _still(self, piece: Piece) -> bool:
        """Capacitors count too: one may be creeping towards the point where a stage leaves its rail."""
        stores = [node for capacitor in self.model.circuit.of(Capacitor) for node in capacitor.nodes]
        late = len(piece.time) // 2
        return all(
            np.ptp(piece.voltages[node][late:]) < _STILL * self.tolerance for node in (*self.nodes, *stores)
        )

    def _settled(self, pieces: Sequence[Piece]) -> tuple[Settling, State]:
        """With the state in which the circuit is left."""
        time, end = np.concatenate([piece.time for piece in pieces]), pieces[-1].end
        volts = {
            node: np.concatenate([piece.voltages[node] for piece in pieces]) for node in pieces[0].voltages
        }
        stages = {name: across(port, volts) for name, port in self.chain.outputs.items()}
        astray = [
            name
            for name, port in self.chain.outputs.items()
            if any(
                abs(end.voltages[n] - self.rest.voltages[n]) > self.tolerance for n in (port.p, port.n) if n
            )
        ]
        still, output = self._still(pieces[-1]), self.chain.circuit.output
        error = np.abs(volts[output] - self.rest.voltages[output]) - self.tolerance
        settled: float | None = None
        if not astray and error[-1] <= 0:
            last = np.flatnonzero(error > 0)[-1:]
            ends = (np.interp(0.0, -error[k : k + 2], time[k : k + 2]) for k in last)
            settled = max(float(next(ends, 0.0)), 0.0)
        result = Settling(time, stages, settled, self.tolerance, astray[0] if astray and still else None)
        return result, self.rest if settled is not None else end


def disturbed(
    stimulus: Stimulus, chain: Chain, model: LargeSignal, state: State
) -> tuple[Settling | None, Settling | None, State]:
    """The power-up and the recovery, if they are asked for, and the state that they leave."""
    design, asked = stimulus.design, stimulus.asked
    spans = (stage.input_range(design.library) for stage in design.sized)
    low, high = next(filter(None, spans), design.supply.rails)
    settler = _Settler(chain, model, stimulus.poles, state, _SETTLED * (high - low))
    started = recovered = None
    if asked.overload:
        recovered, state = settler.recovery(asked.overload, asked.overload_duration)
    if asked.power_up:
        started, end = settler.power_up()
        state = state if end is settler.rest else end
    return started, recovered, state
