"""Where the signal rests: the reference, and the shift into a converter's range."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from afe.design.supply import Supply
from afe.parts import Part
from afe.sizing.pairs import ratio_pair
from afe.sizing.stock import RESISTOR_RANGE, Stock
from afe.synthesis.amplifiers import part_cost, suited
from afe.synthesis.requirements import Requirements

CENTRED = 0.02  # of a converter's range: this near to its middle is in the middle
_BYPASS = 1e-6
_DIVIDER_ERROR = 2e-3  # V, of the buffer's bias current
_SUMMER = 40e3  # about what a level shifter's resistors load the rails with


@dataclass(frozen=True)
class Levels:
    """The chain rests at `reference`, and its output at `output`.

    The reference is ground, a `source` of fixed voltage, or else a buffered divider. A level
    shifter, if there is one, has a `regulator` and a `gain`.
    """

    reference: float
    output: float
    cost: float = 0.0
    source: Part | None = None
    regulator: Part | None = None
    gain: float = 1.0

    @property
    def divided(self) -> bool:
        return self.reference != 0 and self.source is None

    @property
    def opamps(self) -> int:
        return self.divided + (self.regulator is not None)

    def current(self, rails: tuple[float, float], opamp: Part) -> float:
        """About what all but the op-amps draw."""
        amps = (self.source.get("iq") or 0.0) if self.source else 0.0
        if self.regulator:
            amps += (self.regulator.get("iq", "min_load_max") or 0.0) + abs(self.output) / _SUMMER
        if self.divided:
            amps += max(self.reference - rails[0], rails[1] - self.reference) / _divider_resistance(opamp)
        return amps

    def supply(self, asked: Requirements, opamp: Part) -> Supply:
        if not self.divided:
            return replace(asked.supply, reference=self.reference or None)
        low, high = asked.supply.rails
        ratio = (high - self.reference) / (self.reference - low)
        smaller = _divider_resistance(opamp) / max(ratio, 1 / ratio)
        r1, r2 = ratio_pair(ratio, Stock(asked.resistors), near=smaller)
        bypass = Stock(asked.capacitors).nearest(_BYPASS)
        return replace(asked.supply, R1=r1, R2=r2, C=bypass, buffer=opamp.name)


def _divider_resistance(opamp: Part) -> float:
    """The larger of the divider's two."""
    return min(_DIVIDER_ERROR / (opamp.get("ib_max", "ib") or 1e-12), RESISTOR_RANGE[1])


def choices(asked: Requirements) -> Iterator[Levels]:
    rails, common = asked.supply.rails, asked.supply.common
    split = rails[0] < 0
    middle = sum(asked.adc) / 2 if asked.adc else common
    near = CENTRED * (asked.adc[1] - asked.adc[0]) if asked.adc else float("inf")
    regulators = [(part, volts) for part in suited("regulator", rails) if (volts := _output(part, rails[1]))]
    if not rails[0] < middle < rails[1]:
        return
    # On split rails the patient belongs at ground, so moving the reference is the last resort.
    yield Levels(middle, middle, 3.0 * (split and middle != 0))
    for part, volts in regulators:
        if not split and part.get("preset_output") and abs(volts - middle) <= near:
            yield Levels(volts, volts, 1.5 + part_cost(part), source=part)
        if middle > common or volts < middle < common:
            # A summer can lower the level only by dividing it down towards its regulator's.
            gain = min((middle - volts) / (common - volts), 1.0) if middle < common else 1.0
            yield Levels(common, middle, (not split) + part_cost(part), regulator=part, gain=gain)


def _output(part: Part, rail: float) -> float | None:
    """A regulator's lowest output, if it has a set one and the rail can feed it."""
    volts = part.get("vref", "preset_output")
    if volts is None:
        return None
    across, feed = part.pair("differential_range"), part.pair("input_range")
    fed = (not across or across[0] <= rail - volts <= across[1]) and (not feed or feed[0] <= rail <= feed[1])
    return volts if fed else None
