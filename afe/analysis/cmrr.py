"""Common-mode rejection against frequency."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from afe.analysis.stability import require_stable
from afe.analysis.sweep import decibels, log_grid
from afe.circuit.blocks import Modelling
from afe.circuit.caveats import CMRR, caveats
from afe.circuit.circuit import COMMON_MODE, Circuit
from afe.circuit.devices import Device, InAmpDevice, OpAmpDevice
from afe.circuit.models import expand
from afe.design.design import Design
from afe.display import Summarised
from afe.engines.numeric import Reals, Solver
from afe.errors import at
from afe.parts import Caveat
from afe.tables import Value, parse_number
from afe.units import format_value

BAND = (0.1, 10e3)
PERFECT_DB = 200.0  # past this, what is left of the common mode is rounding


@dataclass(frozen=True, eq=False, repr=False)
class Cmrr(Summarised):
    """The circuit's CMRR from an ideal source, at `at_hz` and as curves over `frequency_hz`.

    A figure is None where it does not exist: the input is single-ended, the datasheet gives no
    such figure, or the amplifier is ideal.
    """

    at_hz: float
    typical_db: float | None
    minimum_db: float | None
    system_db: float | None
    frequency_hz: Reals
    typical_curve_db: Reals | None
    minimum_curve_db: Reals | None
    caveats: tuple[Caveat, ...]

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("at_hz", "typical_db", "minimum_db", "system_db")}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        figures = {"typical": self.typical_db, "minimum": self.minimum_db, "system": self.system_db}
        return f"CMRR at {format_value(self.at_hz, 'Hz')}", [
            *((label, "none" if level is None else f"{level:.1f} dB") for label, level in figures.items()),
            *(("note", str(caveat)) for caveat in self.caveats),
        ]


def cmrr(
    design: Design, first: str | None = None, last: str | None = None, *, at_hz: Value | None = None
) -> Cmrr:
    """The CMRR of the chain, or of a run of stages as in `response`, by default at the mains frequency."""
    circuit = design.circuit(first, last or first, electrodes=False)
    require_stable(circuit)
    with at("at_hz"):
        frequency = design.input.mains if at_hz is None else parse_number(at_hz, "Hz")
    f = log_grid(*BAND, 20)
    typical, minimum = (_curve(circuit, np.r_[frequency, f], grade) for grade in ("typical", "minimum"))
    return Cmrr(
        frequency,
        None if typical is None else float(typical[0]),
        None if minimum is None else float(minimum[0]),
        None,
        f,
        None if typical is None else typical[1:],
        None if minimum is None else minimum[1:],
        caveats(circuit, CMRR) if circuit.differential else (),
    )


def rejection_db(circuit: Circuit, frequency: Reals) -> Reals:
    """Differential gain over common-mode gain."""
    solver = Solver(circuit)
    return np.minimum(
        decibels(solver.ac(frequency)) - decibels(solver.ac(frequency, COMMON_MODE)), PERFECT_DB
    )


def _curve(circuit: Circuit, frequency: Reals, grade: Literal["typical", "minimum"]) -> Reals | None:
    rejecting: Sequence[Device] = circuit.of(InAmpDevice) or circuit.of(OpAmpDevice)
    figures = ("cmrr_min",) if grade == "minimum" else ("cmrr", "cmrr_60hz")
    known = all(d.part.ideal or any(name in d.part.figures for name in figures) for d in rejecting)
    if not (circuit.differential and known):
        return None
    curve = rejection_db(expand(circuit, Modelling(cmrr=grade)), frequency)
    return None if curve[0] >= PERFECT_DB else curve
