"""The impedance that the electrodes look into."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from afe.analysis.interference.leads import chain_on, leads, loading_caveats
from afe.analysis.interference.spot import spot, spot_and_sweep, swept
from afe.analysis.stability import require_stable
from afe.circuit.circuit import COMMON_MODE, SIGNAL
from afe.circuit.elements import Resistor
from afe.design.design import Design
from afe.design.source import Electrode
from afe.display import Summarised
from afe.engines.numeric import Reals, Solver
from afe.parts import Caveat
from afe.tables import Value
from afe.units import OHM, format_value

_SHUNT = 10.0  # Ω, in each lead, to read its current
_OPEN = 1e14  # Ω; past this, the current is rounding


@dataclass(frozen=True, eq=False, repr=False)
class InputImpedance(Summarised):
    """Magnitudes in ohms, at `at_hz` and as curves over `frequency_hz`, without the electrodes.

    The differential impedance is from lead to lead, and the common-mode one from each lead to the
    circuit's common. One is None where nothing known loads the input; so is the common-mode one of
    a single-ended input. `electrode_ohm` is one electrode's, to compare.
    """

    at_hz: float
    differential_ohm: float | None
    common_mode_ohm: float | None
    electrode_ohm: float | None
    frequency_hz: Reals
    differential_curve_ohm: Reals | None
    common_mode_curve_ohm: Reals | None
    electrode_curve_ohm: Reals | None
    caveats: tuple[Caveat, ...]

    def to_dict(self) -> dict[str, Any]:
        names = ("at_hz", "differential_ohm", "common_mode_ohm", "electrode_ohm")
        curves = ("frequency_hz", "differential_curve_ohm", "common_mode_curve_ohm")
        return {name: getattr(self, name) for name in names} | {
            name: None if (curve := getattr(self, name)) is None else curve.tolist() for name in curves
        }

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        others = {"common mode, each lead": self.common_mode_ohm, "one electrode": self.electrode_ohm}
        ohms = self.differential_ohm
        return f"Input impedance at {format_value(self.at_hz, 'Hz')}", [
            ("differential", format_value(ohms, OHM) if ohms else "nothing known loads the input"),
            *((label, format_value(value, OHM)) for label, value in others.items() if value),
            *(("note", str(caveat)) for caveat in self.caveats),
        ]


def input_impedance(design: Design, *, at_hz: Value | None = None) -> InputImpedance:
    """The chain's input impedance, by default at the mains frequency."""
    require_stable(design.circuit())
    chain = chain_on(design, Electrode(RS=_SHUNT))
    solver, ends = Solver(chain.circuit), leads(chain)
    shunts = [next(r for r in chain.circuit.of(Resistor) if r.n == end) for end in ends]
    f = spot_and_sweep(design, at_hz)

    def impedance(source: str, signs: tuple[int, int], share: float) -> Reals | None:
        v = solver.voltages(f, source)
        volts = np.abs(sum(sign * v[r.n] for sign, r in zip(signs, shunts, strict=False)))
        drop = np.abs(sum(sign * (v[r.p] - v[r.n]) for sign, r in zip(signs, shunts, strict=False)))
        ohms = volts / np.maximum(share * drop / _SHUNT, volts / _OPEN / 2)
        return None if ohms[0] > _OPEN else np.asarray(ohms, float)

    across = impedance(SIGNAL, (1, -1), 1 / len(ends))  # the two leads carry one and the same current
    to_common = impedance(COMMON_MODE, (1, 1), 1.0) if chain.circuit.differential else None
    electrodes = design.input.electrodes
    electrode = np.array([abs(electrodes.impedance(each)) for each in f]) if electrodes else None
    return InputImpedance(
        float(f[0]),
        spot(across),
        spot(to_common),
        spot(electrode),
        f[1:],
        swept(across),
        swept(to_common),
        swept(electrode),
        tuple(sorted({*loading_caveats(chain), *design.input.caveats})),
    )
