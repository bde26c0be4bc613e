"""The range over which each pin and internal node of an amplifier stays linear."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from afe.circuit.devices import Device, InAmpDevice, OpAmpDevice
from afe.circuit.inamp import first_stage_outputs
from afe.parts import Caveat

Kind: TypeAlias = Literal["input", "output", "internal", "ref"]

_SWING = ("output_headroom_wide", "output_headroom")
_DIODE = 0.3  # an ideal input works until its protection diodes conduct


@dataclass(frozen=True)
class Limit:
    """`figure` names the datasheet figure behind it; with none, the limit is the rails."""

    device: Device
    kind: Kind
    node: str
    low: float
    high: float
    figure: str | None

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        part = self.device.part
        figures = [self.figure or f"{self.kind}_headroom"]
        if self.kind == "internal" and part.get("base_gain") is None:
            figures.append("level_shift")
        return tuple(filter(None, map(part.caveat, figures)))


def wide_supply(rails: tuple[float, float]) -> bool:
    """Over ±5 V, where some datasheets give other figures."""
    return rails[1] - rails[0] > 10


def limits(device: Device, rails: tuple[float, float]) -> list[Limit]:
    """Guaranteed limits where the datasheet has them. Even an ideal amplifier stops at the rails."""
    if not isinstance(device, OpAmpDevice | InAmpDevice):
        return []
    part, wide = device.part, wide_supply(rails)

    def limit(kind: Kind, node: str, *figures: str) -> Limit:
        known = [name for name in figures if part.values(name) and (wide or "wide" not in name)]
        margin = -_DIODE if part.ideal and kind == "input" else 0.0
        above, below = part.pair(*known) or (margin, margin)
        return Limit(device, kind, node, rails[0] + above, rails[1] - below, known[0] if known else None)

    # An op-amp's − pin follows its + pin, and leaves it only when another limit is passed.
    pins = [device.plus] if isinstance(device, OpAmpDevice) else [device.plus, device.minus]
    found = [limit("input", pin, "input_headroom_wide", "input_headroom") for pin in pins]
    found.append(limit("output", device.out, *_SWING))
    if isinstance(device, InAmpDevice):
        found.append(limit("ref", device.ref, "ref_headroom"))
        if not part.ideal:
            # Few datasheets give the first stage's swing; the output's stands in for it.
            figures = ("internal_headroom", "output_headroom_typical", *_SWING)
            found += [limit("internal", node, *figures) for node in first_stage_outputs(device)]
    return found
