"""The rules on resistive dividers: the supply's own, and those inside a netlist stage."""

from collections.abc import Iterator
from functools import partial

from afe.circuit.devices import Device, OpAmpDevice
from afe.circuit.elements import GROUND, NEGATIVE, POSITIVE, REFERENCE, VCVS, Capacitor, Primitive, Resistor
from afe.design.design import Design
from afe.review import knobs, loading
from afe.review.subject import Fault, Subject, Values, common_mode_leak, hertz, volts
from afe.stages.netlist import Netlist
from afe.units import OHM, format_value, to_db

_QUIET = {GROUND, REFERENCE, POSITIVE, NEGATIVE}
_BYPASS = (10e-6, 47e-6, 100e-6, 470e-6)
_RIPPLE = 0.1  # of the rail's, at the reference and at the output
_NEGLIGIBLE = 1e-4  # 80 dB; less than 0.1 % resistors leak


def bypassed(design: Design) -> Iterator[Values]:
    return ({"supply.C": value} for value in _BYPASS if value > (design.supply.C or 0.0))


def unfiltered(subject: Subject) -> Iterator[Fault]:
    """A follower holds the reference against its load, but passes on whatever the rail does."""
    design, mains = subject.design, subject.design.input.mains
    if not design.supply.R1:
        return
    share, out = (abs(subject.solver.ac(mains, POSITIVE, node)[0]) for node in (REFERENCE, None))
    if min(share, out) > _RIPPLE:
        yield Fault(
            "ref-impedance",
            "warning",
            "supply",
            f"The reference is a divider with {'too little' if design.supply.C else 'no'} bypass, so it "
            f"follows the rail: 100 mV there at {hertz(mains)} gives {volts(0.1 * out)} at the output, as "
            f"{volts(0.1 * out / subject.passband.gain)} at the input would.",
            "Put a capacitor across supply.R2 (C under [supply]), or use a voltage reference.",
            partial(bypassed, design),
            about="ripple",
        )


def in_a_difference_stage(subject: Subject) -> Iterator[Fault]:
    """A divider across the rails adds its resistance to one arm of a subtractor that returns to it."""
    if not subject.circuit.differential:
        return
    circuit, mains = subject.design.circuit(electrodes=False), subject.design.input.mains
    for stage, tap, parts in _taps(subject):
        own = [part for part in parts if _far(part, tap) in _QUIET]
        rails = {_far(part, tap) for part in own if isinstance(part, Resistor)}
        loads = {part.id for part in parts if part not in own}
        if len(rails) < 2 or not loads or not subject.chain.inputs[stage].n:
            continue
        out = subject.chain.outputs[stage].p
        bare, held = (
            abs(common_mode_leak(each, mains, out))
            for each in (circuit, loading.buffered(circuit, {tap}, loads))
        )
        if bare > max(10 * held, _NEGLIGIBLE):
            resistors = [part for part in own if isinstance(part, Resistor)]
            yield Fault(
                "ref-impedance",
                "warning",
                stage,
                f"The reference is a bare divider ({_named(resistors)}). It unbalances the stage, and limits "
                f"the CMRR to {-to_db(bare):.0f} dB at {hertz(mains)}.",
                "Follow the divider with an op-amp, or return the stage to the node ref.",
                about=tap,
            )


def ahead_of_a_section(subject: Subject) -> Iterator[Fault]:
    """An attenuator that feeds an active filter's first element, and so becomes a part of the filter."""
    driven = loading.driven_nodes(subject.circuit)
    outputs = {amp.out for amp in subject.circuit.of(OpAmpDevice)} | {e.p for e in subject.circuit.of(VCVS)}
    taps = {tap: (stage, parts) for stage, tap, parts in _taps(subject)}
    for tap, (stage, parts) in taps.items():
        own = [part for part in parts if isinstance(part, Resistor) and _far(part, tap) in driven]
        onward = [part for part in parts if part not in own]
        if len(own) != 2 or len(onward) != 1 or sum(_far(part, tap) in _QUIET for part in own) != 1:
            continue
        node = _far(onward[0], tap)
        there = taps[node][1] if node in taps else []
        filters = any(isinstance(part, Capacitor) for part in there)
        if not (filters and any(_far(part, node) in outputs for part in there)):
            continue
        change, frequency = loading.change_from(
            subject, loading.buffered(subject.circuit, {tap}, {onward[0].id})
        )
        if abs(change) > loading.LIMIT_DB:
            loads = {*knobs.components_in(subject.design, stage)} - {part.id for part in own}
            yield Fault(
                "loading",
                "warning",
                stage,
                f"A divider ({_named(own)}) has no buffer, and the filter behind {onward[0].id} loads it: "
                f"{loading.describe(change, frequency)}",
                "Put a follower between them, or make the divider's resistance far lower than the filter's.",
                partial(loading.apart, subject, {tap}, loads),
                about=tap,
            )


def _taps(subject: Subject) -> Iterator[tuple[str, str, list[Primitive]]]:
    """Each node of a netlist stage that has only components on it, with its stage and those components."""
    circuit, design = subject.circuit, subject.design
    stages = {stage.name for stage in design.sized if isinstance(stage, Netlist)}
    amplifiers: list[Device | VCVS] = [*circuit.of(Device), *circuit.of(VCVS)]
    pins = {pin for amp in amplifiers for pin in (amp.plus, amp.minus)}
    parts = [part for part in circuit.of(Primitive) if part.id in design.passives]
    taken = pins | loading.driven_nodes(circuit)
    for node in sorted({node for part in parts for node in (part.p, part.n)} - taken):
        touching = [part for part in parts if node in (part.p, part.n)]
        owners = {subject.owner(part.id) for part in touching}
        if len(owners) == 1 and owners <= stages:
            yield owners.pop(), node, touching


def _far(part: Primitive, node: str) -> str:
    return part.n if part.p == node else part.p


def _named(resistors: list[Resistor]) -> str:
    return ", ".join(f"{each.id} = {format_value(each.value, OHM)}" for each in resistors)
