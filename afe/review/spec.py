"""The limits of `[spec]`: each one's figure and verdict."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

from afe.analysis.cmrr import cmrr
from afe.analysis.noise import noise
from afe.circuit.devices import InAmpDevice, OpAmpDevice
from afe.errors import AfeError
from afe.review.findings import Verdict
from afe.review.subject import Fault, Subject
from afe.units import OHM

# A figure, or None; and a remark on it.
Figure = tuple[float | None, str]


def _cutoff(value: float | None, end: str, missing: float) -> Figure:
    return (value, "") if value else (missing, f"the band has no {end} end")


def _cmrr(subject: Subject) -> Figure:
    result, circuit = cmrr(subject.design), subject.circuit
    if result.minimum_db is not None:
        return result.minimum_db, ""
    if not circuit.differential:
        return None, "the input is single-ended"
    parts = [amp.part for amp in circuit.of(InAmpDevice) or circuit.of(OpAmpDevice)]
    if unknown := [part.name for part in parts if not part.ideal and "cmrr_min" not in part.figures]:
        return None, f"the {unknown[0]} has no figure for its minimum CMRR (cmrr_min)"
    return math.inf, "nothing in the circuit limits it"


def _output_offset(subject: Subject) -> Figure:
    swing = subject.swings.across(subject.circuit.output)
    return swing.offset_v + swing.error_v, ""


_LIMITS: dict[str, tuple[str, str, Callable[[Subject], Figure]]] = {
    "gain": ("gain", "V/V", lambda s: (s.passband.gain, "")),
    "low_cutoff": ("low cutoff", "Hz", lambda s: _cutoff(s.passband.low, "lower", 0.0)),
    "high_cutoff": ("high cutoff", "Hz", lambda s: _cutoff(s.passband.high, "upper", math.inf)),
    "max_noise": ("input noise", "Vrms", lambda s: (noise(s.design).input_rms_v, "")),
    "min_cmrr": ("CMRR", "dB", _cmrr),
    "min_input_impedance": ("input impedance", OHM, lambda s: (None, "it is not computed")),
    "max_current": ("supply current", "A", lambda s: (None, "it is not computed")),
    "max_output_offset": ("output offset", "V", _output_offset),
    "min_notch_depth": ("notch depth", "dB", lambda s: (None, "it is not computed")),
}


@lru_cache(maxsize=1)
def verdicts(subject: Subject) -> tuple[Verdict, ...]:
    found = []
    for key, (label, unit, figure) in _LIMITS.items():
        if (limit := getattr(subject.design.spec, key)) is None:
            continue
        ends = (
            limit if isinstance(limit, tuple) else (limit, None) if key.startswith("min") else (None, limit)
        )
        try:
            value, remark = (None, "the circuit has no figures") if subject.failure else figure(subject)
        except AfeError as error:
            value, remark = None, str(error).rstrip(".")
        found.append(Verdict(key, label, unit, ends[0], ends[1], value, remark))
    return tuple(found)


def missed(subject: Subject) -> Iterator[Fault]:
    for verdict in verdicts(subject):
        if not verdict.met:
            message = f"The {verdict.label} is {verdict.value_text}; the spec asks for {verdict.limit_text}."
            yield Fault(
                "spec", "error", subject.design.sized[0].name, message, "Change it.", about=verdict.key
            )
