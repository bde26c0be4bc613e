"""The fault current, what the report is not, and a place to sign."""

from typing import Any

from afe.report.designators import designators
from afe.report.results import Results

TITLE = "Safety and sign-off"


def content(results: Results) -> dict[str, Any]:
    parts = {package.part.name: package.part for package in designators(results.design).packages}
    return {
        "sources": [
            (name, part.source or "The design's own figures.")
            for name, part in parts.items()
            if part.figures and not part.ideal
        ]
    }
