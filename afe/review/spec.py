"""The limits of `[spec]`: each one's figure and verdict, and what to change where one is missed."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from afe.analysis.converter import amplifies, converter
from afe.analysis.interference.cmrr import PERFECT_DB, lacking, rejection_db
from afe.analysis.interference.impedance import input_impedance
from afe.analysis.interference.mismatch import DETUNING
from afe.analysis.noise import noise_totals
from afe.analysis.notch import notch_depth, notch_stages
from afe.analysis.supply.power import power
from afe.circuit.blocks import Modelling
from afe.circuit.devices import InAmpDevice
from afe.circuit.models import expand
from afe.errors import AfeError
from afe.review.findings import Verdict
from afe.review.spec_fixes import advice
from afe.review.subject import Fault, Subject
from afe.units import OHM

Figure = tuple[float | None, str]  # None where it does not exist; and a remark on it

_UNSOLVED = "the circuit cannot be solved"
_IDEAL_LEFT_OUT = "ideal parts draw nothing"


def _cutoff(value: float | None, end: str, missing: float) -> Figure:
    return (value, "") if value else (missing, f"the band has no {end} end")


def _noise(subject: Subject) -> Figure:
    design = subject.design
    if amplifies(design) and (digitised := converter(design)) and digitised.total_rms_v:
        return digitised.total_rms_v, "with the converter's own"
    result = noise_totals(design)
    unknown = [
        caveat.part for caveat in result.caveats if (caveat.figure, caveat.standing) == ("en", "missing")
    ]
    if unknown and result.input_rms_v <= (design.spec.max_noise or 0.0):
        return None, f"the {unknown[0]} has no figure for its noise (en)"
    return result.input_rms_v, ""


def _cmrr(subject: Subject) -> Figure:
    """As `afe.cmrr` gives it, without the slower figures for the whole system."""
    circuit = subject.design.circuit(electrodes=False)
    if not circuit.differential:
        return None, "the input is single-ended"
    if part := lacking(circuit, "cmrr_min"):
        return None, f"the {part.name} has no figure for its minimum CMRR (cmrr_min)"
    mains = np.array([subject.design.input.mains * DETUNING])
    level = float(rejection_db(expand(circuit, Modelling(cmrr="minimum")), mains)[0])
    return (level, "") if level < PERFECT_DB else (math.inf, "nothing in the circuit limits it")


def _input_impedance(subject: Subject) -> Figure:
    ohms = input_impedance(subject.design).differential_ohm
    return (math.inf, "nothing known loads the input") if ohms is None else (ohms, "")


def _current(subject: Subject) -> Figure:
    result = power(subject.design)
    if result.current_a is None:
        return None, "no part has a figure for its current (iq)"
    missing = {caveat.part for caveat in result.caveats if caveat.standing == "missing"}
    if real := sorted(missing & {part.name for part in subject.design.library}):
        return result.current_a, f"the current of the {real[0]} is not known"
    return result.current_a, _IDEAL_LEFT_OUT if missing else ""


def _output_offset(subject: Subject) -> Figure:
    swing = subject.swings.across(subject.circuit.output)
    return swing.offset_v + swing.error_v, ""


def _notch_depth(subject: Subject) -> Figure:
    design = subject.design
    depths = [notch_depth(design, name).mains_depth_db for name in notch_stages(design)]
    return (max(depths), "at the mains frequency") if depths else (None, "the design has no notch")


_LIMITS: dict[str, tuple[str, str, Callable[[Subject], Figure]]] = {
    "gain": ("gain", "V/V", lambda s: (s.passband.gain, "")),
    "low_cutoff": ("low cutoff", "Hz", lambda s: _cutoff(s.passband.low, "lower", 0.0)),
    "high_cutoff": ("high cutoff", "Hz", lambda s: _cutoff(s.passband.high, "upper", math.inf)),
    "max_noise": ("input noise", "Vrms", _noise),
    "min_cmrr": ("guaranteed CMRR", "dB", _cmrr),
    "min_input_impedance": ("input impedance", OHM, _input_impedance),
    "max_current": ("supply current", "A", _current),
    "max_output_offset": ("output offset", "V", _output_offset),
    "min_notch_depth": ("notch depth", "dB", _notch_depth),
}


def verdicts(subject: Subject) -> tuple[Verdict, ...]:
    if not subject.verdicts:
        subject.verdicts.extend(list(_judged(subject)))
    return tuple(subject.verdicts)


def _judged(subject: Subject) -> Iterator[Verdict]:
    for key, (label, unit, figure) in _LIMITS.items():
        least, most = subject.design.spec.limits(key)
        if least is None and most is None:
            continue
        try:
            value, remark = (
                (None, _UNSOLVED) if subject.failure and figure is not _current else figure(subject)
            )
        except AfeError as error:
            value, remark = None, str(error).rstrip(".")
        yield Verdict(key, label, unit, least, most, value, remark)


def missed(subject: Subject) -> Iterator[Fault]:
    for verdict in verdicts(subject):
        asked = f"The spec wants the {verdict.label} to be {verdict.limit_text}"
        if verdict.value is None and verdict.remark != _UNSOLVED:  # that has a finding of its own
            message = f"{asked}, which cannot be checked: {verdict.remark}."
            fix = "Use a part that has the figure, give it under [parts], or take the limit out."
            yield Fault("spec", "error", subject.design.sized[0].name, message, fix, about=verdict.key)
        elif verdict.value is not None and not verdict.met:
            stage, fix, trials = advice(subject, verdict)
            remark = f" ({verdict.remark})" if verdict.remark else ""
            message = f"{asked}, and it is {verdict.value_text}{remark}."
            yield Fault("spec", "error", stage, message, fix, trials, about=verdict.key)
        elif verdict.key == "min_cmrr" and (
            ideal := [a for a in subject.circuit.of(InAmpDevice) if a.part.ideal]
        ):
            message = f"{asked}. That is met only because the in-amp is ideal."
            yield Fault(
                "spec", "warning", subject.owner(ideal[0].id), message, "Name a real part.", about=verdict.key
            )
        elif verdict.key == "max_current" and verdict.remark not in ("", _IDEAL_LEFT_OUT):
            message = f"{asked}. It is {verdict.value_text}, but {verdict.remark}."
            fix = "Give its iq under [parts]."
            yield Fault("spec", "warning", "supply", message, fix, about=verdict.key)
