"""Everything that drives the circuit in one run, and the timing that it needs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from afe.analysis.transient import timing as plan
from afe.analysis.transient.conditions import Conditions
from afe.analysis.transient.firmware import converter_of
from afe.analysis.transient.noise_sources import STEPS_PER_CYCLE, noise_waveforms
from afe.analysis.transient.signals import Recording
from afe.analysis.transient.timing import Timing
from afe.circuit.circuit import COMMON_MODE, SIGNAL
from afe.design.design import Design
from afe.engines.ngspice.transient import Tone, Waveform
from afe.engines.numeric import Pole, Solver

_FOR_FIRMWARE, _FOR_SAMPLES = 2.0, 0.25  # s; what a sine should last if it is processed, or just sampled
_MOTION_AT, _MOTION_RISE = 0.5, 0.01  # a share of the record, and seconds
_NOISE_TOP = 2e3  # Hz
_PROMISED = 0.01  # a small sine's error
_SMALLEST_OUTPUT, _DEEPEST = 1e-7, 1e-6  # V, and of the band's gain; rounding shows under these
_RUNAWAY = 8.0  # time constants, where nothing stops the growth


@dataclass(frozen=True)
class Stimulus:
    """`frequency` is the sine's, if there is no `recording`; `centre` is the middle of the band."""

    design: Design
    asked: Conditions
    solver: Solver
    poles: Sequence[Pole]
    amplitude: float
    frequency: float
    centre: float
    recording: Recording | None

    def timing(self, growing: Sequence[Pole] = (), bounded: bool = True, wait: float = 0.0) -> Timing:
        """`growing` are the unstable poles, `bounded` if rails stop them. `wait` lengthens the lead-in."""
        asked, mains = self.asked, self.design.input.mains
        if self.recording:
            steps, leads = (
                [plan.recording_step(self.recording.rate, len(self.recording.values))],
                [min(self.recording.duration / 10, 0.25)],
            )
        else:
            steps = [plan.tone_step(self.solver, self.frequency)]
            leads = [plan.tone_lead(self.poles, self.frequency, self._depth)]
        if asked.hum:
            steps.append(plan.tone_step(self.solver, mains) * 2)
            leads.append(plan.tone_lead(self.poles, mains))
        if asked.motion:
            steps.append(_MOTION_RISE / 4)
        if asked.noise:
            steps.append(1 / self._noise_top() / STEPS_PER_CYCLE)
        step = min(steps)
        duration = self.recording.duration if self.recording else asked.duration or self._sine_duration(step)
        if growing:
            fine, rise = plan.growth(growing)
            if fine < step and not asked.duration:
                duration = plan.affordable(duration, fine)
            step, lead = min(step, fine), max(*leads, rise)
            if not bounded and (fastest := max(pole.s.real for pole in growing)) > 0:
                return plan.timing(step, 0.0, min(duration, _RUNAWAY / fastest))
            return plan.timing(step, max(plan.affordable(lead, step), rise), duration)
        timing = plan.timing(step, max(leads) + plan.affordable(wait, step), duration)
        return replace(timing, wanted_lead=max(leads) + wait)

    @property
    def _depth(self) -> float:
        """The sine's gain against that in the band, or 1 if it is more."""
        here, in_band = np.abs(self.solver.ac([self.frequency, self.centre]))
        return float(here / in_band) if here < in_band else 1.0

    def resolved(self, timing: Timing) -> bool:
        """False for a sine that the circuit all but removes."""
        if self.recording or not self.amplitude:
            return True
        output = self.amplitude * abs(self.solver.ac(self.frequency)[0])
        accurate = plan.gain_error(self.solver, self.frequency, timing.step) < _PROMISED
        return bool(accurate and output > _SMALLEST_OUTPUT and self._depth > _DEEPEST)

    def _sine_duration(self, step: float) -> float:
        least = _FOR_SAMPLES if converter_of(self.design) or self.asked.hum or self.asked.noise else 0.0
        slow = self.design.processing or self.asked.motion
        return plan.tone_duration(self.frequency, step, _FOR_FIRMWARE if slow else least)

    def _noise_top(self) -> float:
        """Where the output's noise has all but ended, if that is under `_NOISE_TOP`."""
        f = np.geomspace(0.1, _NOISE_TOP, 100)
        power = np.cumsum(f * sum(self.solver.noise(f).values()))
        return min(1.5 * float(f[np.searchsorted(power, 0.95 * power[-1])]), _NOISE_TOP)

    def drives(self, timing: Timing, random: np.random.Generator) -> list[Tone | Waveform]:
        def tone(source: str, amplitude: float, frequency: float) -> Tone:
            return Tone(
                source, amplitude, frequency, -timing.lead, min(plan.FADE_CYCLES / frequency, timing.lead)
            )

        asked, grid = self.asked, timing.grid
        drives: list[Tone | Waveform] = [
            Waveform(SIGNAL, grid, self.recording.at(grid))
            if self.recording
            else tone(SIGNAL, self.amplitude, self.frequency)
        ]
        if asked.hum:
            drives.append(tone(COMMON_MODE, asked.hum, self.design.input.mains))
        if asked.motion:
            phase = np.linspace(0, 1, 17)
            time = _MOTION_AT * timing.duration + min(_MOTION_RISE, timing.duration / 4) * phase
            drives.append(Waveform(SIGNAL, time, asked.motion * np.sin(math.pi / 2 * phase) ** 2))
        return [*drives, *(noise_waveforms(self.solver, grid, random) if asked.noise else ())]
