"""A figure's spread over many boards, and what it is most sensitive to."""

import numpy as np

from afe.analysis.tolerance import Metric
from afe.report.chart import RED, Axis, Chart, Guide, Panel, Series, ranking
from afe.report.words import capitalised

BINS, LISTED = 30, 8


def varies(metric: Metric) -> bool:
    """By more than rounding."""
    samples = metric.samples[np.isfinite(metric.samples)]
    return bool(samples.size and np.ptp(samples) > 1e-7 * np.abs(samples).max())


def histogram(metric: Metric) -> Chart | None:
    """None for a figure that no board has, or that does not vary."""
    if not varies(metric):
        return None
    counts, edges = np.histogram(metric.samples[np.isfinite(metric.samples)], BINS)
    # A limit far from every board would squeeze them into one column.
    low, high = edges[0] - np.ptp(edges), edges[-1] + np.ptp(edges)
    guides = [Guide("spec", end, colour=RED) for end in metric.limits if end is not None and low < end < high]
    columns = Series("boards", (edges[1:] + edges[:-1]) / 2, counts, "columns")
    label = capitalised(metric.label)
    axis = Axis(label, "V" if metric.unit == "Vrms" else metric.unit)
    return Chart(f"{label}: spread", axis, [Panel(Axis("Boards"), [columns], guides, 0.85)])


def sensitivity(metric: Metric) -> Chart | None:
    """None where no component moves the figure."""
    known = [(id, value) for id, value in metric.sensitivity.items() if value and abs(value) >= 1e-4]
    ranked = sorted(known, key=lambda pair: -round(abs(pair[1]), 6))[:LISTED]
    title = f"{capitalised(metric.label)}: sensitivity"
    return ranking(title, Axis("Change for 1 % more", "%"), ranked) if ranked else None
