"""The current that a design draws at rest, by part and by rail, and how long a battery lasts."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from afe.analysis.leads import tethered
from afe.circuit.caveats import caveats
from afe.circuit.circuit import COMMON_MODE, SIGNAL, Circuit
from afe.circuit.devices import Device, InAmpDevice, RegulatorDevice
from afe.circuit.elements import (
    GROUND,
    NEGATIVE,
    POSITIVE,
    VCCS,
    VCVS,
    CurrentSource,
    Inductor,
    Resistor,
    VoltageSource,
)
from afe.circuit.inamp import first_stage_outputs
from afe.circuit.models import expand
from afe.design.design import Design
from afe.display import Summarised
from afe.engines.numeric import Solver
from afe.errors import CircuitError
from afe.parts import Caveat, Part
from afe.units import format_value

_WIRE = 1e-3  # Ω; an inductor at DC
_NEGLIGIBLE = 1e-10  # A
_HOUR = 3600.0


@dataclass(frozen=True)
class Draw:
    """What one part takes from each rail. `what` is the part's name, or says what kind of load it is."""

    id: str
    what: str
    positive_a: float
    negative_a: float


@dataclass(frozen=True, eq=False, repr=False)
class Power(Summarised):
    """Typical currents with no signal. `current_a` is the supply's: on split rails, the larger rail's.

    `draws` are largest first, and `parts_a` are their shares of `current_a`. The totals are None
    if no part's current is known, and too low by whatever `caveats` name as missing.
    """

    current_a: float | None
    power_w: float | None
    battery_life_s: float | None
    rails_a: dict[str, float]
    parts_a: dict[str, float]
    draws: tuple[Draw, ...]
    notes: tuple[str, ...]
    caveats: tuple[Caveat, ...]

    def to_dict(self) -> dict[str, Any]:
        names = ("current_a", "power_w", "battery_life_s", "rails_a", "parts_a")
        return {name: getattr(self, name) for name in names} | {"notes": list(self.notes)}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        rows = [(f"{rail} rail", format_value(amps, "A", 4)) for rail, amps in self.rails_a.items()]
        rows.append(("power", "not known" if self.power_w is None else format_value(self.power_w, "W")))
        if self.battery_life_s:
            hours = self.battery_life_s / _HOUR
            life = f"{format_value(hours)} hours" if hours < 72 else f"{format_value(hours / 24)} days"
            rows.append(("battery life", life))
        for draw in self.draws:
            rows.append(
                (draw.id, f"{format_value(max(draw.positive_a, draw.negative_a), 'A')} ({draw.what})")
            )
        return "Power at rest", [*rows, *(("note", str(note)) for note in (*self.notes, *self.caveats))]


def power(design: Design) -> Power:
    """Quiescent currents, dividers and DC loads. It answers for an unstable or floating circuit too."""
    circuit, supply = design.circuit(), design.supply
    devices = [device for device in circuit.of(Device) if not isinstance(device, RegulatorDevice)]
    draws = list(_quiescent([(device.id, device.part) for device in devices]))
    notes = []
    if any(draw.id.endswith(".unused") for draw in draws):
        notes.append("Amplifiers share packages as far as they can, and the unused channels are counted.")
    try:
        draws += _loads(circuit)
    except CircuitError:
        notes.append("The circuit has no DC point, so its dividers and loads are left out.")
    if not supply.negative:
        draws = [replace(draw, negative_a=0.0) for draw in draws]
    draws = [draw for draw in draws if max(draw.positive_a, draw.negative_a) > _NEGLIGIBLE]
    draws.sort(key=lambda draw: -max(draw.positive_a, draw.negative_a))

    parts = [device.part for device in devices]
    unknown = {Caveat("an ideal amplifier", "iq", "missing", "quiescent current") for p in parts if p.ideal}
    unknown |= set(caveats(parts, {part.kind: ["iq"] for part in parts}))
    positive, negative = sum(d.positive_a for d in draws), sum(d.negative_a for d in draws)
    current = max(positive, negative, 0.0)
    known = bool(draws or not unknown)
    rails = {"positive": float(positive)} | ({"negative": float(negative)} if supply.negative else {})
    shares = {draw.id: draw.positive_a if positive >= negative else draw.negative_a for draw in draws}
    return Power(
        current if known else None,
        positive * supply.positive - negative * supply.negative if known else None,
        supply.battery * _HOUR / current if supply.battery and current else None,
        rails if known else {},
        {id: amps for id, amps in shares.items() if amps},
        tuple(draws),
        tuple(notes),
        tuple(sorted(unknown)),
    )


