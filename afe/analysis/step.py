"""What a chain does to a waveform's shape: its group delay and its step response."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from afe.analysis.passband import passband
from afe.analysis.response import frequencies, plot_grid
from afe.analysis.stability import require_stable
from afe.circuit.caveats import RESPONSE, caveats
from afe.design.design import Design
from afe.display import Summarised
from afe.engines import laplace
from afe.engines.numeric import Reals, Solver
from afe.errors import CircuitError, at
from afe.parts import Caveat
from afe.tables import Value, parse_number
from afe.units import format_value

_NUDGE = 1e-5
_SETTLED = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class GroupDelay(Summarised):
    """`delay_s` is −dφ/dω. It is NaN at a null, where the phase jumps."""

    frequency_hz: Reals
    delay_s: Reals
    caveats: tuple[Caveat, ...]

    def to_dict(self) -> dict[str, Any]:
        delays = [None if np.isnan(delay) else delay for delay in self.delay_s.tolist()]
        return {"frequency_hz": self.frequency_hz.tolist(), "delay_s": delays}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        shown = np.unique(np.linspace(0, len(self.delay_s) - 1, 7).round().astype(int))
        points = zip(self.frequency_hz[shown], self.delay_s[shown], strict=True)
        rows = [(format_value(f, "Hz"), format_value(delay, "s")) for f, delay in points]
        return "Group delay", [*rows, *(("note", str(caveat)) for caveat in self.caveats)]


@dataclass(frozen=True, eq=False, repr=False)
class StepResponse(Summarised):
    """`output` is in volts for each volt of a small step; clipping and slewing are left out.

    The rise is from 10 to 90 % of `final`, and `overshoot` is a share of it. A chain that blocks DC,
    so that `final` is under a third of `peak`, rises to `peak` instead and has no overshoot.
    Settling is to within 1 % of what the output rises to.
    """

    time_s: Reals
    output: Reals
    final: float
    peak: float
    overshoot: float | None
    rise_time_s: float
    settling_time_s: float
    caveats: tuple[Caveat, ...]

    def to_dict(self) -> dict[str, Any]:
        names = ("final", "peak", "overshoot", "rise_time_s", "settling_time_s")
        curves = {"time_s": self.time_s.tolist(), "output": self.output.tolist()}
        return {name: getattr(self, name) for name in names} | curves

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        figures = (
            ("peak", self.peak, "V/V"),
            ("overshoot", self.overshoot, "%"),
            ("rise time", self.rise_time_s, "s"),
            ("settles to 1 % in", self.settling_time_s, "s"),
        )
        rows = [(label, format_value(value, unit)) for label, value, unit in figures if value is not None]
        return "Step response", [*rows, *(("note", str(caveat)) for caveat in self.caveats)]


def group_delay(
    design: Design, first: str | None = None, last: str | None = None, *, frequency: ArrayLike | None = None
) -> GroupDelay:
    """The group delay of the chain, of the stage `first` alone, or of the stages `first` to `last`."""
    circuit = design.circuit(first, last or first)
    require_stable(circuit)
    f = plot_grid(passband(circuit)) if frequency is None else frequencies(frequency)
    solver, centre = Solver(circuit), np.maximum(f, 1e-5)  # a high-pass has no phase at DC itself
    turn = np.angle(solver.ac(centre * (1 - _NUDGE)) * solver.ac(centre * (1 + _NUDGE)).conj())
    delay = np.where(np.abs(turn) < 1, turn / (4 * np.pi * centre * _NUDGE), np.nan)
    return GroupDelay(f, delay, caveats(circuit, RESPONSE))


def step_response(
    design: Design, first: str | None = None, last: str | None = None, *, duration: Value | None = None
) -> StepResponse:
    """The step response of the chain or of some stages, until it has settled or for `duration`."""
    with at("duration"):
        seconds = None if duration is None else parse_number(duration, "s")
    circuit = design.circuit(first, last or first)
    require_stable(circuit)
    solver = Solver(circuit)
    t, y = laplace.step(solver)
    final, peak = float(solver.ac(0)[0].real), float(y[np.argmax(np.abs(y))])
    if abs(peak) < 1e-15:
        raise CircuitError("no signal reaches the output; check that the stages connect in to out.")
    passes_dc = abs(final) > abs(peak) / 3
    level = final if passes_dc else peak
    share, away = y / level, np.abs((y - final) / level)
    overshoot = max(float(share.max()) - 1, 0.0) if passes_dc else None
    rise = _first_reaching(t, share, 0.9) - _first_reaching(t, share, 0.1)
    settling = _first_reaching(t[::-1], away[::-1], _SETTLED)
    if seconds:
        t, y = laplace.step(solver, seconds)
    elif settling:  # slow poles that the output hardly shows would squeeze the rest out of a plot
        shown = t <= 2 * settling
        t, y = t[shown], y[shown]
    return StepResponse(t, y, final, peak, overshoot, rise, settling, caveats(circuit, RESPONSE))


def _first_reaching(t: Reals, y: Reals, level: float) -> float:
    """The first of the times at which `y` reaches `level`, or zero if it never does."""
    if y.max() < level:
        return 0.0
    k = int(np.argmax(y >= level))
    return float(np.interp(level, y[k - 1 : k + 1], t[k - 1 : k + 1]) if k else t[0])
