"""Measured curves and figures beside the model."""

from typing import Any

import numpy as np

from afe.analysis.tolerance import Band, tolerance_band
from afe.bench.compare import Comparison
from afe.bench.measured import MEANING
from afe.bench.setups import on_bench
from afe.design.design import Design
from afe.design.setup import Setup
from afe.report.charts.bench import comparison, view
from afe.report.results import Results, existing

TITLE = "Against the bench"

_POINTS = 160  # of the model and its band


def content(results: Results) -> dict[str, Any] | None:
    if not (results.bench or results.measured):
        return None
    curves = []
    for found in results.bench:
        spread = _band(results.design, found)
        curves.append(
            (found, comparison(found, spread), _setup(found.entry), spread and _inside(found, spread))
        )
    figures = [(found, _setup(found.entry)) for found in results.measured]
    return {"curves": curves, "figures": figures, "meaning": MEANING}


def _band(design: Design, found: Comparison) -> Band | None:
    if found.model is None:
        return None
    run, f = on_bench(design, found.entry), np.geomspace(*view(found), _POINTS)
    measured = found.frequency_hz[found.frequency_hz > 0]
    f = np.union1d(f, measured) if len(measured) <= _POINTS else f
    return existing(tolerance_band, run.design, f, run.first, run.last)


def _inside(found: Comparison, spread: Band) -> int:
    """How many points lie within the band."""
    low, high = (
        np.interp(found.frequency_hz, spread.frequency_hz, edge - spread.gain_db)
        for edge in (spread.gain_low_db, spread.gain_high_db)
    )
    residuals = np.asarray(found.residual_db)
    return int(np.count_nonzero((low <= residuals) & (residuals <= high)))


def _setup(entry: Setup) -> str:
    """What was measured, where that is not the whole chain as designed."""
    words = []
    if entry.from_ and entry.from_ == entry.to:
        words.append(f"{entry.from_} alone")
    elif entry.from_ or entry.to:
        words.append(f"from {entry.from_ or 'the input'} to {entry.to or 'the output'}")
    if entry.set:
        words.append("with " + ", ".join(f"{id} = {value}" for id, value in entry.set))
    return ", ".join(words)
