"""Group delay and step response."""

import numpy as np

from afe.analysis.step import GroupDelay, StepResponse
from afe.report.chart import FREQUENCY, Axis, Chart, Panel, Series


def group_delay(result: GroupDelay) -> Chart:
    # A band-pass's delay spans decades; only a negative one needs the linear scale.
    axis = Axis("Delay", "s", log=bool(np.all(result.delay_s[np.isfinite(result.delay_s)] > 0)))
    series = Series("group delay", result.frequency_hz, result.delay_s)
    return Chart("Group delay", FREQUENCY, [Panel(axis, [series])])


def step(result: StepResponse) -> Chart:
    series = Series("output", result.time_s, result.output)
    return Chart("Step response", Axis("Time", "s"), [Panel(Axis("Output", "V/V"), [series])])
