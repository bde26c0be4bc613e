"""Noise: its density, its total over a band, and each source's share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from afe.analysis.passband import PassBand, passband
from afe.analysis.response import plot_grid
from afe.analysis.stability import require_stable
from afe.circuit.blocks import CREST_FACTOR
from afe.circuit.caveats import NOISE, caveats
from afe.design.design import Design
from afe.display import Summarised
from afe.engines.numeric import Reals, Solver
from afe.errors import at
from afe.parts import Caveat
from afe.tables import Value, interval
from afe.units import format_value

DEFAULT_BAND = (0.1, 10e3)


@dataclass(frozen=True, eq=False, repr=False)
class Noise(Summarised):
    """`input_rms_v` is the output noise over `band_hz` divided by the peak gain, as a bench measures it.

    `sources` add up to it as a root sum of squares, largest first. Densities are in V/√Hz;
    `input_density` is the output's divided by the gain at each frequency.
    """

    band_hz: tuple[float, float]
    input_rms_v: float
    output_rms_v: float
    sources: dict[str, float]
    frequency_hz: Reals
    output_density: Reals
    input_density: Reals
    caveats: tuple[Caveat, ...]

    @property
    def input_peak_to_peak_v(self) -> float:
        return CREST_FACTOR * self.input_rms_v

    def to_dict(self) -> dict[str, Any]:
        figures = ("input_rms_v", "input_peak_to_peak_v", "output_rms_v", "sources")
        return {"band_hz": list(self.band_hz)} | {name: getattr(self, name) for name in figures}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        rms, peak_to_peak = (format_value(v, "V") for v in (self.input_rms_v, self.input_peak_to_peak_v))
        return "Noise, referred to the input", [
            ("band", " to ".join(format_value(f, "Hz") for f in self.band_hz)),
            ("total", f"{rms} rms, {peak_to_peak} peak to peak"),
            *((id, format_value(share, "V")) for id, share in list(self.sources.items())[:5]),
            *(("note", str(caveat)) for caveat in self.caveats),
        ]


def noise(
    design: Design, first: str | None = None, last: str | None = None, *, band: Sequence[Value] | None = None
) -> Noise:
    """The noise of the chain, or of a run of stages as in `response`.

    `band` defaults to the spec's `noise_band`, and else to the band between the cutoffs.
    """
    totals, circuit = noise_totals(design, first, last, band=band), design.circuit(first, last or first)
    solver, f = Solver(circuit), plot_grid(passband(circuit))
    density = np.sqrt(sum(solver.noise(f).values(), np.zeros(len(f))))
    at_input = density / np.maximum(np.abs(solver.ac(f)), 1e-20)
    return Noise(**totals._asdict(), frequency_hz=f, output_density=density, input_density=at_input)


class NoiseTotals(NamedTuple):
    """`Noise` without its curves, which take most of its time."""

    band_hz: tuple[float, float]
    input_rms_v: float
    output_rms_v: float
    sources: dict[str, float]
    caveats: tuple[Caveat, ...]


def noise_totals(
    design: Design, first: str | None = None, last: str | None = None, *, band: Sequence[Value] | None = None
) -> NoiseTotals:
    circuit = design.circuit(first, last or first)
    require_stable(circuit)
    solver, passing = Solver(circuit), passband(circuit)
    with at("band"):
        asked = None if band is None else interval("Hz").parse(band)
    limits = asked or design.spec.noise_band or noise_band(passing)
    nodes, weights = quadrature(solver, limits)
    powers = {id: float(weights @ density) for id, density in solver.noise(nodes).items()}
    total = math.sqrt(sum(powers.values()))
    # A source that cannot reach the output leaves only rounding.
    ranked = sorted(((id, p) for id, p in powers.items() if p > 1e-20 * total**2), key=lambda item: -item[1])
    return NoiseTotals(
        limits,
        total / passing.gain,
        total,
        {id: math.sqrt(power) / passing.gain for id, power in ranked},
        caveats(circuit, NOISE) + (() if first or last else design.input.caveats),
    )


def noise_band(band: PassBand) -> tuple[float, float]:
    low, high = band.low or DEFAULT_BAND[0], band.high or DEFAULT_BAND[1]
    if low < high:
        return low, high
    return (low, 10 * low) if band.low else (high / 10, high)


def quadrature(solver: Solver, band: tuple[float, float]) -> tuple[Reals, Reals]:
    """Frequencies and weights that integrate a power density over `band`.

    Gauss-Legendre panels on a log scale, which narrow towards each resonance.
    """
    low, high = np.log(band)
    edges = [np.linspace(low, high, math.ceil(3 * (high - low)) + 1)]
    for pole in solver.poles():
        if abs(pole.q) > 2:
            offsets = np.geomspace(0.25 / abs(pole.q), 0.5, max(2, math.ceil(math.log2(2 * abs(pole.q)))))
            edges.append(np.clip(math.log(pole.frequency) + np.r_[offsets, -offsets], low, high))
    panels = np.unique(np.concatenate(edges))
    points, weights = np.polynomial.legendre.leggauss(4)
    half = np.diff(panels)[:, None] / 2
    f = np.exp(panels[:-1, None] + half * (1 + points))
    return f.ravel(), (f * half * weights).ravel()
