"""A single measured figure, as a design file holds it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from afe.design.setup import Setup
from afe.errors import InputError, at
from afe.tables import (
    Entries,
    Key,
    MaybeNumber,
    MaybeRange,
    MaybeText,
    Number,
    choice,
    entries,
    interval,
    number,
    parse_number,
    text,
)
from afe.units import exact_text

# Each quantity's unit, and the keys that go with it.
QUANTITIES: dict[str, tuple[str, tuple[str, ...]]] = {
    "gain": ("V/V", ("from", "to", "at")),
    "gain_ratio": ("V/V", ("from", "to", "at", "against")),
    "low_cutoff": ("Hz", ("from", "to")),
    "high_cutoff": ("Hz", ("from", "to")),
    "noise": ("Vrms", ("from", "to", "band")),
    "cmrr": ("dB", ("from", "to", "at")),
    "current": ("A", ()),
    "regulator_output": ("V", ("of",)),
}


@dataclass(frozen=True, repr=False, kw_only=True)
class Measured(Setup):
    """`gain` is the peak, or the gain `at` a frequency; `cmrr` is `at` the mains frequency by default.

    `gain_ratio` is the gain over that with the values in `against`, for a bench whose input level
    is unknown. `noise` is rms at the input over `band`. `regulator_output` is `of` a regulator or
    a level shifter.
    """

    quantity: Key[str, str] = choice(tuple(QUANTITIES))
    value: Number = Key(lambda value: value)
    at: MaybeNumber = number("Hz")
    band: MaybeRange = interval("Hz")
    against: Key[Mapping[str, Any] | Entries, Entries] = entries(lambda value: value)
    of: MaybeText = text()

    def __post_init__(self) -> None:
        given = self.given()
        if "quantity" not in given or "value" not in given:
            raise InputError(f"needs a value and a quantity, one of: {', '.join(QUANTITIES)}.")
        with at("value"):
            self.__dict__["value"] = parse_number(self.value, self.unit, "any" if self.of else "positive")
        for word in ("from", "to", "at", "band", "against", "of"):
            if word in given and word not in QUANTITIES[self.quantity][1]:
                raise InputError(f"{word}: does not go with quantity = {self.quantity!r}; leave it out.")
        if self.quantity == "gain_ratio" and not self.against:
            raise InputError('a gain_ratio needs the other setting, as in against = { "gain.select" = 1 }.')

    @property
    def unit(self) -> str:
        return QUANTITIES[self.quantity][0]

    def to_dict(self) -> dict[str, Any]:
        return (
            {"quantity": self.quantity, "value": None}
            | super().to_dict()
            | {"value": exact_text(self.value, self.unit)}
        )
