"""Common-mode rejection."""

from typing import Any

from afe.report.charts import rejection
from afe.report.results import Results
from afe.report.words import NONE

TITLE = "CMRR"


def content(results: Results) -> dict[str, Any] | None:
    cmrr = results.cmrr
    if cmrr is None:
        return None
    figures = [
        ("Typical", cmrr.typical_db, "The datasheet's typical figures, from an ideal source."),
        ("Guaranteed", cmrr.minimum_db, "The datasheet's minimum figures, from an ideal source."),
        (
            "System",
            cmrr.system_db,
            "The worst case, with any electrodes' imbalance and the parts' tolerances.",
        ),
        ("ECG test", cmrr.ecg_test_db, "The worst case with 51 kΩ ∥ 47 nF in one lead."),
    ]
    return {
        "rows": [(name, NONE if level is None else f"{level:.1f} dB", what) for name, level, what in figures],
        "chart": rejection.cmrr(cmrr, results.spice.cmrr if results.spice else None),
        "differential": results.design.circuit().differential,
    }
