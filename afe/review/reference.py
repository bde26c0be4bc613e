"""The rules on the reference: what drives an in-amp's REF pin, and where that goes at power-up."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from afe.circuit.blocks import Modelling
from afe.circuit.circuit import Circuit, Element
from afe.circuit.devices import InAmpDevice
from afe.circuit.elements import GROUND, REFERENCE, VCVS, CurrentSource, Resistor, VoltageSource
from afe.circuit.models import expand
from afe.engines.numeric import Solver
from afe.review.dividers import bypassed
from afe.review.ranges import out_of_range
from afe.review.subject import Fault, Subject, Values, common_mode_leak, hertz, volts
from afe.stages.in_amp import InAmp
from afe.units import OHM, format_value, from_db, to_db

_PROBE = "#probe"
_USUAL_REF_RESISTANCE = 40e3
_NEGLIGIBLE = 0.01  # of the resistance into REF
_CHANGE_DB = 0.5


def _replacing(circuit: Circuit, amp: InAmpDevice, *others: Element) -> Circuit:
    return replace(circuit, elements=(*(e for e in circuit.elements if e is not amp), *others))


def _without(circuit: Circuit, amp: InAmpDevice) -> Circuit:
    """The in-amp taken out, with a source `amp.id` in place of its output and a current into REF."""
    loose = {amp.rg_plus, amp.rg_minus} - {amp.out}
    held = (Resistor(f"{pin}{_PROBE}", pin, amp.plus, 1e12) for pin in loose)
    probes = VoltageSource(amp.id, amp.out, GROUND, 0.0), CurrentSource(_PROBE, GROUND, amp.ref, 0.0)
    return expand(_replacing(circuit, amp, *held, *probes), Modelling(ideal_bandwidth=1e9))


def _driven_softly(subject: Subject) -> list[InAmpDevice]:
    """The in-amps whose REF is not on an ideal source."""
    stiff = {GROUND, *(source.p for source in subject.circuit.of(VoltageSource) if source.n == GROUND)}
    return [amp for amp in subject.circuit.of(InAmpDevice) if amp.ref not in stiff]


def ref_impedance(subject: Subject) -> Iterator[Fault]:
    found = [fault for amp in _driven_softly(subject) if (fault := _unbalanced(subject, amp))]
    supply = subject.design.supply
    yield from found or (_shared_divider(subject) if supply.R1 and not supply.buffer else ())


def _unbalanced(subject: Subject, amp: InAmpDevice) -> Fault | None:
    """Resistance behind REF unbalances the output stage. It counts once it leaks more than the part does."""
    mains, stage = subject.design.input.mains, subject.owner(amp.id)
    source = abs(Solver(_without(subject.circuit, amp)).ac(mains, _PROBE, amp.ref)[0])
    inside = amp.part.get("ref_resistance")
    if inside:
        circuit = subject.design.circuit(electrodes=False)
        pin = f"{amp.ref}{_PROBE}"
        buffer = VCVS(pin, pin, GROUND, 1.0, amp.ref, GROUND)
        own = next(each for each in circuit.of(InAmpDevice) if each.id == amp.id)
        buffered = _replacing(circuit, own, replace(own, ref=pin), buffer)
        leak = abs(common_mode_leak(circuit, mains, amp.out) - common_mode_leak(buffered, mains, amp.out))
    else:
        leak = source / (source + _USUAL_REF_RESISTANCE) / amp.gain
    rated = amp.part.at_gain(amp.gain, "cmrr_min", "cmrr") if inside else None
    negligible = source < _NEGLIGIBLE * (inside or _USUAL_REF_RESISTANCE)
    if negligible and (rated is None or leak <= from_db(-rated)):
        return None
    against = (
        f"; the part's own {rated:.0f} dB falls to {-to_db(leak + from_db(-rated)):.0f} dB" if rated else ""
    )
    assumed = (
        ""
        if inside
        else f" That takes REF's own resistance as a usual {format_value(_USUAL_REF_RESISTANCE, OHM)}."
    )
    return Fault(
        "ref-impedance",
        "warning",
        stage,
        f"REF of {amp.id} ({amp.part.name}) is driven through {format_value(source, OHM)} at {hertz(mains)}. "
        f"That alone limits the CMRR to {-to_db(leak):.0f} dB{against}.{assumed}",
        "Drive REF from a voltage reference or from an op-amp that is fast enough to hold it; a divider "
        "needs a follower and a bypass capacitor (buffer and C under [supply]).",
        partial(_stiffer, subject, stage),
        caveats=[amp.part.caveat("ref_resistance")],
    )


def _shared_divider(subject: Subject) -> Iterator[Fault]:
    """Every stage returns its currents to the reference, so a bare divider changes the response."""
    supply, f = subject.design.supply, subject.band.grid(subject.solver)
    held = subject.circuit.adding([VoltageSource(REFERENCE, REFERENCE, GROUND, supply.common)])
    wanted, got = np.abs(Solver(held).ac(f)), np.abs(subject.solver.ac(f))
    change = np.where(wanted > wanted.max() / 2, 20 * np.log10(got / wanted), 0.0)
    worst = int(np.argmax(np.abs(change)))
    if abs(change[worst]) > _CHANGE_DB and supply.R1 and supply.R2:
        resistance = format_value(1 / (1 / supply.R1 + 1 / supply.R2), OHM)
        yield Fault(
            "ref-impedance",
            "warning",
            "supply",
            f"The reference is a bare divider of {resistance}, and the stages' currents move it: the gain "
            f"changes by {change[worst]:+.1f} dB at {hertz(f[worst])}.",
            "Follow the divider with an op-amp, and bypass it (buffer and C under [supply]).",
            partial(_stiffer, subject, "supply"),
        )


def _stiffer(subject: Subject, name: str) -> Iterator[Values]:
    design = subject.design
    if any(isinstance(s, InAmp) and s.name == name and s.ref_resistance for s in design.sized):
        yield {f"{name}.ref_resistance": 0.0}
    if design.supply.R1 and not design.supply.buffer:
        yield from bypassed(design)


def ref_range(subject: Subject) -> Iterator[Fault]:
    resting = list(out_of_range("ref", subject))
    yield from resting
    for amp in _driven_softly(subject):
        if all(fault.stage != subject.owner(amp.id) for fault in resting):
            yield from _at_power_up(subject, amp)


def _at_power_up(subject: Subject, amp: InAmpDevice) -> Iterator[Fault]:
    """Hold the output at each rail, and see where a servo takes REF."""
    own = {level.kind: level for level in subject.levels if level.device == amp.id}
    ref, solver = own["ref"], Solver(_without(subject.circuit, amp))
    outputs = [e for e in subject.levels if e.kind == "output" and e.device != amp.id]
    for output in (own["output"].low_v or 0.0, own["output"].high_v or 0.0):
        dc = solver.dc({amp.id: output})
        # The loop is linear only until the amplifier that drives REF reaches its own limit.
        drivers = [e for e in outputs if e.stage == ref.stage and abs(dc[e.node] - dc[amp.ref]) < 1e-3]
        low, high = (drivers[0].low_v, drivers[0].high_v) if drivers else subject.circuit.rails
        assert low is not None and high is not None and ref.low_v is not None and ref.high_v is not None
        reached = min(max(dc[amp.ref], low), high)
        if (excess := max(ref.low_v - reached, reached - ref.high_v)) > 1e-3:
            # REF feeds a two-amplifier part's first stage, whose saturation turns the loop's sign round.
            outcome = "can latch there" if amp.two_amplifier else "may be slow to recover"
            yield Fault(
                "ref-range",
                "error" if amp.two_amplifier else "warning",
                ref.stage,
                f"With the output of {amp.id} ({amp.part.name}) at {volts(output)}, as at power-up, its "
                f"servo takes REF to {volts(reached)}. REF's range is {volts(ref.low_v)} to "
                f"{volts(ref.high_v)}, so the loop {outcome}.",
                "Clamp REF with diodes, lower the servo's DC gain, or use an in-amp whose REF goes to both "
                "rails, such as the INA333.",
                partial(_weaker_servo, subject, ref.stage, ref.room_v / abs(dc[amp.ref] - ref.swing.dc_v)),
                size=excess,
                caveats=ref.caveats,
            )


def _weaker_servo(subject: Subject, name: str, share: float) -> Iterator[Values]:
    stage = subject.design.stage(name)
    if isinstance(stage, InAmp) and stage.servo and stage.servo.R1 and stage.servo.R2 and share > 0:
        stock = subject.design.context(stage).resistors
        yield from ({f"{name}.servo.R1": stock.nearest(stage.servo.R1 / (share * k))} for k in (0.95, 0.7))
