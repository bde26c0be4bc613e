"""A measured curve over its model, with the residuals."""

from dataclasses import replace

import numpy as np

from afe.bench.compare import Comparison
from afe.report.chart import FREQUENCY, PURPLE, Axis, Chart, Guide, Panel, Series
from afe.report.charts.bode import bode

_BEYOND = 2.0  # the model is shown this far past the measured frequencies


def comparison(found: Comparison) -> Chart:
    measured = replace(found.measured, label="bench")
    if found.model is None:
        return replace(bode(measured), title=found.label)
    f = measured.frequency_hz
    view = replace(FREQUENCY, limits=(float(f[f > 0].min()) / _BEYOND, float(f.max()) * _BEYOND))
    gain, *phase = bode(found.model, [measured], within=view.limits).panels
    panels = [replace(gain, height=0.8), *_residuals(found, "dB")]
    if measured.phase_deg is not None:
        panels += [replace(phase[0], height=0.5), *_residuals(found, "°")]
    return Chart(found.label, view, panels)


def _residuals(found: Comparison, unit: str) -> list[Panel]:
    residuals = found.residual_db if unit == "dB" else found.residual_deg
    if residuals is None:
        return []
    reach = max(1.2 * float(np.abs(residuals).max()), 0.01)
    points = Series("bench less model", found.frequency_hz, residuals, "points", PURPLE)
    return [Panel(Axis("Residual", unit, limits=(-reach, reach)), [points], [Guide("", y=0.0)], 0.36)]
