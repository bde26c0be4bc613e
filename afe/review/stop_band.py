"""The rules on what lies above the band: feed-through and aliasing."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from afe.analysis.sweep import decibels, log_grid
from afe.circuit.devices import OpAmpDevice
from afe.review import knobs
from afe.review.corners import band_edge, corners
from afe.review.subject import Fault, Subject, Values, hertz
from afe.stages.adc import ADC
from afe.units import format_value

_ALIAS_DB = 20.0
_FLOOR_DB = -60.0  # feed-through under this is lost beside the noise
_EXCESS_DB = 10.0
_LEAST_FARADS, _MOST_OHMS = 47e-12, 10e6
_RATES = [step * 10.0**power for power in range(1, 6) for step in (1, 2, 5)]


def feed_through(subject: Subject) -> Iterator[Fault]:
    """Where the real amplifiers pass far more than ideal ones would, and enough to matter."""
    if not subject.band.high or not any(
        amp.part.get("rout", "gbw") for amp in subject.circuit.of(OpAmpDevice)
    ):
        return
    f = log_grid(subject.band.high, max(1e7, 1e3 * subject.band.high), 25)
    top = decibels(np.array(subject.passband.gain))
    real, ideal = (decibels(solver.ac(f)) - top for solver in (subject.solver, subject.ideal))
    leaking = np.flatnonzero((real > ideal + _EXCESS_DB) & (real > _FLOOR_DB))
    if not leaking.size:
        return
    worst = int(leaking[np.argmax(real[leaking])])
    dip = int(np.argmin(real[: worst + 1]))
    turns = f"turns up near {hertz(f[dip])}, and comes back to" if dip < worst else "levels off: it is"
    stage = subject.least_ideal(f[worst])
    parts = [amp.part for amp in subject.circuit.of(OpAmpDevice) if subject.owner(amp.id) == stage]
    timing = [id for id in knobs.components_in(subject.design, stage) if not id.endswith((".RF", ".RG"))]
    yield Fault(
        "feed-through",
        "note",
        stage,
        f"The stop band {turns} only {-real[worst]:.0f} dB down at {hertz(f[worst])}, where ideal amplifiers "
        f"give {-ideal[worst]:.0f} dB. The op-amp cannot hold its output against the feedback capacitor.",
        "Follow the stage with an RC low-pass, raise its resistors, or use a faster op-amp with a lower "
        "output impedance.",
        partial(_raised, subject, timing),
        caveats=[part.caveat(figure) for part in parts for figure in ("gbw", "rout")],
    )


def _raised(subject: Subject, ids: list[str]) -> Iterator[Values]:
    """The same filter at a higher impedance, while a board's leakage and strays would not swamp it."""
    for factor in (10, 100):
        values = knobs.turned_impedance(subject.design, ids, factor)
        if all(_LEAST_FARADS <= value <= _MOST_OHMS for value in values.values()):
            yield values


def aliasing(subject: Subject) -> Iterator[Fault]:
    design = subject.design
    for stage in design.sized:
        if not isinstance(stage, ADC) or not (half := stage.alias_frequency(design.library)):
            continue
        f = log_grid(half / 1e3, half * 1e3, 20)
        down = decibels(np.array(subject.passband.gain)) - decibels(subject.solver.ac(np.r_[half, f]))
        if down[0] >= _ALIAS_DB:
            continue
        sampled = stage.rate == 2 * half
        enough = float(f[min(np.flatnonzero(down[1:] < _ALIAS_DB).max(initial=0) + 1, len(f) - 1)])
        rate = next((r for r in _RATES if r >= 2 * enough), None) if sampled and subject.band.high else None
        faster = f", or sample at {format_value(rate, 'S/s')}" if rate else ""
        active, passive = (hertz(knobs.rounded_down(half / ratio)) for ratio in (3.2, 10))
        yield Fault(
            "aliasing",
            "warning",
            stage.name,
            f"At {hertz(half)}, half the {'sample' if sampled else 'modulator'} rate, the chain is only "
            f"{max(down[0], 0.0):.1f} dB down. Signal and noise above that fold into the band.",
            f"Filter so that it is {_ALIAS_DB:g} dB down there (a second-order low-pass at "
            f"{active}, or an RC at {passive}){faster}.",
            partial(_unaliased, subject, stage.name, rate, half / enough),
        )


def _unaliased(subject: Subject, name: str, rate: float | None, factor: float) -> Iterator[Values]:
    if rate:
        yield {f"{name}.rate": rate}
    if edge := band_edge(corners(subject.design), high_pass=False):
        stage = subject.design.stage(edge.stage)
        yield from (knobs.turned_frequency(subject.design, stage, factor * k) for k in (0.95, 0.6))
