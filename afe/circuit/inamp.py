"""In-amps as circuits of primitives: the three-amplifier kind, and the two-amplifier INA321 kind."""

import math
from collections.abc import Iterator

from afe.circuit import inamp_fit
from afe.circuit.blocks import IDEAL_GAIN, Modelling, amplifier, ideal_amplifier, input_currents, integrator
from afe.circuit.devices import InAmpDevice
from afe.circuit.elements import (
    GROUND,
    MID_SUPPLY,
    NEGATIVE,
    POSITIVE,
    VCCS,
    VCVS,
    Capacitor,
    CurrentSource,
    NoiseSource,
    Primitive,
    Resistor,
)
from afe.units import from_db

_UNKNOWN_REF_RESISTANCE = 1e9
_RATE_POLE = 1e6  # CMRR stops falling here


def first_stage_outputs(amp: InAmpDevice) -> tuple[str, str]:
    """The internal nodes that amplifiers `<id>.A1` (minus side) and `<id>.A2` (plus side) drive."""
    return f"{amp.id}#a1", f"{amp.id}#a2"


def inamp_model(amp: InAmpDevice, how: Modelling) -> Iterator[Primitive]:
    """`<id>.vos` and `<id>.voso` are offset sources left at zero: 1 A is 1 V at the input or output."""
    ideal = how.ideal or amp.part.ideal
    if amp.two_amplifier:
        yield from _two_amplifiers(amp, how, ideal)
    else:
        yield from _three_amplifiers(amp, how, ideal)
    if not ideal:
        yield from _input_pins(amp)
        yield from _errors(amp, how)


def _resistor(amp: InAmpDevice, name: str, p: str, n: str, value: float) -> Resistor:
    # The datasheet's noise figures already hold the internal resistors' noise.
    return Resistor(f"{amp.id}.{name}", p, n, value, noisy=False)


def _or_ideal(gbw: float, how: Modelling) -> float | None:
    return gbw if gbw < math.inf else how.ideal_bandwidth


def _three_amplifiers(amp: InAmpDevice, how: Modelling, ideal: bool) -> Iterator[Primitive]:
    id, (a1, a2) = amp.id, first_stage_outputs(amp)
    feedback = (amp.part.get("gain_resistance") or 0.0) / 2
    gbw, output_pole = inamp_fit.bandwidths(amp.part, amp.gain)
    for name, pin, rg, out in (("A1", amp.minus, amp.rg_minus, a1), ("A2", amp.plus, amp.rg_plus, a2)):
        yield _resistor(amp, f"{name}.feedback", out, rg, feedback)
        if ideal:
            yield from ideal_amplifier(f"{id}.{name}", pin, rg, out, how)
        else:
            yield from amplifier(f"{id}.{name}", pin, rg, out, _or_ideal(gbw, how), IDEAL_GAIN)
            if shift := amp.part.get("level_shift"):
                yield CurrentSource(f"{id}.{name}.shift", GROUND, integrator(f"{id}.{name}"), shift)
    if ideal:
        yield VCVS(f"{id}.ref", f"{id}#ref", GROUND, 1.0, amp.ref, GROUND)
        yield VCVS(f"{id}.A3", amp.out, f"{id}#ref", 1.0, a2, a1)
        return
    leg = (amp.part.get("ref_resistance") or _UNKNOWN_REF_RESISTANCE) / 2
    plus, minus = f"{id}#plus", f"{id}#minus"
    for number, (p, n) in enumerate([(a1, minus), (minus, amp.out), (a2, plus), (plus, amp.ref)], 1):
        yield _resistor(amp, f"R{number}", p, n, leg)
    yield from amplifier(f"{id}.A3", plus, minus, amp.out, _or_ideal(2 * output_pole, how), IDEAL_GAIN)


