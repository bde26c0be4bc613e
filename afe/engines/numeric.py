"""The built-in solver: DC, AC, noise by source and poles, in numpy and scipy."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afe.circuit.circuit import SIGNAL, Circuit
from afe.circuit.elements import (
    FOUR_KT,
    GROUND,
    CurrentSource,
    Inductor,
    NoiseSource,
    Resistor,
    VoltageSource,
)
from afe.engines.mna import Equations
from afe.errors import CircuitError

Reals: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]

_DENSE_LIMIT = 90  # above this many unknowns a sparse solve is quicker
SHIFT = 4321.0  # rad/s; amid a front end's poles, so that slow and fast ones both come out well
FASTEST = 1e11  # rad/s; eigenvalues past this are rounding, not poles


@dataclass(frozen=True)
class Pole:
    """`s` is in rad/s; `element` is the capacitor or inductor that takes most part in it."""

    s: complex
    element: str

    @property
    def frequency(self) -> float:
        return abs(self.s) / (2 * np.pi)

    @property
    def q(self) -> float:
        return abs(self.s) / (-2 * self.s.real) if self.s.real else np.inf

    @property
    def stable(self) -> bool:
        # A pole on the axis never settles either; the margin is for rounding.
        return self.s.real < -1e-7 * abs(self.s) - 1e-8


class Solver:
    """A circuit's matrices. Devices get their default models; `expand` the circuit first for others."""

    def __init__(self, circuit: Circuit) -> None:
        self.equations = Equations(circuit)
        self.circuit = self.equations.circuit
        self.G, self.C = np.zeros((2, self.equations.size, self.equations.size))
        for stamp in self.equations.stamps:
            matrix = self.C if stamp.reactive else self.G
            matrix[stamp.row, stamp.column] += stamp.sign * stamp.element.value**stamp.power

    def dc(self, sources: Mapping[str, float] | None = None) -> dict[str, float]:
        """Every node's DC voltage, with other levels for some `sources` if given."""
        own = [*self.circuit.of(VoltageSource), *self.circuit.of(CurrentSource)]
        levels = {source.id: source.value for source in own} | dict(sources or {})
        b = sum(level * self.equations.vector(self.equations.drive(id)) for id, level in levels.items())
        x = self._solve(np.zeros(1), np.asarray(b))[0].real
        return {GROUND: 0.0} | {node: float(x[index]) for node, index in self.equations.nodes.items()}

    def voltages(self, frequency: ArrayLike, source: str = SIGNAL) -> dict[str, Complexes]:
        """Every node's phasor for a unit of `source`."""
        x = self._solve(to_s(frequency), self.equations.vector(self.equations.drive(source)))
        ground = {GROUND: np.zeros(len(x), complex)}
        return ground | {node: x[:, index] for node, index in self.equations.nodes.items()}

    def ac(self, frequency: ArrayLike, source: str = SIGNAL, node: str | None = None) -> Complexes:
        """The transfer function from `source` to `node`, by default from the input to the output."""
        x = self._solve(to_s(frequency), self.equations.vector(self.equations.drive(source)))
        return x @ self._probe(node)

    def transfers(
        self, frequency: ArrayLike, sources: Iterable[str], node: str | None = None
    ) -> dict[str, Complexes]:
        """The transfer function from each of many sources to one node, from a single solve.

        It is the adjoint's, but for one source or two: solved forwards, a gain keeps its digits
        hundreds of decibels down a stop band, where CMRR is still the ratio of two.
        """
        drives = {id: self.equations.vector(self.equations.drive(id)) for id in sources}
        if 0 < len(drives) <= 2:
            x = self._solve(to_s(frequency), np.array(list(drives.values())).T)
            return dict(zip(drives, (self._probe(node) @ x).T, strict=True))
        y = self._solve(to_s(frequency), self._probe(node), adjoint=True)
        return {id: y @ drive for id, drive in drives.items()}

    def noise(self, frequency: ArrayLike, node: str | None = None) -> dict[str, Reals]:
        """Each source's noise power density at `node`, in V²/Hz."""
        f = np.atleast_1d(np.asarray(frequency, float))
        currents: dict[str, Reals] = {}
        for element in self.circuit.elements:
            if isinstance(element, Resistor) and element.noisy:
                currents[element.id] = np.full(len(f), FOUR_KT / element.value)
            elif isinstance(element, NoiseSource):
                currents[element.id] = element.value**2 + element.flicker / f
        return {id: np.abs(h) ** 2 * currents[id] for id, h in self.transfers(f, currents, node).items()}

    def poles(self) -> list[Pole]:
        """The natural frequencies, slowest first; a complex pair is listed once.

        With C = B·D·Bᵀ, a pole s makes 1/(shift − s) an eigenvalue of D·Bᵀ(G + shift·C)⁻¹B. That
        matrix has one row per capacitor, and none of the infinite eigenvalues of (G, C) itself.
        """
        stores = self.equations.stores
        if not stores:
            return []
        b = self.equations.store_places()
        d = np.array([-e.value if isinstance(e, Inductor) else e.value for e in stores])
        root = np.sqrt(np.abs(d))
        x = self._solve(np.array([SHIFT]), b)[0].real
        values, right = np.linalg.eig((np.sign(d) * root)[:, None] * (b.T @ x) * root)
        share = np.abs(right * np.linalg.pinv(right, rcond=1e-300).T)
        poles = [
            Pole(complex(SHIFT - 1 / value), stores[int(np.argmax(share[:, k]))].id)
            for k, value in enumerate(values)
            if abs(value) > 1 / FASTEST and value.imag >= 0
        ]
        return sorted(poles, key=lambda pole: pole.frequency)

    def _probe(self, node: str | None) -> Reals:
        return self.equations.vector(self.equations.across(node or self.circuit.output))

    def _solve(self, s: NDArray[np.inexact], b: Reals, adjoint: bool = False) -> Complexes:
        """x for each s, along the first axis."""
        g, c = (self.G.T, self.C.T) if adjoint else (self.G, self.C)
        solve = _dense if len(g) <= _DENSE_LIMIT else _sparse
        try:
            x = solve(g, c, s, b.reshape(len(b), -1))
        except (np.linalg.LinAlgError, RuntimeError):
            raise self._no_solution(s[0]) from None
        if not np.isfinite(x).all():
            raise self._no_solution(s[0])
        return x.reshape(len(s), *b.shape)

    def _no_solution(self, s: complex) -> CircuitError:
        matrix = self.G + s * self.C
        matrix /= np.maximum(np.abs(matrix).max(axis=1, keepdims=True), 1e-150)
        free = int(np.argmax(np.abs(np.linalg.svd(matrix)[2][-1])))
        name = [*self.equations.nodes, *self.equations.branches][free]
        if free < len(self.equations.nodes):
            return CircuitError(
                f"nothing sets the voltage of node {name!r}. Give its amplifier feedback at DC."
            )
        return CircuitError(
            f"nothing sets the current through {name!r}: it drives a node that is already driven, "
            "or is an amplifier without feedback. Check its connections."
        )


