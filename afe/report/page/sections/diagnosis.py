"""Why a bench curve disagrees with the model."""

from typing import Any

from afe.report.charts.bench import diagnosis
from afe.report.results import Results
from afe.report.words import capitalised, shown

TITLE = "Diagnosis"


def content(results: Results) -> dict[str, Any] | None:
    curves = []
    for found in results.diagnoses:
        rows = [
            (s.group, s.message, shown(s.rms_error_db, "dB", 2), shown(s.rms_error_deg, "°", 2))
            for s in found.explanations
        ]
        # A message that starts with a part's id keeps its letter case.
        message = found.message if found.verdict in ("component", "clipping") else capitalised(found.message)
        curves.append((found, message, rows, diagnosis(found)))
    return {"curves": curves} if curves else None
