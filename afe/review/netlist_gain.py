"""Which resistors set the gain of a circuit that has no design equations."""

from collections.abc import Iterator
from typing import NamedTuple

from afe.analysis.signal_band import ideal_band
from afe.circuit.circuit import Circuit
from afe.circuit.devices import OpAmpDevice
from afe.circuit.elements import GROUND, REFERENCE, Resistor
from afe.errors import AfeError
from afe.review.subject import common_mode_leak

_NUDGE = 1.01
_LEAST_SAY = 0.1
_UNBALANCED = 1e-4  # a common-mode gain; a nudge to one arm of a subtractor gives more


class _Knob(NamedTuple):
    """Resistors that turn together. The gain is linear in their value to this `power`."""

    resistors: list[Resistor]
    power: int

    def turned(self, factor: float) -> dict[str, float]:
        return {each.id: each.value * factor**self.power for each in self.resistors}


def turned_resistors(circuit: Circuit, factor: float) -> dict[str, float]:
    """Values that multiply the gain and keep a subtractor balanced; none if it cannot go there."""
    try:
        says = [(_say(circuit, knob), knob) for knob in _knobs(circuit)]
    except AfeError:
        return {}
    able = [(say, knob) for say, knob in says if say >= max(_LEAST_SAY, 1.001 - factor)]
    if not able:
        return {}
    # An in-amp's RG comes first: it also relieves the amplifiers ahead of the subtractor.
    say, knob = max(able, key=lambda pair: (-pair[1].power, pair[0]))
    return knob.turned(1 + (factor - 1) / say)


def _knobs(circuit: Circuit) -> Iterator[_Knob]:
    amplifiers, resistors = circuit.of(OpAmpDevice), circuit.of(Resistor)
    for resistor in resistors:
        ends = {resistor.p, resistor.n}
        if circuit.differential and ends <= {amp.minus for amp in amplifiers}:
            yield _Knob([resistor], -1)
        for amp in (amp for amp in amplifiers if ends == {amp.out, amp.minus}):
            yield _Knob([resistor], 1)
            twins = [r for r in resistors if {r.p, r.n} in ({amp.plus, GROUND}, {amp.plus, REFERENCE})]
            if circuit.differential and twins:
                yield _Knob([resistor, *twins], 1)


def _say(circuit: Circuit, knob: _Knob) -> float:
    """The share of the gain that follows the knob; 0 if turning it spoils the common-mode rejection."""
    band, nudged = ideal_band(circuit), circuit.with_values(knob.turned(_NUDGE))
    if circuit.differential:
        before, after = (common_mode_leak(each, band.peak_hz) for each in (circuit, nudged))
        if abs(after - before) * band.gain > _UNBALANCED + 0.02 * abs(before) * band.gain:
            return 0.0
    return (ideal_band(nudged).gain / band.gain - 1) / (_NUDGE - 1)
