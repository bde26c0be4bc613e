"""A CMRR sweep beside the typical curve and the least that the parts allow."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from afe.analysis.interference.cmrr import PERFECT_DB, cmrr, rejection_db
from afe.analysis.interference.mismatch import DETUNING, worst_case
from afe.analysis.sweep import Sweep, decibels
from afe.bench.compare.result import Comparison, Limits, in_band, verdict_of
from afe.bench.compare.sweeps import deviations
from afe.bench.meter import ACCURACY_DB, Flags, estimate_meter
from afe.bench.readings import CmrrSweep
from afe.bench.setups import OnBench
from afe.circuit.blocks import Modelling
from afe.circuit.circuit import COMMON_MODE
from afe.circuit.models import expand
from afe.design.setup import Setup
from afe.engines.numeric import Reals
from afe.errors import CircuitError, InputError

_MOST_EXACT = 200  # with more points than this, the model is interpolated


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CmrrComparison(Comparison):
    """`model_db` is the typical curve, and `least_db` the worst case from an ideal source.

    A leak is a mismatch, which can be nil. So every point at or over `least_db` is `inside`.
    """

    kind: ClassVar[str] = "cmrr"
    FIGURES = ("points_inside",)

    cmrr_db: Reals
    model_db: Reals | None = None
    least_db: Reals | None = None
    inside: Flags | None = None

    @property
    def points_inside(self) -> int | None:
        return None if self.inside is None else int(np.count_nonzero(self.inside))

    def findings(self) -> list[tuple[str, str]]:
        if self.least_db is None:
            return []
        margin = (self.cmrr_db - self.least_db).min()
        return [
            (
                "over the worst case",
                f"{self.points_inside} of {self.points} points; the least margin is {margin:.1f} dB",
            )
        ]


def compare_cmrr(
    run: OnBench, entry: Setup, label: str, reading: CmrrSweep, limits: Limits | None
) -> CmrrComparison:
    chosen = in_band(reading.frequency_hz, limits)
    f, measured = reading.frequency_hz[chosen], reading.cmrr_db[chosen]
    found = CmrrComparison(label=label, entry=entry, frequency_hz=f, cmrr_db=measured)
    circuit = run.circuit()
    if not circuit.differential:
        raise InputError(f"{run.first} has a single-ended input, and so no CMRR to compare with.")
    try:
        known = cmrr(*run)
    except CircuitError:
        return found
    if known.system_db is None:
        return replace(found, notes=("The design has no CMRR figure: its amplifier is ideal, or lacks one.",))
    grid = np.unique(f) if len(f) <= _MOST_EXACT else np.geomspace(f[0], f[-1], _MOST_EXACT)
    typical, minimum = (
        rejection_db(expand(circuit, Modelling(cmrr=grade)), grid * DETUNING)
        for grade in ("typical", "minimum")
    )
    least = np.minimum(-decibels(worst_case(run.design, circuit, grid, COMMON_MODE).leak), minimum)
    model, notes = typical, []
    if known.typical_db is None or typical.max() >= PERFECT_DB:
        model, notes = least, ["There is no typical CMRR, so the errors are from the worst case."]
    model, least = (np.interp(np.log(f), np.log(grid), curve) for curve in (model, least))
    scatter = estimate_meter(Sweep(f, measured), Sweep(f, model)).gain_db
    inside = measured + ACCURACY_DB + deviations(len(f)) * scatter >= least
    return replace(
        found,
        residual_db=measured - model,
        verdict=verdict_of(inside.all()),
        model_db=model,
        least_db=least,
        inside=inside,
        notes=tuple(notes),
        caveats=known.caveats,
    )
