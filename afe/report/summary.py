"""The results in a few lines, for a terminal."""

import shutil
import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from afe.report.headline import figures, outcome
from afe.report.words import counted, one_line, settings, shown

if TYPE_CHECKING:
    from afe.report.results import Results

_WIDEST = 110


def rows(results: "Results") -> Iterator[tuple[str, str]]:
    for figure in figures(results):
        text = figure.text + (f" ({figure.detail})" if figure.detail else "")
        if limit := figure.verdict:
            text += f": {'meets' if limit.met else 'MISSES'} the spec, {limit.limit_text}"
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
        yield "Yield", f"{shown(spread.yield_, '%')} of {spread.runs:,} boards meet the spec"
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
    if caveats := {caveat for found in results.caveats.values() for caveat in found}:
        parts = ", ".join(sorted({caveat.part for caveat in caveats}))
        what = counted(len(caveats), "unverified or missing figure")
        yield "Rests on", f"{what} ({parts}), listed with each result"


def wrapped(title: str, labelled: Sequence[tuple[str, str]]) -> str:
    """Labels in one column, and text folded to the terminal's width in the next."""
    indent = 4 + max(len(label) for label, _ in labelled)
    room = max(min(shutil.get_terminal_size((_WIDEST, 0)).columns - 1, _WIDEST) - indent, 40)
    lines = [one_line(title)]
    for label, text in labelled:
        folded = textwrap.wrap(one_line(text), room, break_long_words=False, break_on_hyphens=False)
        lines += [f"  {'' if k else label}".ljust(indent) + line for k, line in enumerate(folded)]
    return "\n".join(lines)
