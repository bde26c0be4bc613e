"""The input's impedance, and the hum that comes in through the electrodes."""

from typing import Any

from afe.design.body import DRIVEN
from afe.report.charts import rejection
from afe.report.results import Results

TITLE = "Electrodes and mains"


def content(results: Results) -> dict[str, Any] | None:
    impedance, hum = results.input_impedance, results.hum
    if hum and not hum.connections:
        hum = None
    if not (impedance or hum):
        return None
    return {
        "impedance": impedance and rejection.impedance(impedance),
        "hum": hum,
        "loop": rejection.leg_loop(hum) if hum and hum.connection == DRIVEN else None,
    }
