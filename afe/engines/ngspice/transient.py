"""Transient runs in ngspice.

A long run is made in pieces, each from the state in which the last one ended. That bounds what one
process writes, keeps its tables short, and lets the caller show progress or stop.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from afe.circuit.elements import GROUND, Capacitor, CurrentSource, Inductor, NoiseSource
from afe.circuit.large_signal import LargeSignal
from afe.circuit.limits import Limit
from afe.engines.ngspice.deck import Deck
from afe.engines.ngspice.process import TIME_LIMIT, run
from afe.engines.numeric import Reals
from afe.errors import SimulationError

FADE_ORDER = 4  # a tone's level rises as the integral of sin to twice this power

_PIECE = 60_000  # steps
_TABLE = 4000  # points; ngspice parses a table by recursion
_SHARPNESS = 1e7  # a comparator's gain, in 1/V
_SECONDS_PER_NODE_STEP = 3e-5  # a hundred times what a linear run takes


@dataclass(frozen=True)
class State:
    """Node voltages and inductor currents. What is left out is zero, so `State()` is a dead circuit."""

    voltages: Mapping[str, float] = field(default_factory=dict)
    currents: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Tone:
    """A sine of current beside the element `source`, which fades in over `fade` seconds from `start`.

    The fade is so smooth that it stirs no pole away from the tone's own frequency.
    """

    source: str
    amplitude: float
    frequency: float
    start: float
    fade: float


@dataclass(frozen=True, eq=False)
class Waveform:
    """A current beside the element `source`, straight between its points and level beyond them."""

    source: str
    time: Reals
    values: Reals


@dataclass(frozen=True, eq=False)
class Piece:
    """Voltages at ngspice's own time points."""

    time: Reals
    voltages: dict[str, Reals]
    end: State


def transient(
    model: LargeSignal,
    state: State,
    span: tuple[float, float],
    step: float,
    nodes: Iterable[str],
    drives: Sequence[Tone | Waveform] = (),
) -> Iterator[Piece]:
    """`nodes` over `span`, in steps of at most `step`.

    With no `drives`, ngspice's error control shortens the steps where the circuit is fast. With some,
    the steps stay even: it would chase a table's corners, and trip a comparator early on a retried step.
    """
    quiet = (
        CurrentSource(e.id, e.p, e.n, 0.0) if isinstance(e, NoiseSource) else e
        for e in model.circuit.elements
    )
    deck = Deck(replace(model.circuit, elements=tuple(quiet)))
    stores = [node for capacitor in deck.circuit.of(Capacitor) for node in capacitor.nodes]
    saved = {node: f"v({deck.nodes[node]})" for node in (*nodes, *stores) if node != GROUND}
    coils = {coil.id: f"i(l{deck.names[coil.id]})" for coil in deck.circuit.of(Inductor)}
    tables = any(isinstance(drive, Waveform) and len(drive.time) > 100 for drive in drives)
    fixed = [
        *_behaviour(model, deck),
        # The trapezoidal rule would ring on an amplifier's fast poles.
        f".options method=gear reltol=1e-4 trtol={1e12 if drives else 7}",
        *(f".save {name}" for name in (*saved.values(), *coils.values())),
    ]
    steps = (span[1] - span[0]) / step
    count = math.ceil(steps / (_TABLE if tables else _PIECE))
    time_limit = max(TIME_LIMIT, steps / count * len(deck.nodes) * _SECONDS_PER_NODE_STEP)
    inner = span[0] + step * np.round(np.arange(1, count) * steps / count)
    for start, stop in pairwise([span[0], *inner.tolist(), span[1]]):
        commands = [
            *fixed,
            *(_drive(deck, number, drive, start, stop) for number, drive in enumerate(drives)),
            *(f".ic v({deck.nodes[n]})={float(v)!r}" for n, v in state.voltages.items() if n != GROUND),
            f".tran {float(step)!r} {stop - start!r} 0 {float(step)!r} uic",
        ]
        plots = run(deck.text(commands, state.currents), time_limit)
        vectors = {name: np.asarray(v.real, float) for plot in plots for name, v in plot.vectors.items()}
        time = vectors.get("time", np.empty(0))
        whole = len(time) and time[-1] > (stop - start) * (1 - 1e-6)
        if not (whole and vectors.keys() >= {*saved.values(), *coils.values()}):
            raise SimulationError("ngspice returned no complete transient result; it may have stopped early.")
        voltages = {GROUND: np.zeros(len(time))} | {node: vectors[name] for node, name in saved.items()}
        state = State(
            {node: float(volts[-1]) for node, volts in voltages.items()},
            {id: float(vectors[name][-1]) for id, name in coils.items()},
        )
        yield Piece(start + time, voltages, state)


