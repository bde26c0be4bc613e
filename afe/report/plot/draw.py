"""Drawing a `Chart` with matplotlib."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, NullFormatter
from numpy.typing import NDArray

from afe.errors import InputError
from afe.report.chart import Axis, Chart, Guide, Panel, Series

Where: TypeAlias = Axes | Sequence[Axes] | NDArray[Any] | None

_DASHES = {"line": "-", "dashed": "--", "dotted": ":"}
_INCHES = 3.2  # of a usual panel
_PREFIXED = ("Hz", "V", "A", "Ω", "s", "V/√Hz")


def draw(chart: Chart, ax: Where = None) -> Any:
    """Returns the axes: one for a single panel, else an array. Fewer axes than panels take the first ones."""
    axes = _new_axes(chart) if ax is None else np.ravel(np.asarray(ax, object))
    if not (len(axes) and all(isinstance(each, Axes) for each in axes)):
        raise InputError(f"ax: {ax!r} is not matplotlib axes; give one, or a list with one for each panel.")
    used = list(zip(axes, chart.panels, strict=False))
    named: set[str] = set()
    for each, panel in used:
        _draw_panel(each, chart.x, panel, named)
    used[0][0].set_title(chart.title, parse_math=False, loc="left", fontsize="medium")
    used[-1][0].set_xlabel(chart.x.title, parse_math=False)
    return axes[0] if len(axes) == 1 else axes


def _new_axes(chart: Chart) -> NDArray[Any]:
    from matplotlib import pyplot

    heights = [0.27 * len(p.y.rows) + 0.3 if p.y.rows else _INCHES * p.height for p in chart.panels]
    figure = pyplot.figure(figsize=(7.5, sum(heights) + 0.8), layout="constrained")
    return figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]


def _draw_panel(ax: Axes, x: Axis, panel: Panel, named: set[str]) -> None:
    drawn_before = ax.has_data()
    handles = {series.label: _draw_series(ax, series) for series in panel.series}
    for axis, side, scale in ((x, ax.xaxis, ax.set_xscale), (panel.y, ax.yaxis, ax.set_yscale)):
        if axis.log:
            scale("log")
            side.set_minor_formatter(NullFormatter())
        if axis.unit in _PREFIXED:
            side.set_major_formatter(_hertz if axis.unit == "Hz" else EngFormatter(sep=""))
    if x.log:
        ax.margins(x=0.01)
    for guide in panel.guides:
        _draw_guide(ax, guide)
    if x.limits:
        ax.set_xlim(x.limits)
    if panel.y.limits:  # a second call on the same axes must not crop the first one's curves
        shown = [*panel.y.limits, *(ax.get_ylim() if drawn_before else ())]
        ax.set_ylim(min(shown), max(shown))
    if panel.y.rows:
        ax.set_yticks(range(len(panel.y.rows)), panel.y.rows, parse_math=False)
        ax.set_ylim(len(panel.y.rows) - 0.5, -0.5)
    ax.set_ylabel(panel.y.title, parse_math=False)
    ax.set_axisbelow(True)
    ax.grid(True, axis="x" if panel.y.rows else "both", color="#d9dde2", linewidth=0.7)
    ax.grid(True, which="minor", color="#eef0f3", linewidth=0.5)
    fresh = {label: handle for label, handle in handles.items() if label not in named}
    named.update(fresh)
    if drawn_before:
        fresh = {label: handle for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)} | fresh
    if fresh and (len(named) > 1 or drawn_before):
        # The words go in afterwards: matplotlib would drop a label with a leading _ and typeset $x$.
        legend = ax.legend(list(fresh.values()), ["-"] * len(fresh), fontsize="small")
        for text, label in zip(legend.get_texts(), fresh, strict=True):
            text.set(text=label, parse_math=False)


def _hertz(value: float, _: int) -> str:
    return f"{value:g}" if 1e-3 <= value < 1 else EngFormatter(sep="").format_eng(value)


def _draw_series(ax: Axes, series: Series) -> Any:
    x, y = np.asarray(series.x, float), np.asarray(series.y, float)
    start = np.zeros(len(x)) if series.start is None else np.asarray(series.start, float)
    look: dict[str, Any] = {"color": series.colour, "label": series.label}
    artist: Artist | tuple[Artist, ...]
    match series.style:
        case "band":
            artist = ax.fill_between(x, start, y, alpha=0.18, linewidth=0, **look)
        case "region":
            artist = ax.fill(x, y, facecolor=(series.colour, 0.15), edgecolor=series.colour)[0]
            artist.set_label(series.label)
        case "columns":
            artist = ax.bar(x, y, 0.92 * (x[1] - x[0]) if len(x) > 1 else 1, **look)
        case "bars":
            thickness, alpha = (0.8, 0.2) if series.faint else (0.5, 1.0)
            artist = ax.barh(y, x - start, thickness, start, alpha=alpha, edgecolor=series.colour, **look)
        case "points":
            artist = ax.plot(x, y, "o", markersize=4.5 if len(x) < 60 else 2, **look)[0]
        case style:
            artist = ax.plot(x, y, _DASHES[style], linewidth=1.6, **look)[0]
    return artist


def _draw_guide(ax: Axes, guide: Guide) -> None:
    look: dict[str, Any] = {"color": guide.colour, "linewidth": 0.9, "linestyle": (0, (4, 3))}
    words: dict[str, Any] = {"color": guide.colour, "fontsize": "x-small", "parse_math": False}
    words |= {"xytext": (3, 3), "textcoords": "offset points"}
    if guide.x is not None:
        ax.axvline(guide.x, **look)
        ax.annotate(guide.label, (guide.x, 0), xycoords=("data", "axes fraction"), rotation=90, **words)
    elif guide.y is not None:
        ax.axhline(guide.y, **look)
        ax.annotate(guide.label, (0, guide.y), xycoords=("axes fraction", "data"), **words)
