"""Everything that is known of a design, as one result and as JSON."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from afe.analysis.converter import Converter, converter
from afe.analysis.gain_table import GainTable, gain_tables
from afe.analysis.interference.cmrr import Cmrr, cmrr
from afe.analysis.interference.impedance import InputImpedance, input_impedance
from afe.analysis.interference.leakage import Leakage, leakage
from afe.analysis.interference.mains import Hum, hum
from afe.analysis.interference.psrr import Psrr, psrr
from afe.analysis.levels.headroom import Headroom, headroom
from afe.analysis.noise import Noise, noise
from afe.analysis.notch import NotchDepth, notch_depth
from afe.analysis.response import Response, response
from afe.analysis.schmitt import Trips, triggers
from afe.analysis.sections import Sections, sections
from afe.analysis.spice import SpiceCheck
from afe.analysis.step import GroupDelay, StepResponse, group_delay, step_response
from afe.analysis.supply.power import Power, power
from afe.analysis.supply.regulators import Regulation, regulators
from afe.analysis.tolerance import Band, Tolerance
from afe.bench.compare import Comparison, compare
from afe.bench.diagnose import Diagnosis
from afe.bench.measured import Agreement, compare_measured
from afe.design.design import Design
from afe.display import Summarised
from afe.engines.numeric import Reals
from afe.errors import CircuitError, InputError
from afe.parts import Caveat
from afe.report.summary import rows, wrapped
from afe.review import Finding, Review, review
from afe.stages.notch import Notch

if TYPE_CHECKING:  # SymPy is slow to load, and `check` has no use for it
    from afe.report.symbolic import SymbolicCheck

FORMAT = 1
T = TypeVar("T")

# These keep their keys, each null, for a circuit that has no figures.
_KEYS = {
    "response": "gain nominal_gain low_cutoff_hz high_cutoff_hz frequency_hz gain_db phase_deg",
    "noise": "band_hz input_rms_v input_peak_to_peak_v output_rms_v sources",
    "cmrr": "at_hz typical_db minimum_db system_db ecg_test_db",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Results(Summarised):
    """Each analysis's result, under its JSON key. One is None where the circuit has no such figures.

    `spice`, `symbolic`, `tolerance` and `tolerance_band` are None from `check`: only a report has them.
    So it is with `diagnoses`, one for each bench sweep that is out of tolerance.
    """

    design: Design
    review: Review
    response: Response | None
    noise: Noise | None
    cmrr: Cmrr | None
    power: Power
    bench: tuple[Comparison, ...]
    measured: tuple[Agreement, ...]
    sections: Sections
    group_delay: GroupDelay | None
    step: StepResponse | None
    notches: tuple[NotchDepth, ...]
    gain_tables: tuple[GainTable, ...]
    headroom: Headroom | None
    input_impedance: InputImpedance | None
    hum: Hum | None
    psrr: Psrr | None
    leakage: Leakage
    regulators: tuple[Regulation, ...]
    converter: Converter | None
    triggers: tuple[Trips, ...]
    spice: SpiceCheck | None = None
    symbolic: "SymbolicCheck | None" = None
    tolerance: Tolerance | None = None
    tolerance_band: Band | None = None
    diagnoses: tuple[Diagnosis, ...] = ()

    @property
    def components(self) -> dict[str, float]:
        return self.design.components

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.review.findings

    @property
    def passed(self) -> bool:
        """Whether the review found no error."""
        return self.review.passed

    @property
    def caveats(self) -> dict[str, tuple[Caveat, ...]]:
        """The unverified or missing figures, by the key of each result that rests on them."""
        found = {}
        for name, result in self._analyses():
            members = result if isinstance(result, tuple) else (result,)
            if caveats := {caveat for member in members for caveat in getattr(member, "caveats", ())}:
                found[name] = tuple(sorted(caveats))
        return found

    def _analyses(self) -> Iterator[tuple[str, Any]]:
        return ((f.name, getattr(self, f.name)) for f in fields(self) if f.name not in ("design", "review"))

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"format": FORMAT, "name": self.design.name, "components": self.components}
        data["origins"] = {id: self.design.origin(id) for id in self.components}
        data |= self.review.to_dict()
        for name, result in self._analyses():
            if result is None:
                data[name] = dict.fromkeys(_KEYS[name].split()) if name in _KEYS else None
            else:
                data[name] = [r.to_dict() for r in result] if isinstance(result, tuple) else result.to_dict()
        data["caveats"] = {name: [asdict(caveat) for caveat in found] for name, found in self.caveats.items()}
        return data | {"files": None}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        return self.design.name or "Design", list(rows(self))

    def __repr__(self) -> str:
        return wrapped(*self.summary())


def check(design: Design) -> Results:
    """Every figure of a design, its bench data beside the model, and the review's findings.

    It needs no ngspice, and answers for an unstable or floating circuit too.
    """
    if not isinstance(design, Design):
        raise InputError(f"{design!r} is not a design; open a file or a board with afe.load first.")
    built = existing(response, design)
    notches = (existing(notch_depth, design, s.name) for s in design.sized if isinstance(s, Notch))
    return Results(
        design=design,
        bench=compare(design),
        measured=compare_measured(design),
        review=review(design),
        response=built,
        noise=existing(noise, design),
        cmrr=existing(cmrr, design),
        power=power(design),
        sections=sections(design),
        group_delay=group_delay(design, frequency=_about_the_band(built)) if built else None,
        step=existing(step_response, design),
        notches=tuple(filter(None, notches)),
        gain_tables=gain_tables(design),
        headroom=existing(headroom, design),
        input_impedance=existing(input_impedance, design),
        hum=existing(hum, design),
        psrr=existing(psrr, design),
        leakage=leakage(design),
        regulators=regulators(design),
        converter=existing(converter, design),
        triggers=existing(triggers, design) or (),
    )


def _about_the_band(built: Response) -> Reals:
    """Far outside the band the delay is large, and delays nothing that is wanted."""
    f = built.frequency_hz
    high = 3 * (built.high_cutoff_hz or np.inf)
    low = built.low_cutoff_hz / 3 if built.low_cutoff_hz else min(high, f[-1]) / 1e3
    near = f[(f >= low) & (f <= high)]
    return near if len(near) > 1 else f


def existing(analysis: Callable[..., T], *arguments: Any, **options: Any) -> T | None:
    """An analysis's result, or None for a circuit that has no such figures. The review says why."""
    try:
        return analysis(*arguments, **options)
    except CircuitError:
        return None
