"""Mains hum with two electrodes, with a reference electrode and with a driven leg."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from afe.analysis.interference.cmrr import leak_caveats
from afe.analysis.interference.leads import chain_on, exposed_pins, leads, loading_caveats, tethered
from afe.analysis.interference.leg_loop import loop_gain, phase_margin
from afe.analysis.interference.mismatch import WorstCase, worst_case
from afe.analysis.interference.patient import connect, has_own_leg, own_connection
from afe.analysis.stability import require_stable, unstable_poles
from afe.analysis.sweep import Sweep
from afe.circuit.caveats import CMRR, caveats
from afe.circuit.circuit import SIGNAL, Circuit
from afe.circuit.devices import Device
from afe.circuit.elements import GROUND, Capacitor, VoltageSource
from afe.circuit.limits import limits
from afe.design.body import CONNECTIONS, DRIVEN, NONE, REFERENCE_ELECTRODE
from afe.design.chain import Chain
from afe.design.design import Design
from afe.design.source import BODY
from afe.display import Summarised
from afe.engines.numeric import Solver
from afe.parts import Caveat
from afe.stages.driven_leg import DRIVER
from afe.units import format_value

LABELS = {NONE: "two electrodes", REFERENCE_ELECTRODE: "reference electrode", DRIVEN: "driven leg"}
MAINS, _EARTH = "mains#", "earth#"
_ASSUMED = "wet"
_ROUNDING = 1e-13  # of the mains voltage


@dataclass(frozen=True)
class Pickup:
    """The hum with one connection, in volts rms. The figures are None if a driven leg oscillates.

    `common_mode_rms_v` is the body's voltage from the circuit's 0 V. `clips` says that an input or
    the leg's amplifier leaves its range, so that the real hum is worse than these linear figures.
    """

    input_rms_v: float | None
    output_rms_v: float | None
    common_mode_rms_v: float | None
    clips: bool


@dataclass(frozen=True, eq=False, repr=False)
class Hum(Summarised):
    """The worst-case hum for each of the `connections` "none", "reference" and "driven".

    `connection` is the design's own, and `input_rms_v` its hum. The margin and `loop` are those of
    the design's driven leg or, if it has none, of one sized for it. `notes` say what was assumed.
    """

    at_hz: float
    connection: str
    connections: dict[str, Pickup]
    phase_margin_deg: float | None
    crossover_hz: float | None
    leg_stable: bool
    loop: Sweep | None
    notes: tuple[str, ...]
    caveats: tuple[Caveat, ...]

    @property
    def input_rms_v(self) -> float | None:
        return self.connections[self.connection].input_rms_v if self.connections else None

    def to_dict(self) -> dict[str, Any]:
        names = ("at_hz", "connection", "input_rms_v", "phase_margin_deg", "crossover_hz", "leg_stable")
        return {name: getattr(self, name) for name in names} | {
            "connections": {name: asdict(pickup) for name, pickup in self.connections.items()},
            "notes": list(self.notes),
        }

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        rows = []
        for name, pickup in self.connections.items():
            text = "oscillates"
            if pickup.input_rms_v is not None and pickup.common_mode_rms_v is not None:
                signal, body = (format_value(v, "V") for v in (pickup.input_rms_v, pickup.common_mode_rms_v))
                text = f"{signal} rms from {body} on the body" + "; clips" * pickup.clips
            rows.append((LABELS[name], text + " (this design)" * (name == self.connection)))
        if self.phase_margin_deg is not None and self.crossover_hz:
            margin = f"{self.phase_margin_deg:.0f}° at {format_value(self.crossover_hz, 'Hz')}"
            rows.append(("leg's phase margin", margin))
        notes = [("note", str(note)) for note in (*self.notes, *self.caveats)]
        return f"Hum at {format_value(self.at_hz, 'Hz')}, referred to the input", rows + notes


def hum(design: Design) -> Hum:
    """The hum that the mains drive through the body, with the worst imbalance and tolerances."""
    circuit, frequency, own = design.circuit(), design.input.mains, own_connection(design)
    require_stable(circuit)
    if not circuit.differential:
        note = "The input is single-ended: whatever comes before it sets the hum."
        return Hum(frequency, own, {}, None, None, True, None, (note,), ())
    source = replace(design.input, electrode=design.input.electrode or _ASSUMED)
    electrodes = source.electrodes
    assert electrodes
    balanced = chain_on(design, electrodes)
    chains = [chain_on(design, pair) for pair in electrodes.unbalanced(design.input.electrode_imbalance)]

    def in_room(chain: Chain, connection: str) -> Circuit:
        return _in_room(design, chain, connect(design, chain, connection, electrodes).circuit)

    leg, driven = connect(design, balanced, DRIVEN, electrodes).leg or "", in_room(balanced, DRIVEN)
    loop, stable = loop_gain(driven, leg), not unstable_poles(driven)
    pickups, worst = {}, []
    for name in CONNECTIONS:
        if name == DRIVEN and not stable:
            pickups[name] = Pickup(None, None, None, clips=True)
            continue
        rooms = [in_room(chain, name) for chain in chains]
        cases = [worst_case(design, room, np.array([frequency]), MAINS) for room in rooms]
        worst.append(max(cases, key=lambda case: case.leak[0]))
        ranges = _ranges(balanced, rooms[0], f"{leg}.{DRIVER}" if name == DRIVEN else None)
        pickups[name] = _pickup(design, worst[-1], ranges)
    found = {*caveats(circuit, CMRR), *leak_caveats(circuit, worst), *loading_caveats(balanced)}
    found |= {*design.body.caveats, *source.caveats}
    margin, crossover = phase_margin(loop) or (None, None)
    notes = _notes(design, own)
    if own == DRIVEN and not stable:
        notes.append("The driven leg oscillates: raise its CF.")
    elif own == DRIVEN and pickups[own].clips:
        notes.append(
            "The driven leg cannot hold the inputs in range. Behind coupling capacitors it amplifies the "
            'DC on the gain pins: give it sense = "inputs", or less gain.'
        )
    return Hum(frequency, own, pickups, margin, crossover, stable, loop, tuple(notes), tuple(sorted(found)))


def _in_room(design: Design, chain: Chain, connected: Circuit) -> Circuit:
    """The connected body among the stray capacitances. The source `MAINS` stands on the earth."""
    body = design.body
    earth = GROUND if body.earthed else _EARTH
    strays = [
        (MAINS, BODY, body.capacitance("to_mains")),
        (BODY, earth, body.capacitance("to_earth")),
        (earth, GROUND, None if body.earthed else body.capacitance("isolation")),
        (MAINS, GROUND, body.supply_to_mains),
        *((MAINS, lead, body.lead_to_mains) for lead in leads(chain)),
    ]
    capacitors = [Capacitor(f"{p}:{n}", p, n, farads) for p, n, farads in strays if farads]
    return tethered(connected.adding([*capacitors, VoltageSource(MAINS, MAINS, earth, 0.0)]))


def _ranges(chain: Chain, room: Circuit, driver: str | None) -> list[tuple[str, float, float]]:
    """The nodes that the hum may push out of range: the first inputs, and the leg's output."""
    pins = exposed_pins(chain)
    found = [
        (limit.node, limit.low, limit.high)
        for device in room.of(Device)
        for limit in limits(device, room.rails)
        if (limit.kind == "input" and limit.node in pins) or (limit.kind == "output" and device.id == driver)
    ]
    return found + [(pin, *room.rails) for pin in set(pins) - {node for node, _, _ in found}]


