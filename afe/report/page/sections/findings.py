"""What the review found, and what the design waives."""

from typing import Any

from afe.report.results import Results
from afe.report.words import settings

TITLE = "Findings"


def content(results: Results) -> dict[str, Any]:
    waived = results.review.waived
    idle = [
        waiver
        for waiver in results.design.waivers
        if not any((each.finding.rule, each.reason) == (waiver.rule, waiver.reason) for each in waived)
    ]
    return {"findings": [(f, settings(f.set)) for f in results.findings], "waived": waived, "idle": idle}
