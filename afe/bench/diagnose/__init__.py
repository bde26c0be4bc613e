"""Why a measured sweep differs from its design.

`search` fits a sound board and each likely fault; this module gives the verdict on those fits.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from afe.analysis.sweep import Sweep
from afe.bench.compare import WITHIN, Measurement, SweepComparison, compare
from afe.bench.compare.sweeps import selected
from afe.bench.diagnose.advice import next_steps, when_unexplained
from afe.bench.diagnose.board import Board
from afe.bench.diagnose.clipping import Clipping, flat_topped
from afe.bench.diagnose.fit import Fit
from afe.bench.diagnose.result import UNEXPLAINED, Diagnosis, Suspect
from afe.bench.diagnose.search import Search, explains, search
from afe.bench.diagnose.suspects import errors, groups, suspects
from afe.bench.setups import on_bench
from afe.design.design import Design
from afe.errors import InputError
from afe.units import format_value

__all__ = ["Diagnosis", "Suspect", "diagnose", "diagnose_curve"]

_MOST_POINTS = 128
_DECISIVE, _TELLING = 30.0, 12.0  # in χ²
_LOOSE = 3.0  # times the meter's smooth errors: what a fault may leave, if it explains nearly all
_NEARLY_ALL = 0.02  # of χ²


def diagnose(
    design: Design, *readings: Measurement, first: str | None = None, last: str | None = None
) -> Diagnosis:
    """Diagnose `readings`, taken from stage `first` to `last`, or else the design's own `[[bench]]` sweeps.

    Of several curves, the result is the first that has a fault, and the rest are its `others`.
    """
    if not isinstance(design, Design):
        raise InputError(f"{design!r} is not a design; open a file or a board with afe.load first.")
    if (first or last) and not readings:
        raise InputError("first and last say which stages a reading measured; give one.")
    compared = compare(replace(design, bench=()) if readings else design, *readings, first=first, last=last)
    curves = [found for found in compared if isinstance(found, SweepComparison)]
    if not curves or (readings and len(curves) < len(compared)):
        raise InputError(
            "a diagnosis needs gain against frequency, from --bench FILE or the design's [[bench]]."
            + " Noise and CMRR are compared by afe check and afe report." * bool(compared)
        )
    found = [diagnose_curve(design, curve) for curve in curves]
    leading, *others = sorted(found, key=lambda each: (each.verdict == WITHIN, each.verdict == UNEXPLAINED))
    return replace(leading, others=tuple(others))


def diagnose_curve(design: Design, compared: SweepComparison) -> Diagnosis:
    measured = _thinned(compared)
    board = Board(on_bench(design, compared.entry), measured.frequency_hz)
    found = search(board, measured)
    inside, notes = compared.verdict == WITHIN, list(compared.reading_notes)
    verdict, leader = _judge(found, inside, compared.distorted)
    if verdict == UNEXPLAINED and measured.phase_deg is not None:
        by_gain = search(board, replace(measured, phase_deg=None))
        if (second := _judge(by_gain, False, False))[0] is None:
            found, (verdict, leader) = by_gain, second
            notes.append("No single fault explains the phase too, so this rests on the gain alone.")

    grouped = [] if verdict == WITHIN else groups(found, verdict is None, leader)
    listed, best = suspects(grouped), grouped[0][0] if grouped else found.sound
    first = [suspect for suspect in listed if suspect.group == 1]
    left = f"{errors(best)[0]:.2f} dB rms"
    if verdict == WITHIN:
        message, advice = f"the parts' tolerances and the meter explain the sweep, to {left}", []
    elif verdict == UNEXPLAINED:
        message = f"neither tolerances nor any single fault explain the sweep; the nearest leaves {left}"
        advice = list(when_unexplained(board))
    else:
        alike = len(grouped[0]) - 1
        message = first[0].message + (f"; or {alike} more that the data cannot tell from it" if alike else "")
        advice = list(next_steps(board, grouped[0], first))
        if not explains(best):
            notes.append(
                f"The first suspect leaves {left}, more than the meter's noise: something else is off too."
            )
    return Diagnosis(
        verdict=verdict or first[0].verdict,
        message=message,
        suspects=listed,
        advice=tuple(advice),
        notes=(*notes, *_about_the_meter(best)),
        comparison=compared,
        best_fit=best.curve,
        meter=best.evidence.meter,
    )


def _judge(found: Search, inside: bool, distorted: bool) -> tuple[str | None, Fit | None]:
    """The verdict, or None for that of the first suspect; and a fault that other signs put first."""
    sound, best = found.sound, found.best
    gained = sound.misfit - best.misfit
    if inside or explains(sound):
        # A real meter's smooth errors can always be fitted a little better by some part.
        if not (gained > found.margin(_DECISIVE) and explains(best, slack=0)):
            return WITHIN, None
    elif gained < found.margin(_TELLING) and explains(best):
        return WITHIN, None
    for fit in found.faults:
        if isinstance(fit.hypothesis, Clipping) and fit.misfit < sound.misfit / 4:
            seen = distorted or flat_topped(fit.hypothesis, fit.size, fit.evidence.measured)
            if seen and (fit.cost < best.cost + found.margin(_TELLING) or errors(best)[0] > 0.2):
                return None, fit
    nearly = best.misfit < _NEARLY_ALL * sound.misfit and explains(best, _LOOSE)
    return None if best is not sound and (explains(best) or nearly) else UNEXPLAINED, None


def _thinned(compared: SweepComparison) -> Sweep:
    """The points compared, or enough of them spread over a log scale."""
    f = compared.frequency_hz
    kept = np.arange(len(f))
    if len(f) > _MOST_POINTS:
        kept = np.unique(np.searchsorted(f, np.geomspace(f[0], f[-1], _MOST_POINTS)).clip(max=len(f) - 1))
        if len(kept) < _MOST_POINTS / 2:
            kept = np.union1d(kept, np.linspace(0, len(f) - 1, _MOST_POINTS // 2).astype(int))
    return selected(compared.compared, kept)


def _about_the_meter(fit: Fit) -> Iterator[str]:
    evidence, meter = fit.evidence, fit.evidence.meter
    phase = "" if evidence.measured.phase_deg is None else f" and {meter.phase_deg:.1f}°"
    floor = "" if meter.floor_db is None else f", and its floor as {meter.floor_db:.0f} dB"
    yield f"The meter's noise is taken as {meter.gain_db:.2f} dB{phase} rms{floor}, from the sweep itself."
    if evidence.strays.any():
        strays = ", ".join(format_value(f, "Hz") for f in evidence.measured.frequency_hz[evidence.strays])
        yield f"Left out, as far off the points beside them: {strays}. Measure there again."
