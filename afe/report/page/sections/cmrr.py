"""Common-mode rejection."""

from typing import Any

from afe.report.charts import rejection
from afe.report.results import Results

TITLE = "CMRR"


def content(results: Results) -> dict[str, Any] | None:
    if results.cmrr is None:
        return None
    chart = rejection.cmrr(results.cmrr, results.spice.cmrr if results.spice else None)
    return {"cmrr": results.cmrr, "chart": chart, "differential": results.design.circuit().differential}