def _quiescent(channels: Sequence[tuple[str, Part]]) -> Iterator[Draw]:
    for id, part in channels:
        if amps := part.get("iq"):
            yield Draw(id, part.name, amps, amps)
    for part, used in Counter(part for _, part in channels).items():
        spare = -used % max(int(part.get("channels") or 1), 1)
        if amps := spare * (part.get("iq") or 0.0):
            yield Draw(f"{part.name}.unused", f"{spare} unused channel{'s' * (spare > 1)}", amps, amps)


def _loads(circuit: Circuit) -> Iterator[Draw]:
    """What an output sources comes from the positive rail, and what it sinks goes to the negative."""
    flows = _flows(circuit)

    def load(id: str, what: str, nodes: Sequence[str]) -> Draw:
        currents = [sum(flows[node].values()) for node in nodes]
        return Draw(id, what, sum(max(i, 0.0) for i in currents), sum(max(-i, 0.0) for i in currents))

    for device in circuit.of(Device):
        if isinstance(device, RegulatorDevice):
            amps = max(sum(flows[device.out].values()), 0.0) + (device.part.get("iadj") or 0.0)
            yield Draw(device.id, f"{device.part.name}, with its divider and load", amps, 0.0)
        else:
            inner = first_stage_outputs(device) if isinstance(device, InAmpDevice) else ()
            yield load(f"{device.id}.load", "DC load", [device.out, *inner])
    for source in circuit.of(VoltageSource):
        if source.value and source.id not in (POSITIVE, NEGATIVE, SIGNAL, COMMON_MODE):
            yield load(f"{source.id}.load", "DC load", [source.p])
    for amplifier in circuit.of(VCVS):
        if amplifier.n == GROUND and "." in amplifier.id:  # a netlist stage's, not the source's
            yield load(f"{amplifier.id}.load", "DC load", [amplifier.p])
    for id in dict.fromkeys([*flows[POSITIVE], *flows[NEGATIVE]]):
        yield Draw(id, "on the rail", flows[POSITIVE].get(id, 0.0), -flows[NEGATIVE].get(id, 0.0))


def _flows(circuit: Circuit) -> dict[str, dict[str, float]]:
    """For each node, the DC current that leaves it through each load."""
    wired = [Resistor(e.id, e.p, e.n, _WIRE) if isinstance(e, Inductor) else e for e in circuit.elements]
    model = expand(tethered(replace(circuit, elements=tuple(wired))))
    # The datasheet's quiescent current already holds what an in-amp's inner level shift draws.
    solved = Solver(model).dc({s.id: 0.0 for s in model.of(CurrentSource) if s.id.endswith(".shift")})
    low, high = circuit.rails
    v = {node: min(max(volts, low), high) for node, volts in solved.items()}  # a saturated output stops there
    flows: dict[str, dict[str, float]] = defaultdict(dict)
    for element in model.elements:
        if isinstance(element, Resistor):
            amps = (v[element.p] - v[element.n]) / element.value
        elif isinstance(element, VCCS) and not element.id.endswith(".drive"):
            amps = element.value * (v[element.plus] - v[element.minus])
        else:
            continue
        flows[element.p][element.id], flows[element.n][element.id] = amps, -amps
    return flows
