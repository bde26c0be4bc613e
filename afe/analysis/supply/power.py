"""The current that a design draws at rest, by part and by rail, and how long a battery lasts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from afe.analysis.supply.loads import Draw, loads
from afe.circuit.circuit import Circuit
from afe.circuit.devices import Device
from afe.design.design import Design
from afe.display import Summarised
from afe.errors import CircuitError
from afe.parts import Caveat, Part
from afe.stages.adc import ADC, has_pga
from afe.stages.gain import Gain
from afe.stages.regulator import KINDS as REGULATORS
from afe.units import format_value

_HOUR = 3600.0
_BY_CHANNEL = ("opamp", "inamp", "comparator")  # the kinds whose iq is for one channel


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
            rows.append((draw.id, f"{format_value(draw.current_a, 'A')} ({draw.what})"))
        return "Power at rest", [*rows, *(("note", str(note)) for note in (*self.notes, *self.caveats))]


def power(design: Design) -> Power:
    """Quiescent currents, dividers and DC loads. It answers for an unstable or floating circuit too."""
    circuit, supply = design.circuit(), design.supply
    parts = _active_parts(design, circuit)
    unused = list(_unused(list(parts.values())))
    draws = [*(_quiescent(id, part) for id, part in parts.items()), *unused, *_dividers(design)]
    notes = (
        ["Amplifiers share packages as far as they can, and unused channels are counted."] if unused else []
    )
    try:
        # What flows inside the model of a converter's PGA is no load on the board.
        draws += [draw for draw in loads(circuit) if not isinstance(design.block_of(draw.id), ADC)]
    except CircuitError:
        notes.append("The circuit has no DC point, so its dividers and loads are left out.")
    if any(regulator.load for regulator in design.regulators):
        notes.append("A regulator's `load` is not added, since the circuit is part of it.")
    if not supply.negative:
        draws = [replace(draw, negative_a=0.0) for draw in draws]
    draws = sorted((draw for draw in draws if draw.current_a > 0), key=lambda draw: -draw.current_a)
    caveats = tuple(sorted(filter(None, set(map(_caveat, parts.values())))))
    if caveats and not draws:
        return Power(None, None, None, {}, {}, (), tuple(notes), caveats)

    positive, negative = sum((d.positive_a for d in draws), 0.0), sum((d.negative_a for d in draws), 0.0)
    from_battery = current = max(positive, negative)
    for pump in [part for part in parts.values() if part.kind == "charge-pump" and supply.battery]:
        own, gain = pump.get("iq") or 0.0, pump.get("pump_gain") or 1.0
        from_battery = max(from_battery, own + gain * (positive + negative - own))
        notes.append(
            f"The battery feeds both rails through the {pump.name}: {format_value(from_battery, 'A')}."
        )
    shares = {draw.id: draw.positive_a if positive >= negative else draw.negative_a for draw in draws}
    return Power(
        current,
        positive * supply.positive - negative * supply.negative,
        supply.battery * _HOUR / from_battery if supply.battery and from_battery else None,
        {"positive": positive} | ({"negative": negative} if supply.negative else {}),
        {id: amps for id, amps in shares.items() if amps},
        tuple(draws),
        tuple(notes),
        caveats,
    )


def _active_parts(design: Design, circuit: Circuit) -> dict[str, Part]:
    """The circuit's devices, and the parts that are on the board but not in the signal's path."""
    parts = {device.id: device.part for device in circuit.of(Device)}
    for stage in design.sized:
        if isinstance(stage, ADC) and not has_pga(part := stage.find_part(design.library)):
            parts[stage.name] = part
        elif isinstance(stage, Gain) and stage.switch:
            parts[f"{stage.name}.switch"] = design.library.find(stage.switch, "switch")
    return parts | {each.name: each.find_part(design.library) for each in design.sized_regulators}


def _figure(part: Part) -> str:
    """An adjustable regulator has no ground pin: what it uses leaves by its output and its adjust pin."""
    return "iadj" if "iadj" in part.figures and "iq" not in part.figures else "iq"


def _quiescent(id: str, part: Part) -> Draw:
    amps = part.get(_figure(part)) or 0.0
    return Draw(id, part.name, amps, 0.0 if part.kind in (*REGULATORS, "adc") else amps)


def _caveat(part: Part) -> Caveat | None:
    if part.ideal:
        return Caveat("ideal part", "iq", "missing", "quiescent current")
    return part.caveat(_figure(part))


def _unused(channels: Sequence[Part]) -> Iterator[Draw]:
    for part, used in Counter(part for part in channels if part.kind in _BY_CHANNEL).items():
        spare = -used % max(int(part.get("channels") or 1), 1)
        if amps := spare * (part.get("iq") or 0.0):
            yield Draw(f"{part.name}.unused", f"{spare} unused channel{'s' * (spare > 1)}", amps, amps)


def _dividers(design: Design) -> Iterator[Draw]:
    for regulator in design.sized_regulators:
        positive, *negative = (output.divider_current for output in regulator.outputs(design.library))
        yield Draw(f"{regulator.name}.divider", "divider", positive, sum(negative, 0.0))
