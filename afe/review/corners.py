"""Each stage's own corners, and the rule that a high-pass must not lie above a low-pass."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np

from afe.analysis.passband import search_grid
from afe.circuit.blocks import Modelling
from afe.circuit.circuit import Circuit
from afe.circuit.devices import OpAmpDevice
from afe.circuit.elements import VCVS, Capacitor
from afe.circuit.models import expand
from afe.design.design import Design
from afe.engines.numeric import Reals, Solver
from afe.errors import CircuitError
from afe.review import knobs
from afe.review.subject import Fault, Subject, Values, hertz
from afe.stages.gain import Gain
from afe.stages.in_amp import InAmp
from afe.stages.netlist import Netlist

_HALF_POWER = math.sqrt(0.5)


@dataclass(frozen=True)
class Corner:
    """Where one stage, alone and with ideal amplifiers, is 3 dB under its flat part."""

    stage: str
    high_pass: bool
    frequency: float


def corners(design: Design) -> list[Corner]:
    found = []
    for stage in design.sized:
        if any(part.unit in "FH" for part in stage.components().values()):
            edges = _edges(design.circuit(stage.name, stage.name), isinstance(stage, Netlist))
            found += [Corner(stage.name, *edge) for edge in edges]
    return found


@lru_cache(maxsize=256)
def _edges(circuit: Circuit, by_section: bool) -> tuple[tuple[bool, float], ...]:
    try:
        solver = Solver(expand(circuit, Modelling(ideal=True)))
        f = search_grid(solver)
        f = np.unique(np.r_[f, np.sqrt(f[1:] * f[:-1])])
        volts = {node: np.abs(phasor) for node, phasor in solver.voltages(f).items()}
    except CircuitError:  # alone, the stage lacks a path that its neighbours give it
        return ()
    whole = _ends(f, volts[circuit.output])
    if by_section and len(whole) == 2:
        return tuple(
            _sections(circuit, f, volts) or _two_capacitors(solver, f, volts[circuit.output]) or whole
        )
    return tuple(whole)


def _ends(f: Reals, size: Reals) -> list[tuple[bool, float]]:
    """(whether high-pass, frequency) for each end. A resonance in a low-pass or a high-pass is no end."""
    peak, flat = size.max(), max(size[0], size[-1])
    level = _HALF_POWER * (flat if flat > peak / 100 else peak)
    passing = np.flatnonzero(size >= level)
    ends = []
    for high_pass, inside, outside in (
        (True, passing[0], passing[0] - 1),
        (False, passing[-1], passing[-1] + 1),
    ):
        # A slope that never levels off, as an integrator's, has no corner.
        if 1 < outside < len(f) - 2 and 1 < inside < len(f) - 2 and not _sloping(size, peak):
            pair = [outside, inside]
            ends.append((high_pass, math.exp(np.interp(level, size[pair], np.log(f[pair])))))
    return ends


def _sloping(size: Reals, peak: float) -> bool:
    return bool(size[0] == peak > 1.01 * size[1] or size[-1] == peak > 1.01 * size[-2])


def _sections(circuit: Circuit, f: Reals, volts: dict[str, Reals]) -> list[tuple[bool, float]]:
    """A netlist may hold a cascade of its own: the corners from one amplifier's output to the next."""
    driven = [
        e.out if isinstance(e, OpAmpDevice) else e.p
        for e in circuit.elements
        if isinstance(e, OpAmpDevice | VCVS)
    ]
    nodes = [node for node in dict.fromkeys(driven) if node != circuit.output and volts[node].min() > 0]
    steps = [after / before for before, after in pairwise(volts[n] for n in ["vin", *nodes, circuit.output])]
    ends = [edge for step in steps if len(own := _ends(f, step)) == 1 for edge in own]
    lossy = volts[circuit.output].max() < _HALF_POWER * math.prod(max(step[0], step[-1]) for step in steps)
    return ends if lossy and {high_pass for high_pass, _ in ends} == {True, False} else []


def _two_capacitors(solver: Solver, f: Reals, size: Reals) -> list[tuple[bool, float]]:
    """Two real poles. In a true band-pass neither capacitor sets the peak's height; if crossed, both do."""
    capacitors, poles = solver.circuit.of(Capacitor), solver.poles()
    if len(capacitors) != 2 or len(poles) != 2:
        return []
    peak = f[np.argmax(size)]
    nudged = (Solver(solver.circuit.with_values({c.id: 1.01 * c.value})) for c in capacitors)
    say = [100 * (abs(each.ac(peak)[0]) / size.max() - 1) for each in nudged]
    crossed = min(say) < -0.55 and max(say) > 0.55
    return [(False, poles[0].frequency), (True, poles[1].frequency)] if crossed else []


def band_edge(found: list[Corner], high_pass: bool) -> Corner | None:
    """The corner that ends the band: the highest high-pass, or the lowest low-pass."""
    alike = [corner for corner in found if corner.high_pass == high_pass]
    return (max if high_pass else min)(alike, key=lambda corner: corner.frequency, default=None)


def crossed_corners(subject: Subject) -> Iterator[Fault]:
    found = corners(subject.design)
    low, high = band_edge(found, True), band_edge(found, False)
    if low and high and low.frequency > high.frequency:
        order = list(subject.chain.outputs)
        yield Fault(
            "crossed-corners",
            "error",
            max(low.stage, high.stage, key=order.index),
            f"The high-pass corner of {low.stage}, {hertz(low.frequency)}, is above the low-pass corner of "
            f"{high.stage}, {hertz(high.frequency)}, so that no frequency passes both.",
            "Put the high-pass below the low-pass. The two cutoffs may have been swapped.",
            partial(_swapped, subject.design, low, high),
            size=low.frequency / high.frequency,
        )


def _swapped(design: Design, low: Corner, high: Corner) -> Iterator[Values]:
    if low.stage != high.stage:
        ratio = max(low.frequency / high.frequency, 2.0)
        if not isinstance(
            design.stage(low.stage), InAmp | Gain
        ):  # there, CG is too small: nothing is swapped
            down = knobs.turned_frequency(design, design.stage(low.stage), 1 / ratio)
            yield down | knobs.turned_frequency(design, design.stage(high.stage), ratio)
        yield knobs.turned_frequency(design, design.stage(low.stage), 0.1 / ratio)
        yield knobs.turned_frequency(design, design.stage(high.stage), 10 * ratio)
