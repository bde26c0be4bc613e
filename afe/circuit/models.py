"""Small-signal models: a circuit of devices becomes a circuit of primitives."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from afe.circuit.blocks import (
    Modelling,
    amplifier,
    ideal_amplifier,
    input_currents,
    integrator,
    voltage_noise,
)
from afe.circuit.circuit import Circuit, Element
from afe.circuit.devices import ComparatorDevice, Device, InAmpDevice, OpAmpDevice, RegulatorDevice
from afe.circuit.elements import (
    GROUND,
    MID_SUPPLY,
    NEGATIVE,
    POSITIVE,
    VCCS,
    VCVS,
    CurrentSource,
    NoiseSource,
    Primitive,
    Resistor,
    VoltageSource,
)
from afe.circuit.inamp import inamp_model
from afe.units import from_db

_UNKNOWN_GAIN = 1e8
_REGULATOR_NOISE_BAND = 10e3 - 10


def expand(circuit: Circuit, how: Modelling | None = None) -> Circuit:
    """The circuit with each device replaced by its model, whose ids all start with the device's."""
    return _expanded(circuit, how or Modelling()) if circuit.of(Device) else circuit


@lru_cache(maxsize=128)
def _expanded(circuit: Circuit, how: Modelling) -> Circuit:
    circuit.require_dc_paths()
    elements: list[Element] = [VoltageSource(MID_SUPPLY, MID_SUPPLY, GROUND, sum(circuit.rails) / 2)]
    for element in circuit.elements:
        elements += _model(element, how) if isinstance(element, Device) else [element]
    return replace(circuit, elements=tuple(elements))


def _model(device: Device, how: Modelling) -> Iterator[Primitive]:
    match device:
        case InAmpDevice():
            yield from inamp_model(device, how)
        case OpAmpDevice() if how.ideal or device.part.ideal:
            yield from ideal_amplifier(device.id, device.plus, device.minus, device.out, how)
        case OpAmpDevice():
            yield from _opamp(device, how)
        case RegulatorDevice():
            yield from _regulator(device, how)
        case ComparatorDevice():
            yield VCVS(device.id, device.out, GROUND, 1.0, POSITIVE if device.high else NEGATIVE, GROUND)


def _opamp(amp: OpAmpDevice, how: Modelling) -> Iterator[Primitive]:
    """`<id>.vos` is an offset source left at zero: 1 A is 1 V at the input."""
    id, part, x = amp.id, amp.part, integrator(amp.id)
    gbw, aol = part.get("gbw") or how.ideal_bandwidth, part.get("aol") or _UNKNOWN_GAIN
    yield from amplifier(id, amp.plus, amp.minus, amp.out, gbw, aol, part.get("rout") or 0.0)
    yield from input_currents(id, part, amp.plus, amp.minus)
    yield CurrentSource(f"{id}.vos", GROUND, x, 0.0)
    white, flicker = voltage_noise(part)
    if white:
        yield NoiseSource(f"{id}.en", GROUND, x, math.sqrt(white), flicker)
    if cmrr := part.get("cmrr_min", "cmrr") if how.cmrr == "minimum" else part.get("cmrr", "cmrr_min"):
        yield VCCS(f"{id}.cmrr", GROUND, x, from_db(-cmrr), amp.plus, MID_SUPPLY)
    if how.supply_rejection and (psrr := part.get("psrr", "psrr_min")):
        yield VCCS(f"{id}.psrr", GROUND, x, from_db(-psrr), POSITIVE, NEGATIVE)


def _regulator(regulator: RegulatorDevice, how: Modelling) -> Iterator[Primitive]:
    """The output follows the adjust pin plus `<id>.vref`, summed as currents into 1 Ω."""
    id, part, x = regulator.id, regulator.part, integrator(regulator.id)
    vref = part.get("vref") or 0.0
    yield Resistor(f"{id}.sum", x, GROUND, 1.0, noisy=False)
    yield VCCS(f"{id}.adjust", GROUND, x, 1.0, regulator.minus, GROUND)
    yield CurrentSource(f"{id}.vref", GROUND, x, vref)
    yield CurrentSource(f"{id}.iadj", GROUND, regulator.minus, part.get("iadj") or 0.0)
    yield VCVS(f"{id}.drive", regulator.out, GROUND, 1.0, x, GROUND)
    if how.ideal:
        return
    if ratio := part.get("noise_ratio"):
        yield NoiseSource(f"{id}.en", GROUND, x, ratio * vref / math.sqrt(_REGULATOR_NOISE_BAND))
    if how.supply_rejection and (psrr := part.get("psrr")):
        yield VCCS(f"{id}.psrr", GROUND, x, from_db(-psrr), regulator.plus, GROUND)
