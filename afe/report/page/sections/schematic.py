"""The drawings."""

from typing import Any

from afe.report.results import Results
from afe.report.schematic import drawings

TITLE = "Schematic"


def content(results: Results) -> dict[str, Any]:
    return {"drawings": drawings(results.design)}
