"""A design in ngspice: its deck, and how well ngspice and the built-in solver agree on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from afe.analysis.interference.cmrr import rejection_db
from afe.analysis.interference.spot import BAND
from afe.analysis.noise import DEFAULT_BAND, noise_totals
from afe.analysis.passband import passband
from afe.analysis.response import PER_DECADE, plot_grid
from afe.analysis.sweep import Sweep, decibels, degrees
from afe.circuit.circuit import COMMON_MODE, Circuit
from afe.design.design import Design
from afe.display import Summarised
from afe.engines.ngspice import analyses
from afe.engines.ngspice.deck import Deck
from afe.engines.ngspice.process import version
from afe.engines.numeric import Reals, Solver
from afe.errors import CircuitError
from afe.units import format_value

DEPTH_DB = 60.0  # gain is compared down to this far under the peak
_CMRR_CEILING_DB = 160.0  # past this, ngspice's stand-in for an ideal amplifier shows


@dataclass(frozen=True, eq=False, repr=False)
class SpiceCheck(Summarised):
    """ngspice's results, and their worst differences from the built-in solver's.

    `noise_error` is a fraction of the total. `output_density` is in V/√Hz at the sweep's frequencies.
    `residual_db` is ngspice's gain less the solver's at those, and NaN where it is too deep to compare.
    """

    version: str
    gain_error_db: float
    gain_error_at_hz: float
    noise_error: float
    cmrr_error_db: float | None
    dc_error_v: float
    sweep: Sweep
    output_density: Reals
    cmrr: Sweep | None
    residual_db: Reals

    def to_dict(self) -> dict[str, Any]:
        names = ("version", "gain_error_db", "gain_error_at_hz", "noise_error", "cmrr_error_db", "dc_error_v")
        return {name: getattr(self, name) for name in names}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        return f"ngspice {self.version} against the built-in solver", [
            ("gain", f"{self.gain_error_db:.2g} dB at {format_value(self.gain_error_at_hz, 'Hz')}"),
            ("noise", f"{100 * self.noise_error:.2g} %"),
            ("CMRR", "none" if self.cmrr_error_db is None else f"{self.cmrr_error_db:.2g} dB"),
            ("DC point", f"{self.dc_error_v:.2g} V"),
        ]


def spice_check(design: Design) -> SpiceCheck:
    """Run operating point, AC, noise and common mode in ngspice, and compare."""
    own_noise, circuit = noise_totals(design), design.circuit()
    solver, span = Solver(circuit), _span(circuit)
    f, h = analyses.ac(circuit, span, PER_DECADE)
    own = decibels(solver.ac(f))
    residual = np.where(own >= own.max() - DEPTH_DB, decibels(h) - own, np.nan)
    error = np.nan_to_num(np.abs(residual))
    own_dc = solver.dc()
    dc_error = max(abs(volts - own_dc[node]) for node, volts in analyses.operating_point(circuit).items())
    total = _total_noise(circuit, own_noise.band_hz)
    rejection, cmrr_error = _common_mode(design.circuit(electrodes=False))
    return SpiceCheck(
        version(),
        float(error.max()),
        float(f[np.argmax(error)]),
        abs(total / own_noise.output_rms_v - 1) if own_noise.output_rms_v > 1e-15 else 0.0,
        cmrr_error,
        dc_error,
        Sweep(f, decibels(h), degrees(h), "ngspice"),
        np.interp(f, *analyses.noise(circuit, span, PER_DECADE)),
        rejection,
        residual,
    )


def _span(circuit: Circuit) -> tuple[float, float]:
    f = plot_grid(passband(circuit))
    return f[0], f[-1]


def _total_noise(circuit: Circuit, band: tuple[float, float]) -> float:
    # Enough points for a narrow band, and for the sharpest resonance in a wide one.
    sharpest = max((abs(pole.q) for pole in Solver(circuit).poles()), default=1)
    per_decade = min(max(200, 200 / math.log10(band[1] / band[0]), 20 * sharpest), 100_000)
    f, density = analyses.noise(circuit, band, int(per_decade))
    inside = np.r_[f[f < band[1]], band[1]]
    return math.sqrt(np.trapezoid(np.interp(inside, f, density**2), inside))


def _common_mode(circuit: Circuit) -> tuple[Sweep | None, float | None]:
    if not circuit.differential:
        return None, None
    f, differential = analyses.ac(circuit, BAND, 20)
    rejection = decibels(differential) - decibels(analyses.ac(circuit, BAND, 20, COMMON_MODE)[1])
    own, level = rejection_db(circuit, f), decibels(differential)
    compared = (own < _CMRR_CEILING_DB) & (level >= level.max() - DEPTH_DB)
    if not compared.any():
        return None, None
    return Sweep(f[compared], rejection[compared], label="ngspice"), float(
        np.abs(rejection - own)[compared].max()
    )


def netlist(design: Design) -> str:
    """A deck for plain `ngspice -b`: 1 V AC of differential input, and the output on node `out`."""
    circuit = design.circuit()
    try:
        low, high = _span(circuit)
    except CircuitError:  # a circuit with no pass band is the one that most needs a look in ngspice
        low, high = DEFAULT_BAND
    commands = [".op", f".ac dec 20 {low:g} {high:g}", ".print ac vdb(out) vp(out)"]
    return Deck(circuit, _title(design)).text(commands)


def to_pyspice(design: Design) -> Any:
    """The same circuit as a PySpice `Circuit`."""
    return Deck(design.circuit(), _title(design)).pyspice()


def _title(design: Design) -> str:
    return f"afe: {design.name or 'design'}"
