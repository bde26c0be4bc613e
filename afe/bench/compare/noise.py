"""A noise spectrum, or a capture with the inputs shorted, beside the noise budget."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from afe.analysis.converter import decimation_filter
from afe.analysis.noise import noise_totals
from afe.analysis.passband import passband
from afe.analysis.sweep import decibels, log_grid
from afe.bench import worst_case
from afe.bench.compare.captures import converter_of, unit_of, volts
from afe.bench.compare.result import Comparison, Limits, in_band, span_text, verdict_of
from afe.bench.compare.spectra import LOBE, Spectrum, averaged, welch, without_mains
from afe.bench.readings import Capture, NoiseSpectrum
from afe.bench.setups import OnBench
from afe.design.setup import Setup
from afe.engines.numeric import Reals, Solver
from afe.errors import AfeWarning, CircuitError, InputError
from afe.stages.adc import ADC
from afe.units import format_value, from_db

TYPICAL_DB = 1.0  # datasheets give most noise figures as typical, with no limits
_IMAGES = 20  # multiples of the sample rate whose noise is folded down
_Curve = Callable[[Reals], Reals]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NoiseComparison(Comparison):
    """Densities are in V/√Hz, at the output or the input as `referred` says.

    The rms figures are the output's over `band_hz`, divided by the peak gain, as in `afe.noise`.
    `input_rms_v` leaves out the mains lines, which `mains` lists as (frequency, rms).
    """

    kind: ClassVar[str] = "noise"
    FIGURES = ("band_hz", "input_rms_v", "predicted_rms_v", "mains_rms_v")

    density: Reals
    referred: str = "output"
    model_density: Reals | None = None
    band_hz: Limits | None = None
    input_rms_v: float | None = None
    predicted_rms_v: float | None = None
    mains: tuple[tuple[float, float], ...] = ()

    @property
    def mains_rms_v(self) -> float | None:
        return None if self.input_rms_v is None else math.hypot(*(rms for _, rms in self.mains))

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"mains": [{"frequency_hz": f, "input_rms_v": v} for f, v in self.mains]}

    def findings(self) -> list[tuple[str, str]]:
        if self.band_hz is None or self.input_rms_v is None or self.predicted_rms_v is None:
            return []
        largest = sorted(self.mains, key=lambda line: -line[1])[:4]
        lines = ", ".join(f"{format_value(rms, 'V')} at {format_value(f, 'Hz')}" for f, rms in largest)
        return [
            ("band", span_text(self.band_hz)),
            ("noise at the input", f"{format_value(self.input_rms_v, 'V')} rms"),
            ("budget", f"{format_value(self.predicted_rms_v, 'V')} rms"),
            ("mains, set apart", lines or "no line stands out"),
        ]


class _Budget:
    """The model's noise power at the output and its gain, at any frequency."""

    def __init__(self, run: OnBench, limits: Limits | None) -> None:
        circuit = run.circuit()
        self.run, self.solver = run, Solver(circuit)
        self.noise = noise_totals(*run)
        self.band = limits or self.noise.band_hz
        self.gain = passband(circuit).gain

    def _tabulated(self, curve: _Curve, f: Reals) -> Reals:
        """Exact for a few hundred frequencies, and interpolated for more."""
        grid = log_grid(f.min(), f.max() * 1.001, 100)
        if f.size <= len(grid):
            return curve(f.ravel()).reshape(f.shape)
        return np.asarray(np.exp(np.interp(np.log(f), np.log(grid), np.log(curve(grid) + 1e-300))))

    def power(self, f: Reals) -> Reals:
        return self._tabulated(lambda g: sum(self.solver.noise(g).values(), np.zeros(len(g))), f)

    def size(self, f: Reals) -> Reals:
        return self._tabulated(lambda g: np.abs(self.solver.ac(g)), f)

    def converted(self, f: Reals, adc: ADC, rate: float) -> Reals:
        """Through the converter's filter, folded about its rate, and with its own noise spread evenly."""
        library, grid = self.run.design.library, f if len(f) < 2000 else np.geomspace(f[0], f[-1], 2000)
        images = np.abs(grid + rate * np.arange(-_IMAGES, _IMAGES + 1)[:, None])
        passes = decimation_filter(adc, adc.find_part(library))
        folded = (self.power(images) * (passes(images) ** 2 if passes else 1.0)).sum(axis=0)
        return np.asarray(np.interp(f, grid, folded) + (adc.noise(library) or 0.0) ** 2 / (rate / 2))

    def judged(
        self, bare: NoiseComparison, measured: Spectrum, model: Reals, seconds: float
    ) -> NoiseComparison:
        """With the rms figures and the verdict. `measured` and `model` are powers at the output."""
        f, notes = measured.frequency_hz, list(bare.notes)
        band = max(self.band[0], float(f[0])), min(self.band[1], float(f[-1]))
        if len(f) > 1 and band[0] >= band[1]:
            band = float(f[0]), float(f[-1])
        found = replace(bare, caveats=self.noise.caveats)
        if band[0] >= band[1]:
            return found
        if band[0] > 1.01 * self.band[0] or band[1] < 0.99 * self.band[1]:
            notes.append(
                f"The data do not cover {span_text(self.band)}; both rms figures are over {span_text(band)}."
            )
        clean, lines = without_mains(measured, model)
        rms, predicted = clean.rms(band) / self.gain, Spectrum(f, model).rms(band) / self.gain
        mains = tuple(
            (line, level / self.gain) for line, level in lines.items() if band[0] <= line <= band[1]
        )
        found = replace(found, band_hz=band, input_rms_v=rms, predicted_rms_v=predicted, mains=mains)
        if not predicted:
            return replace(found, notes=(*notes, "Nothing in the design makes noise: name its amplifiers."))
        estimate, widths = worst_case.input_noise(self.run, band), measured.widths(band)
        least, most = (limit / estimate.value for limit in estimate.limits) if estimate.value else (1.0, 1.0)
        # The rms of a record scatters by 1/(2√(BT)), where B is the spectrum's statistical bandwidth.
        chance = math.sqrt(widths @ model**2 / seconds) / float(widths @ model) / 2
        slack = from_db(TYPICAL_DB) * (1 + 3 * chance)
        least, most = predicted * least / slack, predicted * most * slack
        notes.append(f"From {format_value(least, 'V')} to {format_value(most, 'V')} is within tolerance.")
        return replace(found, verdict=verdict_of(least <= rms <= most), notes=tuple(notes))


