"""Each stage's H(s), its corners and its notes."""

from typing import Any

from afe.report.designators import designators
from afe.report.formula import formulas, matched_legs
from afe.report.results import Results
from afe.sizing.topologies import MULTIPLE_FEEDBACK
from afe.stages.filters import Filter

TITLE = "Stages"


def content(results: Results) -> dict[str, Any] | None:
    design, symbolic = results.design, results.symbolic
    if symbolic is None:
        return None
    names, values, stages = designators(design), design.components, []
    for stage in design.sized:
        h = symbolic.by_stage.get(stage.name)
        h, pairs = (None, []) if h is None else matched_legs(h, values)
        inverting = isinstance(stage, Filter) and stage.topology == MULTIPLE_FEEDBACK
        stages.append(
            {
                "stage": stage,
                "gain": stage.nominal_gain(design.context(stage)),
                "corners": results.sections.by_stage.get(stage.name, []),
                "formulas": [] if h is None or h == 1 else formulas(h, values, names, inverting),
                "matched": [f"{names[n]} = {names[p]}" for p, n in pairs],
                "lacking": symbolic.lacking.get(stage.name),
            }
        )
    return {"stages": stages}
