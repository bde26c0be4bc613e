"""The bill of materials."""

from typing import Any

from afe.report.bom import bill
from afe.report.results import Results

TITLE = "Bill of materials"


def content(results: Results) -> dict[str, Any]:
    lines = bill(results.design)
    return {"lines": lines, "origins": {use.origin for line in lines for use in line.uses}}
