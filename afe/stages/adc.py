"""The converter that ends the chain."""

from dataclasses import dataclass

from afe.parts import Library
from afe.stages.stage import Stage
from afe.stages.wiring import Port, Wiring
from afe.tables import Key, MaybeNumber, MaybeRange, integer, interval, number


@dataclass(frozen=True, repr=False)
class ADC(Stage):
    """A converter of `bits` over `range` volts, at `rate` samples a second."""

    type = "adc"

    bits: Key[int | None, int | None] = integer(1, 32)
    range: MaybeRange = interval("V", "any")
    rate: MaybeNumber = number("Hz")

    def input_range(self, library: Library) -> tuple[float, float] | None:
        return self.range

    def wire(self, w: Wiring) -> Port:
        return w.port
