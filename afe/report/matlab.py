"""E. A. Clancy's MATLAB design scripts, argument for argument, for reproducing published plots."""

import cmath
import math
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afe import boards
from afe.errors import AfeWarning, InputError, at
from afe.report.chart import ORANGE, PURPLE, Axis, Chart, Guide, Panel, Series
from afe.sizing.cautions import too_little_spread
from afe.sizing.shelf import UNITS, Shelf
from afe.sizing.stock import Stock
from afe.sizing.topologies import SALLEN_KEY, SECOND_ORDER
from afe.tables import Value, parse_number
from afe.units import OHM

if TYPE_CHECKING:
    from matplotlib.axes import Axes

StageValues: TypeAlias = Value | Sequence[Value] | NDArray[Any] | None
Complexes: TypeAlias = NDArray[np.complex128]

_PARTS = ("C1", "C2", "R1", "R2")
_AD620_FEEDBACK = 24.7e3
_BENCH_RG, _BENCH_CG = 750.0, 10e-6


def butter_hi_design(
    f: ArrayLike,
    Fc: Value,
    A: Value,
    Stage1: StageValues,
    Stage2: StageValues = None,
    Stage3: StageValues = None,
    Stage4: StageValues = None,
    Stage5: StageValues = None,
    *,
    plot: bool = False,
    ax: "Axes | None" = None,
) -> Complexes:
    """H at the frequencies `f` of a Sallen-Key Butterworth high-pass with cutoff `Fc` and gain `A`.

    Each stage is C1, or [C1, C2, R1, R2] cut short anywhere; its values are printed.
    """
    return _butterworth(True, f, Fc, A, [Stage1, Stage2, Stage3, Stage4, Stage5], plot, ax)


def butter_lo_design(
    f: ArrayLike,
    Fc: Value,
    A: Value,
    Stage1: StageValues,
    Stage2: StageValues = None,
    Stage3: StageValues = None,
    Stage4: StageValues = None,
    Stage5: StageValues = None,
    *,
    plot: bool = False,
    ax: "Axes | None" = None,
) -> Complexes:
    """As `butter_hi_design`, for a low-pass. Where no real resistors exist, it warns and still returns H."""
    return _butterworth(False, f, Fc, A, [Stage1, Stage2, Stage3, Stage4, Stage5], plot, ax)


def iamp_stage_v01(
    f: ArrayLike | None = None,
    Rg: Value = _BENCH_RG,
    Cg: Value = _BENCH_CG,
    *,
    plot: bool = False,
    ax: "Axes | None" = None,
) -> Complexes:
    """H of an ideal AD620 with `Cg` in series with `Rg`; by default from 0 to 200 Hz in steps of 0.01.

    With the default parts, the plot also shows the sweep that was measured with them.
    """
    hertz = _frequencies(np.linspace(0, 200, 20001) if f is None else f)
    rg, cg = _number("Rg", Rg, OHM), _number("Cg", Cg, "F")
    s = 2j * np.pi * hertz
    h: Complexes = np.asarray(1 + 2 * _AD620_FEEDBACK * s * cg / (1 + s * rg * cg), complex)
    if plot or ax is not None:
        series = [Series("ideal", hertz.ravel(), np.abs(h).ravel())]
        if (rg, cg) == (_BENCH_RG, _BENCH_CG):
            bench = boards.load("wireless-emg").bench[0]
            measured = 10 ** (np.array(bench.gain_db) / 20)
            series.append(Series("measured", np.array(bench.frequency_hz), measured, "points", ORANGE))
        gain = 1 + 2 * _AD620_FEEDBACK / rg
        _draw("In-amp with a gain capacitor", series, [Guide(f"pass-band gain {gain:.2f}", y=gain)], ax)
    return h