def _beside(found: NoiseComparison, model: Reals) -> NoiseComparison:
    residuals = decibels(found.density) - decibels(model) if model.all() else None
    return replace(found, model_density=model, residual_db=residuals)


def compare_spectrum(
    run: OnBench, entry: Setup, label: str, reading: NoiseSpectrum, limits: Limits | None, referred: str
) -> NoiseComparison:
    inside = in_band(reading.frequency_hz, limits)
    f, density = reading.frequency_hz[inside], reading.noise_v_rthz[inside]
    note = f"The spectrum is taken to be at the output of {run.last}."
    notes = (note,) if referred == "output" else ()
    found = NoiseComparison(
        label=label, entry=entry, frequency_hz=f, density=density, referred=referred, notes=notes
    )
    try:
        budget = _Budget(run, limits)
    except CircuitError:
        return found
    model, size = budget.power(f), budget.size(f)
    scale = size if referred == "input" else np.ones(len(f))
    found = _beside(found, np.sqrt(model) / scale)
    if found.residual_db is not None and referred == "output":
        as_given, as_input = (
            float(np.median(np.abs(found.residual_db + shift))) for shift in (0, decibels(size))
        )
        if as_input < min(6.0, as_given - 6):
            hint = 'It fits the input far better; if that is meant, give its [[bench]] referred = "input".'
            warnings.warn(f"{label}: {note} {hint}", AfeWarning, stacklevel=4)
            found = replace(found, notes=(note, hint))
    return budget.judged(found, Spectrum(f, (density * scale) ** 2), model, math.inf)


def compare_shorted(
    run: OnBench, entry: Setup, label: str, capture: Capture, limits: Limits | None
) -> NoiseComparison:
    """The points are the Welch density in the band, without mains lines, by sixths of an octave."""
    [name], rate, adc = capture.channels, capture.sample_rate_hz, converter_of(run)
    samples, scaling = volts(run, capture, name)
    if not samples.any():
        raise InputError(f"{name!r} never changes: its noise is under one step of the instrument.")
    notes = [f"One channel is taken as the output of {run.last} with the inputs shorted.", scaling]
    try:
        budget = _Budget(run, limits)
    except CircuitError:
        budget = None
    band = budget.band if budget else limits or (0.0, math.inf)
    spectrum = welch(samples, rate, band[0] or 1e-9)
    f = spectrum.frequency_hz
    if not spectrum.widths(band).any():
        raise InputError(
            f"the capture resolves {span_text(f)}, and the noise band is {span_text(band)}. "
            "Record for longer or at a higher rate, or give this [[bench]] a band."
        )
    model = np.zeros(len(f))
    if budget and adc and (unit_of(capture, name) != "V" or math.isclose(rate, adc.rate or 0, rel_tol=0.005)):
        model = budget.converted(f, adc, rate)
        notes.append(f"The budget includes the noise, filter and aliasing of {adc.name}.")
    elif budget:
        model = budget.power(f)
    clean = without_mains(spectrum, model)[0]
    top = int(np.argmax(clean.power))
    if (
        top > LOBE
        and len(f) > 20 * LOBE
        and clean.power[top - LOBE : top + LOBE + 1].sum() > 0.9 * clean.power.sum()
    ):
        notes.append(
            f"Nearly all of it is a tone at {format_value(f[top], 'Hz')}; for a gain, capture the input too."
        )
    points, power, modelled = averaged(clean, band, model)
    found = NoiseComparison(
        label=label,
        entry=entry,
        frequency_hz=points,
        density=np.sqrt(power),
        notes=tuple(filter(None, notes)),
    )
    return (
        budget.judged(_beside(found, np.sqrt(modelled)), spectrum, model, len(samples) / rate)
        if budget
        else found
    )
