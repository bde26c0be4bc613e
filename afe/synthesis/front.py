"""The first stage: which in-amp, how it copes with the electrode offset, and how much gain it takes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from afe.circuit.blocks import split_noise, voltage_noise
from afe.circuit.elements import FOUR_KT
from afe.circuit.inamp_fit import bandwidths
from afe.design.source import ELECTRODES
from afe.parts import Part
from afe.sizing.stock import CAPACITOR_RANGE, Stock
from afe.synthesis.amplifiers import EASY, Effort, part_cost, room, suited
from afe.synthesis.band import Band
from afe.synthesis.requirements import Requirements
from afe.units import from_db

Coupling = Literal["direct", "gain capacitor", "input capacitors"]

BELOW_BAND = 4.0  # a corner that only blocks DC lies this far under the low cutoff
_BIAS = (100e6, 47e6, 22e6, 10e6)
_BIAS_SHARE = 0.1  # of the input range, that the bias current may take with the leads off
_BIAS_OFFSET = 0.025  # V
_LARGEST_CG = 1e-3
_MODEST_GAINS = (100.0, 30.0)


@dataclass(frozen=True)
class Front:
    """`bias` is each input's resistor, and `capacitor` CG or each input's. `error` is the output's DC."""

    part: Part
    coupling: Coupling
    gain: float
    bias: float
    capacitor: float | None
    error: float
    limit: str  # what keeps the gain from being greater

    @cached_property
    def cmrr(self) -> float:
        return self.part.at_gain(self.gain, "cmrr_min") or 0.0

    @cached_property
    def current(self) -> float:
        return self.part.get("iq") or math.inf

    @cached_property
    def stiffness(self) -> float:
        """The most resistance behind REF that leaks less common mode than the part itself."""
        return (self.part.get("ref_resistance") or math.inf) * min(self.gain * from_db(-self.cmrr), 0.01)

    @cached_property
    def cost(self) -> float:
        """Capacitors recover slowly from an overload; in the leads their mismatch also lets in hum."""
        bulk = max(math.log((self.capacitor or 1e-9) / CAPACITOR_RANGE[1]), 0.0) / 2
        return (
            part_cost(self.part)
            + {"direct": 0, "gain capacitor": 2, "input capacitors": 3}[self.coupling]
            + bulk
        )

    def noise(self, band: Band, electrode: str | None) -> float:
        """Its noise power at the input, but for the protection resistors'."""
        part = self.part
        output = split_noise(part.get("eno") or 0.0, part.get("eno_corner") or 0.0)
        series = self.capacitor if self.coupling == "input capacitors" else None
        leads = _lead_noise(part, band, electrode, series, self.bias)
        return band.noise(*voltage_noise(part)) + band.noise(*output) / self.gain**2 + leads


@lru_cache(maxsize=256)
def _lead_noise(part: Part, band: Band, electrode: str | None, series: float | None, bias: float) -> float:
    f = band.grid
    z = np.array([ELECTRODES[electrode].impedance(each) for each in f]) if electrode else np.zeros(len(f))
    z = z + 1 / (2j * math.pi * f * series) if series else z
    current = (part.get("current_noise") or 0.0) ** 2 * (1 + (part.get("current_noise_corner") or 0.0) / f)
    return band.noise_power(2 * (FOUR_KT * z.real + (current + FOUR_KT / bias) * np.abs(z) ** 2))


def fronts(
    asked: Requirements, reference: float, amplitude: float, whole: float, effort: Effort
) -> Iterator[Front]:
    """Each in-amp with each coupling. `whole` is the gain that the chain needs in all."""
    rails = asked.supply.rails
    for part in suited("inamp", rails, asked.inamp):
        thrifty = (part.get("iq") or math.inf) <= (asked.max_current or math.inf)
        rejects = max(part.values("cmrr_min") or (0.0,)) >= (asked.min_cmrr or 0.0)
        if thrifty and rejects and room(part, "ref", rails, reference) >= 0:
            for coupling in ("direct", "gain capacitor", "input capacitors"):
                yield from _coupled(asked, part, coupling, reference, amplitude, whole, effort)


