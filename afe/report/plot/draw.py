"""Drawing a `Chart` with matplotlib."""

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Ticked
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, LogLocator, NullFormatter
from numpy.typing import NDArray

from afe.errors import InputError
from afe.report.chart import COLOURS, Axis, Chart, Guide, Panel, Series
from afe.report.words import one_line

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
    used[0][0].set_title(one_line(chart.title), parse_math=False, loc="left", fontsize="medium")
    used[-1][0].set_xlabel(chart.x.title, parse_math=False)
    return axes[0] if len(axes) == 1 else axes


def png(chart: Chart) -> bytes:
    """The chart as a picture, drawn without a screen."""
    axes, picture = _new_axes(chart, Figure), io.BytesIO()
    draw(chart, axes)
    axes[0].figure.savefig(picture, format="png", dpi=130)
    return picture.getvalue()


def _new_axes(chart: Chart, new_figure: Callable[..., Figure] | None = None) -> NDArray[Any]:
    if new_figure is None:
        from matplotlib import pyplot

        new_figure = pyplot.figure
    heights = [0.27 * len(p.y.rows) + 0.3 if p.y.rows else _INCHES * p.height for p in chart.panels]
    figure = new_figure(figsize=(7.5, sum(heights) + 0.8), layout="constrained")
    return figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]


def _draw_panel(ax: Axes, x: Axis, panel: Panel, named: set[str]) -> None:
    """Curves that are on `ax` already stay in view, keep their colours and stay in the legend."""
    earlier = list(zip(*ax.get_legend_handles_labels(), strict=True))
    in_view = ax.get_ylim() if ax.has_data() else ()
    taken = {line.get_color() for line, _ in earlier if isinstance(line, Line2D)}
    spare = (c for c in COLOURS if c not in {*taken, *(series.colour for series in panel.series)})
    recoloured = {c: next(spare, c) for c in COLOURS if c in taken}
    handles = {
        series.label: _draw_series(ax, replace(series, colour=recoloured.get(series.colour, series.colour)))
        for series in panel.series
    }
    ax.set(**{f"{name}scale": "log" for name, axis in (("x", x), ("y", panel.y)) if axis.log})
    if x.limits:
        ax.set_xlim(x.limits)
    elif x.log:
        ax.margins(x=0.01)
    if panel.y.limits:
        ax.set_ylim(min([*panel.y.limits, *in_view]), max([*panel.y.limits, *in_view]))
    for guide in panel.guides:
        _draw_guide(ax, guide)
    _mark(ax.xaxis, x)
    _mark(ax.yaxis, panel.y)
    ax.set_ylabel(panel.y.title, parse_math=False)
    ax.set_axisbelow(True)
    ax.grid(True, axis="x" if panel.y.rows else "both", color="#d9dde2", linewidth=0.7)
    ax.grid(True, which="minor", color="#eef0f3", linewidth=0.5)
    entries = [*earlier, *((handle, label) for label, handle in handles.items() if label not in named)]
    named.update(handles)
    if len(entries) > 1:
        _add_legend(ax, entries, beside=bool(panel.y.rows))


def _mark(side: Ticked, axis: Axis) -> None:
    if axis.rows:
        side.set_ticks(range(len(axis.rows)), axis.rows, parse_math=False)
        side.axes.set_ylim(len(axis.rows) - 0.5, -0.5)
    if axis.log:
        low, high = side.get_view_interval()
        side.set_minor_formatter(NullFormatter())
        if high < 300 * low:
            side.set_major_locator(LogLocator(subs=(1, 2, 5)))
    if axis.unit in _PREFIXED:
        side.set_major_formatter(_hertz if axis.unit == "Hz" else EngFormatter(sep=""))


def _add_legend(ax: Axes, entries: Sequence[tuple[Any, str]], beside: bool) -> None:
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if beside else {}
    # The words go in afterwards: matplotlib would drop a label with a leading _ and typeset $x$.
    legend = ax.legend([handle for handle, _ in entries], ["-"] * len(entries), fontsize="small", **place)
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=one_line(label), parse_math=False)


def _hertz(value: float, _: float) -> str:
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
