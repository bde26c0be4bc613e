"""Supply rejection: how ripple on each rail reaches the output."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from afe.analysis.interference.cmrr import PERFECT_DB
from afe.analysis.interference.mismatch import worst_signs
from afe.analysis.interference.spot import spot, spot_and_sweep, swept
from afe.analysis.passband import passband
from afe.analysis.stability import require_stable
from afe.analysis.sweep import decibels
from afe.circuit.blocks import Modelling
from afe.circuit.caveats import Uses, caveats
from afe.circuit.elements import NEGATIVE, POSITIVE, VCCS
from afe.circuit.models import expand
from afe.design.design import Design
from afe.display import Summarised
from afe.engines.numeric import Reals, Solver
from afe.parts import Caveat
from afe.tables import Value
from afe.units import format_value, from_db

_USES: Uses = {"opamp": ["psrr|psrr_min"], "inamp": ["psrr|psrr_min"], "regulator": ["psrr"]}


@dataclass(frozen=True, eq=False, repr=False)
class Psrr(Summarised):
    """Ripple on a rail over what it passes for at the input: the output's ripple divided by the peak gain.

    `positive_feedthrough` and `negative_feedthrough` are the volts at the output, measured from 0 V,
    for a volt on that rail. A rail's figures are None if the supply has no such rail, or nothing
    known leaks from it.
    """

    at_hz: float
    positive_db: float | None
    negative_db: float | None
    positive_feedthrough: float | None
    negative_feedthrough: float | None
    frequency_hz: Reals
    positive_curve_db: Reals | None
    negative_curve_db: Reals | None
    caveats: tuple[Caveat, ...]

    def to_dict(self) -> dict[str, Any]:
        names = ("at_hz", "positive_db", "negative_db", "positive_feedthrough", "negative_feedthrough")
        return {name: getattr(self, name) for name in names}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        rails = [
            ("positive rail", self.positive_db, self.positive_feedthrough),
            ("negative rail", self.negative_db, self.negative_feedthrough),
        ]
        rows = [
            (label, f"{level:.1f} dB; 100 mV on it gives {format_value(0.1 * gain, 'V')} at the output")
            for label, level, gain in rails
            if level is not None and gain is not None
        ]
        return f"Supply rejection at {format_value(self.at_hz, 'Hz')}, referred to the input", [
            *(rows or [("rails", "nothing known leaks from them")]),
            *(("note", str(caveat)) for caveat in self.caveats),
        ]


def psrr(design: Design, *, at_hz: Value | None = None) -> Psrr:
    """The chain's supply rejection, by default at the mains frequency, from the parts' typical figures."""
    circuit = design.circuit()
    require_stable(circuit)
    f, gain = spot_and_sweep(design, at_hz), passband(circuit).gain
    model = expand(circuit, Modelling(supply_rejection=True))
    leaks = [element for element in model.of(VCCS) if element.id.endswith(".psrr")]
    h = Solver(model).transfers(f, [POSITIVE, NEGATIVE, *(leak.id for leak in leaks)])

    def rejection(rail: str) -> Reals | None:
        # A datasheet gives no sign, so no amplifier's leak is trusted to cancel another's.
        shares = np.zeros((len(f), len(leaks)), complex)
        for k, leak in enumerate(leaks):
            shares[:, k] = h[leak.id] * leak.value * ((leak.plus == rail) - (leak.minus == rail))
        rest = h[rail] - shares.sum(axis=1)
        worst = rest + (worst_signs(rest, shares) * shares).sum(axis=1)
        curve = np.minimum(-decibels(worst / gain), PERFECT_DB)
        return None if curve.min() >= PERFECT_DB else curve

    positive, negative = rejection(POSITIVE), rejection(NEGATIVE) if design.supply.negative else None
    return Psrr(
        float(f[0]),
        spot(positive),
        spot(negative),
        None if positive is None else gain * from_db(-float(positive[0])),
        None if negative is None else gain * from_db(-float(negative[0])),
        f[1:],
        swept(positive),
        swept(negative),
        caveats(circuit, _USES),
    )
