"""An in-amp's diamond plot: the common mode and output at which all of its nodes stay linear."""

from dataclasses import dataclass
from typing import TypeAlias

from afe.analysis.levels.swings import Swings
from afe.circuit.devices import InAmpDevice
from afe.circuit.inamp import first_stage_outputs
from afe.circuit.limits import limits

Point: TypeAlias = tuple[float, float]  # output, common mode
Line: TypeAlias = tuple[float, float, float]  # a·output + b·common mode + c


@dataclass(frozen=True)
class Diamond:
    """`boundary` holds the corners as (output, common mode) in volts, and is empty if nothing is linear.

    The design works within the rectangle `output_v` × `common_mode_v`. REF is at `ref_v`.
    """

    stage: str
    part: str
    gain: float
    ref_v: float
    boundary: tuple[Point, ...]
    output_v: tuple[float, float]
    common_mode_v: tuple[float, float]


def diamond(stage: str, amp: InAmpDevice, rails: tuple[float, float], swings: Swings) -> Diamond:
    ref = swings.across(amp.ref).dc_v
    lines = _nodes(amp, ref)
    low, high = rails[0] - 100, rails[1] + 100
    corners = [(low, low), (high, low), (high, high), (low, high)]
    pins = iter(("plus", "minus"))
    for limit in limits(amp, rails):
        a, b, c = lines[next(pins) if limit.kind == "input" else limit.node if limit.kind != "ref" else "ref"]
        corners = _clipped(_clipped(corners, (a, b, c - limit.low)), (-a, -b, limit.high - c))
    out = swings.across(amp.out)
    common = swings.of({amp.plus: 0.5, amp.minus: 0.5})
    region = (out.least_v, out.most_v), (common.least_v, common.most_v)
    return Diamond(stage, amp.part.name, amp.gain, ref, tuple(corners), *region)


def _nodes(amp: InAmpDevice, ref: float) -> dict[str, Line]:
    """Each limited node's voltage, where the differential input is (output − ref)/gain."""
    a1, a2 = first_stage_outputs(amp)
    half = 0.5 / amp.gain
    lines = {
        "plus": (half, 1.0, -half * ref),
        "minus": (-half, 1.0, half * ref),
        "ref": (0.0, 0.0, ref),
        amp.out: (1.0, 0.0, 0.0),
    }
    if base := amp.part.get("base_gain"):
        k, share = base / (base - 1), base / amp.gain
        return lines | {a1: (-k * half, k, (k * half + 1 - k) * ref), a2: (share, 0.0, (1 - share) * ref)}
    shift = amp.part.get("level_shift") or 0.0
    return lines | {a1: (-0.5, 1.0, shift + ref / 2), a2: (0.5, 1.0, shift - ref / 2)}


def _clipped(corners: list[Point], line: Line) -> list[Point]:
    """The part of a convex polygon where the line's value is not negative."""
    kept = []
    for p, q in zip(corners, corners[1:] + corners[:1], strict=True):
        at_p, at_q = (line[0] * x + line[1] * y + line[2] for x, y in (p, q))
        if at_p >= 0:
            kept.append(p)
        if at_p * at_q < 0:
            t = at_p / (at_p - at_q)
            kept.append((p[0] + t * (q[0] - p[0]), p[1] + t * (q[1] - p[1])))
    return kept
