"""Noise density and the ranked budget."""

from collections.abc import Collection, Mapping
from typing import Any

from afe.circuit.blocks import CREST_FACTOR
from afe.circuit.elements import Resistor
from afe.report.charts import noise as charts
from afe.report.designators import designators
from afe.report.results import Results

TITLE = "Noise"

# What a source is, by the end of its id.
_KINDS = {
    "eni": "input voltage noise",
    "eno": "output voltage noise",
    "en": "voltage noise",
    "in.p": "current noise, + input",
    "in.n": "current noise, − input",
}


def content(results: Results) -> dict[str, Any] | None:
    noise = results.noise
    if noise is None:
        return None
    names = designators(results.design)
    resistors = {resistor.id for resistor in results.design.circuit().of(Resistor)}
    budget = [
        (id, _described(id, names, resistors), rms, (rms / noise.input_rms_v) ** 2)
        for id, rms in charts.ranked(noise)
    ]
    return {
        "noise": noise,
        "crest": CREST_FACTOR,
        "budget": budget,
        "charts": [charts.density(noise, results.spice), charts.budget(noise)],
    }


def _described(id: str, names: Mapping[str, str], resistors: Collection[str]) -> str:
    if id in resistors:
        return f"{names.get(id, '')} thermal noise".strip()
    ending = next((ending for ending in _KINDS if id.endswith(f".{ending}")), "")
    return f"{names.get(id.removesuffix(f'.{ending}'), '')} {_KINDS.get(ending, '')}".strip()