def _behaviour(model: LargeSignal, deck: Deck) -> Iterator[str]:
    """One source for each node from which the model's limits draw current."""

    def volts(node: str) -> str:
        return "0" if node == GROUND else f"v({deck.nodes[node]})"

    def excess(value: str, low: float, high: float) -> str:
        return f"(uramp({value}-({high!r}))-uramp(({low!r})-({value})))"

    def past(limit: Limit) -> str:
        return excess(volts(limit.node), limit.low, limit.high)

    drawn: dict[str, list[str]] = {}
    for clamp in model.clamps:
        drawn.setdefault(clamp.node, []).append(f"{clamp.conductance!r}*{past(clamp.limit)}")
    for slew in model.slews:
        unseen = [past(c.limit) for c in model.clamps if c.node == slew.node and c.limit.kind == "input"]
        seen = "-".join([volts(slew.plus), volts(slew.minus), *unseen])
        drawn.setdefault(slew.node, []).append(excess(seen, -slew.most, slew.most))
    for switch in model.switches:
        lead = f"{volts(switch.device.minus)}-{volts(switch.device.plus)}"
        drawn[switch.state] = [
            f"tanh({_SHARPNESS!r}*({lead}-{switch.hysteresis / 2!r}*{volts(switch.state)}))"
        ]
    for number, (node, terms) in enumerate(drawn.items()):
        yield f"Blimit__{number} {deck.nodes[node]} 0 i={'+'.join(terms)}"


def _drive(deck: Deck, number: int, drive: Tone | Waveform, start: float, stop: float) -> str:
    """The source for one piece, whose own time begins at zero."""
    p, n = (deck.nodes[node] for node in deck.circuit[drive.source].nodes[:2])
    value = _tone(drive, start) if isinstance(drive, Tone) else _table(drive, start, stop)
    return f"Bdrive__{number} {p} {n} i={value}"


def _tone(tone: Tone, start: float) -> str:
    omega = 2 * math.pi * tone.frequency
    sine = f"{tone.amplitude!r}*sin({omega!r}*time+{omega * start % (2 * math.pi)!r})"
    if start >= tone.start + tone.fade:
        return sine
    share, m = f"((time+({start - tone.start!r}))/{tone.fade!r})", FADE_ORDER
    sizes = {
        k: (-1) ** k * math.comb(2 * m, m - k) / math.comb(2 * m, m) / (math.pi * k) for k in range(1, m + 1)
    }
    waves = "".join(f"+({size!r})*sin({2 * math.pi * k!r}*{share})" for k, size in sizes.items())
    return f"{sine}*(({share}<1) ? ({share}{waves}) : 1)"


def _table(wave: Waveform, start: float, stop: float) -> str:
    """A behavioural table: a PWL source would search its list, and shorten the step, at every point."""
    margin = (stop - start) * 1e-9
    first, last = np.searchsorted(wave.time, [start + margin, stop - margin])
    time = np.r_[start, wave.time[first:last], stop]
    points = np.c_[time - start, np.interp(time, wave.time, wave.values)].tolist()
    return f"pwl(time{''.join(f',{t:.12g},{value:.9g}' for t, value in points)})"
