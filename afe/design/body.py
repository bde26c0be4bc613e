"""The body: its coupling to mains and earth, and the third electrode."""

from dataclasses import dataclass

from afe.errors import InputError
from afe.parts import Caveat
from afe.stages.driven_leg import DrivenLegKey, leg_table
from afe.tables import Key, MaybeNumber, MaybeText, Table, choice, flag, number
from afe.units import OHM

NONE, REFERENCE_ELECTRODE, DRIVEN = CONNECTIONS = ("none", "reference", "driven")

# Recalled from Winter and Webster, "Driven-Right-Leg Circuit Design", 1983, and from Metting van Rijn,
# Peper and Grimbergen, "High-Quality Recording of Bioelectric Events", 1990. Rooms differ tenfold.
_USUAL = {
    "to_mains": (3e-12, "capacitance to the mains"),
    "to_earth": (200e-12, "capacitance to earth"),
    "isolation": (200e-12, "capacitance from the circuit to earth"),
}


@dataclass(frozen=True, repr=False)
class Body(Table):
    """`to_mains` and `to_earth` are the body's capacitances, and `mains_voltage` is rms.

    The circuit's 0 V is `earthed`, or has the capacitance `isolation` to earth and `supply_to_mains`
    to the mains. `lead_to_mains` is that of each unshielded lead.

    The `third_electrode` goes to the reference through `resistance`, or is driven: by the in-amp's
    driven leg, or else by `driven_leg` here, which describes a drive inside a converter.
    """

    third_electrode: MaybeText = choice(CONNECTIONS)
    resistance: MaybeNumber = number(OHM, sign="non-negative")
    driven_leg: DrivenLegKey = leg_table()
    mains_voltage: MaybeNumber = number("V")
    to_mains: MaybeNumber = number("F")
    to_earth: MaybeNumber = number("F")
    earthed: Key[bool, bool] = flag()
    isolation: MaybeNumber = number("F")
    supply_to_mains: MaybeNumber = number("F")
    lead_to_mains: MaybeNumber = number("F")

    def __post_init__(self) -> None:
        if self.earthed and (self.isolation or self.supply_to_mains):
            raise InputError("an earthed circuit has no isolation or supply_to_mains; give one or the other.")

    def connection(self, has_leg: bool) -> str:
        """`third_electrode`, or else what the other keys and the stages imply."""
        if self.third_electrode:
            return self.third_electrode
        if has_leg or self.driven_leg:
            return DRIVEN
        return NONE if self.resistance is None else REFERENCE_ELECTRODE

    def volts(self, frequency: float) -> float:
        """`mains_voltage`, or else that of most countries with this mains frequency."""
        return self.mains_voltage or (230.0 if frequency < 55 else 120.0)

    def capacitance(self, key: str) -> float:
        """`to_mains`, `to_earth` or `isolation`, as given or else as is usual."""
        given: float | None = getattr(self, key)
        return given or _USUAL[key][0]

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        return tuple(
            Caveat("body", key, "recalled", meaning)
            for key, (_, meaning) in _USUAL.items()
            if getattr(self, key) is None and not (key == "isolation" and self.earthed)
        )