def to_s(frequency: ArrayLike) -> Complexes:
    return np.asarray(2j * np.pi * np.atleast_1d(np.asarray(frequency, float)), complex)


def _dense(g: Reals, c: Reals, s: NDArray[np.inexact], b: Reals) -> Complexes:
    x = np.empty((len(s), *b.shape), complex)
    for start in range(0, len(s), 64):
        a = g + s[start : start + 64, None, None] * c
        # Conductances span fifteen decades; scaling the rows keeps the pivoting meaningful.
        scale = 1 / np.maximum(
            np.abs(g).max(axis=1) + np.abs(s[start : start + 64, None]) * np.abs(c).max(axis=1), 1e-300
        )
        a *= scale[:, :, None]
        x[start : start + 64] = np.linalg.solve(a, b * scale[:, :, None])
    return x


def _sparse(g: Reals, c: Reals, s: NDArray[np.inexact], b: Reals) -> Complexes:
    from scipy.sparse import csc_matrix
    from scipy.sparse.linalg import splu

    a = csc_matrix((g != 0) | (c != 0), dtype=complex)
    rows, columns = a.indices, np.repeat(np.arange(len(g)), np.diff(a.indptr))
    g_data, c_data = g[rows, columns], c[rows, columns]
    g_size, c_size = np.abs(g).max(axis=1), np.abs(c).max(axis=1)
    x = np.empty((len(s), *b.shape), complex)
    for k, point in enumerate(s):
        scale = 1 / np.maximum(g_size + abs(point) * c_size, 1e-300)
        a.data[:] = (g_data + point * c_data) * scale[rows]
        x[k] = splu(a).solve((b * scale[:, None]).astype(complex))
    return x
