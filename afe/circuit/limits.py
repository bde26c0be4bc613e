"""The range over which each pin and internal node of an amplifier stays linear."""

from dataclasses import dataclass
from typing import Literal

from afe.circuit.devices import Device, InAmpDevice, OpAmpDevice
from afe.circuit.inamp import first_stage_outputs


@dataclass(frozen=True)
class Limit:
    """`figure` names the datasheet figure behind it; with none, the limit is the rails."""

    device: Device
    kind: Literal["input", "output", "internal", "ref"]
    node: str
    low: float
    high: float
    figure: str | None


def limits(device: Device, rails: tuple[float, float]) -> list[Limit]:
    """Guaranteed limits where the datasheet has them. Even an ideal amplifier stops at the rails."""
    if not isinstance(device, OpAmpDevice | InAmpDevice):
        return []
    wide = rails[1] - rails[0] > 10

    def limit(kind: Literal["input", "output", "internal", "ref"], node: str, *figures: str) -> Limit:
        known = [name for name in figures if device.part.values(name) and (wide or "wide" not in name)]
        above, below = device.part.pair(*known) or (0.0, 0.0)
        return Limit(device, kind, node, rails[0] + above, rails[1] - below, known[0] if known else None)

    swing = ("output_headroom_wide", "output_headroom")
    found = [
        limit("input", pin, "input_headroom_wide", "input_headroom") for pin in (device.plus, device.minus)
    ]
    found.append(limit("output", device.out, *swing))
    if isinstance(device, InAmpDevice):
        found.append(limit("ref", device.ref, "ref_headroom"))
        # Few datasheets give the first stage's swing; the output's stands in for it.
        figures = ("internal_headroom", "output_headroom_typical", *swing)
        found += [limit("internal", node, *figures) for node in first_stage_outputs(device)]
    return found
