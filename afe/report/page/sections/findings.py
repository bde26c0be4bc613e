"""What the review found, what the design waives, and what sizing and reading warned of."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from afe.bench.embed import embedded
from afe.design.design import Design
from afe.errors import AfeWarning
from afe.report.designators import designators
from afe.report.results import Results
from afe.report.words import settings
from afe.review import Finding

TITLE = "Findings"


def content(results: Results) -> dict[str, Any]:
    waived, names = results.review.waived, designators(results.design)
    idle = [
        waiver
        for waiver in results.design.waivers
        if not any((each.finding.rule, each.reason) == (waiver.rule, waiver.reason) for each in waived)
    ]
    return {
        "findings": [(f, settings(f.set), _on_the_schematic(f, names)) for f in results.findings],
        "cautions": _cautions(results.design),
        "waived": waived,
        "idle": idle,
    }


def _on_the_schematic(finding: Finding, names: Mapping[str, str]) -> list[str]:
    """Such as "in-amp.RG is R1", for each part that the finding names."""
    text = f"{finding.message} {finding.fix}"
    named = (id for id in names if re.search(rf"(?<![\w.-]){re.escape(id)}(?!\.?\w)", text))
    return [f"{id} is {names[id]}" for id in named]


def _cautions(design: Design) -> list[str]:
    """A design warns only as it is first sized, perhaps long ago; so a copy is sized, and its files read."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AfeWarning)
        embedded(replace(design)).filled()
    return list(dict.fromkeys(str(each.message) for each in caught if each.category is AfeWarning))
