"""Every node's swing against its limits."""

from typing import Any

from afe.analysis.levels.headroom import Setting
from afe.analysis.switches import setting_text
from afe.report.charts import headroom as charts
from afe.report.designators import designators
from afe.report.results import Results
from afe.stages.adc import ADC

TITLE = "Headroom"

_KINDS = {"internal": "internal node", "ref": "REF", "adc": "converter input"}


def content(results: Results) -> dict[str, Any] | None:
    room = results.headroom
    if room is None:
        return None
    own, names = room.settings[0], designators(results.design)
    tightest = min(room.settings, key=_margin)
    if _margin(tightest) > _margin(own) - 1e-6:
        tightest = own
    nodes = [
        (level, f"{names.get(level.device or '', '')} {_KINDS.get(level.kind, level.kind)}".strip())
        for level in tightest.levels
        # A converter's own amplifier has neither pin.
        if level.kind not in ("output", "ref")
        or not isinstance(results.design.block_of(level.device or ""), ADC)
    ]
    return {
        "room": room,
        "diagrams": [charts.levels(s) for s in ([own] if tightest is own else [own, tightest])],
        "diamonds": [charts.diamond(each) for each in own.diamonds],
        "settings": [(setting_text(s.select), s, _margin(s)) for s in room.settings],
        "nodes": nodes,
        "tightest": setting_text(tightest.select),
    }


def _margin(setting: Setting) -> float:
    return min((level.margin_v for level in setting.levels), default=float("inf"))
