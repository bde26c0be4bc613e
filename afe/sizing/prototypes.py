"""Butterworth, Bessel and Chebyshev responses, as cascades of first- and second-order sections."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike, NDArray

FAMILIES = ("butterworth", "bessel", "chebyshev")
MAX_RIPPLE = 3.0  # dB; any deeper and the pass band itself crosses the cutoff's level


class Shape(NamedTuple):
    """One section's response. `q` is None for a first-order section; `gain` is a size, without sign."""

    f0: float
    q: float | None
    gain: float = 1.0


def prototype(family: str, order: int, cutoff: float, high_pass: bool, ripple: float = 0.0) -> list[Shape]:
    """The sections by rising Q, and a first-order one last; 3.01 dB under the peak at `cutoff`."""
    poles = _bessel(order) if family == "bessel" else _on_ellipse(order, ripple)
    poles = sorted(poles, key=lambda pole: -pole.imag)[: (order + 1) // 2]
    f0 = [cutoff / abs(pole) if high_pass else cutoff * abs(pole) for pole in poles]
    pairs = [Shape(f0[k], abs(poles[k]) / (-2 * poles[k].real)) for k in reversed(range(order // 2))]
    return pairs + [Shape(f0[-1], None)] * (order % 2)


def _on_ellipse(order: int, ripple: float) -> list[complex]:
    """Chebyshev poles; without ripple the ellipse is Butterworth's circle."""
    width = height = 1.0
    if ripple:
        epsilon = math.sqrt(math.expm1(ripple * math.log(10) / 10))
        spread, edge = math.asinh(1 / epsilon) / order, math.cosh(math.acosh(1 / epsilon) / order)
        width, height = math.sinh(spread) / edge, math.cosh(spread) / edge
    angles = [(2 * k + 1) * math.pi / (2 * order) for k in range(order)]
    return [complex(-width * math.sin(angle), height * math.cos(angle)) for angle in angles]


def _bessel(order: int) -> list[complex]:
    terms = [
        math.perm(2 * order - k, order) / (math.factorial(k) * 2 ** (order - k)) for k in range(order + 1)
    ]
    poles = np.asarray(Polynomial(terms).roots(), complex)
    low, high = 0.5, 5.0
    for _ in range(55):  # bisection, since scipy takes longer to import than a filter takes to size
        edge = (low + high) / 2
        low, high = (edge, high) if np.prod(np.abs(1 - 1j * edge / poles)) < math.sqrt(2) else (low, edge)
    return [complex(pole / edge) for pole in poles]


def cascade_response(
    shapes: Iterable[Shape], high_pass: bool, frequency: ArrayLike
) -> NDArray[np.complex128]:
    f = np.asarray(frequency, float)
    h = np.ones(f.shape, complex)
    for f0, q, gain in shapes:
        s = 1j * f / f0
        order, denominator = (1, 1 + s) if q is None else (2, 1 + s / q + s * s)
        h *= gain * (s**order if high_pass else 1) / denominator
    return h


def judging_grid(shapes: Iterable[Shape], cutoff: float, density: int = 1) -> NDArray[np.float64]:
    """A decade each side of the cutoff, and closely across each section's peak."""
    steps = np.linspace(-0.75, 0.75, 6 * density + 1)
    peaks = [f0 * np.exp(steps / q) for f0, q, _ in shapes if q and q > 1]
    return np.concatenate([np.geomspace(cutoff / 10, cutoff * 10, 24 * density + 1), *peaks])
