"""The results in a few lines, for a terminal."""

import shutil
import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from afe.circuit.devices import Device
from afe.report.headline import figures, outcome
from afe.report.words import counted, one_line, settings, shown

if TYPE_CHECKING:
    from afe.report.results import Results

_WIDEST = 110
# Each result behind the headline, and a word of its figure's label.
_HEADLINE = {
    "response": "gain",
    "noise": "noise",
    "converter": "noise",
    "cmrr": "CMRR",
    "input_impedance": "impedance",
    "headroom": "largest signal",
    "power": "current",
}


def rows(results: "Results") -> Iterator[tuple[str, str]]:
    for figure in figures(results):
        text = figure.text + (f" ({figure.detail})" if figure.detail else "")
        if limit := figure.verdict:
            verb = {True: "meets", False: "MISSES", None: "is not judged by"}[figure.met]
            text += f": {verb} the spec, {limit.limit_text}"
        yield figure.label, text
    yield from evidence(results)
    review = results.review
    yield "Review", f"{'passed' if review.passed else 'FAILED'}: {outcome(review)}"
    for finding in review.findings:
        yield f"  {finding.severity}", f"{finding.rule} ({finding.stage}): {finding.message}"
        trial = f" Try {settings(finding.set)}" if finding.set else ""
        yield "", f"Fix: {finding.fix}{trial}"
    for waived in review.waived:
        yield "  waived", f"{waived.finding.rule} ({waived.finding.stage}): {waived.reason}"


def evidence(results: "Results") -> Iterator[tuple[str, str]]:
    """How far the figures can be trusted."""
    if (spread := results.tolerance) and results.review.spec:
        drawn = "; each draws its own CMRR, the guaranteed one or better" * bool(
            spread.failures.get("min_cmrr") and spread.yield_
        )
        yield "Yield", f"{shown(spread.yield_, '%')} of {spread.runs:,} boards meet the spec{drawn}"
    if spice := results.spice:
        gain, noise = shown(spice.gain_error_db, "dB", 2), shown(spice.noise_error, "%", 2)
        yield f"ngspice {spice.version}", f"differs by at most {gain} in gain and {noise} in noise"
    for curve in results.bench:
        rms, most = (shown(error, "dB", 2) for error in (curve.rms_error_db, curve.max_error_db))
        error = "" if curve.rms_error_db is None else f", {rms} rms from the model and {most} at most"
        verdict = f": {curve.verdict}" if curve.verdict else ""
        yield "Bench", f"{curve.label}: {counted(curve.points, 'point')}{error}{verdict}"
    for found in results.diagnoses:
        yield "Diagnosis", f"{found.label}: {found.message}"
    if judged := [each for each in results.measured if each.agrees is not None]:
        agreeing = sum(each.agrees is True for each in judged)
        others = "; ".join(
            f"{each.label} is {shown(each.value, each.unit)}, predicted {shown(each.predicted, each.unit)}"
            for each in judged
            if not each.agrees
        )
        yield "Measured", f"{agreeing} of {len(judged)} figures agree. {others}".strip()
    if doubts := "; ".join(_doubts(results)):
        yield "Rests on", doubts


def _doubts(results: "Results") -> Iterator[str]:
    """The parts whose doubtful figures lie behind the headline, and which of its results they touch."""
    labels = [figure.label for figure in figures(results)]
    touched: dict[str, dict[str, None]] = {}
    for key, result in _HEADLINE.items():
        is_shown = any(result.lower() in label.lower() for label in labels)
        for caveat in results.caveats.get(key, ()) if is_shown else ():
            # The current's own figure says that it leaves such parts out.
            if (key, caveat.standing) != ("power", "missing"):
                touched.setdefault(caveat.part, {})[result] = None
    devices = results.design.circuit().of(Device)
    if any(device.part.ideal and device.part.kind in ("opamp", "inamp") for device in devices):
        yield "ideal amplifiers, which have no noise or bandwidth limit"
    if touched:
        parts = ", ".join(f"{part} ({', '.join(which)})" for part, which in touched.items())
        yield f"unverified or missing figures of {parts}"


def wrapped(title: str, labelled: Sequence[tuple[str, str]]) -> str:
    """Labels in one column, and text folded to the terminal's width in the next."""
    indent = 4 + max(len(label) for label, _ in labelled)
    room = max(min(shutil.get_terminal_size((_WIDEST, 0)).columns - 1, _WIDEST) - indent, 40)
    lines = [one_line(title)]
    for label, text in labelled:
        folded = textwrap.wrap(one_line(text), room, break_long_words=False, break_on_hyphens=False)
        lines += [f"  {'' if k else label}".ljust(indent) + line for k, line in enumerate(folded)]
    return "\n".join(lines)
