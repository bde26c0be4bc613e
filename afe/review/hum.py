"""The rule on mains hum that comes in through unequal electrodes."""

import math
from collections.abc import Iterator
from functools import partial

from afe.analysis.interference.mains import LABELS, Hum
from afe.analysis.levels.headroom import Level
from afe.design.body import NONE
from afe.review import knobs
from afe.review.subject import Fault, Subject, Values, hertz, volts
from afe.stages.input_network import InputNetwork
from afe.units import format_value

_SHARE = 0.1  # of the signal's peak, at the output
_MOST_BIAS, _LEAST_SHUNT = 100e6, 10e-12  # past these, the board's leakage and strays take over


def too_much(subject: Subject) -> Iterator[Fault]:
    """Only with electrodes that the design names: on assumed ones it would be a false alarm."""
    design, source = subject.design, subject.design.input
    hum = subject.hum if source.electrodes else None
    if not hum or not hum.input_rms_v or not source.amplitude:
        return
    peak = math.sqrt(2) * hum.input_rms_v
    gains = {node: float(abs(v[0])) for node, v in subject.solver.voltages(hum.at_hz).items()}
    share = peak * float(abs(subject.solver.ac(hum.at_hz)[0])) / (source.amplitude * subject.passband.gain)
    overrun = next((e for e in subject.levels if e.fits and peak * gains[e.node] > e.margin_v > 0), None)
    removed = any(step.removes(hum.at_hz) for step in design.processing)
    if not overrun and (share <= _SHARE or removed):
        return
    yield Fault(
        "hum",
        "warning",
        design.sized[0].name,
        f"With {format_value(source.electrode_imbalance, '%')} of electrode imbalance, worst-case parts "
        f"and {'a ' * (hum.connection != NONE)}{LABELS[hum.connection]}, {hertz(hum.at_hz)} hum reaches "
        f"{volts(hum.input_rms_v)} rms at the input. At the output its peak is "
        f"{format_value(share, '%', 2)} of the signal's.{_clipping(overrun)}",
        _advice(hum) + ("" if overrun else " A notch can take out the rest."),
        partial(_lighter_load, subject),
        size=share,
        caveats=hum.caveats,
    )


def _clipping(level: Level | None) -> str:
    return f" On top of the signal, it takes the stage {level.stage} out of its range." if level else ""


def _advice(hum: Hum) -> str:
    """With two electrodes the body's whole current flows in them, however high the input impedance."""
    first = (
        'Add a third electrode: third_electrode = "reference" under [body], or a driven leg.'
        if hum.connection == NONE
        else "Load the electrodes less (larger bias resistors, smaller capacitors to the reference, or "
        "buffers first), and match the two leads' parts."
    )
    better = [
        f"{volts(pickup.input_rms_v)} with a {LABELS[name]}"
        for name, pickup in hum.connections.items()
        if name != NONE and pickup.input_rms_v is not None and not pickup.clips
        if pickup.input_rms_v < (hum.input_rms_v or 0.0) / 2
    ]
    return f"{first} The hum would be {' and '.join(better)}." if better else first


def _lighter_load(subject: Subject) -> Iterator[Values]:
    """The input network at a higher impedance, which keeps its coupling corner."""
    design = subject.design
    if not isinstance(first := design.sized[0], InputNetwork):
        return
    ids = [id for id in knobs.components_in(design, first.name) if id.split(".")[-2] in ("RB", "C", "CC")]
    for factor in (10, 100):
        values = knobs.turned_impedance(design, ids, factor)
        if values and all(_LEAST_SHUNT <= value <= _MOST_BIAS for value in values.values()):
            yield values
