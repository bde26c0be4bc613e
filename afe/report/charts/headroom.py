"""The level diagram, and an in-amp's diamond plot."""

from collections.abc import Sequence

import numpy as np

from afe.analysis.levels.diamond import Diamond
from afe.analysis.levels.headroom import Setting
from afe.analysis.switches import setting_text
from afe.report.chart import BLUE, GREY, ORANGE, RED, Axis, Chart, Panel, Series
from afe.report.words import shown


def levels(setting: Setting) -> Chart:
    """Each stage's output, from its lowest to its highest, inside the range that it may take."""
    stages = list(enumerate(setting.stages))
    allowed = [(k, e.low_v, e.high_v) for k, e in stages if e.low_v is not None and e.high_v is not None]
    swings = [(k, e.swing.least_v, e.swing.most_v) for k, e in stages]
    beyond = [
        (k, start, end)
        for k, low, high in allowed
        for _, least, most in [swings[k]]
        for start, end in ((least, min(low, most)), (max(high, least), most))
        if start < end and not setting.stages[k].fits
    ]
    series = [
        *_bars("allowed", allowed, GREY, faint=True),
        *_bars("signal and offsets", swings, BLUE),
        *_bars("past its limit", beyond, RED),
    ]
    title = ", ".join(filter(None, ["Level diagram", setting_text(setting.select)]))
    rows = Axis("", rows=tuple(level.stage for level in setting.stages))
    return Chart(title, Axis("At each stage's output", "V"), [Panel(rows, series)])


def _bars(
    label: str, ranges: Sequence[tuple[int, float, float]], colour: str, faint: bool = False
) -> list[Series]:
    if not ranges:
        return []
    rows, lows, highs = zip(*ranges, strict=True)
    return [Series(label, highs, rows, "bars", colour, lows, faint)]


def diamond(found: Diamond) -> Chart:
    (left, right), (low, high) = found.output_v, found.common_mode_v
    corners = [left, right, right, left], [low, low, high, high]
    series = [
        Series("this design", *corners, "region", ORANGE),
        Series("this design", *corners, "points", ORANGE),
    ]
    if found.boundary:
        output, common = np.round(found.boundary, 9).T
        series.insert(0, Series("linear range", output, common, "region"))
    title = f"Diamond plot: {found.part}, gain {shown(found.gain)}"
    return Chart(title, Axis("Output", "V"), [Panel(Axis("Input common mode", "V"), series, height=0.9)])
