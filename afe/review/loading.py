"""The rule on a stage that cannot drive the next. It compares the chain with itself buffered."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from afe.analysis.signal_band import SignalBand
from afe.analysis.sweep import decibels
from afe.circuit.blocks import Modelling
from afe.circuit.circuit import Circuit, Element
from afe.circuit.devices import Device
from afe.circuit.elements import GROUND, NEGATIVE, POSITIVE, REFERENCE, VCVS, Primitive
from afe.circuit.models import expand
from afe.engines.numeric import Solver
from afe.errors import CircuitError
from afe.review import knobs
from afe.review.subject import Fault, Subject, Values, hertz
from afe.stages.input_network import InputNetwork
from afe.units import OHM

LIMIT_DB = 0.5
_ELECTRODE_LIMIT_DB = 1.0  # an electrode's impedance is never known closely
_PINS = ("p", "n", "plus", "minus")
_USUAL = {OHM: (100.0, 10e6), "F": (47e-12, 100e-6), "H": (0.0, 100.0)}


def loading(subject: Subject) -> Iterator[Fault]:
    chain, names = subject.chain, list(subject.chain.outputs)
    if subject.design.input.electrodes:
        yield from _electrodes(subject)
    for k, name in enumerate(names[:-1]):
        port, after = chain.outputs[name], names[k + 1]
        soft = {port.p, port.n or port.p} - driven_nodes(subject.circuit)
        if not soft or port == chain.inputs[name]:
            continue
        later = {e.id for e in subject.circuit.elements if subject.owner(e.id) in names[k + 1 :]}
        change, frequency = change_from(subject, buffered(subject.circuit, soft, later))
        if abs(change) > LIMIT_DB:
            yield Fault(
                "loading",
                "warning",
                name,
                f"{name} has no buffer, and {after} loads it: {describe(change, frequency)}",
                f"Put a follower (a buffers stage) between them, or make the impedance of {name} far lower "
                f"than that of {after}.",
                partial(apart, subject, soft, later),
            )


def describe(change: float, frequency: float) -> str:
    side = "under" if change < 0 else "over"
    return f"the gain at {hertz(frequency)} is {abs(change):.1f} dB {side} what the two would give apart."


def _electrodes(subject: Subject) -> Iterator[Fault]:
    design = subject.design
    change, frequency = change_from(subject, design.circuit(electrodes=False))
    if change < -_ELECTRODE_LIMIT_DB:
        first = design.sized[0]
        ids = knobs.components_in(design, first.name) if isinstance(first, InputNetwork) else []
        shunts = [id for id in ids if id.removeprefix(f"{first.name}.").split(".")[0] in ("RB", "C")]
        yield Fault(
            "loading",
            "warning",
            first.name,
            f"{first.name} loads the electrodes: {-change:.1f} dB of signal is lost at {hertz(frequency)}, "
            "and the loss will vary with their contact.",
            "Raise the input impedance, or put buffers first.",
            lambda: filter(None, (knobs.turned_impedance(design, shunts, k) for k in (10, 100))),
            about="electrodes",
            caveats=design.input.caveats,
        )


def buffered(circuit: Circuit, nodes: set[str], loads: set[str]) -> Circuit:
    """The circuit with a follower between these nodes and the elements that load them."""
    copies = {node: f"{node}#copy" for node in nodes}
    elements: list[Element] = [VCVS(copy, copy, GROUND, 1.0, node, GROUND) for node, copy in copies.items()]
    for element in circuit.elements:
        pins: dict[str, Any] = {pin: copies[n] for pin in _PINS if (n := getattr(element, pin, "")) in nodes}
        elements.append(replace(element, **pins) if element.id in loads else element)
    return replace(circuit, elements=tuple(elements))


def driven_nodes(circuit: Circuit) -> set[str]:
    outputs = {device.out for device in circuit.of(Device)} | {source.p for source in circuit.of(VCVS)}
    return outputs | {GROUND, REFERENCE, POSITIVE, NEGATIVE, "vin"}


def change_from(subject: Subject, unloaded: Circuit) -> tuple[float, float]:
    """The greatest difference in dB from an unloaded circuit, over that one's pass band, and where it is."""
    try:
        solver = Solver(expand(unloaded, Modelling(ideal=True)))
        low, high = subject.band.span
        f = SignalBand(low / 10, 10 * high if subject.band.high else high).grid(solver)
        got, wanted = np.abs(subject.ideal.ac(f)), np.abs(solver.ac(f))
    except CircuitError:  # the stages do not work apart, so the loading is by design
        return 0.0, 0.0
    passing = wanted >= wanted.max() / np.sqrt(2)
    change = decibels(got[passing]) - decibels(wanted[passing])
    worst = int(np.argmax(np.abs(change)))
    return float(change[worst]), float(f[passing][worst])


def apart(subject: Subject, nodes: set[str], loads: set[str]) -> Iterator[Values]:
    """Decades of impedance, off the driving network and on to the driven one, within the usual values."""
    design, network = subject.design, _network(subject, nodes)
    source = [id for id in network if id not in loads]
    load = [id for id in network if id not in source]
    for down, up in ((1, 10), (10, 1), (10, 10), (1, 100), (100, 1), (10, 100), (100, 10)):
        values = knobs.turned_impedance(design, source, 1 / down) | knobs.turned_impedance(design, load, up)
        values = {id: value for id, value in values.items() if value != design.components[id]}
        ranges = (_USUAL[design.passives[id].unit] for id in values)
        if values and all(low <= v <= high for v, (low, high) in zip(values.values(), ranges, strict=True)):
            yield values


def _network(subject: Subject, nodes: set[str]) -> list[str]:
    """The components that reach these nodes without passing one that is driven."""
    driven = driven_nodes(subject.circuit)
    parts = [e for e in subject.circuit.of(Primitive) if e.id in subject.design.passives]
    while True:
        touching = [part for part in parts if nodes & {part.p, part.n}]
        reached = {node for part in touching for node in part.nodes} - driven
        if reached <= nodes:
            return [part.id for part in touching]
        nodes = nodes | reached
