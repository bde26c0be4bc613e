"""Any board that might have been built to a design: its response, and how that moves with each tolerance.

A `level` is decibels + j·degrees. A board's `shifts` place each variation in its range, from −1 to 1.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Self

import numpy as np

from afe.analysis.stability import FAST, require_stable
from afe.analysis.sweep import decibels
from afe.analysis.tolerance.draws import Primitives, Spread
from afe.analysis.tolerance.variation import Effect, Variation, modelled, variations
from afe.bench.diagnose.ports import Ports
from afe.bench.meter import DB, DEGREES, Flags
from afe.bench.setups import OnBench
from afe.circuit.blocks import Modelling
from afe.circuit.circuit import Circuit
from afe.circuit.devices import InAmpDevice, OpAmpDevice
from afe.circuit.elements import Capacitor
from afe.engines.batch.poles import BatchPoles
from afe.engines.numeric import Complexes, Reals, Solver
from afe.errors import InputError

SPEED_SPREAD = 0.3  # datasheets give an amplifier's bandwidth as typical, with no limits
MAX_PARTS = 200
_NEGLIGIBLE = 3e-4  # nepers


def level(h: Complexes) -> Complexes:
    return np.asarray(decibels(h) + 1j * np.angle(h, deg=True))


class Board:
    """`parts` are the passives' ids. `nodes` are the output, and then each amplifier's output."""

    def __init__(self, run: OnBench, frequency: Reals) -> None:
        self.run, self.frequency = run, frequency
        self.circuit = run.circuit()
        require_stable(self.circuit)
        self.amplifiers = [e for e in self.circuit.elements if isinstance(e, OpAmpDevice | InAmpDevice)]
        self.nodes = [self.circuit.output, *(amplifier.out for amplifier in self.amplifiers)]
        self.solver = Solver(modelled(self.circuit))
        varied = variations(*run)
        self.parts = [variation.id for variation in varied if variation.passive]
        if len(self.parts) > MAX_PARTS:
            raise InputError(
                f"the stages measured have {len(self.parts)} parts; a diagnosis takes {MAX_PARTS}. "
                "Measure fewer stages, and name them with --from and --to."
            )
        self._vary(self._that_matter([*varied, *_speeds(self.solver.circuit)]))
        self._stability = BatchPoles(modelled(self.circuit, Modelling(ideal_bandwidth=FAST)), self.parts)

    def _that_matter(self, varied: Sequence[Variation]) -> list[Variation]:
        """The parts and speeds, and those other figures that show in the response."""
        elements = self.solver.equations.elements
        present = [v for v in varied if all(elements[e.primitive].value for e in v.effects)]
        self._vary(present)
        slopes = self.ports.solve(np.ones(len(self.ids)), [0])[1][:, 0] @ self._effects
        shows = np.abs(slopes).max(axis=0) > _NEGLIGIBLE
        return [v for v, shown in zip(present, shows, strict=True) if shown or v.passive or v.unit == "F"]

    def _vary(self, varied: Sequence[Variation]) -> None:
        spread = Spread(varied)
        primitives = Primitives(spread, self.solver.circuit)
        self.ids = primitives.ids
        self.values = primitives(spread.nominal[None])[0]
        low, high = (
            primitives(spread.one_at_a_time(spread.nominal, end)) for end in (spread.low, spread.high)
        )
        self._effects = ((high - low) / 2 / self.values).T
        self._middle = 1 + ((high + low) / 2 / self.values - 1).sum(axis=0)
        self.ports = Ports(self.solver, self.ids, self.frequency, self.nodes)

    @property
    def freedoms(self) -> int:
        return int(self._effects.shape[1])

    @property
    def nominal(self) -> Complexes:
        return level(self.ports.h[:, 0])

    def at(self, frequency: Reals) -> Self:
        other = copy(self)
        other.frequency, other.ports = frequency, Ports(self.solver, self.ids, frequency, self.nodes)
        return other

    def ratios(self, shifts: Reals, factors: Mapping[str, float]) -> Reals:
        """Each of `ids` over its nominal value, with some parts off by `factors`."""
        ratios: Reals = self._middle + self._effects @ shifts
        ratios[np.abs(ratios) < 1e-6] = 1e-6  # a common-mode leak passes through zero, which has no log
        for id, factor in factors.items():
            ratios[self.ids.index(id)] *= factor
        return ratios

    def solve(
        self, shifts: Reals, factors: Mapping[str, float], nodes: Sequence[int] = (0,)
    ) -> tuple[Complexes, Complexes, Complexes]:
        """Levels as [frequency, node], and their slopes: by each shift, and by the log of each of `ids`."""
        h, slopes = self.ports.solve(self.ratios(shifts, factors), nodes)
        slopes = DB * slopes.real + 1j * DEGREES * slopes.imag
        return level(h), slopes @ (self._effects / self.ratios(shifts, {})[:, None]), slopes

    def stable(self, ratios: Sequence[Reals]) -> Flags:
        """An open part can leave a pole at zero, which a sweep does not show; so only growth counts."""
        values = np.reshape(ratios, (len(ratios), len(self.ids))) * self.values
        with np.errstate(invalid="ignore"):  # spare places hold NaN
            poles = self._stability(values[:, [self.ids.index(id) for id in self.parts]])
        return np.asarray(~(poles.real > 1e-3 + 1e-7 * np.abs(poles)).any(axis=1))


def _speeds(model: Circuit) -> list[Variation]:
    poles = [pole for pole in model.of(Capacitor) if pole.id.endswith(".pole")]
    fast, slow = 1 / (1 + SPEED_SPREAD), 1 / (1 - SPEED_SPREAD)
    return [
        Variation(p.id, p.value, p.value * fast, p.value * slow, "F", effects=(Effect(p.id, 1.0, 1.0),))
        for p in poles
    ]
