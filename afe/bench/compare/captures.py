"""A capture's samples in volts, and the gain and phase of a sine on two channels."""

import math
from dataclasses import replace

import numpy as np

from afe.bench.compare.result import Limits
from afe.bench.compare.sweeps import SweepComparison, compare_sweep
from afe.bench.readings import Capture, MeasuredSweep
from afe.bench.setups import OnBench
from afe.design.setup import Setup
from afe.digital.sine_fit import sine_figures
from afe.engines.numeric import Reals
from afe.errors import InputError, at
from afe.stages.adc import ADC
from afe.units import format_value, to_db

_SINE_SINAD_DB = 10.0  # a square wave has 6 dB
_DISTORTED = 0.03
_HARMONICS = 7
_MOST_SAMPLES = 400_000  # of a sine: more would add time and no accuracy


def converter_of(run: OnBench) -> ADC | None:
    last = run.design.stage(run.last)
    return last if isinstance(last, ADC) else None


def unit_of(capture: Capture, name: str) -> str:
    """A channel with no unit is in counts if it holds whole numbers only, and else in volts."""
    values = capture.channels[name]
    return capture.units.get(name) or ("counts" if (values == np.round(values)).all() else "V")


def volts(run: OnBench, capture: Capture, name: str) -> tuple[Reals, str]:
    """A channel less its mean, and a sentence on how it was scaled, if that was not plain."""
    values, unit, adc = capture.channels[name], unit_of(capture, name), converter_of(run)
    values = values - values.mean()
    if unit == "V":
        return values, "" if capture.units.get(
            name
        ) else f"{name!r} has no unit, and is taken to be in volts."
    if unit not in ("counts", "full scale"):
        raise InputError(f"{name!r} is in {unit}, not volts. Choose another channel with --trace.")
    if adc is None or adc.range is None or (unit == "counts" and not adc.bits):
        raise InputError(
            f"{name!r} is in {unit}, so the stages measured must end in an adc with its bits and range. "
            "If the values are voltages, give their unit, as in --columns time,value:mV."
        )
    scale = (adc.range[1] - adc.range[0]) / (2 ** (adc.bits or 0) if unit == "counts" else 2)
    one = "a count" if unit == "counts" else "full scale"
    return values * scale, f"{name!r} is read through {adc.name}: {one} is {format_value(scale, 'V')}."


def compare_sine(
    run: OnBench, entry: Setup, label: str, capture: Capture, limits: Limits | None
) -> SweepComparison:
    """The first channel is the input, and the second the output."""
    names, rate = list(capture.channels), capture.sample_rate_hz
    drive, output = (capture.channels[name] for name in names)
    notes = [
        f"{names[0]!r} is taken as the input and {names[1]!r} as the output; --invert changes them over."
    ]
    if len({capture.units.get(name, "") for name in names}) > 1:
        (drive, first), (output, second) = (volts(run, capture, name) for name in names)
        notes += filter(None, (first, second))
    drive, output = drive[:_MOST_SAMPLES], output[:_MOST_SAMPLES]
    with at(
        f"two channels are read as a sine in and out (for noise, pick one with --trace), but in {names[0]!r}"
    ):
        tone = sine_figures(drive, rate)
        if tone.sinad_db < _SINE_SINAD_DB:
            raise InputError("no one tone stands out.")
    (into, impurity), (out, distortion) = (_phasor(v, tone.frequency_hz / rate) for v in (drive, output))
    if not out:
        raise InputError(f"{names[1]!r} never changes: there is no output in it.")
    gain, phase = to_db(abs(out / into)), float(np.angle(out / into, deg=True))
    notes.append(
        f"The sine is at {format_value(tone.frequency_hz, 'Hz', 4)}: {gain:.2f} dB and {phase:.1f}°."
    )
    if distorted := distortion > max(_DISTORTED, 3 * impurity):
        notes.append(f"The output has {format_value(distortion, '%', 2)} of harmonics: it may be clipping.")
    point = MeasuredSweep(np.array([tone.frequency_hz]), np.array([gain]), np.array([phase]), label)
    found = compare_sweep(run, entry, label, point, limits)
    return replace(found, distorted=distorted, reading_notes=tuple(notes), notes=(*notes, *found.notes))


def _phasor(values: Reals, cycles_per_sample: float) -> tuple[complex, float]:
    """The tone by least squares, and its harmonics' share beyond what the noise would give."""
    orders = [k for k in range(1, _HARMONICS + 1) if k == 1 or k * cycles_per_sample < 0.45]
    waves = np.exp(2j * np.pi * cycles_per_sample * np.outer(np.arange(len(values)), orders))
    basis, values = np.c_[waves.real, -waves.imag, np.ones(len(values))], values - values[0]
    weights = np.linalg.lstsq(basis, values, rcond=1e-6)[0]
    tone, *harmonics = weights[: len(orders)] + 1j * weights[len(orders) : -1]
    chance = 3 * len(harmonics) * 4 * float(np.var(values - basis @ weights)) / len(values)
    excess = max(sum(abs(harmonic) ** 2 for harmonic in harmonics) - chance, 0.0)
    return complex(tone), math.sqrt(excess) / (abs(tone) or 1.0)
