"""The rule on poles: an AC sweep of an unstable circuit can look perfect."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from afe.analysis.interference.patient import stage_with_leg
from afe.analysis.stability import describe, unstable_poles
from afe.circuit.circuit import Circuit
from afe.circuit.elements import Primitive
from afe.engines.numeric import Pole, Solver
from afe.errors import UnstableError
from afe.review.subject import Fault, Subject, Values
from afe.units import OHM, format_value

_NEAR = 0.5  # a corner is solved if, to first order, it takes a pole this share of the way to the axis
_CALM_Q = 0.75
_LEAST_MARGIN = 30.0  # degrees


def unstable(subject: Subject) -> Iterator[Fault]:
    if isinstance(subject.failure, UnstableError):
        for pole in subject.unstable:
            yield _unstable(subject, pole)


def _unstable(subject: Subject, pole: Pole) -> Fault:
    if pole.s.imag:
        fix = "Lower the stage's gain or Q; an equal-value Sallen-Key section needs a gain under 3."
    elif abs(pole.s) < 1e-6:
        fix = f"Put a resistor across {pole.element}: it integrates any offset for ever."
    else:
        fix = "Check that the feedback goes to the − input and has a DC path, or lower the stage's gain."
    return Fault(
        "unstable",
        "error",
        subject.owner(pole.element),
        f"The circuit is unstable around {pole.element.removesuffix('.pole')}: {describe(pole)}. It has a "
        f"pole at {pole.s.real:+.3g}{f' ± {pole.s.imag:.3g}j' if pole.s.imag else ''} rad/s, which an AC "
        "sweep does not show.",
        fix,
        partial(_damped, subject, pole),
        size=pole.s.real,
    )


def within_tolerance(subject: Subject) -> Iterator[Fault]:
    design, values = subject.design, _fitted(subject)
    spreads = {id: design.tolerance(id) for id in values}
    # Equal sections have equal poles, whose slopes are undefined until they are nudged apart.
    nudged = {id: value * (1 + 2e-4 * math.sin(k * k)) for k, (id, value) in enumerate(values.items())}
    solver = Solver(subject.circuit.with_values(nudged))
    for pole in solver.poles():
        slopes = {id: slope.real for id, slope in _slopes(solver, pole).items() if id in values}
        if sum(abs(slope) * spreads[id] for id, slope in slopes.items()) < _NEAR * -pole.s.real:
            continue
        corner = {id: values[id] * (1 + math.copysign(spreads[id], slope)) for id, slope in slopes.items()}
        stage = subject.owner(pole.element)
        if all(
            subject.owner(p.element) != stage for p in unstable_poles(subject.circuit.with_values(corner))
        ):
            continue
        ranked = sorted(slopes, key=lambda id: -abs(slopes[id]) * spreads[id])[:4]
        moves = (
            f"{id} {format_value(spreads[id], '%')} {'high' if slopes[id] > 0 else 'low'}" for id in ranked
        )
        yield Fault(
            "unstable",
            "warning",
            stage,
            f"The poles at {format_value(pole.frequency, 'Hz')} (Q = {format_value(pole.q)}) are stable as "
            f"drawn, but not with every part at the worst end of its tolerance; chiefly {', '.join(moves)}.",
            "Use tighter parts there, or lower the stage's gain or Q.",
            partial(_damped, subject, pole),
            size=pole.q,
        )


def driven_leg(subject: Subject) -> Iterator[Fault]:
    design, result = subject.design, subject.driven_leg
    if result is None:
        return
    margin, crossover = result.phase_margin_deg, result.crossover_hz
    if result.leg_stable and (margin is None or margin >= _LEAST_MARGIN):
        return
    stage = stage_with_leg(design) or design.sized[0].name
    id = f"{stage}.driven_leg.CF"
    figures = (
        f": its phase margin is {round(margin)}° at {format_value(crossover, 'Hz')}"
        if margin and crossover
        else ""
    )
    yield Fault(
        "unstable",
        "warning" if result.leg_stable else "error",
        stage,
        f"The driven leg {'rings' if result.leg_stable else 'oscillates'} through the body{figures}.",
        "Raise its CF, so that the loop's gain ends before RO and the body's capacitance add lag.",
        lambda: (
            {id: design.components[id] * k} for k in (10, 100, 1e3, 1e4, 1e5) if id in design.components
        ),
        about="driven leg",
        caveats=[caveat for caveat in design.body.caveats if caveat.figure == "to_earth"],
    )


def _fitted(subject: Subject) -> dict[str, float]:
    passives = subject.design.passives
    return {e.id: e.value for e in subject.circuit.of(Primitive) if e.id in passives}


def _slopes(solver: Solver, pole: Pole) -> dict[str, complex]:
    """ds/d ln(value) for each element, from the pole's left and right null vectors."""
    s = pole.s + 1e-7 * abs(pole.s) + 1e-9
    matrix = solver.G + s * solver.C
    scale = 1 / np.abs(matrix).max(axis=1)
    try:
        inverse = np.linalg.inv(matrix * scale[:, None]) * scale
    except np.linalg.LinAlgError:  # several equal amplifiers share the pole, and no component moves it
        return dict.fromkeys(solver.equations.elements, 0j)
    right = left = np.cos(np.arange(len(matrix)) ** 2 + 0j)
    for _ in range(2):
        right, left = inverse @ (solver.C @ right), inverse.T @ (solver.C.T @ left)
    weight, slopes = left @ solver.C @ right, dict.fromkeys(solver.equations.elements, 0j)
    for stamp in solver.equations.stamps if weight else ():
        entry = stamp.sign * stamp.power * stamp.element.value**stamp.power * (s if stamp.reactive else 1)
        slopes[stamp.element.id] -= complex(left[stamp.row] * entry * right[stamp.column] / weight)
    return slopes


def _damped(subject: Subject, pole: Pole) -> Iterator[Values]:
    """Values of one resistor of the stage that calm it; first those that leave the frequency alone."""
    design, stage = subject.design, subject.owner(pole.element)
    block, slopes = design.block_of(pole.element), _slopes(subject.solver, pole)
    if block is None:
        return
    resistors = {
        id: value
        for id, value in _fitted(subject).items()
        if subject.owner(id) == stage and design.passives[id].unit == OHM
    }

    def merit(id: str) -> float:
        along = (slopes[id] / pole.s).real * abs(pole.s) if pole.s.imag else 0.0
        return abs(slopes[id].real) * (1.01 if slopes[id].real > 0 else 1) - 2 * abs(along)

    stock = design.context(block).resistors
    for id in sorted(resistors, key=merit, reverse=True)[:3]:
        step = 0.97 if slopes[id].real > 0 else 1 / 0.97
        values = [stock.nearest(resistors[id] * step**k) for k in (*range(1, 30, 2), 40, 55, 75, 110, 150)]
        qs = {}
        for value in values:
            qs[value] = _sharpest(subject, subject.circuit.with_values({id: value}), stage, pole)
            if qs[value] <= _CALM_Q:
                break
        if min(qs.values()) < math.inf:
            yield {id: min(qs, key=qs.__getitem__)}


def _sharpest(subject: Subject, circuit: Circuit, stage: str, like: Pole) -> float:
    """The Q of the stage's pole that `like` has become; infinite while that is unstable."""
    section = like.element.rpartition(".")[0]
    poles = [pole for pole in Solver(circuit).poles() if subject.owner(pole.element) == stage]
    own = [pole for pole in poles if pole.element.startswith(f"{section}.")]
    return max((pole.q if pole.stable else math.inf for pole in own), default=math.inf)
