"""Noise density, and the budget."""

import math

import numpy as np

from afe.analysis.noise import Noise
from afe.analysis.spice import SpiceCheck
from afe.engines.numeric import Reals
from afe.report.chart import FREQUENCY, GREEN, PURPLE, Axis, Chart, Guide, Panel, Series, ranking
from afe.report.words import shown

LISTED = 12


def density(noise: Noise, spice: SpiceCheck | None = None) -> Chart | None:
    if not noise.sources:
        return None
    f = noise.frequency_hz
    output = [Series("at the output", f, noise.output_density, colour=PURPLE)]
    if spice:
        output.append(Series("ngspice", spice.sweep.frequency_hz, spice.output_density, "dotted", GREEN))
    referred = [Series("referred to the input", f, noise.input_density)]
    edges = [edge for edge in noise.band_hz if f[0] < edge < f[-1]]
    panels = [
        Panel(
            _axis("Input noise", noise.input_density),
            referred,
            [Guide(shown(e, "Hz"), e) for e in edges],
            0.8,
        ),
        Panel(Axis("Output noise", "V/√Hz", log=True), output, [Guide("", edge) for edge in edges], 0.62),
    ]
    return Chart("Noise density", FREQUENCY, panels)


def _axis(label: str, values: Reals) -> Axis:
    """Outside the band the input's density climbs without end, and would flatten what matters."""
    least, most = float(np.min(values)), float(np.max(values))
    return Axis(label, "V/√Hz", True, (least / 2, min(2 * most, 500 * least)) if least > 0 else None)


def ranked(noise: Noise) -> list[tuple[str, float]]:
    """The largest sources, and the rest as one, so that all still add up to the total."""
    sources = list(noise.sources.items())
    if len(sources) <= LISTED + 1:
        return sources
    rest = sources[LISTED:]
    return [*sources[:LISTED], (f"{len(rest)} others", math.hypot(*(rms for _, rms in rest)))]


def budget(noise: Noise) -> Chart | None:
    axis = Axis("Referred to the input, rms", "V")
    return ranking("Noise budget", axis, ranked(noise)) if noise.sources else None
