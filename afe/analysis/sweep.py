"""One type for a measured and a modelled frequency response."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from afe.display import Summarised
from afe.engines.numeric import Complexes, Reals
from afe.units import format_value

FLOOR_DB = -400.0


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Summarised):
    """Gain and, if known, phase at rising frequencies."""

    frequency_hz: Reals
    gain_db: Reals
    phase_deg: Reals | None = None
    label: str = ""

    def to_dict(self) -> dict[str, Any]:
        phase = None if self.phase_deg is None else self.phase_deg.tolist()
        return {
            "frequency_hz": self.frequency_hz.tolist(),
            "gain_db": self.gain_db.tolist(),
            "phase_deg": phase,
        }

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        low, high = (format_value(f, "Hz") for f in self.frequency_hz[[0, -1]])
        return self.label or "Sweep", [
            ("points", f"{len(self.frequency_hz)}, from {low} to {high}"),
            ("gain", f"{self.gain_db.min():.2f} to {self.gain_db.max():.2f} dB"),
        ]


def decibels(h: Complexes | Reals) -> Reals:
    return np.asarray(20 * np.log10(np.maximum(np.abs(h), 10 ** (FLOOR_DB / 20))), float)


def degrees(h: Complexes) -> Reals:
    """Unwrapped, and within half a turn of zero where the gain is greatest."""
    phase = np.degrees(np.unwrap(np.angle(h)))
    return np.asarray(phase - 360 * np.round(phase[np.argmax(np.abs(h))] / 360.001), float)


def log_grid(low: float, high: float, per_decade: int) -> Reals:
    return np.geomspace(low, high, max(math.ceil(per_decade * math.log10(high / low) - 1e-9), 2) + 1)
