"""The few figures that a reader wants first, each with the limits of `[spec]` that bear on it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from afe.analysis.converter import amplifies
from afe.report.words import NONE, capitalised, counted, shown, span
from afe.review import Review, Verdict
from afe.units import OHM, to_db

if TYPE_CHECKING:
    from afe.report.results import Results


@dataclass(frozen=True)
class Figure:
    """`key` is that of its limit in `[spec]`, and `verdict` the review's on it, if the design has one."""

    label: str
    text: str
    detail: str = ""
    key: str = ""
    verdict: Verdict | None = None

    @property
    def met(self) -> bool | None:
        """None without a limit, or where only an ideal part meets it."""
        if self.verdict is None or (self.verdict.met and self.verdict.value == math.inf):
            return None
        return self.verdict.met


def figures(results: "Results") -> list[Figure]:
    verdicts = {verdict.key: verdict for verdict in results.review.spec}
    found = [replace(f, verdict=verdicts.pop(f.key, None)) for f in (*_signal(results), *_around(results))]
    rest = [Figure(capitalised(v.label), v.value_text, v.remark, v.key, v) for v in verdicts.values()]
    return found + rest


def outcome(review: Review) -> str:
    """Such as "1 error, 2 warnings"."""
    severities = [finding.severity for finding in review.findings]
    counts = [counted(severities.count(word), word) for word in dict.fromkeys(severities)]
    counts += [f"{len(review.waived)} waived"] if review.waived else []
    return ", ".join(counts) or "no findings"


def _signal(results: "Results") -> Iterator[Figure]:
    if not (response := results.response):
        return
    nominal = f"; {shown(response.nominal_gain, digits=4)} nominal" if response.nominal_gain else ""
    yield Figure("Gain", shown(response.gain, digits=4), f"{to_db(response.gain):z.2f} dB{nominal}", "gain")
    for label, key, edge, lacking in (
        ("Low cutoff", "low_cutoff", response.low_cutoff_hz, "the band reaches DC"),
        ("High cutoff", "high_cutoff", response.high_cutoff_hz, "the band has no upper end"),
    ):
        detail = "at −3.01 dB" if edge else lacking
        end = results.converter.band_hz[1] if results.converter and key == "high_cutoff" else None
        if end and end < 0.9 * (edge or math.inf):
            detail += f"; the converter ends the band at {shown(end, 'Hz')}"
        yield Figure(label, shown(edge, "Hz", 4) if edge else "none", detail, key)
    yield from _noise(results)
    if cmrr := results.cmrr:
        grades = {"guaranteed": cmrr.minimum_db, "typical": cmrr.typical_db, "system": cmrr.system_db}
        known = [(f"{level:.1f} dB", grade) for grade, level in grades.items() if level is not None]
        if known:
            (text, grade), *others = known
            detail = "; ".join([grade, *map(" ".join, others)])
            yield Figure(f"CMRR at {shown(cmrr.at_hz, 'Hz')}", text, detail, "min_cmrr")


def _noise(results: "Results") -> Iterator[Figure]:
    noise, converter, design = results.noise, results.converter, results.design
    if noise is None:
        return
    total = converter.total_rms_v if converter else None
    # A converter with its own amplifier is the front end: the analog path alone would flatter it.
    if converter and amplifies(design):
        text = f"{shown(total, 'V')} rms" if total else NONE
        detail = f"{span(*converter.noise_band_hz, 'Hz')}, with the converter's noise and filter"
    else:
        text = f"{shown(noise.input_rms_v, 'V')} rms"
        detail = f"{shown(noise.input_peak_to_peak_v, 'V')} p-p; {span(*noise.band_hz, 'Hz')}"
        detail += f"; {shown(total, 'V')} rms with the converter" if total else ""
    yield Figure("Input noise", text, detail, "max_noise")


def _around(results: "Results") -> Iterator[Figure]:
    impedance, room, power = results.input_impedance, results.headroom, results.power
    if impedance and impedance.differential_ohm:
        text, detail = shown(impedance.differential_ohm, OHM), f"at {shown(impedance.at_hz, 'Hz')}"
        yield Figure("Input impedance", text, detail, "min_input_impedance")
    if room and room.max_signal_v is not None:
        details = ["peak" if room.max_signal_v else "a node is past its limit with no signal"]
        details += ["at the worst gain setting"] if len(room.settings) > 1 else []
        details += [f"largest offset {shown(room.max_offset_v, 'V')}"] if room.max_offset_v else []
        yield Figure("Largest signal", shown(room.max_signal_v, "V"), "; ".join(details))
    if power.current_a is not None:
        partial = any((caveat.figure, caveat.standing) == ("iq", "missing") for caveat in power.caveats)
        detail = (
            f"{shown(power.power_w, 'W')} at rest" + "; without parts whose current is not known" * partial
        )
        yield Figure("Supply current", shown(power.current_a, "A"), detail, "max_current")
