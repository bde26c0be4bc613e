"""Measured curves beside the model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from afe.analysis.response import Response, response
from afe.analysis.sweep import Sweep, log_grid
from afe.bench.embed import reading_of
from afe.bench.readings import Reading
from afe.bench.setups import on_bench
from afe.design.bench import Bench
from afe.design.design import Design
from afe.design.setup import Setup
from afe.display import Summarised
from afe.engines.numeric import Reals
from afe.errors import CircuitError, InputError, at
from afe.units import format_value


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Summarised):
    """Residuals are measured less modelled, at the points compared.

    `model` and the residuals are None for a circuit that is unstable or floating.
    """

    label: str
    entry: Setup
    measured: Sweep
    frequency_hz: Reals
    model: Response | None = None
    residual_db: Reals | None = None
    residual_deg: Reals | None = None
    kind: str = "sweep"

    @property
    def points(self) -> int:
        return len(self.frequency_hz)

    @property
    def rms_error_db(self) -> float | None:
        return None if self.residual_db is None else float(np.sqrt(np.mean(self.residual_db**2)))

    @property
    def max_error_db(self) -> float | None:
        return None if self.residual_db is None else float(np.abs(self.residual_db).max())

    def to_dict(self) -> dict[str, Any]:
        names = ("label", "kind", "points", "rms_error_db", "max_error_db")
        return {name: getattr(self, name) for name in names}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        rows = [("points", str(self.points))]
        if self.residual_db is not None:
            rows.append(("error", f"{self.rms_error_db:.2f} dB rms, {self.max_error_db:.2f} dB at most"))
        return self.label, rows


def compare(
    design: Design, *readings: Reading | Bench, first: str | None = None, last: str | None = None
) -> tuple[Comparison, ...]:
    """The design's own `[[bench]]` curves, and then `readings`, taken from stage `first` to `last`."""
    found = []
    for number, given in enumerate([*design.bench, *readings], 1):
        with at(f"bench {number}"):
            if isinstance(given, Bench):
                found.append(_compare(design, given, reading_of(given), given.band, number))
            else:
                found.append(_compare(design, Setup(from_=first, to=last), given, None, number))
    return tuple(found)


def _compare(
    design: Design, setup: Setup, reading: Reading, band: tuple[float, float] | None, number: int
) -> Comparison:
    if not isinstance(reading, Sweep):
        raise InputError(f"a {reading.kind} cannot be compared with a gain curve.")
    low, high = band or (0, np.inf)
    inside = (reading.frequency_hz >= low) & (reading.frequency_hz <= high)
    if not inside.any():
        span = " to ".join(format_value(f, "Hz") for f in reading.frequency_hz[[0, -1]])
        raise InputError(f"band: no point lies inside it; the sweep runs from {span}.")
    label, f, run = reading.label or f"Bench {number}", reading.frequency_hz[inside], on_bench(design, setup)
    try:
        at_points = response(*run, frequency=f)
        grid = log_grid(reading.frequency_hz[0] / 2, reading.frequency_hz[-1] * 2, 50)
        model = response(*run, frequency=grid)
    except CircuitError:
        return Comparison(label, setup, reading, f)
    phase = None
    if reading.phase_deg is not None:
        phase = (reading.phase_deg[inside] - at_points.phase_deg + 180) % 360 - 180
    return Comparison(label, setup, reading, f, model, reading.gain_db[inside] - at_points.gain_db, phase)
