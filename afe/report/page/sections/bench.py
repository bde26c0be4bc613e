"""Measured curves and figures beside the model."""

from typing import Any

from afe.bench.measured import MEANING
from afe.design.setup import Setup
from afe.report.charts.bench import comparison
from afe.report.results import Results

TITLE = "Against the bench"


def content(results: Results) -> dict[str, Any] | None:
    if not (results.bench or results.measured):
        return None
    curves = [(found, comparison(found), _setup(found.entry)) for found in results.bench]
    figures = [(found, _setup(found.entry)) for found in results.measured]
    return {"curves": curves, "figures": figures, "meaning": MEANING}


def _setup(entry: Setup) -> str:
    """What was measured, where that is not the whole chain as designed."""
    words = []
    if entry.from_ and entry.from_ == entry.to:
        words.append(f"{entry.from_} alone")
    elif entry.from_ or entry.to:
        words.append(f"from {entry.from_ or 'the input'} to {entry.to or 'the output'}")
    if entry.set:
        words.append("with " + ", ".join(f"{id} = {value}" for id, value in entry.set))
    return ", ".join(words)
