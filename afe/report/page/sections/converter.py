"""What reads the analog signal: the converter, and any Schmitt trigger."""

from typing import Any

from afe.report.results import Results

TITLE = "Conversion"


def content(results: Results) -> dict[str, Any] | None:
    readers = [each for each in (results.converter, *results.triggers) if each]
    return {"readers": readers} if readers else None
