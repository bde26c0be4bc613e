"""Which unverified or missing datasheet figures a result rests on."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from afe.circuit.circuit import Circuit
from afe.circuit.devices import Device
from afe.parts import Caveat, Part

# For each kind of part, the figures that a result uses; "a|b" is the first of them that the part has.
Uses: TypeAlias = Mapping[str, Sequence[str]]

_LOW_FREQUENCY_NOISE = "en_corner|en_10hz|noise_pp"
RESPONSE: Uses = {"opamp": ["gbw", "aol", "rout"], "inamp": ["gain_resistance|base_gain", "bandwidth"]}
NOISE: Uses = {
    "opamp": ["en", _LOW_FREQUENCY_NOISE, "current_noise"],
    "inamp": ["en", _LOW_FREQUENCY_NOISE, "eno", "eno_corner", "current_noise"],
    "regulator": ["noise_ratio"],
}
CMRR: Uses = {"inamp": ["cmrr_60hz|cmrr", "cmrr_min", "cmrr_1khz|cmrr_min_high"]}


def caveats(parts: Circuit | Iterable[Part], uses: Uses) -> tuple[Caveat, ...]:
    if isinstance(parts, Circuit):
        parts = [device.part for device in parts.of(Device)]
    found = (part.caveat(*names.split("|")) for part in parts for names in uses.get(part.kind, ()))
    return tuple(sorted({caveat for caveat in found if caveat}))
