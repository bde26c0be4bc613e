"""Current, regulators and supply rejection."""

from typing import Any

from afe.report.charts import rejection
from afe.report.designators import designators
from afe.report.results import Results
from afe.report.words import shown

TITLE = "Supply"


def content(results: Results) -> dict[str, Any]:
    names = designators(results.design)
    draws = [
        (f"{names.get(d.id, '')} {d.id}".strip(), d.what, shown(d.positive_a, "A"), shown(d.negative_a, "A"))
        for d in results.power.draws
    ]
    return {
        "draws": draws if results.design.supply.negative else [row[:-1] for row in draws],
        "rails": ["#Positive rail", "#Negative rail"] if results.design.supply.negative else ["#Current"],
        "psrr": results.psrr and rejection.psrr(results.psrr),
    }