def _coupled(
    asked: Requirements,
    part: Part,
    coupling: Coupling,
    reference: float,
    amplitude: float,
    whole: float,
    effort: Effort,
) -> Iterator[Front]:
    rails, base, (low, high) = asked.supply.rails, part.get("base_gain"), asked.cutoffs
    inputs = room(part, "input", rails, reference)
    inside = room(part, "internal", rails, reference + (part.get("level_shift") or 0.0))
    ib = part.get("ib_max", "ib") or 0.0
    bias, capacitor = next((r for r in _BIAS if ib * r <= _BIAS_SHARE * inputs), _BIAS[-1]), None
    dc, drop = asked.electrode_offset + (part.get("vos_max", "vos") or 0.0), 0.0
    if coupling == "input capacitors":
        # The offset current now flows in the bias resistors, so the least of them allows the most gain.
        ios = part.get("ios_max", "ios", "ib_max") or 0.0
        bias = next((r for r in _BIAS if effort == EASY and r <= bias and ios * r <= _BIAS_OFFSET), _BIAS[-1])
        tau = max(BELOW_BAND / (math.tau * low), effort.capacitor * _BIAS[-1])
        capacitor = min(tau / bias, CAPACITOR_RANGE[1])
        dc += ios * bias - asked.electrode_offset
        drop = ib * bias
    elif base and coupling == "gain capacitor":
        return
    # Each first-stage amplifier of a three-amplifier part carries half of the output.
    swing = min(room(part, "output", rails, reference), math.inf if base else 2 * (inside - drop))
    swing = effort.use * swing - (part.get("voso_max", "voso") or 0.0)
    if (dc + amplitude) / 2 + drop > inputs or (base and base * (dc + amplitude) > inside):
        return
    least, most = part.pair("gain_range") or (base or 1.0, 1000.0)
    blocked = coupling == "gain capacitor"
    ceilings = {
        "swing": (swing - dc) / amplitude if blocked else swing / (dc + amplitude),
        "bandwidth": _fastest_gain(part, effort.speed * high),
        "range": most,
    }
    limit = min(ceilings, key=ceilings.__getitem__)
    gains = {ceilings[limit]: limit}
    if ceilings[limit] * 1.2 > whole:  # all of it, or enough less that a later stage can make up the rest
        gains = {whole: "whole"} if whole <= ceilings[limit] else {}
        gains[max(min(whole / 1.5, ceilings[limit]), min(least, ceilings[limit]))] = "trim"
    if coupling != "direct":
        gains |= {gain: "enough" for gain in _MODEST_GAINS if 1.5 * gain < min(whole, ceilings[limit])}
    for wanted, why in gains.items():
        if wanted < least * (0.99 if why == "whole" else 1) or (blocked and wanted < 2):
            continue
        gain = max(wanted, least) if why == "whole" else _buyable(part, wanted, Stock(asked.resistors))
        if blocked and gain > 1:
            capacitor = BELOW_BAND * (gain - 1) / (math.tau * low * (part.get("gain_resistance") or 0.0))
        if (capacitor or 0.0) <= _LARGEST_CG and not (blocked and gain == 1):
            yield Front(part, coupling, gain, bias, capacitor, dc * (1 if blocked else gain), why)


@lru_cache(maxsize=256)
def _fastest_gain(part: Part, bandwidth: float) -> float:
    """The greatest gain at which the part keeps this bandwidth."""
    gain = 100.0
    for _ in range(5):
        product, output_pole = bandwidths(part, gain)
        gain = max(product / bandwidth, 0.1)
    return gain if output_pole > bandwidth else 0.0


@lru_cache(maxsize=1024)
def _buyable(part: Part, most: float, resistors: Stock) -> float:
    """The greatest gain up to `most` that one stock resistor gives."""
    feedback = part.get("gain_resistance")
    if not feedback or resistors.exact or most <= 1:
        return most
    least = feedback / (most - 1)
    return 1 + feedback / min(resistors.between(least, 100 * least), default=math.inf)
