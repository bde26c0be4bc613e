"""A measured curve over its model, with the residuals."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from afe.bench.compare import CmrrComparison, Comparison, NoiseComparison, SweepComparison
from afe.bench.compare.sweeps import BEYOND
from afe.bench.diagnose import Diagnosis
from afe.bench.meter import Flags, wrapped
from afe.engines.numeric import Reals
from afe.report.chart import BLUE, FREQUENCY, GREEN, ORANGE, PURPLE, RED, Axis, Chart, Guide, Panel, Series
from afe.report.charts.bode import band_label, bode

_MOST_POINTS = 400  # a denser spectrum is drawn as a line


def comparison(found: Comparison) -> Chart:
    if isinstance(found, NoiseComparison):
        return _noise(found)
    if isinstance(found, CmrrComparison):
        return _cmrr(found)
    assert isinstance(found, SweepComparison)
    return _sweep(found)


def _sweep(found: SweepComparison) -> Chart:
    measured, band = replace(found.measured, label="bench"), found.band
    if band is None or found.residual_db is None:
        return replace(bode(measured), title=found.label)
    gain, phase = bode(replace(band, label="model"), [measured], band=band).panels

    def shaded(low: Reals, nominal: Reals, high: Reals) -> Series:
        return Series(band_label(band), band.frequency_hz, high - nominal, "band", BLUE, low - nominal)

    floor_db = found.meter.floor_db if found.meter else None
    guides = [] if floor_db is None else [Guide("the instrument's floor", y=floor_db)]
    limits = shaded(band.gain_low_db, band.gain_db, band.gain_high_db)
    panels = [
        replace(gain, height=0.8, guides=guides),
        _residuals(_judged(found, found.residual_db, found.inside), "dB", limits),
    ]
    if found.residual_deg is not None:
        limits = shaded(band.phase_low_deg, band.phase_deg, band.phase_high_deg)
        panels += [
            replace(phase, height=0.5),
            _residuals(_judged(found, found.residual_deg, found.inside), "°", limits),
        ]
    return Chart(found.label, replace(FREQUENCY, limits=_view(band.frequency_hz, 1.0)), panels)


def _noise(found: NoiseComparison) -> Chart:
    f, dense = found.frequency_hz, found.points > _MOST_POINTS
    curves = [Series("bench", f, found.density, "line" if dense else "points", ORANGE)]
    panels = [Panel(Axis(f"{found.referred.capitalize()} noise", "V/√Hz", log=True), curves, height=0.8)]
    if found.model_density is not None and found.residual_db is not None:
        curves.append(Series("budget", f, found.model_density))
        misses = Series("bench less model", f, found.residual_db, "line" if dense else "points", PURPLE)
        panels.append(_residuals([misses], "dB"))
    return Chart(found.label, replace(FREQUENCY, limits=_view(f, 1.2)), panels)


def _cmrr(found: CmrrComparison) -> Chart:
    f, curves = found.frequency_hz, []
    if found.model_db is not None and found.least_db is not None:
        curves = [
            Series("model", f, found.model_db),
            Series("worst case", f, found.least_db, "dashed", GREEN),
        ]
    panels = [
        Panel(Axis("CMRR", "dB"), [*curves, Series("bench", f, found.cmrr_db, "points", ORANGE)], height=0.8)
    ]
    if found.residual_db is not None:
        panels.append(_residuals(_judged(found, found.residual_db, found.inside), "dB"))
    return Chart(found.label, replace(FREQUENCY, limits=_view(f, 1.2)), panels)


def diagnosis(found: Diagnosis) -> Chart:
    """The bench beside the design and the best fit, and what that fit leaves."""
    fit, measured = found.best_fit, found.comparison.compared
    f, at = fit.frequency_hz, np.searchsorted(measured.frequency_hz, fit.frequency_hz)
    assert found.comparison.band
    gain = bode(replace(found.comparison.band, label="design"), [replace(measured, label="bench")]).panels[0]
    fitted = Series("best fit", f, fit.gain_db, "dashed", GREEN)
    left = [("dB", measured.gain_db[at] - fit.gain_db)]
    if measured.phase_deg is not None and fit.phase_deg is not None:
        left.append(("°", wrapped(measured.phase_deg[at] - fit.phase_deg)))
    panels = [replace(gain, series=[*gain.series, fitted], height=0.8)]
    panels += [_residuals([Series("bench less fit", f, y, "points", PURPLE)], unit) for unit, y in left]
    return Chart(f"{found.label}: the best fit", replace(FREQUENCY, limits=_view(f, BEYOND)), panels)


def _view(frequency: Reals, beyond: float) -> tuple[float, float]:
    return float(frequency[0]) / beyond, float(frequency[-1]) * beyond


def _judged(found: Comparison, residuals: Reals, inside: Flags | None) -> list[Series]:
    fine = np.ones(found.points, bool) if inside is None else inside
    looks = (("bench less model", fine, PURPLE), ("out of tolerance", ~fine, RED))
    return [
        Series(label, found.frequency_hz[which], residuals[which], "points", colour)
        for label, which, colour in looks
        if which.any()
    ]


def _residuals(points: Sequence[Series], unit: str, band: Series | None = None) -> Panel:
    sizes = [float(np.abs(series.y).max()) for series in points]
    reach = 1.25 * max(*sizes, float(np.median(np.asarray(band.y))) if band else 0.0, 0.01)
    series = [band, *points] if band else points
    return Panel(Axis("Residual", unit, limits=(-reach, reach)), series, [Guide("", y=0.0)], 0.36)
