"""The rails and the signal reference."""

from dataclasses import KW_ONLY, dataclass

from afe.circuit.elements import GROUND, NEGATIVE, POSITIVE, REFERENCE, VoltageSource
from afe.errors import InputError
from afe.stages.wiring import Wiring
from afe.tables import MaybeNumber, MaybeText, Number, Table, capacitor, number, resistor, text
from afe.units import format_value


@dataclass(frozen=True, repr=False)
class Supply(Table):
    """Without `negative`, a single supply.

    The reference is an ideal source at `reference` volts: by default 0 V on split rails, else
    mid-supply. Or it is a real divider, R1 from the positive rail and R2 to the negative, with C
    across R2 and an op-amp named in `buffer` if those are given. `battery` is its capacity.
    """

    positive: Number = number("V")
    negative: Number = number("V", 0.0, "any")
    reference: MaybeNumber = number("V", sign="any")
    _: KW_ONLY
    R1: MaybeNumber = resistor()
    R2: MaybeNumber = resistor()
    C: MaybeNumber = capacitor()
    buffer: MaybeText = text()
    battery: MaybeNumber = number("Ah")

    def __post_init__(self) -> None:
        if not self.positive:
            raise InputError('needs its positive rail, as in positive = "9V".')
        if self.negative > 0:
            raise InputError(
                f"negative: {format_value(self.negative, 'V')} is above 0 V; give it a minus sign."
            )
        if (self.R1 or self.R2 or self.C or self.buffer) and not (self.R1 and self.R2):
            raise InputError("a reference divider needs both R1 and R2.")
        if self.R1 and self.reference is not None:
            raise InputError("give reference or its divider R1 and R2, not both.")
        if not self.negative <= self.common <= self.positive:
            raise InputError(
                f"reference: must lie between the rails, {self.negative:g} and {self.positive:g} V."
            )

    @property
    def rails(self) -> tuple[float, float]:
        return self.negative, self.positive

    @property
    def common(self) -> float:
        """The reference's voltage, unloaded."""
        if self.R1 and self.R2:
            return self.negative + (self.positive - self.negative) * self.R2 / (self.R1 + self.R2)
        if self.reference is not None:
            return self.reference
        return 0.0 if self.negative else self.positive / 2

    def wire(self, w: Wiring) -> None:
        """Each ideal source has its node's name for an id."""
        w.add(VoltageSource(POSITIVE, POSITIVE, GROUND, self.positive))
        w.add(VoltageSource(NEGATIVE, NEGATIVE, GROUND, self.negative))
        if not self.R1:
            w.add(VoltageSource(REFERENCE, REFERENCE, GROUND, self.common))
            return
        tap = w.node("tap") if self.buffer else REFERENCE
        w.resistor("R1", POSITIVE, tap, self.R1)
        w.resistor("R2", tap, NEGATIVE, self.R2)
        w.capacitor("C", tap, NEGATIVE, self.C)
        if self.buffer:
            w.opamp("U", tap, REFERENCE, REFERENCE, self.buffer)
