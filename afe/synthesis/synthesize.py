"""From a specification to a whole design."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from afe.analysis.interference.cmrr import cmrr
from afe.analysis.interference.impedance import input_impedance
from afe.analysis.noise import noise_totals
from afe.analysis.supply.power import power
from afe.design.drawer import with_drawers
from afe.design.supply import Supply
from afe.display import Progress
from afe.review import review
from afe.synthesis import wording
from afe.synthesis.refusal import Refusal
from afe.synthesis.requirements import Requirements, rounded
from afe.synthesis.result import Synthesis
from afe.synthesis.search import BUILT_SPREAD, Found, Search
from afe.tables import Value
from afe.units import format_value


def synthesize(
    signal: str,
    supply: Value | Supply,
    *,
    band: Sequence[Value] | None = None,
    gain: Value | None = None,
    amplitude: Value | None = None,
    offset: Value | None = None,
    max_noise: Value | None = None,
    min_cmrr: Value | None = None,
    max_current: Value | None = None,
    adc: Sequence[Value] | None = None,
    order: int | None = None,
    family: str | None = None,
    electrode: str | None = None,
    mains: Value | None = None,
    inamp: str | None = None,
    opamp: str | None = None,
    resistors: str | Sequence[Value] | None = None,
    capacitors: str | Sequence[Value] | None = None,
    progress: Progress | None = None,
) -> Synthesis:
    """A front end of library parts and stock values, whose peak gain and cutoffs are within 2 %.

    `signal` is "emg", "ecg" or "eeg", and supplies what is left out. `supply` is 3.3 for a single
    rail, or "+-9" for two. `band` and `adc` are (low, high). What is given is a hard limit: if it
    cannot be met, `UnmetSpecError` says what blocks it and the nearest that can be had.
    """
    arguments = {name: value for name, value in locals().items() if value is not None and name != "progress"}
    asked = Requirements.from_dict(with_drawers(arguments, Path()))
    report, built = progress or (lambda done: None), count(1)

    def tick() -> None:  # how many plans it will take is not known
        report(1 - 0.8 ** min(next(built), 30))

    search = Search(asked, tick)
    found = search.run()
    outcome = _finished(asked, found) if found else Refusal(asked, search.blamed, tick).error()
    report(1.0)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _finished(asked: Requirements, found: Found) -> Synthesis:
    """Where no limit was given, the spec takes the signal's usual one, or else what the design holds."""
    plan, design, signal = found.plan, found.design, asked.signal.upper()
    judged = {limit.key: limit.value for limit in found.review.spec}
    rms, guaranteed = noise_totals(design).input_rms_v, cmrr(design).minimum_db or 0.0
    max_noise, min_cmrr = asked.noise_aim, asked.cmrr_aim
    cautions = list(wording.cautions(asked, plan, design))
    if rms > max_noise and not asked.max_noise:
        cautions.append(f"The noise is over the {format_value(max_noise, 'V')} usual for {signal}.")
        max_noise = rounded(rms, 2, up=True)
    if guaranteed < min_cmrr and asked.min_cmrr is None:
        cautions.append(f"The CMRR is under the {min_cmrr:g} dB usual for {signal}.")
        min_cmrr = int(guaranteed)
    spec = replace(design.spec, max_noise=max_noise, min_cmrr=min_cmrr or None)
    design = replace(design, name=f"{signal} front end", spec=spec)
    on_skin = replace(design, input=replace(design.input, electrode=asked.electrode or "wet"))
    figures = {
        "gain": judged["gain"],
        "low_cutoff_hz": judged["low_cutoff"],
        "high_cutoff_hz": judged["high_cutoff"],
        "noise_rms_v": rms,
        "cmrr_db": guaranteed,
        "system_cmrr_db": cmrr(on_skin).system_db,
        "input_impedance_ohm": input_impedance(design).differential_ohm,
        "current_a": power(design).current_a,
    }
    reasons = wording.reasons(asked, plan, design)
    reasons["spec"] = f"Gain and cutoffs have {BUILT_SPREAD:.0%} each way, for the parts' tolerances."
    assumptions = tuple(wording.assumptions(asked, plan))
    return Synthesis(design, review(design, fixes=False), figures, reasons, assumptions, tuple(cautions))