def _pickup(design: Design, case: WorstCase, ranges: Sequence[tuple[str, float, float]]) -> Pickup:
    solver, frequency = Solver(case.corner), design.input.mains
    volts = design.body.volts(frequency)
    rms = {node: volts * float(abs(v[0])) for node, v in solver.voltages(frequency, MAINS).items()}
    rest = solver.dc()
    clips = any(
        not low <= rest[node] + sign * math.sqrt(2) * rms[node] <= high
        for node, low, high in ranges
        for sign in (1, -1)
    )
    at_input = volts * float(case.leak[0]) if case.leak[0] > _ROUNDING else 0.0
    return Pickup(at_input, at_input * float(abs(solver.ac(frequency, SIGNAL)[0])), rms[BODY], clips)


def _notes(design: Design, own: str) -> list[str]:
    body, imbalance = design.body, format_value(design.input.electrode_imbalance, "%")
    to_mains, to_earth, isolation = (
        format_value(body.capacitance(key), "F") for key in ("to_mains", "to_earth", "isolation")
    )
    mains = format_value(body.volts(design.input.mains), "V")
    notes = [
        f"The body has {to_mains} to {mains} mains and {to_earth} to earth; "
        f"the circuit {'is earthed' if body.earthed else f'has {isolation} to earth'}.",
        f"The electrodes have {imbalance} of imbalance"
        + ("." if design.input.electrode else f"; the design names none, so {_ASSUMED} ones are assumed."),
    ]
    if own == REFERENCE_ELECTRODE and body.connection(has_leg=False) == NONE:
        notes.append("The inputs have no DC path but the body, so a reference electrode is assumed.")
    if not has_own_leg(design):
        notes.append("No driven leg's values are given, so one is sized with ideal amplifiers.")
    return notes
