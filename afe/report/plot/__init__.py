"""Plots of results, in matplotlib. Each takes `ax=` and returns the axes.

A plot of several panels returns an array of axes. Given one `ax`, it draws its first panel there.
"""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from afe.analysis.interference.cmrr import Cmrr
from afe.analysis.interference.impedance import InputImpedance
from afe.analysis.interference.mains import Hum
from afe.analysis.interference.psrr import Psrr
from afe.analysis.levels.headroom import Headroom
from afe.analysis.noise import Noise
from afe.analysis.step import GroupDelay, StepResponse
from afe.analysis.sweep import Sweep
from afe.analysis.tolerance import Band, Metric, Tolerance
from afe.analysis.transient import Simulation
from afe.bench.compare import Comparison
from afe.errors import InputError, unknown
from afe.report.chart import Chart
from afe.report.charts import bench as _bench
from afe.report.charts import bode as _bode
from afe.report.charts import headroom as _headroom
from afe.report.charts import noise as _noise
from afe.report.charts import rejection as _rejection
from afe.report.charts import timing as _timing
from afe.report.charts import tolerance as _tolerance
from afe.report.charts import waveforms as _waveforms
from afe.report.plot.draw import Where, draw

__all__ = [
    "bode",
    "cmrr",
    "comparison",
    "diamond",
    "group_delay",
    "histogram",
    "input_impedance",
    "leg_loop",
    "levels",
    "noise",
    "noise_budget",
    "power_up",
    "psrr",
    "recovery",
    "samples",
    "sensitivity",
    "spectrum",
    "step_response",
    "waveforms",
]

T = TypeVar("T")


def bode(bode: Sweep, *measured: Sweep, band: Band | None = None, ax: Where = None) -> Any:
    """Gain and phase, with measured sweeps or other responses laid over, and a tolerance `band`."""
    curves = (_given(s, Sweep, "afe.response or afe.read_bench") for s in (bode, *measured))
    # Beside a real board's points, "as built" would name the wrong curve.
    model, *others = (replace(s, label="model") if s.label == "as built" else s for s in curves)
    chart = _bode.bode(model, others, band=band)
    gain_alone = len(chart.panels) == 1 or (ax is not None and np.size(np.asarray(ax, object)) == 1)
    return draw(replace(chart, title="Gain") if gain_alone else chart, ax)


def comparison(comparison: Comparison, *, ax: Where = None) -> Any:
    """One measured curve over its model, with the residuals."""
    return draw(_bench.comparison(_given(comparison, Comparison, "afe.compare(design)[k]")), ax)


def noise(noise: Noise, *, ax: Where = None) -> Any:
    """Noise density, referred to the input and at the output."""
    return _drawn(_noise.density(_given(noise, Noise, "afe.noise")), ax, "nothing makes noise")


def noise_budget(noise: Noise, *, ax: Where = None) -> Any:
    """The largest sources of noise, ranked."""
    return _drawn(_noise.budget(_given(noise, Noise, "afe.noise")), ax, "nothing makes noise")


def cmrr(cmrr: Cmrr, *, ax: Where = None) -> Any:
    """Typical, guaranteed and system CMRR against frequency."""
    chart = _rejection.cmrr(_given(cmrr, Cmrr, "afe.cmrr"))
    return _drawn(chart, ax, "the input is single-ended, or its amplifier is ideal or has no CMRR figures")


def input_impedance(impedance: InputImpedance, *, ax: Where = None) -> Any:
    """Differential and common-mode input impedance, beside an electrode's."""
    chart = _rejection.impedance(_given(impedance, InputImpedance, "afe.input_impedance"))
    return _drawn(chart, ax, "nothing known loads the input")


def psrr(psrr: Psrr, *, ax: Where = None) -> Any:
    """Each rail's rejection against frequency."""
    return _drawn(_rejection.psrr(_given(psrr, Psrr, "afe.psrr")), ax, "nothing known leaks from the rails")


def leg_loop(hum: Hum, *, ax: Where = None) -> Any:
    """The driven leg's loop gain and phase."""
    return _drawn(_rejection.leg_loop(_given(hum, Hum, "afe.hum")), ax, "the design can have no driven leg")


def levels(headroom: Headroom, *, ax: Where = None) -> Any:
    """The level diagram, at the design's own gain setting."""
    return draw(_headroom.levels(_given(headroom, Headroom, "afe.headroom").settings[0]), ax)


def diamond(headroom: Headroom, *, ax: Where = None) -> Any:
    """The first in-amp's linear range of common mode against output, and where the design works in it."""
    found = _given(headroom, Headroom, "afe.headroom").settings[0].diamonds
    return _drawn(_headroom.diamond(found[0]) if found else None, ax, "the design has no in-amp")


def group_delay(delay: GroupDelay, *, ax: Where = None) -> Any:
    """Group delay against frequency."""
    return draw(_timing.group_delay(_given(delay, GroupDelay, "afe.group_delay")), ax)


def step_response(step: StepResponse, *, ax: Where = None) -> Any:
    """The output after a small step."""
    return draw(_timing.step(_given(step, StepResponse, "afe.step_response")), ax)


def histogram(tolerance: Tolerance, metric: str = "gain", *, ax: Where = None) -> Any:
    """One figure's spread over the Monte Carlo runs."""
    return _drawn(
        _tolerance.histogram(_metric(tolerance, metric)), ax, f"{metric} is absent or does not vary"
    )


def sensitivity(tolerance: Tolerance, metric: str = "gain", *, ax: Where = None) -> Any:
    """The components that move one figure most, ranked."""
    return _drawn(_tolerance.sensitivity(_metric(tolerance, metric)), ax, f"no component moves {metric}")


def waveforms(run: Simulation, *, ax: Where = None) -> Any:
    """The input and each stage's output against time."""
    return draw(_waveforms.stages(_run(run)), ax)


def spectrum(run: Simulation, *, ax: Where = None) -> Any:
    """The spectra of the input, the output and the converter's samples."""
    return _drawn(_waveforms.spectrum(_run(run)), ax, "the run has no signal")


def samples(run: Simulation, *, ax: Where = None) -> Any:
    """The output, the converter's samples and the result of each step of the processing."""
    return _drawn(_waveforms.samples(_run(run)), ax, "the design has no adc stage with a rate")


def power_up(run: Simulation, *, ax: Where = None) -> Any:
    """Each stage's output from the moment that the power comes on."""
    return _drawn(_waveforms.power_up(_run(run)), ax, "it takes a stable design run with power_up=True")


def recovery(run: Simulation, *, ax: Where = None) -> Any:
    """Each stage's output during an overload and after it."""
    return _drawn(_waveforms.recovery(_run(run)), ax, "it takes a stable design run with an overload")


def _run(run: Simulation) -> Simulation:
    return _given(run, Simulation, "afe.simulate")


def _metric(tolerance: Tolerance, name: str) -> Metric:
    if name not in _given(tolerance, Tolerance, "afe.tolerance").metrics:
        raise unknown("metric", name, tolerance.metrics)
    return tolerance.metrics[name]


def _given(result: object, kind: type[T], source: str) -> T:
    if not isinstance(result, kind):
        raise InputError(f"this plot takes a {kind.__name__} from {source}, not a {type(result).__name__}.")
    return result


def _drawn(chart: Chart | None, ax: Where, why_not: str) -> Any:
    if chart is None:
        raise InputError(f"there is nothing to plot: {why_not}.")
    return draw(chart, ax)