def _two_amplifiers(amp: InAmpDevice, how: Modelling, ideal: bool) -> Iterator[Primitive]:
    id, (a1, a2) = amp.id, first_stage_outputs(amp)
    base = amp.part.get("base_gain") or 0.0
    outer = amp.part.get("ref_resistance") or _UNKNOWN_REF_RESISTANCE
    inner = outer / (base - 1)
    m1, m2 = f"{id}#m1", f"{id}#m2"
    ladder = [(amp.ref, m1, outer), (m1, a1, inner), (a1, m2, inner), (m2, a2, outer)]
    for number, (p, n, value) in enumerate(ladder, 1):
        yield _resistor(amp, f"R{number}", p, n, value)
    # The first pair is left fast, since the datasheet's CMRR holds its lag already.
    width = amp.part.get("bandwidth") or math.inf
    for name, plus, minus, out, gbw in (
        ("A1", amp.minus, m1, a1, 1e3 * width),
        ("A2", amp.plus, m2, a2, 1e3 * width),
        ("A3", a2, amp.rg_minus, amp.out, width * amp.part.gains[0] / base),
    ):
        if ideal:
            yield from ideal_amplifier(f"{id}.{name}", plus, minus, out, how)
        else:
            yield from amplifier(f"{id}.{name}", plus, minus, out, _or_ideal(gbw, how), IDEAL_GAIN)


def _input_pins(amp: InAmpDevice) -> Iterator[Primitive]:
    yield from input_currents(amp.id, amp.part, amp.plus, amp.minus)
    for name, kind, p, n in (
        ("differential", "differential", amp.plus, amp.minus),
        ("common.p", "common", amp.plus, MID_SUPPLY),
        ("common.n", "common", amp.minus, MID_SUPPLY),
    ):
        if resistance := amp.part.get(f"r_{kind}"):
            yield _resistor(amp, f"r_{name}", p, n, resistance)
        if capacitance := amp.part.get(f"c_{kind}"):
            yield Capacitor(f"{amp.id}.c_{name}", p, n, capacitance)


def _errors(amp: InAmpDevice, how: Modelling) -> Iterator[Primitive]:
    """Offset, noise and leakage: referred to the input at A2, and to the output at A3."""
    id, part = amp.id, amp.part
    at_input, at_output = integrator(f"{id}.A2"), integrator(f"{id}.A3")
    yield CurrentSource(f"{id}.vos", GROUND, at_input, 0.0)
    scale = 0.5  # the difference amplifier doubles an error at its own input
    if not amp.two_amplifier:
        yield CurrentSource(f"{id}.voso", GROUND, f"{id}#voso", 0.0)
        yield _resistor(amp, "voso.load", f"{id}#voso", GROUND, 1.0)
        yield VCCS(f"{id}.voso.scale", GROUND, at_output, scale, f"{id}#voso", GROUND)

    # The common mode, as a voltage on #cm and as its rate of change on #rate.
    common, rate = f"{id}#cm", f"{id}#rate"
    yield _resistor(amp, "cm.load", common, GROUND, 1.0)
    for leg, pin in (("p", amp.plus), ("n", amp.minus)):
        yield VCCS(f"{id}.cm.{leg}", GROUND, common, 0.5, pin, MID_SUPPLY)
    yield from _differentiator(f"{id}.rate", common, rate)

    leaks = inamp_fit.common_mode_leaks(part, amp.gain, how.cmrr == "minimum")
    noises = inamp_fit.noise(part, amp.gain)
    for side, node, k, leak, (white, flicker) in zip(
        "io", (at_input, at_output), (1.0, scale), leaks, noises, strict=True
    ):
        if white:
            yield NoiseSource(f"{id}.en{side}", GROUND, node, k * math.sqrt(white), k**2 * flicker)
        if leak.flat:
            yield VCCS(f"{id}.cmrr.{side}", GROUND, node, k * leak.flat, common, GROUND)
        if leak.slope:
            yield VCCS(f"{id}.cmrr.{side}.slope", GROUND, node, k * leak.slope * _RATE_POLE, rate, GROUND)
    if how.supply_rejection and (psrr := part.at_gain(amp.gain, "psrr", "psrr_min")):
        yield VCCS(f"{id}.psrr", GROUND, at_input, from_db(-psrr), POSITIVE, NEGATIVE)


def _differentiator(id: str, source: str, out: str) -> Iterator[Primitive]:
    """A buffered RC high-pass: out = source × jf/_RATE_POLE, levelling off there."""
    yield VCVS(f"{id}.buffer", f"{out}.in", GROUND, 1.0, source, GROUND)
    yield Capacitor(f"{id}.C", f"{out}.in", out, 1 / (2 * math.pi * _RATE_POLE))
    yield Resistor(f"{id}.R", out, GROUND, 1.0, noisy=False)
