"""Gain and phase against frequency."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from afe.analysis.passband import PassBand, passband
from afe.analysis.stability import require_stable
from afe.analysis.sweep import Sweep, decibels, degrees, log_grid
from afe.circuit.blocks import Modelling
from afe.circuit.caveats import RESPONSE, caveats
from afe.circuit.models import expand
from afe.design.design import Design
from afe.engines.numeric import Reals, Solver
from afe.errors import CircuitError, InputError
from afe.parts import Caveat
from afe.units import format_value, to_db

PER_DECADE = 100


@dataclass(frozen=True, eq=False, repr=False)
class Response(Sweep):
    """`gain` is the peak of |H| in V/V, and the cutoffs are where the band ends, 3.01 dB under it."""

    phase_deg: Reals = None  # type: ignore[assignment]
    _: KW_ONLY
    gain: float
    nominal_gain: float | None
    low_cutoff_hz: float | None
    high_cutoff_hz: float | None
    caveats: tuple[Caveat, ...]

    def to_dict(self) -> dict[str, Any]:
        figures = ("gain", "nominal_gain", "low_cutoff_hz", "high_cutoff_hz")
        return {name: getattr(self, name) for name in figures} | super().to_dict()

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        return "Response", [
            ("gain", f"{format_value(self.gain, digits=4)} ({to_db(self.gain):.2f} dB)"),
            ("low cutoff", format_value(self.low_cutoff_hz, "Hz", 4) if self.low_cutoff_hz else "none"),
            ("high cutoff", format_value(self.high_cutoff_hz, "Hz", 4) if self.high_cutoff_hz else "none"),
            *(("note", str(caveat)) for caveat in self.caveats),
        ]


def response(
    design: Design,
    first: str | None = None,
    last: str | None = None,
    *,
    frequency: ArrayLike | None = None,
    ideal: bool = False,
) -> Response:
    """The response of the chain, of the stage `first` alone, or of the stages `first` to `last`.

    `ideal` makes every amplifier ideal. An unstable circuit raises `UnstableError`.
    """
    last = last or first
    circuit = design.circuit(first, last)
    require_stable(circuit)
    modelled = expand(circuit, Modelling(ideal=True)) if ideal else circuit
    band = passband(modelled)
    f = plot_grid(band) if frequency is None else frequencies(frequency)
    h = Solver(modelled).ac(f)
    return Response(
        f,
        decibels(h),
        degrees(h),
        "ideal amplifiers" if ideal else "as built",
        gain=band.gain,
        nominal_gain=nominal_gain(design, first, last),
        low_cutoff_hz=band.low,
        high_cutoff_hz=band.high,
        caveats=(() if ideal else caveats(circuit, RESPONSE)) + (() if last else design.input.caveats),
    )


def nominal_gain(design: Design, first: str | None = None, last: str | None = None) -> float | None:
    """The product of the stages' design gains. A `netlist` stage's is its own peak, with ideal amplifiers."""
    product = 1.0
    for stage in design.run(first, last):
        gain = stage.nominal_gain(design.context(stage))
        if gain is None:
            try:
                gain = passband(expand(design.circuit(stage.name, stage.name), Modelling(ideal=True))).gain
            except CircuitError:
                return None
        product *= gain
    return product


def plot_grid(band: PassBand) -> Reals:
    """Whole decades: at least 0.1 Hz to 10 kHz, and well past each cutoff."""
    edges = [edge for edge in (band.low, band.high) if edge] or [100.0]
    low = min(0.1, min(edges) / 10)
    high = max(1e4, min(max(edges) * 30, 1e6), max(edges) * 3)
    return log_grid(10.0 ** math.floor(math.log10(low)), 10.0 ** math.ceil(math.log10(high)), PER_DECADE)


def frequencies(given: ArrayLike) -> Reals:
    try:
        f = np.asarray(given, float).ravel()
    except (TypeError, ValueError):
        f = np.array([])
    if not (f.size and np.isfinite(f).all() and (f >= 0).all()):
        raise InputError("frequency: give one or more finite numbers in hertz, none of them negative.")
    return f
