"""Yield, spreads and sensitivities."""

import re
from collections.abc import Mapping
from typing import Any

from afe.analysis.tolerance import Metric
from afe.report.charts import tolerance as charts
from afe.report.designators import designators
from afe.report.results import Results
from afe.report.words import NONE, capitalised, shown, span

TITLE = "Tolerances"


def content(results: Results) -> dict[str, Any] | None:
    spread = results.tolerance
    if spread is None:
        return None
    names = designators(results.design)
    metrics = [metric for metric in spread.metrics.values() if metric.samples.size]
    return {
        "spread": spread,
        "rows": [_row(metric, names) for metric in metrics],
        "charts": [(charts.histogram(metric), charts.sensitivity(metric)) for metric in metrics],
        "failures": [f"{key} ({count:,})" for key, count in spread.failures.items() if count],
    }


def _row(metric: Metric, names: Mapping[str, str]) -> tuple[str, ...]:
    unit, lowest, highest = metric.unit, metric.lowest, metric.highest
    figures = (
        shown(metric.mean, unit, 4),
        shown(metric.std if charts.varies(metric) else 0, unit, 2),
        span(metric.min, metric.max, unit, 4),
        span(lowest.value, highest.value, unit, 4) if lowest and highest else NONE,
        span(*metric.limits, unit, 4),
    )
    most = next((f"{names.get(id, '')} {id}".strip() for id, swing in metric.swings.items() if swing), NONE)
    # A range may fold, but not between a number and its unit.
    return capitalised(metric.label), *(re.sub(r"(?<=\d) (?!to)", "\xa0", text) for text in figures), most
