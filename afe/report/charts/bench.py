"""A measured curve over its model, with the residuals."""

from dataclasses import replace

import numpy as np

from afe.analysis.sweep import Sweep
from afe.analysis.tolerance import Band
from afe.bench.compare import Comparison
from afe.engines.numeric import Reals
from afe.report.chart import BLUE, FREQUENCY, PURPLE, Axis, Chart, Guide, Panel, Series
from afe.report.charts.bode import band_label, bode

_BEYOND = 2.0  # the model is shown this far past the measured frequencies


def view(found: Comparison) -> tuple[float, float]:
    """The frequencies that the chart spans."""
    f = found.measured.frequency_hz
    return float(f[f > 0].min(initial=f.max() or 1.0)) / _BEYOND, float(f.max() or 1.0) * _BEYOND


def comparison(found: Comparison, band: Band | None = None) -> Chart:
    """`band` is the model's tolerance band over `view`."""
    measured = replace(found.measured, label="bench")
    if found.model is None or found.residual_db is None:
        return replace(bode(measured), title=found.label)
    model = _cropped(band or found.model, view(found))
    gain, *phase = bode(model, [measured], band=band).panels
    shaded = []
    if band:
        high, low = band.gain_high_db - band.gain_db, band.gain_low_db - band.gain_db
        shaded = [Series(band_label(band), band.frequency_hz, high, "band", BLUE, low)]
    panels = [replace(gain, height=0.8, guides=()), _residuals(found, found.residual_db, "dB", shaded)]
    if found.residual_deg is not None:
        panels += [replace(phase[0], height=0.5), _residuals(found, found.residual_deg, "°", [])]
    return Chart(found.label, replace(FREQUENCY, limits=view(found)), panels)


def _cropped(model: Sweep, limits: tuple[float, float]) -> Sweep:
    f = model.frequency_hz
    kept = slice(max(int(np.searchsorted(f, limits[0])) - 1, 0), int(np.searchsorted(f, limits[1])) + 1)
    phase = None if model.phase_deg is None else model.phase_deg[kept]
    return replace(model, frequency_hz=f[kept], gain_db=model.gain_db[kept], phase_deg=phase, label="model")


def _residuals(found: Comparison, residuals: Reals, unit: str, under: list[Series]) -> Panel:
    reach = 1.25 * max(
        float(np.abs(residuals).max()), *(float(np.median(np.asarray(s.y))) for s in under), 0.01
    )
    points = Series("bench less model", found.frequency_hz, residuals, "points", PURPLE)
    return Panel(Axis("Residual", unit, limits=(-reach, reach)), [*under, points], [Guide("", y=0.0)], 0.36)
