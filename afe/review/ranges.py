"""The rules on headroom: inputs, outputs, internal nodes, REF and the converter's range."""

from collections.abc import Iterator
from functools import partial
from itertools import takewhile

from afe.analysis.interference.patient import stage_with_leg
from afe.analysis.levels.headroom import Level
from afe.design.source import Input
from afe.review.range_fixes import advice, dc_share, trials
from afe.review.subject import Fault, Subject, volts

# For each kind of level: its rule, what the node is called, and what the limits are.
_KINDS = {
    "input": ("input-range", "An input of {}", "its input range is"),
    "output": ("output-saturation", "The output of {}", "it can swing only from"),
    "internal": ("internal-saturation", "A first-stage output inside {}", "it can swing only from"),
    "ref": ("ref-range", "The REF pin of {}", "its range is"),
    "adc": ("adc-range", "The converter's input", "its range is"),
}


def out_of_range(kind: str, subject: Subject) -> Iterator[Fault]:
    rule, name, limited = _KINDS[kind]
    for level in subject.levels:
        if level.kind != kind or level.fits or (kind != "adc" and _inherited(subject, level)):
            continue
        assert level.low_v is not None and level.high_v is not None
        swing, what = level.swing, name.format(f"{level.device} ({level.part})")
        least, most = volts(swing.least_v), volts(swing.most_v)
        moves = f"be at {most}" if least == most else f"go from {least} to {most}"
        span = f"{limited} {volts(level.low_v)} to {volts(level.high_v)}"
        if level.low_v >= level.high_v:
            span = "on this supply the part has no linear range there at all"
        if level.kind == "internal" and level.figure != "internal_headroom":
            span += " (the output's figure: the datasheet has none for this node)"
        yield Fault(
            rule,
            "error",
            level.stage,
            f"{what} would {moves}, but {span}. {_causes(subject, level)}",
            advice(subject, level),
            partial(trials, subject, level),
            size=-level.margin_v,
            caveats=[*level.caveats, *subject.shaped_by(level.node)],
            follows=bool(_clipping_before(subject, level)),
        )


def driven_leg(subject: Subject) -> Iterator[Fault]:
    hum = subject.driven_leg
    if hum and hum.leg_stable and hum.connections[hum.connection].clips:
        yield Fault(
            "input-range",
            "warning",
            stage_with_leg(subject.design) or subject.design.sized[0].name,
            "With a body connected, the driven leg's amplifier or an input leaves its range, so that the leg "
            "no longer holds the common mode.",
            'Behind coupling capacitors, give the leg sense = "inputs" or less gain; otherwise lower its RO.',
            about="driven leg",
        )


def _causes(subject: Subject, level: Level) -> str:
    swing, source = level.swing, subject.design.input
    default = " (the default)" if source.amplitude == Input().amplitude else ""
    amounts = (
        (swing.offset_v, f"{volts(abs(source.offset))} of electrode offset"),
        (swing.signal_v, f"a signal of {volts(source.amplitude)} peak{default}"),
        (swing.error_v, "amplifier offsets and bias currents"),
    )
    causes = [f"±{volts(size)} from {cause}" for size, cause in amounts if size > 1e-3 * swing.reach_v]
    text = f"It rests at {volts(swing.dc_v)}{', with ' if causes else ''}{', '.join(causes)}."
    first = next(iter(_clipping_before(subject, level)), None)
    return f"{text} The earlier stage {first.stage} clips too: start there." if first else text


def _clipping_before(subject: Subject, level: Level) -> list[Level]:
    """The outputs of earlier stages that are past their limits."""
    ports = subject.chain.outputs
    earlier = takewhile(lambda name: name != level.stage, ports if level.stage in ports else ())
    nodes = {ports[name].p for name in earlier}
    return [e for e in subject.levels if e.kind == "output" and e.node in nodes and not e.fits]


def _inherited(subject: Subject, level: Level) -> bool:
    """Whether the node stays in range after all, because an earlier stage clips first."""
    swing = level.swing
    for first in _clipping_before(subject, level):
        room, passed = max(first.room_v, 0.0), first.swing
        if dc_share(subject, first.node, level) > 0.5:
            reach = swing.reach_v * room / max(passed.reach_v, 1e-12)
        else:
            reach = swing.reach_v - swing.signal_v * max(1 - room / max(passed.signal_v, 1e-12), 0.0)
        if reach < 1.02 * level.room_v:
            return True
    return False
