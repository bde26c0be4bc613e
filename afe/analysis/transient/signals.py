"""What is played: synthetic EMG and ECG, or a recording."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Protocol, Self, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from afe.analysis.transient.conditions import Conditions
from afe.analysis.transient.timing import LEAST_STEPS_PER_SAMPLE, require_points
from afe.digital.arguments import as_samples
from afe.engines.numeric import Reals
from afe.errors import AfeWarning, InputError, at
from afe.tables import parse_choice
from afe.units import format_value

SINE, EMG, ECG = SIGNALS = ("sine", "emg", "ecg")
_RATES = {EMG: 2000.0, ECG: 1000.0}
_DURATIONS = {EMG: 3.0, ECG: 4.0}

_BURST_PERIOD, _BURST, _AT_REST = 1.5, 0.7, 0.01
_BEAT = 60 / 72
# P, Q, R, S and T: seconds from the R wave, height against it, and width in seconds.
_WAVES = (
    (-0.18, 0.12, 0.025),
    (-0.03, -0.12, 0.008),
    (0.0, 1.0, 0.01),
    (0.03, -0.22, 0.009),
    (0.27, 0.28, 0.05),
)


@runtime_checkable
class Captured(Protocol):
    """What `afe.read_bench` gives for a recording."""

    @property
    def label(self) -> str: ...
    @property
    def sample_rate_hz(self) -> float: ...
    @property
    def channels(self) -> Mapping[str, Reals]: ...


Signal: TypeAlias = str | Captured | ArrayLike


@dataclass(frozen=True, eq=False)
class Recording:
    label: str
    rate: float
    values: Reals

    @property
    def duration(self) -> float:
        return (len(self.values) - 1) / self.rate

    def scaled(self, peak: float) -> Self:
        """About its mean, with the given peak."""
        if not np.ptp(self.values):
            raise InputError(f"{self.label}: the samples are all the same, so there is no signal to play.")
        centred = self.values - self.values.mean()
        return replace(self, values=centred * (peak / np.abs(centred).max()))

    def at(self, time: Reals) -> Reals:
        """A smooth curve that never overshoots a sample. Before zero it is its own mirror image, faded in."""
        from scipy.interpolate import PchipInterpolator

        folded = np.abs((time + self.duration) % (2 * self.duration) - self.duration)
        values = PchipInterpolator(np.arange(len(self.values)) / self.rate, self.values)(folded)
        return np.asarray(values * np.cos(np.pi / 2 * np.minimum(time, 0) / time[0]) ** 2)


def _recorded(signal: Captured | ArrayLike, rate: float | None, duration: float | None) -> Recording:
    """A capture's first channel, or bare samples at `rate`; the first `duration` seconds, or all."""
    if isinstance(signal, Captured):
        name, values = next(iter(signal.channels.items()))
        label = signal.label or "recording"
        label += f" ({name})" if len(signal.channels) > 1 else ""
        whole = Recording(label, rate or signal.sample_rate_hz, as_samples(values, 2))
    elif kind := getattr(signal, "kind", None):
        raise InputError(
            f"{getattr(signal, 'label', '')} is a {kind} reading; give a recording against time."
        )
    elif rate is None:
        raise InputError("bare samples need their rate, as in rate=1000.")
    else:
        whole = Recording("recording", rate, as_samples(signal, 2))
    if duration is None:
        return whole
    if duration * whole.rate > len(whole.values) + 1e-6:
        raise InputError(
            f"{whole.label} lasts {format_value(whole.duration, 's', 4)}. "
            "Ask for no longer a duration than that, or leave it out."
        )
    return replace(whole, values=whole.values[: _count(duration, whole.rate)])


def _synthetic(kind: str, duration: float, random: np.random.Generator) -> Recording:
    time = np.arange(_count(duration, _RATES[kind])) / _RATES[kind]
    return Recording(f"synthetic {kind.upper()}", _RATES[kind], (_emg if kind == EMG else _ecg)(time, random))


def _count(duration: float, rate: float) -> int:
    return max(round(duration * rate), 1) + 1


def _emg(time: Reals, random: np.random.Generator) -> Reals:
    """Bursts of noise with the spectrum of Shwedyk, Balasubramanian and Scott, "A Nonstationary Model
    for the Electromyogram", 1977, up to 500 Hz."""
    count = max(len(time), 64)
    f = np.fft.rfftfreq(count, 1 / _RATES[EMG])
    shape = (f < 500) * f / np.hypot(f, 60) / (f**2 + 120**2)
    noise = np.fft.irfft(np.fft.rfft(random.standard_normal(count)) * shape, count)[: len(time)]
    period = min(_BURST_PERIOD, float(time[-1]))  # a short run still has its burst
    burst, phase = np.divmod(time / period, 1)
    ramp = np.clip((_BURST / _BURST_PERIOD / 2 - np.abs(phase - 0.5)) / 0.07, 0, 1)
    effort = random.uniform(0.5, 1, int(burst[-1]) + 1)[burst.astype(int)]
    return np.asarray(noise * (_AT_REST + effort * np.sin(np.pi / 2 * ramp) ** 2))


def _ecg(time: Reals, random: np.random.Generator) -> Reals:
    """Each wave is a Gaussian, and the beat varies by 3 %."""
    beats = np.cumsum(random.normal(_BEAT, 0.03 * _BEAT, int(time[-1] / _BEAT * 1.1) + 2)) - 0.6 * _BEAT
    since = time - beats[np.searchsorted((beats[1:] + beats[:-1]) / 2 + 0.08, time)]
    return np.asarray(
        sum(height * np.exp(-(((since - when) / width) ** 2) / 2) for when, height, width in _WAVES)
    )


def to_play(signal: Signal, asked: Conditions, peak: float, random: np.random.Generator) -> Recording | None:
    """None for a sine."""
    with at("signal"):
        if not isinstance(signal, str):
            recording = _recorded(signal, asked.rate, asked.duration)
        elif asked.rate:
            raise InputError(f"a rate is for a recording, not for {signal!r}; leave it out.")
        elif (kind := parse_choice(signal, SIGNALS, "signal")) == SINE:
            return None
        else:
            duration = asked.duration or _DURATIONS[kind]
            require_points(duration, 1 / _RATES[kind] / LEAST_STEPS_PER_SAMPLE)
            recording = _synthetic(kind, duration, random)
        if asked.frequency:
            warnings.warn(
                f"A frequency is for a sine, and is not used for {recording.label}.", AfeWarning, stacklevel=4
            )
        return recording.scaled(peak)
