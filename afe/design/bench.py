"""A measured curve, as a design file holds it."""

from dataclasses import dataclass

from afe.design.setup import Setup
from afe.tables import MaybeNumbers, MaybeRange, MaybeText, interval, numbers, text


@dataclass(frozen=True, repr=False, kw_only=True)
class Bench(Setup):
    """A `file`, or the points themselves. `band` limits the comparison."""

    file: MaybeText = text()
    band: MaybeRange = interval("Hz", "non-negative")
    frequency_hz: MaybeNumbers = numbers("Hz")
    gain_db: MaybeNumbers = numbers("dB", "any")
    phase_deg: MaybeNumbers = numbers("", "any")
