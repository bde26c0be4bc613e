"""The band that a design is meant to pass, as against the one that its amplifiers leave it."""

from dataclasses import dataclass

import numpy as np

from afe.analysis.passband import PassBand, passband
from afe.analysis.sweep import log_grid
from afe.circuit.blocks import Modelling
from afe.circuit.circuit import Circuit
from afe.circuit.models import expand
from afe.design.design import Design
from afe.engines.numeric import Reals, Solver
from afe.errors import CircuitError
from afe.stages.filters import LowPass

_HIGHEST = 10e3  # no biopotential goes further; a corner above it is an RF filter's


@dataclass(frozen=True)
class SignalBand:
    """`low` and `high` are None where neither the filters nor the spec give the band an end."""

    low: float | None
    high: float | None

    @property
    def span(self) -> tuple[float, float]:
        high = self.high or max(_HIGHEST, 10 * (self.low or 0.0))
        return self.low or min(0.01, high / 1e3), high

    def grid(self, solver: Solver) -> Reals:
        """Frequencies across the band, closely where the circuit rings."""
        steps = np.linspace(-0.6, 0.6, 13)
        near = [p.frequency * np.exp(steps / abs(p.q)) for p in solver.poles() if abs(p.q) > 1.2]
        f = np.unique(np.concatenate([log_grid(*self.span, 16), *near]))
        return f[(f >= self.span[0]) & (f <= self.span[1])]


def ideal_band(circuit: Circuit) -> PassBand:
    """The pass band with ideal amplifiers; with the real ones, if the circuit has no ideal form."""
    try:
        return passband(expand(circuit, Modelling(ideal=True)))
    except CircuitError:
        return passband(circuit)


def signal_band(design: Design) -> SignalBand:
    """Between the cutoffs with ideal amplifiers. Where no filter ends it, the spec may."""
    band, spec = ideal_band(design.circuit(electrodes=False)), design.spec
    high = band.high
    filtered = any(isinstance(stage, LowPass) for stage in design.stages)
    if high and high > max(2 * _HIGHEST, 100 * (band.low or 0.0)) and not filtered:
        high = None
    if high is None:
        stated = [spec.high_cutoff and spec.high_cutoff[0], spec.noise_band and spec.noise_band[1]]
        high = next((edge for edge in stated if edge and edge > (band.low or 0.0)), None)
    return SignalBand(band.low, high)
