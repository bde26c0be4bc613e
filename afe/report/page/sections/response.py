"""Gain and phase, group delay, step response, notches and gain settings."""

from typing import Any

import numpy as np

from afe.analysis.response import response
from afe.bench.compare import Comparison, SweepComparison
from afe.design.design import Design
from afe.report.charts import timing
from afe.report.charts.bode import bode
from afe.report.results import Results, existing

TITLE = "Gain and phase"


def content(results: Results) -> dict[str, Any] | None:
    design, built = results.design, results.response
    if built is None:
        return None
    if nulls := [notch.frequency_hz for notch in results.notches]:  # a plain grid steps over them
        built = response(design, frequency=np.union1d(built.frequency_hz, nulls))
    chart = bode(
        built,
        [c.measured for c in results.bench if isinstance(c, SweepComparison) and _is_whole_chain(design, c)],
        ideal=existing(response, design, frequency=built.frequency_hz, ideal=True),
        spice=results.spice.sweep if results.spice else None,
        band=results.tolerance_band,
    )
    return {
        "bode": chart,
        "delay": results.group_delay and timing.group_delay(results.group_delay),
        "step": results.step and timing.step(results.step),
    }


def _is_whole_chain(design: Design, found: Comparison) -> bool:
    """A bench drives the chain from a generator, so it does not show the electrodes' loss."""
    entry = found.entry
    return not (entry.set or design.input.electrode) and design.run(entry.from_, entry.to) == design.sized
