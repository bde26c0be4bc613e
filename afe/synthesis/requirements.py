"""What a user asks of a front end, and the usual values for each kind of signal."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import NamedTuple

from afe.design.source import ELECTRODES
from afe.design.supply import Supply
from afe.errors import InputError, at
from afe.parts import built_in
from afe.sizing.prototypes import FAMILIES
from afe.sizing.stock import StockChoice, stock
from afe.stages.filters import MAX_ORDER
from afe.synthesis.rails import parse_supply
from afe.tables import (
    Key,
    MaybeNumber,
    MaybeRange,
    MaybeText,
    Number,
    Table,
    Value,
    choice,
    integer,
    interval,
    number,
    text,
)
from afe.units import OHM


class Signal(NamedTuple):
    """Amplitudes are peak; `least_amplitude` is as far as the usual one gives way to a given gain."""

    band: tuple[float, float]
    amplitude: float
    least_amplitude: float
    offset: float
    noise: float
    cmrr: float


SIGNALS = {
    "emg": Signal((20.0, 500.0), 5e-3, 0.5e-3, 0.3, 2e-6, 80.0),
    "ecg": Signal((0.05, 150.0), 5e-3, 1e-3, 0.3, 3e-6, 90.0),
    "eeg": Signal((0.5, 70.0), 200e-6, 25e-6, 0.15, 1e-6, 90.0),
}


@dataclass(frozen=True, repr=False)
class Requirements(Table):
    """The arguments of `synthesize`, parsed. What was left out is None."""

    signal: Key[str, str] = choice(tuple(SIGNALS))
    supply: Key[Value | Supply, Supply] = Key(parse_supply, placed=True)
    _: KW_ONLY
    band: MaybeRange = interval("Hz")
    gain: MaybeNumber = number("V/V")
    amplitude: MaybeNumber = number("V")
    offset: MaybeNumber = number("V", sign="any")
    max_noise: MaybeNumber = number("Vrms")
    min_cmrr: MaybeNumber = number("dB", sign="non-negative")
    max_current: MaybeNumber = number("A")
    adc: MaybeRange = interval("V", "any")
    order: Key[int | None, int | None] = integer(1, MAX_ORDER)
    family: MaybeText = choice(FAMILIES)
    electrode: MaybeText = choice(tuple(ELECTRODES))
    mains: Number = number("Hz", 60.0)
    inamp: MaybeText = text()
    opamp: MaybeText = text()
    resistors: Key[str | Sequence[Value] | None, StockChoice] = stock(OHM, "E96")
    capacitors: Key[str | Sequence[Value] | None, StockChoice] = stock("F", "E12")

    def __post_init__(self) -> None:
        if not (self.signal and self.supply):
            raise InputError(f"needs a signal ({', '.join(SIGNALS)}) and a supply, such as 3.3 or '+-9'.")
        if self.supply.reference is not None or self.supply.R1:
            raise InputError("supply: give the rails alone; the reference is chosen to suit the parts.")
        for kind, name in (("inamp", self.inamp), ("opamp", self.opamp)):
            with at(kind):
                if name is not None and built_in().find(name, kind).ideal:
                    raise InputError("an ideal part cannot be bought; name a real one, or leave it out.")

    @property
    def usual(self) -> Signal:
        return SIGNALS[self.signal]

    @property
    def cutoffs(self) -> tuple[float, float]:
        return self.band or self.usual.band

    @property
    def electrode_offset(self) -> float:
        return self.usual.offset if self.offset is None else abs(self.offset)

    @cached_property
    def noise_aim(self) -> float:
        """The limit, or else the usual one, which grows with a band wider than the usual."""
        (low, high), (usual_low, usual_high) = self.cutoffs, self.usual.band
        wider = max((high - low) / (usual_high - usual_low), 1.0)
        return self.max_noise or rounded(self.usual.noise * math.sqrt(wider), 2, up=True)

    @property
    def cmrr_aim(self) -> float:
        return self.usual.cmrr if self.min_cmrr is None else self.min_cmrr


def rounded(value: float, digits: int, *, up: bool) -> float:
    """A positive value to so many digits, as the very float that its text reads as."""
    power = math.floor(math.log10(value)) - digits + 1
    scaled = round(value / 10.0**power, 6)
    return float(f"{math.ceil(scaled) if up else math.floor(scaled)}e{power}")
