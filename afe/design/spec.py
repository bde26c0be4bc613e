"""The limits that a design is held to."""

from dataclasses import dataclass

from afe.tables import MaybeNumber, MaybeRange, Table, interval, number
from afe.units import OHM

ROUNDING = 1e-6  # a gain of exactly 100 meets [100, 120]


@dataclass(frozen=True, repr=False, kw_only=True)
class Spec(Table):
    """Ranges are [least, most]. Noise is rms at the input over `noise_band`; CMRR is guaranteed, at mains."""

    gain: MaybeRange = interval("V/V", "non-negative")
    low_cutoff: MaybeRange = interval("Hz", "non-negative")
    high_cutoff: MaybeRange = interval("Hz", "non-negative")
    max_noise: MaybeNumber = number("Vrms")
    noise_band: MaybeRange = interval("Hz")
    min_cmrr: MaybeNumber = number("dB")
    min_input_impedance: MaybeNumber = number(OHM)
    max_current: MaybeNumber = number("A")
    max_output_offset: MaybeNumber = number("V")
    min_notch_depth: MaybeNumber = number("dB")

    def limits(self, key: str) -> tuple[float | None, float | None]:
        """The least and the most that one key allows."""
        limit = getattr(self, key)
        if isinstance(limit, tuple):
            return limit[0], limit[1]
        return (limit, None) if key.startswith("min_") else (None, limit)
