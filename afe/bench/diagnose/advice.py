"""What to measure next, to part the suspects of the first group or to confirm the only one."""

from collections.abc import Iterator, Sequence

import numpy as np

from afe.analysis.sweep import decibels, log_grid
from afe.bench.diagnose.board import Board
from afe.bench.diagnose.fit import Fit
from afe.bench.diagnose.result import Suspect
from afe.bench.meter import wrapped
from afe.engines.numeric import Complexes, Reals
from afe.units import format_value

_APART_DB, _APART_DEG = 3.0, 20.0
_READABLE_DB = 50.0  # under the top
_SET_UP = {
    "probe": "Put both probes on the input: the gain should read 0 dB.",
    "amplitude": "Read the input and the output the same way: both peak, both peak to peak or both rms.",
    "frequency-unit": "Check one period on the scope against the file's frequency; --columns takes its unit.",
    "connection": "Check which lead and which channel is on the input.",
    "phase-sign": "Check the sign of the phase: an output that lags has a negative one.",
    "clipping": "Halve the input and sweep again: if it clips, the gain will rise.",
}


def next_steps(board: Board, fits: Sequence[Fit], group: Sequence[Suspect]) -> Iterator[str]:
    """The cheapest first."""
    yield from dict.fromkeys(_SET_UP[suspect.fault] for suspect in group if suspect.fault in _SET_UP)
    ids = list(dict.fromkeys(suspect.component for suspect in group if suspect.component))
    of_parts = [fit for fit in fits if fit.hypothesis.factors(fit.size)]
    if len(of_parts) > 1:
        yield from _another_sweep(board, of_parts)
        yield from _halfway(board, ids)
    if ids:
        values = (board.run.design.passives[id] for id in ids)
        listed = ", ".join(
            f"{id} ({format_value(v.value, v.unit)})" for id, v in zip(ids, values, strict=True)
        )
        yield f"With the power off and one end lifted, measure {listed}."


def when_unexplained(board: Board) -> Iterator[str]:
    run = board.run
    yield "Check that the design is the circuit on the bench, with its source's resistance and its load."
    if run.first != run.last:
        yield "Sweep one stage at a time, and name it with --from and --to: two faults may part that way."
    if any(amplifier.part.ideal for amplifier in board.amplifiers):
        yield "The design has ideal amplifiers. Name the real ones, whose bandwidth may be what shows."
    yield "If parts are looser than the design says, as electrolytic capacitors are, give their tolerances."


def _another_sweep(board: Board, fits: Sequence[Fit]) -> Iterator[str]:
    low, high = board.frequency[[0, -1]]
    f = log_grid(min(max(low / 100, 0.01), low), max(min(high * 100, 1e6), high * 1.01), 4)
    wider = board.at(f)
    h: Complexes = np.array([wider.ports.solve(fit.ratios, [0])[0][:, 0] for fit in fits])
    gains = decibels(h)
    readable = gains.max(axis=0) > decibels(wider.ports.h[:, 0]).max() - _READABLE_DB
    swept = (f >= low) & (f <= high)
    apart: Reals = np.ptp(gains, axis=0) * (readable & ~swept)
    if apart.max() > _APART_DB:
        distance = np.maximum(low / f, f / high)
        k = int(np.argmin(np.where(apart > max(_APART_DB, apart.max() / 2), distance, np.inf)))
        yield f"Sweep on to {format_value(f[k], 'Hz', 2)}, where the suspects differ by {apart[k]:.0f} dB."
    turns = np.abs(wrapped(np.angle(h, deg=True) - np.angle(h[0], deg=True))).max(axis=0) * (readable & swept)
    if fits[0].evidence.measured.phase_deg is None and turns.max() > _APART_DEG:
        at = format_value(f[np.argmax(turns)], "Hz", 2)
        yield f"Measure the phase at {at}, where the suspects differ by {turns.max():.0f}°."


def _halfway(board: Board, ids: Sequence[str]) -> Iterator[str]:
    """The stage after which a probe splits the suspects most evenly."""
    design, first, last = board.run
    stages = [stage.name for stage in design.run(first, last)]
    places = {id: stages.index(b.name) for id in ids if (b := design.block_of(id)) and b.name in stages}
    if cuts := sorted(set(places.values()))[:-1]:
        cut = min(cuts, key=lambda k: abs(2 * sum(place <= k for place in places.values()) - len(places)))
        before = ", ".join(id for id, place in places.items() if place <= cut)
        yield (
            f"Sweep to the output of {stages[cut]} (--from {first} --to {stages[cut]}). "
            f"If that is off too, look at {before}; if not, at the rest."
        )
