"""What a rule looks at, and what it reports."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np

from afe.analysis.interference.mains import Hum, hum
from afe.analysis.interference.patient import has_own_leg, own_connection
from afe.analysis.levels.headroom import Level, levels, owner
from afe.analysis.levels.swings import Swings
from afe.analysis.passband import PassBand, passband
from afe.analysis.signal_band import SignalBand, signal_band
from afe.analysis.stability import unstable_poles
from afe.analysis.sweep import decibels
from afe.analysis.switches import Select, switched_designs
from afe.circuit.blocks import Modelling
from afe.circuit.caveats import RESPONSE, caveats
from afe.circuit.circuit import COMMON_MODE, Circuit
from afe.circuit.elements import GROUND
from afe.circuit.models import expand
from afe.design.body import DRIVEN
from afe.design.chain import Chain
from afe.design.design import Design
from afe.engines.numeric import Pole, Solver
from afe.errors import CircuitError, UnstableError
from afe.parts import Caveat
from afe.review.findings import Severity, Verdict
from afe.units import format_value

Values: TypeAlias = Mapping[str, float]

_SHAPED = 0.05


@dataclass(frozen=True)
class Fault:
    """A finding before its fix is tried.

    `trials` gives values that may cure it, best first. Of the faults that share a rule, severity,
    stage and `about`, the one of the greatest `size` is reported.
    """

    rule: str
    severity: Severity
    stage: str
    message: str
    fix: str
    trials: Callable[[], Iterable[Values]] = tuple
    size: float = 0.0
    about: str = ""
    caveats: Iterable[Caveat | None] = ()
    follows: bool = False  # from an earlier stage's fault, which is the one to read first
    setting: int = 0  # which of the design's gain settings it was found at

    @property
    def key(self) -> tuple[str, Severity, str, str]:
        return self.rule, self.severity, self.stage, self.about


@dataclass(frozen=True, eq=False)
class Subject:
    """A design at one gain setting. Each figure is solved when a rule first asks for it."""

    design: Design
    select: Select = field(default_factory=dict)
    first: "Subject | None" = None  # the same design at its own setting
    found: dict[object, list[Fault]] = field(default_factory=dict)  # by each rule that has run
    verdicts: list[Verdict] = field(default_factory=list)  # on the spec's limits, once they are judged

    @classmethod
    def at_each_setting(cls, design: Design) -> list["Subject"]:
        (select, _), *others = switched_designs(design)
        own = cls(design, select)
        return [own, *(cls(switched, select, own) for select, switched in others)]

    def owner(self, id: str) -> str:
        return owner(self.design, id)

    def least_ideal(self, frequency: float) -> str:
        """The stage whose own gain at a frequency is furthest above its gain with ideal amplifiers."""
        ports = self.chain.outputs
        real, ideal = (
            decibels(np.array([v[port.p][0] - v[port.n or GROUND][0] for port in ports.values()]))
            for v in (self.solver.voltages(frequency), self.ideal.voltages(frequency))
        )
        return list(ports)[int(np.argmax(np.diff(real - ideal, prepend=0.0)))]

    def shaped_by(self, node: str) -> list[Caveat]:
        """The unverified figures of the amplifiers, if they and not the components set a node's peak gain."""
        doubted = [c for c in caveats(self.circuit, RESPONSE) if c.standing != "missing"]
        if not doubted:
            return []
        f = self.band.grid(self.solver)
        real, ideal = (float(np.abs(solver.ac(f, node=node)).max()) for solver in (self.solver, self.ideal))
        return doubted if abs(real - ideal) > _SHAPED * ideal else []

    @cached_property
    def chain(self) -> Chain:
        return self.design.chain()

    @property
    def circuit(self) -> Circuit:
        return self.chain.circuit

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.circuit)

    @cached_property
    def ideal(self) -> Solver:
        """With ideal amplifiers; with the real ones, if the circuit has no ideal form."""
        try:
            solver = Solver(expand(self.circuit, Modelling(ideal=True)))
            solver.ac(1.0)
        except CircuitError:
            return self.solver
        return solver

    @cached_property
    def unstable(self) -> list[Pole]:
        return unstable_poles(self.circuit)

    @cached_property
    def failure(self) -> CircuitError | None:
        """Why the circuit has no figures, if it has none."""
        try:
            if self.unstable:
                return UnstableError("the circuit is unstable")
            _ = self.band, self.solver.dc()
        except CircuitError as error:
            return error
        return None

    @cached_property
    def band(self) -> SignalBand:
        return self.first.band if self.first and not self.first.failure else signal_band(self.design)

    @cached_property
    def passband(self) -> PassBand:
        return passband(self.circuit)

    @cached_property
    def swings(self) -> Swings:
        return Swings(self.circuit, self.solver, self.band, self.design.input)

    @cached_property
    def hum(self) -> Hum | None:
        return hum(self.design) if self.circuit.differential else None

    @cached_property
    def driven_leg(self) -> Hum | None:
        """The hum, if the design has a driven leg of its own. That loop closes through the body."""
        return self.hum if has_own_leg(self.design) and own_connection(self.design) == DRIVEN else None

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        return tuple(levels(self.design, self.chain, self.swings))


def common_mode_leak(circuit: Circuit, frequency: float, node: str | None = None) -> complex:
    """The common-mode gain to a node over the differential one."""
    solver = Solver(circuit)
    signal = complex(solver.ac(frequency, node=node)[0])
    return complex(solver.ac(frequency, COMMON_MODE, node)[0]) / signal if signal else 0j


def volts(value: float) -> str:
    return format_value(round(value, 7) + 0.0, "V")


def hertz(value: float) -> str:
    return format_value(value, "Hz")
