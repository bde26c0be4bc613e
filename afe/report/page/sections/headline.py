"""The verdict, and the main figures against the spec."""

from typing import Any

from afe.report.headline import figures, outcome
from afe.report.results import Results
from afe.report.summary import evidence
from afe.report.words import shown

TITLE = "Summary"


def content(results: Results) -> dict[str, Any]:
    return {
        "figures": figures(results),
        "outcome": outcome(results.review),
        "basis": _conditions(results),
        "evidence": list(evidence(results)),
    }


def _conditions(results: Results) -> str:
    supply, source = results.design.supply, results.design.input
    rails = f"+{shown(supply.positive, 'V')}"
    rails = f"{rails} and {shown(supply.negative, 'V')}" if supply.negative else f"a single {rails}"
    leads = (
        f"{source.electrode} electrodes" if isinstance(source.electrode, str) else "the design's electrodes"
    )
    return (
        f"On {rails}, with the signal reference at {shown(supply.common, 'V')}. "
        f"The input is {shown(source.amplitude, 'V')} peak on {shown(source.offset, 'V')} of offset, "
        f"from {leads if source.electrode else 'an ideal source'}."
    )
