"""What drives the chain: the signal, and the electrodes that it comes through."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from afe.circuit.circuit import COMMON_MODE, SIGNAL
from afe.circuit.elements import GROUND, VCVS, VoltageSource
from afe.errors import InputError
from afe.parts import Caveat
from afe.stages.components import LegsKey, legs
from afe.stages.wiring import Port, Wiring
from afe.tables import Key, MaybeNumber, Number, Table, number, parse_choice
from afe.units import OHM

BODY = "cm"  # the node of the common mode


@dataclass(frozen=True, repr=False)
class Electrode(Table):
    """RS in series with RP ∥ CP, in each lead. Each is one value, or a pair for unequal electrodes."""

    RS: LegsKey = legs(OHM)
    RP: LegsKey = legs(OHM)
    CP: LegsKey = legs("F")

    def __post_init__(self) -> None:
        if not (self.RS or self.RP or self.CP):
            raise InputError('needs RS, RP or CP; or name a preset, as in electrode = "wet".')

    @property
    def matched(self) -> bool:
        return all(pair.p == pair.n for pair in (self.RS, self.RP, self.CP) if pair)

    def impedance(self, frequency: float) -> complex:
        """The mean of the two electrodes'."""
        total = 0j
        for index in range(2):
            admittance = 1 / self.RP[index] if self.RP else 0j
            admittance += 2j * math.pi * frequency * self.CP[index] if self.CP else 0j
            total += (self.RS[index] if self.RS else 0.0) + (1 / admittance if admittance else 0.0)
        return total / 2

    def unbalanced(self, imbalance: float) -> tuple["Electrode", ...]:
        """The pair with one electrode's impedance higher by `imbalance`, and then the other's."""

        def scaled(p: float, n: float) -> Electrode:
            return Electrode(
                self.RS and (self.RS.p * p, self.RS.n * n),
                self.RP and (self.RP.p * p, self.RP.n * n),
                self.CP and (self.CP.p / p, self.CP.n / n),
            )

        return (scaled(1 + imbalance, 1), scaled(1, 1 + imbalance)) if imbalance else (self,)

    def wire(self, w: Wiring, leg: str, node: str) -> str:
        """Returns the lead's end. A leg other than "p" and "n" is a third electrode, like the first."""
        index, lead = int(leg == "n"), w.node(leg)
        middle = w.node(f"skin.{leg}") if self.RS and (self.RP or self.CP) else node if self.RS else lead
        w.resistor(f"RP.{leg}", node, middle, self.RP[index] if self.RP else None)
        w.capacitor(f"CP.{leg}", node, middle, self.CP[index] if self.CP else None)
        w.resistor(f"RS.{leg}", middle, lead, self.RS[index] if self.RS else None)
        return lead


# Recalled from Albulbul, "Evaluating Major Electrode Types for Idle Biological Signal Measurements
# for Modern Medical Technology", 2016, and not checked against it.
ELECTRODES = {"wet": Electrode(400, "216k", "19n"), "dry": Electrode(860, "3.3M", "4.9n")}
# Skin differs from place to place: this is the order that is usual, and no limit.
USUAL_IMBALANCE = 0.5


def _parse_electrode(value: object) -> str | Electrode:
    return (
        parse_choice(value, ELECTRODES, "electrode") if isinstance(value, str) else Electrode.from_dict(value)
    )


@dataclass(frozen=True, repr=False)
class Input(Table):
    """`amplitude` is the differential peak, and `offset` a differential DC level of either sign.

    `imbalance` is how much higher either electrode's impedance may be than the other's.
    """

    amplitude: Number = number("V", 1e-3, "non-negative")
    offset: Number = number("V", 0.0, "any")
    common_mode: MaybeNumber = number("V", sign="any")
    electrode: Key[str | Electrode | Mapping[str, Any] | None, str | Electrode | None] = Key(_parse_electrode)
    mains: Number = number("Hz", 60.0)
    imbalance: MaybeNumber = number("%", sign="non-negative")

    def __post_init__(self) -> None:
        if (self.imbalance or 0.0) > 10:
            raise InputError(f"imbalance: {self.imbalance:g} is over 1000 %; write it like '20%'.")

    @property
    def electrodes(self) -> Electrode | None:
        return ELECTRODES[self.electrode] if isinstance(self.electrode, str) else self.electrode

    @property
    def electrode_imbalance(self) -> float:
        """`imbalance`, or its default: none on top of electrodes that are given as unequal."""
        if self.imbalance is not None:
            return self.imbalance
        return USUAL_IMBALANCE if self.electrodes is None or self.electrodes.matched else 0.0

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        """What a result that includes the electrodes must say of them."""
        if not isinstance(self.electrode, str):
            return ()
        return (Caveat(f"{self.electrode} electrode", "RS, RP, CP", "recalled", "impedance"),)


def wire_source(w: Wiring, common_mode: float, differential: bool, electrodes: Electrode | None) -> Port:
    """`SIGNAL` rests at 0 V: an analysis that wants the electrode offset sets it."""
    w.add(VoltageSource(COMMON_MODE, BODY, GROUND, common_mode))
    if not differential:
        w.add(VoltageSource(SIGNAL, "vin", BODY, 0.0))
        return Port(electrodes.wire(w, "p", "vin") if electrodes else "vin")
    w.add(VoltageSource(SIGNAL, "vin", GROUND, 0.0))
    w.add(VCVS("inp", "inp", BODY, 0.5, "vin", GROUND))
    w.add(VCVS("inn", "inn", BODY, -0.5, "vin", GROUND))
    if electrodes:
        return Port(electrodes.wire(w, "p", "inp"), electrodes.wire(w, "n", "inn"))
    return Port("inp", "inn")
