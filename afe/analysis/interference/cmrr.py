"""Common-mode rejection against frequency."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from afe.analysis.interference.leads import chain_on, loading_caveats
from afe.analysis.interference.mismatch import DETUNING, WorstCase, worst_case
from afe.analysis.interference.spot import spot, spot_and_sweep, swept
from afe.analysis.stability import require_stable
from afe.analysis.sweep import decibels
from afe.circuit.blocks import Modelling
from afe.circuit.caveats import CMRR, caveats
from afe.circuit.circuit import COMMON_MODE, SIGNAL, Circuit
from afe.circuit.devices import Device, InAmpDevice, OpAmpDevice
from afe.circuit.models import expand
from afe.design.design import Design
from afe.design.source import Electrode
from afe.display import Summarised
from afe.engines.numeric import Reals, Solver
from afe.parts import Caveat, Part
from afe.tables import Value
from afe.units import format_value

PERFECT_DB = 200.0  # past this, what is left of the common mode is rounding

# The imbalance of the ECG standards' test: 51 kΩ ∥ 47 nF in one lead, and a wire in the other.
_ECG_TEST = (Electrode(RP=(51e3, 1e-3), CP=47e-9), Electrode(RP=(1e-3, 51e3), CP=47e-9))


@dataclass(frozen=True, eq=False, repr=False)
class Cmrr(Summarised):
    """CMRR at `at_hz`, and as curves over `frequency_hz`.

    `typical_db` and `minimum_db` are the circuit's from an ideal source. `system_db` is the worst
    case with the electrodes' imbalance and the parts' tolerances, and `ecg_test_db` the same with
    51 kΩ ∥ 47 nF in one lead for electrodes. A driven leg lowers the common mode itself: see `hum`.

    A figure is None where it does not exist: the input is single-ended, the datasheet gives no
    such figure, or the circuit is ideal.
    """

    at_hz: float
    typical_db: float | None
    minimum_db: float | None
    system_db: float | None
    ecg_test_db: float | None
    frequency_hz: Reals
    typical_curve_db: Reals | None
    minimum_curve_db: Reals | None
    system_curve_db: Reals | None
    caveats: tuple[Caveat, ...]

    def to_dict(self) -> dict[str, Any]:
        names = ("at_hz", "typical_db", "minimum_db", "system_db", "ecg_test_db")
        return {name: getattr(self, name) for name in names}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        figures = {
            "typical": self.typical_db,
            "minimum": self.minimum_db,
            "system": self.system_db,
            "ECG test": self.ecg_test_db,
        }
        return f"CMRR at {format_value(self.at_hz, 'Hz')}", [
            *((label, "none" if level is None else f"{level:.1f} dB") for label, level in figures.items()),
            *(("note", str(caveat)) for caveat in self.caveats),
        ]


def cmrr(
    design: Design, first: str | None = None, last: str | None = None, *, at_hz: Value | None = None
) -> Cmrr:
    """The CMRR of the chain, or of a run of stages as in `response`, by default at the mains frequency."""
    last = last or first
    circuit = design.circuit(first, last, electrodes=False)
    require_stable(circuit)
    f = spot_and_sweep(design, at_hz)
    typical, minimum = _curve(circuit, f, "typical"), _curve(circuit, f, "minimum")
    system = ecg_test = None
    notes = set(caveats(circuit, CMRR) if circuit.differential else ())
    if _known(circuit, "cmrr_min", "cmrr", "cmrr_60hz"):
        electrodes = None if first or last else design.input.electrodes
        pairs = electrodes.unbalanced(design.input.electrode_imbalance) if electrodes else ()
        chains = [chain_on(design, pair) for pair in pairs]
        cases = [worst_case(design, c, f, COMMON_MODE) for c in [c.circuit for c in chains] or [circuit]]
        tests = [chain_on(design, pair, first, last) for pair in _ECG_TEST]
        system = _worst_db(cases, minimum)
        ecg_test = _worst_db([worst_case(design, c.circuit, f[:1], COMMON_MODE) for c in tests], minimum)
        notes |= leak_caveats(circuit, cases) | loading_caveats(tests[0])
        notes |= set(design.input.caveats if electrodes else ())
    return Cmrr(
        float(f[0]),
        spot(typical),
        spot(minimum),
        spot(system),
        spot(ecg_test),
        f[1:],
        swept(typical),
        swept(minimum),
        swept(system),
        tuple(sorted(notes)),
    )


def rejection_db(circuit: Circuit, frequency: Reals) -> Reals:
    """Differential gain over common-mode gain."""
    h = Solver(circuit).transfers(frequency, (SIGNAL, COMMON_MODE))
    # The ratio first: deep in a stop band, both gains lie under the floor of `decibels`.
    return np.minimum(-decibels(np.abs(h[COMMON_MODE]) / np.maximum(np.abs(h[SIGNAL]), 1e-280)), PERFECT_DB)


def leak_caveats(circuit: Circuit, cases: Sequence[WorstCase]) -> set[Caveat]:
    """Those of the op-amps whose own CMRR takes part in a worst case."""
    moved = {id for case in cases for id in case.moved}
    parts = [amp.part for amp in circuit.of(OpAmpDevice) if f"{amp.id}.cmrr" in moved]
    return set(caveats(parts, {"opamp": ["cmrr_min", "cmrr_min|cmrr"]}))


def lacking(circuit: Circuit, *figures: str) -> Part | None:
    """A real part that rejects the common mode, and has none of `figures`."""
    rejecting: Sequence[Device] = circuit.of(InAmpDevice) or circuit.of(OpAmpDevice)
    parts = (device.part for device in rejecting if not device.part.ideal)
    return next((part for part in parts if not any(name in part.figures for name in figures)), None)


def _known(circuit: Circuit, *figures: str) -> bool:
    return circuit.differential and not lacking(circuit, *figures)


def _curve(circuit: Circuit, frequency: Reals, grade: Literal["typical", "minimum"]) -> Reals | None:
    if not _known(circuit, *(("cmrr_min",) if grade == "minimum" else ("cmrr", "cmrr_60hz"))):
        return None
    curve = rejection_db(expand(circuit, Modelling(cmrr=grade)), frequency * DETUNING)
    return None if curve[0] >= PERFECT_DB else curve


def _worst_db(cases: Sequence[WorstCase], minimum: Reals | None) -> Reals | None:
    curve = np.minimum(-decibels(np.max([case.leak for case in cases], axis=0)), PERFECT_DB)
    if minimum is not None:  # electrodes may make perfect contact, so that too is a case
        curve = np.minimum(curve, minimum[: len(curve)])
    return None if curve[0] >= PERFECT_DB else curve
