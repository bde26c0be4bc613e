"""Gain and phase against frequency."""

from collections.abc import Sequence

import numpy as np

from afe.analysis.response import Response
from afe.analysis.sweep import Sweep
from afe.analysis.tolerance import Band
from afe.bench.readings import MeasuredSweep
from afe.engines.numeric import Reals
from afe.report.chart import (
    BLUE,
    FREQUENCY,
    GOLD,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    Axis,
    Chart,
    Guide,
    Panel,
    Series,
    Style,
)
from afe.report.words import shown

DEPTH_DB = 80.0  # the first view of a model goes this far under its peak
_OVERLAYS = (ORANGE, PURPLE, GOLD, RED, SKY, GREEN)


def bode(
    model: Sweep,
    others: Sequence[Sweep] = (),
    *,
    ideal: Sweep | None = None,
    spice: Sweep | None = None,
    band: Band | None = None,
) -> Chart:
    """`model` with other curves laid over it: lines if they are computed, and points if measured."""
    curves: list[tuple[Sweep, Style, str]] = [(model, _style(model), BLUE)]
    curves += [(ideal, "dashed", GREY)] if ideal else []
    curves += [(spice, "dotted", GREEN)] if spice else []
    curves += [(other, _style(other), _OVERLAYS[k % len(_OVERLAYS)]) for k, other in enumerate(others)]
    gains, phases = [], []
    if band:
        label, f = band_label(band), band.frequency_hz
        turns = _turns(band, model)
        gains.append(Series(label, f, band.gain_high_db, "band", BLUE, band.gain_low_db))
        phases.append(Series(label, f, band.phase_high_deg + turns, "band", BLUE, band.phase_low_deg + turns))
    labels = _distinct([curve.label or "sweep" for curve, _, _ in curves])
    for label, (curve, style, colour) in zip(labels, curves, strict=True):
        gains.append(Series(label, curve.frequency_hz, curve.gain_db, style, colour))
        if curve.phase_deg is not None:
            turns = _turns(curve, model)
            phase = curve.phase_deg + (turns if style == "points" else np.median(turns))
            phases.append(Series(label, curve.frequency_hz, phase, style, colour))
    limits = _gain_limits([curve for curve, _, _ in curves])
    panels = [Panel(Axis("Gain", "dB", limits=limits), gains, _cutoffs(model))]
    if phases:
        panels.append(Panel(Axis("Phase", "°"), phases, height=0.62))
    return Chart("Gain and phase", FREQUENCY, panels)


def band_label(band: Band) -> str:
    return f"tolerances, {band.label}"


def _style(curve: Sweep) -> Style:
    return "line" if isinstance(curve, Response | Band) else "points"


def _turns(curve: Sweep, model: Sweep) -> Reals:
    """The whole turns that bring each of a curve's phases nearest the model's."""
    if curve.phase_deg is None or model.phase_deg is None or curve is model:
        return np.zeros(len(curve.frequency_hz))
    beside = np.interp(curve.frequency_hz, model.frequency_hz, model.phase_deg)
    return np.asarray(360 * np.round((beside - curve.phase_deg) / 360), float)


def _distinct(labels: Sequence[str]) -> list[str]:
    return [
        f"{label} ({n + 1})" if (n := labels[:k].count(label)) else label for k, label in enumerate(labels)
    ]


def _gain_limits(curves: Sequence[Sweep]) -> tuple[float, float]:
    """Every measured point, and every model's top. A flat response still gets a scale of whole decibels."""
    top = max(curve.gain_db.max() for curve in curves)
    bottom = min(
        max(c.gain_db.min(), -np.inf if isinstance(c, MeasuredSweep) else c.gain_db.max() - DEPTH_DB)
        for c in curves
    )
    margin = max(0.07 * (top - bottom), 1.0)
    return float(bottom - margin), float(top + margin)


def _cutoffs(model: Sweep) -> list[Guide]:
    edges = (model.low_cutoff_hz, model.high_cutoff_hz) if isinstance(model, Response) else ()
    inside = [f for f in edges if f and model.frequency_hz.min() <= f <= model.frequency_hz.max()]
    return [Guide(shown(f, "Hz"), x=f) for f in inside]
