"""Gain and phase beside the model and its tolerance band."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from afe.analysis.response import Response, response
from afe.analysis.sweep import Sweep, decibels
from afe.analysis.tolerance import Band, tolerance_band
from afe.bench.compare.result import Comparison, Limits, in_band, verdict_of
from afe.bench.meter import ACCURACY_DB, ACCURACY_DEG, DEGREES, Flags, Meter, estimate_meter, wrapped
from afe.bench.setups import OnBench
from afe.design.setup import Setup
from afe.engines.numeric import Reals
from afe.errors import CircuitError, InputError

BEYOND = 2.0  # the model goes this far past the measured frequencies
_ABSURD_DB = 1000.0
_GRID, _MOST_EXACT = 120, 600  # with more points than this, the band between the grid's is interpolated


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SweepComparison(Comparison):
    """`measured` is the whole sweep, and `compared` its points in the entry's `band`.

    `inside` says which of those lie in the tolerance `band`, once the `meter` is allowed for.
    `model` and `band` are on a grid of their own. `distorted` is for a captured sine that is not one.
    """

    kind: ClassVar[str] = "sweep"
    FIGURES = ("points_inside", "rms_error_deg", "max_error_deg")

    measured: Sweep
    compared: Sweep
    model: Response | None = None
    band: Band | None = None
    residual_deg: Reals | None = None
    inside: Flags | None = None
    meter: Meter | None = None
    distorted: bool = False
    reading_notes: tuple[str, ...] = ()

    @property
    def points_inside(self) -> int | None:
        return None if self.inside is None else int(np.count_nonzero(self.inside))

    @property
    def rms_error_deg(self) -> float | None:
        return None if self.residual_deg is None else float(np.sqrt(np.mean(self.residual_deg**2)))

    @property
    def max_error_deg(self) -> float | None:
        return None if self.residual_deg is None else float(np.abs(self.residual_deg).max())

    def findings(self) -> list[tuple[str, str]]:
        rows = []
        if self.residual_deg is not None:
            rows.append(("phase error", f"{self.rms_error_deg:.1f}° rms, {self.max_error_deg:.1f}° at most"))
        if self.inside is not None:
            rows.append(("in tolerance", f"{self.points_inside} of {self.points} points"))
        return rows


def selected(sweep: Sweep, points: NDArray[Any]) -> Sweep:
    lists = {f.name: getattr(sweep, f.name) for f in fields(sweep)}
    chosen: dict[str, Any] = {name: v[points] for name, v in lists.items() if isinstance(v, np.ndarray)}
    return replace(sweep, **chosen)


def compare_sweep(
    run: OnBench, entry: Setup, label: str, measured: Sweep, limits: Limits | None
) -> SweepComparison:
    compared = selected(measured, in_band(measured.frequency_hz, limits))
    if (furthest := float(np.abs(compared.gain_db).max())) > _ABSURD_DB:
        raise InputError(
            f"{furthest:g} dB is no circuit's gain. If it is a ratio, call it gain in --columns."
        )
    f, shown = compared.frequency_hz, measured.frequency_hz[measured.frequency_hz > 0]
    bare = SweepComparison(label=label, entry=entry, frequency_hz=f, measured=measured, compared=compared)
    grid = np.geomspace(shown[0] / BEYOND, shown[-1] * BEYOND, _GRID)
    grid = np.union1d(grid, f[:: math.ceil(len(f) / _MOST_EXACT)])
    try:
        both = response(*run, frequency=np.union1d(grid, f))
        band = tolerance_band(run.design, grid, run.first, run.last)
    except CircuitError:
        return bare
    model = selected(both, np.searchsorted(both.frequency_hz, f))
    gain, meter = compared.gain_db - model.gain_db, estimate_meter(compared, model)
    phase = None
    if compared.phase_deg is not None and model.phase_deg is not None:
        phase = wrapped(compared.phase_deg - model.phase_deg)
    inside = _inside(compared, gain, phase, band, meter)
    return replace(
        bare,
        residual_db=gain,
        residual_deg=phase,
        verdict=verdict_of(inside.all()),
        model=both,
        band=band,
        inside=inside,
        meter=meter,
        notes=(_allowance(meter, phase is not None),),
        caveats=both.caveats,
    )


def deviations(points: int) -> float:
    """The standard deviations that hold all of so many points, on all but one sweep in some hundreds."""
    return math.sqrt(2 * math.log(200 * points))


def _inside(compared: Sweep, gain: Reals, phase: Reals | None, band: Band, meter: Meter) -> Flags:
    def edge(curve: Reals, nominal: Reals) -> Reals:
        return np.asarray(np.interp(compared.frequency_hz, band.frequency_hz, curve - nominal))

    reach, size = deviations(len(gain)), 10 ** (compared.gain_db / 20)
    blur = 2 * meter.floor / size  # the floor adds to the signal, in any phase
    least, most = gain + decibels(np.maximum(1 - blur, 0)), gain + decibels(1 + blur)
    slack = ACCURACY_DB + reach * meter.gain_db
    inside = (least - slack <= edge(band.gain_high_db, band.gain_db)) & (
        most + slack >= edge(band.gain_low_db, band.gain_db)
    )
    if phase is not None:
        play = (
            ACCURACY_DEG
            + reach * meter.phase_deg
            + np.where(blur < 1, DEGREES * np.arcsin(np.minimum(blur, 1)), 180)
        )
        inside &= phase - play <= edge(band.phase_high_deg, band.phase_deg)
        inside &= phase + play >= edge(band.phase_low_deg, band.phase_deg)
    return np.asarray(inside)


def _allowance(meter: Meter, phase: bool) -> str:
    reach = deviations(len(meter.floor))
    text = f"The verdict allows the meter {ACCURACY_DB + reach * meter.gain_db:.2f} dB"
    text += f" and {ACCURACY_DEG + reach * meter.phase_deg:.1f}°" if phase else ""
    return text + ("." if meter.floor_db is None else f", and a floor at {meter.floor_db:.0f} dB.")
