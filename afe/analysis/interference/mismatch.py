"""The worst case of what turns a disturbance into signal: parts' tolerances and amplifiers' leaks.

One solve of the circuit and one of its adjoint give each part's share to first order. The shares
choose the corner, and the figure is then solved at that corner, so it is no approximation.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from afe.circuit.blocks import Modelling
from afe.circuit.circuit import SIGNAL, Circuit
from afe.circuit.elements import VCCS, Capacitor, Inductor, Primitive, Resistor
from afe.circuit.models import expand
from afe.design.design import Design
from afe.engines.numeric import Complexes, Reals, Solver

Phasors: TypeAlias = Mapping[str, Complexes]

_NEGLIGIBLE = 1e-4  # of the whole: such a part stays at its nominal value
DETUNING = 1 + 1e-7  # steps off the null of a perfect notch, where a ratio of gains is 0/0


@dataclass(frozen=True)
class WorstCase:
    """`leak` is the input signal that one volt of the disturbance passes for, at each frequency.

    `corner` is the modelled circuit that gives it at the first frequency, and `moved` the ids that
    are off their nominal values there, or whose sign matters.
    """

    leak: Reals
    corner: Circuit
    moved: tuple[str, ...]


def worst_case(design: Design, circuit: Circuit, frequency: Reals, source: str) -> WorstCase:
    """Each of the design's passives at either limit, and each guaranteed CMRR with either sign."""
    model, f = expand(circuit, Modelling(cmrr="minimum")), frequency * DETUNING
    swings = _swings(design, model)
    solver = Solver(model)
    disturbed, driven = solver.voltages(f, source), solver.voltages(f, SIGNAL)
    gain = driven[model.output]
    gain = np.where(gain == 0, np.inf, gain)
    leak = disturbed[model.output] / gain
    reach = solver.transfers(f, [element.id for group in swings for element, _ in group])

    def share(element: Primitive) -> Complexes:
        """d leak / d ln value."""
        change = _current(element, disturbed, f) - leak * _current(element, driven, f)
        return np.asarray(reach[element.id] * change / gain, complex)

    shares = np.zeros((len(f), len(swings)), complex)
    rest = leak.copy()
    for k, group in enumerate(swings):
        for element, (low, high) in group:
            shares[:, k] += share(element) * (high - low) / 2
            rest += share(element) * ((high + low) / 2 - 1)
    corners, which = np.unique(worst_signs(rest, shares), axis=0, return_inverse=True)

    def at_corner(signs: Reals) -> dict[str, float]:
        chosen = [(sign, *member) for sign, group in zip(signs, swings, strict=True) for member in group]
        return {e.id: e.value * (high if sign > 0 else low) for sign, e, (low, high) in chosen if sign}

    worst = np.empty(len(f))
    for k, signs in enumerate(corners):
        here = which.ravel() == k
        h = Solver(model.with_values(at_corner(signs))).transfers(f[here], (source, SIGNAL))
        worst[here] = np.abs(h[source]) / np.maximum(np.abs(h[SIGNAL]), 1e-300)
    values = at_corner(corners[which.ravel()[0]])
    return WorstCase(np.maximum(worst, np.abs(leak)), model.with_values(values), tuple(values))


def worst_signs(rest: Complexes, shares: Complexes) -> Reals:
    """For each row, the signs that make |rest + Σ sign·share| greatest; 0 for a negligible share.

    The sums fill a polygon. Its farthest corner has every share pointing to one side of some line,
    so it is enough to try one line between each two neighbouring shares.
    """
    whole = np.abs(rest) + np.abs(shares).sum(axis=1)
    counts = np.abs(shares) > np.maximum(_NEGLIGIBLE * whole[:, None], 1e-13)
    signs = np.zeros(shares.shape)
    for row, (fixed, used) in enumerate(zip(rest, counts, strict=True)):
        if used.any():
            angles = np.angle(shares[row, used])
            edges = np.sort(angles % np.pi)
            lines = (edges + np.r_[edges[1:], edges[0] + np.pi]) / 2
            tried = np.where(np.sin(angles - np.r_[lines, lines + np.pi][:, None]) >= 0, 1.0, -1.0)
            signs[row, used] = tried[np.argmax(np.abs(fixed + tried @ shares[row, used]))]
    return signs


def _swings(design: Design, model: Circuit) -> list[list[tuple[Primitive, tuple[float, float]]]]:
    """Groups of elements that move together, each with its two limits as factors on its value."""
    groups = defaultdict(list)
    for element in model.of(Primitive):
        device, is_leak, term = element.id.rpartition(".cmrr")
        if element.id in design.passives:
            tolerance = design.tolerance(element.id)
            groups[element.id, False].append((element, (1 - tolerance, 1 + tolerance)))
        elif is_leak and isinstance(element, VCCS):
            # The part that grows with frequency comes of capacitances, and has a sign of its own.
            groups[device, term.endswith("slope")].append((element, (-1.0, 1.0)))
    return list(groups.values())


def _current(element: Primitive, v: Phasors, f: Reals) -> Complexes:
    """How the current from `p` to `n` changes with the logarithm of the element's value."""
    if isinstance(element, VCCS):
        return element.value * (v[element.plus] - v[element.minus])
    across, s = v[element.p] - v[element.n], 2j * np.pi * f
    if isinstance(element, Capacitor):
        return np.asarray(s * element.value * across, complex)
    assert isinstance(element, Resistor | Inductor)
    return np.asarray(-across / (element.value * (s if isinstance(element, Inductor) else 1)), complex)
