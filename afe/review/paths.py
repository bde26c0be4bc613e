"""Rules on whether the circuit has a DC point at all."""

from collections.abc import Iterator

from afe.analysis.interference.patient import has_own_leg, held_by_the_body
from afe.circuit.devices import Device
from afe.design.body import NONE
from afe.errors import FloatingNodeError, UnstableError
from afe.review.subject import Fault, Subject, Values
from afe.stages.input_network import InputNetwork
from afe.units import format_value

_BIAS_RESISTORS = (10e6, 1e6, 100e3)


def no_bias_path(subject: Subject) -> Iterator[Fault]:
    floating = subject.circuit.floating_nodes()
    amplifiers = [d for d in subject.circuit.of(Device) if {d.plus, d.minus} & {*floating}]
    for amp in amplifiers:
        pins = [sign for sign, pin in (("+", amp.plus), ("−", amp.minus)) if pin in floating]
        bias = amp.part.get("ib_max", "ib") if amp.part.kind in ("opamp", "inamp") else None
        size = f" (up to {format_value(bias, 'A')})" if bias else ""
        yield Fault(
            "no-bias-path",
            "error",
            subject.owner(amp.id),
            f"The {' and '.join(pins)} input{'s' * (len(pins) > 1)} of {amp.id} "
            f"{'have' if len(pins) > 1 else 'has'} no DC path. The bias current"
            f"{size} charges the capacitors there "
            "until the amplifier saturates.",
            "Add a resistor from each such input to the reference, such as 10 MΩ.",
            lambda: _bias_resistors(subject),
            size=len(pins),
        )
    if floating and not amplifiers:
        stage = subject.owner(floating[0])
        yield Fault(
            "no-bias-path",
            "error",
            subject.design.sized[0].name if stage == "electrode" else stage,
            f"Node {floating[0]} has no DC path, so that nothing sets its voltage.",
            "Add a resistor from it to the reference, such as 10 MΩ.",
            lambda: _bias_resistors(subject),
        )
    if not floating:
        yield from _through_the_body(subject)


def _through_the_body(subject: Subject) -> Iterator[Fault]:
    """With two electrodes the body is no path: nothing ties it to the circuit."""
    design = subject.design
    stated = design.input.electrodes or design.body.third_electrode
    if not stated or design.body.connection(has_own_leg(design)) != NONE:
        return
    if amp := held_by_the_body(subject.circuit):
        yield Fault(
            "no-bias-path",
            "warning",
            subject.owner(amp.id),
            f"The only DC path for the inputs of {amp.id} is through the two electrodes and the body, which "
            "nothing ties to the circuit. The inputs drift to a rail unless something else touches it.",
            "Add 10 MΩ from each input to the reference (RB of an input-network stage), or a third "
            'electrode: third_electrode = "reference" under [body].',
            lambda: _bias_resistors(subject),
        )


def _bias_resistors(subject: Subject) -> Iterator[Values]:
    bare = [s.name for s in subject.design.sized if isinstance(s, InputNetwork) and not s.RB]
    for value in _BIAS_RESISTORS if bare else ():
        yield {f"{name}.RB": value for name in bare}


def no_solution(subject: Subject) -> Iterator[Fault]:
    error = subject.failure
    if error is None or isinstance(error, FloatingNodeError | UnstableError):
        return
    named = [stage for stage in subject.design.sized if f"'{stage.name}." in str(error)]
    wired = [stage for stage in subject.design.sized if stage.type == "netlist"]
    yield Fault(
        "no-solution",
        "error",
        (named or wired or subject.design.sized)[0].name,
        f"The circuit has no figures: {error}",
        "Check the stage's connections: each amplifier needs feedback, and each node one driver.",
    )
