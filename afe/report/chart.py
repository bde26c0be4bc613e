"""A chart as plain data, which both matplotlib and the report's page can draw."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

# Told apart with any common colour blindness, and by their lightness in grey print.
BLUE, ORANGE, GREEN, PURPLE, RED, GOLD, SKY, GREY = COLOURS = (
    "#1b5fa8",
    "#d9660a",
    "#15886b",
    "#9a4f9e",
    "#b3261e",
    "#a88400",
    "#4aa3d8",
    "#737d88",
)

Style: TypeAlias = Literal["line", "dashed", "dotted", "points", "band", "region", "columns", "bars"]


@dataclass(frozen=True)
class Axis:
    """`limits` is the first view, where the data's own range would be a poor one.

    An axis with `rows` is a list of names, read from the top; a series gives their positions.
    """

    label: str
    unit: str = ""
    log: bool = False
    limits: tuple[float, float] | None = None
    rows: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True, eq=False)
class Series:
    """One curve. Those that share a label share an entry in the legend.

    A "band" is shaded from `start` up to `y`, and a "region" is a closed outline. "columns" stand
    on the x axis, centred on `x`. "bars" lie along the rows `y`, from `start` (default 0) to `x`.
    `faint` makes bars a background for others.
    """

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Style = "line"
    colour: str = BLUE
    start: ArrayLike | None = None
    faint: bool = False


@dataclass(frozen=True)
class Guide:
    """A labelled level, such as a limit: upright at `x`, or else level at `y`."""

    label: str
    x: float | None = None
    y: float | None = None
    colour: str = GREY


@dataclass(frozen=True)
class Panel:
    """`height` is against that of a chart's usual panel."""

    y: Axis
    series: Sequence[Series]
    guides: Sequence[Guide] = ()
    height: float = 1.0


@dataclass(frozen=True)
class Chart:
    """Panels, one above another, on one x axis."""

    title: str
    x: Axis
    panels: Sequence[Panel]

    def to_dict(self) -> dict[str, Any]:
        data = asdict(self)
        for panel in data["panels"]:
            for series in panel["series"]:
                series |= {key: _rounded(series[key]) for key in ("x", "y", "start")}
        return data


FREQUENCY = Axis("Frequency", "Hz", log=True)


def ranking(title: str, axis: Axis, values: Sequence[tuple[str, float]]) -> Chart:
    """Named values as bars, in the order given."""
    bars = Series(axis.label, [value for _, value in values], range(len(values)), "bars")
    return Chart(title, axis, [Panel(Axis("", rows=tuple(name for name, _ in values)), [bars])])


def _rounded(values: ArrayLike | None) -> list[float | None] | None:
    if values is None:
        return None
    return [float(f"{value:.7g}") if math.isfinite(value) else None for value in np.asarray(values, float)]
