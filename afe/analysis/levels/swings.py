"""How far each node moves: with the signal, the electrode offset and the amplifiers' own errors."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from afe.analysis.signal_band import SignalBand
from afe.circuit.circuit import Circuit
from afe.circuit.devices import Device, InAmpDevice, OpAmpDevice
from afe.circuit.elements import GROUND
from afe.circuit.limits import wide_supply
from afe.design.source import Input
from afe.engines.numeric import Solver

_ROUNDING = 1e-9  # a gain under this is none


@dataclass(frozen=True)
class Swing:
    """A node rests at `dc_v`, and goes either way from there by the sum of three amounts.

    `offset_v` comes of the electrode offset, `error_v` of amplifier offsets and bias currents at
    their worst, and `signal_v` is the signal's peak at `peak_hz`, where it is greatest in the band.
    """

    dc_v: float
    offset_v: float
    error_v: float
    signal_v: float
    dc_gain: float
    signal_gain: float
    peak_hz: float

    @property
    def reach_v(self) -> float:
        return self.offset_v + self.error_v + self.signal_v

    @property
    def least_v(self) -> float:
        return self.dc_v - self.reach_v

    @property
    def most_v(self) -> float:
        return self.dc_v + self.reach_v


class Swings:
    """The linear circuit, solved once for each cause; it does not clip."""

    def __init__(self, circuit: Circuit, solver: Solver, band: SignalBand, source: Input) -> None:
        self.source = source
        self.frequency = np.r_[0.0, band.grid(solver)]
        self.dc, self.phasors = solver.dc(), solver.voltages(self.frequency)
        self.errors = [
            (size * sign, cause, solver.voltages(0.0, id))
            for device in circuit.of(Device)
            for cause, size, sources in amplifier_errors(device, circuit.rails)
            for id, sign in sources.items()
            if size and id in solver.equations.elements
        ]

    def across(self, p: str, n: str | None = None) -> Swing:
        return self.of({p: 1.0, n or GROUND: -1.0} if p != (n or GROUND) else {GROUND: 1.0})

    def of(self, weights: Mapping[str, float]) -> Swing:
        """The swing of a weighted sum of node voltages."""
        size = np.abs(np.sum([weight * self.phasors[node] for node, weight in weights.items()], axis=0))
        size[size < _ROUNDING] = 0.0
        causes: dict[str, float] = {}
        for level, cause, volts in self.errors:
            shift = sum(weight * float(volts[node][0].real) for node, weight in weights.items())
            causes[cause] = causes.get(cause, 0.0) + level * shift
        peak = 1 + int(np.argmax(size[1:]))
        return Swing(
            round(sum(weight * self.dc[node] for node, weight in weights.items()), 9) + 0.0,
            float(size[0]) * abs(self.source.offset),
            round(sum(map(abs, causes.values()), 0.0), 12),
            float(size[peak]) * self.source.amplitude,
            float(size[0]),
            float(size[peak]),
            float(self.frequency[peak]),
        )


def amplifier_errors(
    device: Device, rails: tuple[float, float]
) -> Iterator[tuple[str, float, dict[str, float]]]:
    """Each independent error of unknown sign: its name, its greatest size, and the sources that it sets."""
    if not isinstance(device, OpAmpDevice | InAmpDevice):
        return
    id, part = device.id, device.part
    bias = part.get("ib_max", "ib") or 0.0
    offset_current = part.get("ios_max", "ios")
    yield f"{id}.vos", part.get("vos_max", "vos") or 0.0, {f"{id}.vos": 1.0}
    yield f"{id}.ib", bias, {f"{id}.ib.p": 1.0, f"{id}.ib.n": 1.0}
    # Without its own figure, the offset current is taken to be as large as the bias current.
    yield (
        f"{id}.ios",
        bias if offset_current is None else offset_current,
        {f"{id}.ib.p": 0.5, f"{id}.ib.n": -0.5},
    )
    if isinstance(device, InAmpDevice):
        narrow = () if wide_supply(rails) else ("voso_max_narrow",)
        yield f"{id}.voso", part.get(*narrow, "voso_max", "voso") or 0.0, {f"{id}.voso": 1.0}