def _butterworth(
    high_pass: bool,
    f: ArrayLike,
    fc: Value,
    a: Value,
    given: list[StageValues],
    plot: bool,
    ax: "Axes | None",
) -> Complexes:
    hertz, cutoff, gain = _frequencies(f), _number("Fc", fc, "Hz"), _number("A", a, "V/V")
    if gain < 1:
        raise InputError(f"A: a Sallen-Key stage cannot have a gain of {gain:g}; give 1 or more.")
    while len(given) > 1 and (given[-1] is None or np.asarray(given[-1], object).size == 0):
        given.pop()
    stages = [_parsed(f"Stage{k}", values) for k, values in enumerate(given, 1)]
    topology, s = SECOND_ORDER[SALLEN_KEY, high_pass], 2j * np.pi * hertz
    h = np.ones(hertz.shape, complex)
    for k, known in enumerate(stages, 1):
        own_gain = gain if k == 1 else 1.0
        damping = round(2 * math.cos((2 * k - 1) * math.pi / (4 * len(stages))), 4)  # as the scripts' table
        v = _completed(known, high_pass, math.tau * cutoff, damping, own_gain)
        e12 = Shelf(Stock("E12"), Stock("E12"))
        if "R1" not in known and (problem := too_little_spread(topology, known, 1 / damping, own_gain, e12)):
            advice = "H is that of complex resistors, whose real parts are printed: do not build them."
            warnings.warn(f"Stage {k}: {problem} {advice}", AfeWarning, stacklevel=3)
        c1, c2, r1, r2 = (v[name].real for name in _PARTS)
        print(f"Stage {k}: C1={c1:e} F, C2={c2:e} F, R1={r1:e} Ohms, R2={r2:e} Ohms")
        square = math.prod(v.values()) * s * s
        h = h * own_gain * (square if high_pass else 1) / (1 + topology.a(v, own_gain) * s + square)
    if plot or ax is not None:
        _draw_filter(high_pass, hertz.ravel(), np.abs(h).ravel(), gain, ax)
    return h


def _parsed(place: str, values: StageValues) -> dict[str, float]:
    members = [] if values is None else list(np.ravel(np.asarray(values, object)))
    if not 1 <= len(members) <= len(_PARTS):
        raise InputError(f"{place}: has {len(members)} values; give 1 to 4 of C1, C2, R1, R2, in that order.")
    known = {
        name: _number(f"{place}: {name}", value, UNITS[name[0]])
        for name, value in zip(_PARTS, members, strict=False)
    }
    return {"C2": known["C1"]} | known


def _completed(
    known: dict[str, float], high_pass: bool, w: float, damping: float, gain: float
) -> dict[str, complex]:
    c1, c2 = known["C1"], known["C2"]
    if high_pass:
        a, b, c = w**2 * c1 * c2**2 * (1 - gain), damping * w * c1 * c2, c1 + c2
    else:
        a, b, c = w**2 * c2 * (c1 + (1 - gain) * c2), damping * w * c2, 1.0
    # The scripts' root of a·R1² − b·R1 + c, in a form that holds at a = 0 too.
    r1 = known.get("R1") or 2 * c / (b + cmath.sqrt(b * b - 4 * a * c))
    return {"C1": c1, "C2": c2, "R1": r1, "R2": known.get("R2") or 1 / (w**2 * r1 * c1 * c2)}


def _number(place: str, value: object, unit: str) -> float:
    """In MATLAB a scalar is an array of one, and `scipy.io.loadmat` returns it so."""
    with at(place):
        return parse_number(
            value.item() if isinstance(value, np.ndarray) and value.size == 1 else value, unit
        )


def _frequencies(f: ArrayLike) -> NDArray[np.float64]:
    with suppress(TypeError, ValueError):
        if np.isfinite(hertz := np.asarray(f, float)).all():
            return hertz
    raise InputError("f: give finite frequencies in hertz, such as numpy.arange(0, 200.5, 0.5).")


def _draw_filter(
    high_pass: bool, f: NDArray[np.float64], size: NDArray[np.float64], gain: float, ax: "Axes | None"
) -> None:
    """The mark is on the first of the given frequencies past the cutoff, as in the published plots."""
    past = (size >= gain / math.sqrt(2)) if high_pass else (size <= gain / math.sqrt(2))
    crossings = f[1:][past[1:] & ~past[:-1]]
    guides = [Guide(f"cutoff {edge:.2f} Hz", x=edge, colour=PURPLE) for edge in crossings[:1]]
    title = f"Butterworth {'high' if high_pass else 'low'}-pass, pass-band gain {gain:.2f}"
    _draw(title, [Series("|H|", f, size)], guides, ax)


def _draw(title: str, series: list[Series], guides: list[Guide], ax: "Axes | None") -> None:
    from afe.report.plot.draw import draw

    draw(Chart(title, Axis("Frequency", "Hz"), [Panel(Axis("Gain", "V/V"), series, guides, 1.2)]), ax)
