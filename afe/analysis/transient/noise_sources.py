"""The circuit's noise as waveforms, each beside the part that makes it."""

import numpy as np

from afe.engines.ngspice.transient import Waveform
from afe.engines.numeric import Reals, Solver

STEPS_PER_CYCLE = 8  # at the highest frequency that the noise has

_STRIDE = 3  # steps between a waveform's points
_MOST_SOURCES = 4
_ENOUGH = 0.9  # of the output's noise power
_FADE_POINTS = 16


def noise_waveforms(solver: Solver, grid: Reals, random: np.random.Generator) -> list[Waveform]:
    """The loudest sources, each made louder where need be to stand for the rest at the output."""
    time = grid[::_STRIDE]
    bins = np.fft.rfftfreq(len(time), time[1] - time[0])
    f = np.geomspace(bins[1], bins[-1] * 2 * _STRIDE / STEPS_PER_CYCLE, 200)
    at_output = solver.noise(f)
    powers = {id: float(np.trapezoid(density, f)) for id, density in at_output.items()}
    ranked = [id for id in sorted(powers, key=powers.__getitem__, reverse=True) if powers[id]]
    enough = np.searchsorted(np.cumsum([powers[id] for id in ranked]), _ENOUGH * sum(powers.values())) + 1
    loudest = ranked[: min(int(enough), _MOST_SOURCES)]
    if not loudest:
        return []
    tiny = np.finfo(float).tiny
    boost = np.minimum(sum(at_output.values()) / (sum(at_output[id] for id in loudest) + tiny), len(ranked))
    fade = np.minimum(np.arange(len(time)) / _FADE_POINTS, 1.0)
    waveforms = []
    for id, h in solver.transfers(f, loudest).items():
        density = np.interp(bins, f, boost * at_output[id] / (np.abs(h) ** 2 + tiny), left=0.0, right=0.0)
        spectrum = np.fft.rfft(random.standard_normal(len(time))) * np.sqrt(density * bins[-1])
        spectrum /= np.sinc(bins / bins[-1] / 2) ** 2  # what straight lines between the points will take away
        waveforms.append(Waveform(id, time, fade * np.fft.irfft(spectrum, len(time))))
    return waveforms
