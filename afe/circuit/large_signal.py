"""Large-signal models: the small-signal circuit, and currents that flow only past a limit.

While every node is inside the ranges of `limits`, nothing is added, so small signals pass exactly as
in an AC analysis. The currents go into an amplifier's integrating node, which therefore does not
wind up: the amplifier leaves saturation as soon as its inputs let it.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self

from afe.circuit.blocks import Modelling, ideal_amplifier, integrator
from afe.circuit.circuit import COMMON_MODE, SIGNAL, Circuit, Element
from afe.circuit.devices import ComparatorDevice, Device, InAmpDevice
from afe.circuit.elements import (
    GROUND,
    VCCS,
    VCVS,
    Capacitor,
    CurrentSource,
    Primitive,
    Resistor,
    VoltageSource,
)
from afe.circuit.limits import Limit, limits
from afe.circuit.models import expand

_STIFFNESS = 1e5  # an output passes its limit by 10 µV for each volt across the inputs
_INNER = ("", ".A1", ".A2", ".A3")  # what follows a device's id in its amplifiers'


@dataclass(frozen=True)
class Clamp:
    """Draws from `node` a current of `conductance` times the excess of the limit's node over its range."""

    node: str
    limit: Limit
    conductance: float


@dataclass(frozen=True)
class Slew:
    """Holds an integrator's current to `most`, as `most` volts from `plus` to `minus` would give."""

    device: Device
    node: str
    plus: str
    minus: str
    most: float


@dataclass(frozen=True)
class Switch:
    """A comparator. A current of ±1 A, by the sign at its inputs, drives its `state` node through a lag."""

    device: ComparatorDevice

    @property
    def state(self) -> str:
        return f"{self.device.id}#state"

    @property
    def hysteresis(self) -> float:
        return self.device.part.get("hysteresis") or 0.0


@dataclass(frozen=True)
class LargeSignal:
    """`circuit` is the linear part. Its `SIGNAL` and `COMMON_MODE` are currents, 1 A for each volt."""

    circuit: Circuit
    limits: tuple[Limit, ...]
    clamps: tuple[Clamp, ...]
    slews: tuple[Slew, ...]
    switches: tuple[Switch, ...]

    def with_values(self, values: Mapping[str, float]) -> Self:
        return replace(self, circuit=self.circuit.with_values(values))

    def slewing_at_pins(self, swings: Mapping[str, float]) -> Self:
        """A slew rate is the pin's. Behind a loaded output impedance the integrator swings further, by
        the ratio of these small-signal `swings`, and may move that much faster."""

        def widened(slew: Slew) -> Slew:
            inside, pin = swings[slew.node], swings[slew.device.out]
            return replace(slew, most=slew.most * inside / pin) if inside > pin > 0 else slew

        return replace(self, slews=tuple(map(widened, self.slews)))


def large_signal(circuit: Circuit, ideal_bandwidth: float, lag: float, delays: bool = True) -> LargeSignal:
    """`lag` is a comparator's time constant, unless its part has a delay and `delays` are wanted."""
    how = Modelling(ideal_bandwidth=ideal_bandwidth)
    parts = {element.id: [element] for element in expand(circuit, how).elements}
    for source in circuit.of(VoltageSource):
        if source.id in (SIGNAL, COMMON_MODE):
            parts[source.id] = list(_drivable(source))
    switches = tuple(map(Switch, circuit.of(ComparatorDevice)))
    for switch in switches:
        delay = switch.device.part.get("delay") if delays else None
        parts[switch.device.id] = list(_comparator(switch, circuit, delay / math.log(2) if delay else lag))
    for amp in circuit.of(InAmpDevice):
        if isinstance(stage := parts[f"{amp.id}.A3"][0] if amp.part.ideal else None, VCVS):
            # An ideal in-amp's output is a bare sum, with no integrator to stop at the rails.
            total = replace(stage, id=f"{amp.id}.sum", p=f"{amp.id}#sum")
            parts[stage.id] = [total, *ideal_amplifier(stage.id, total.p, amp.out, amp.out, how)]
    linear = replace(circuit, elements=tuple(element for group in parts.values() for element in group))

    watched: list[Limit] = []
    clamps: list[Clamp] = []
    slews: list[Slew] = []
    by_id = {element.id: element for element in linear.of(Primitive)}
    for device in circuit.of(Device):
        own = limits(device, circuit.rails)
        watched += own
        for id in (device.id + inner for inner in _INNER):
            if isinstance(gm := by_id.get(f"{id}.gm"), VCCS):
                clamps += _clamps(gm, by_id[f"{id}.drive"], list(map(_reachable, own)))
                if (rate := device.part.get("slew")) and device.out in by_id[f"{id}.drive"].nodes[:2]:
                    slews.append(
                        Slew(device, integrator(id), gm.plus, gm.minus, rate * by_id[f"{id}.pole"].value)
                    )
    return LargeSignal(linear, tuple(watched), tuple(clamps), tuple(slews), switches)


def _reachable(limit: Limit) -> Limit:
    """On a supply too small for the part, its limits cross; the node is then held between them."""
    middle = (limit.low + limit.high) / 2
    return replace(limit, low=middle, high=middle) if limit.low > limit.high else limit


def _clamps(gm: VCCS, drive: Primitive, own: list[Limit]) -> Iterator[Clamp]:
    """One amplifier's: past its input range it sees the limit, and its output stops at its swing."""
    out = drive.n if isinstance(drive, VCCS) else drive.p
    for limit in own:
        if limit.kind == "input" and limit.node == gm.plus:
            yield Clamp(gm.n, limit, gm.value)
            break
    for limit in own:
        if limit.kind in ("output", "internal") and limit.node == out:
            amp = limit.device  # an ideal in-amp's last amplifier sees the input times the whole gain
            yield Clamp(
                gm.n,
                limit,
                _STIFFNESS * (amp.gain if isinstance(amp, InAmpDevice) and amp.part.ideal else 1.0),
            )
            if isinstance(drive, VCCS):  # behind an output resistance, the integrator alone would ring
                yield Clamp(out, limit, _STIFFNESS * drive.value)


def _drivable(source: VoltageSource) -> Iterator[Element]:
    node = f"{source.id}#drive"
    yield CurrentSource(source.id, GROUND, node, source.value)
    yield Resistor(f"{node}.load", node, GROUND, 1.0, noisy=False)
    yield VCVS(f"{node}.copy", source.p, source.n, 1.0, node, GROUND)


def _comparator(switch: Switch, circuit: Circuit, lag: float) -> Iterator[Element]:
    id, state = switch.device.id, switch.state
    above, below = switch.device.part.pair("output_headroom") or (0.0, 0.0)
    low, high = circuit.rails[0] + above, circuit.rails[1] - below
    yield Resistor(f"{state}.load", state, GROUND, 1.0, noisy=False)
    yield Capacitor(f"{state}.lag", state, GROUND, lag)
    yield VoltageSource(f"{id}.middle", f"{id}#middle", GROUND, (high + low) / 2)
    yield VCVS(id, switch.device.out, f"{id}#middle", (high - low) / 2, state, GROUND)
