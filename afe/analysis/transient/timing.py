"""How finely and how long to run. Time is zero where the record starts; the lead-in comes before."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from afe.engines.ngspice.transient import FADE_ORDER
from afe.engines.numeric import Pole, Reals, Solver
from afe.errors import InputError
from afe.units import format_value

MAX_POINTS = 2_000_000
FADE_CYCLES = 16
LEAST_STEPS_PER_SAMPLE = 4

_RECORD_POINTS = 30_000  # what a run spends unasked, on the record
_LEAD_POINTS = 400_000  # and at most on its lead-in, as at the bottom of a sharp notch
_PER_CYCLE, _MOST_PER_CYCLE = 128, 4096
_CYCLES, _LEAST_CYCLES = 10, 2
_GAIN_ERROR = 2e-3
_RESIDUE = 1e-3  # of the output, left of its start-up
_FAST_RECORDING = 20e3  # samples a second; no biopotential needs steps between these
_LONG_RECORDING = 30_000  # samples
_GROWTH = math.log(1e4)  # from a kick to the rails


@dataclass(frozen=True)
class Timing:
    """`wanted_lead` is over `lead` where full settling would cost too many points."""

    step: float
    lead: float
    duration: float
    wanted_lead: float

    @property
    def span(self) -> tuple[float, float]:
        """With spare steps at the end: ngspice's last are uneven, which shows deep in a stop band."""
        return -self.lead, self.duration + 3 * self.step

    @property
    def grid(self) -> Reals:
        """From the start of the lead-in to the end of the record, through zero."""
        first, last = -round(self.lead / self.step), round(self.duration / self.step)
        return np.asarray(np.arange(first, last + 1) * self.step, float)


def timing(step: float, lead: float, duration: float) -> Timing:
    """Whole steps, with the lead-in cut to what is affordable. A run past the limit is refused."""
    step = min(step, duration / _PER_CYCLE)
    require_points(duration, step)
    steps = min(max(math.ceil(min(lead / step, 1e18)), 1), _LEAD_POINTS)
    return Timing(step, steps * step, round(duration / step) * step, lead)


def require_points(duration: float, step: float) -> None:
    if duration / step > MAX_POINTS * (1 + 1e-9):
        raise InputError(
            f"{format_value(duration, 's')} in steps of {format_value(step, 's')} is "
            f"{duration / step:,.0f} points; the limit is {MAX_POINTS:,}. "
            f"Ask for a duration under {format_value(MAX_POINTS * step, 's')}."
        )


def affordable(duration: float, step: float) -> float:
    return min(duration, _RECORD_POINTS * step)


def gain_error(solver: Solver, frequency: float, step: float) -> float:
    """Gear's rule acts as if the frequency were higher by (ω·step)²/3, which matters on a steep slope."""
    true, seen = np.abs(solver.ac([frequency, frequency * (1 + (2 * np.pi * frequency * step) ** 2 / 3)]))
    return float(abs(seen - true) / true) if true else 0.0


def tone_step(solver: Solver, frequency: float) -> float:
    count = _PER_CYCLE
    while count < _MOST_PER_CYCLE and gain_error(solver, frequency, 1 / frequency / count) > _GAIN_ERROR:
        count *= 2
    return 1 / frequency / count


def tone_duration(frequency: float, step: float, least: float) -> float:
    """Whole cycles, which last `least` seconds if that is affordable."""
    wanted = affordable(max(_CYCLES / frequency, least), step)
    return max(round(wanted * frequency), _LEAST_CYCLES) / frequency


def tone_lead(poles: Sequence[Pole], frequency: float, depth: float = 1.0) -> float:
    """The fade, and then the time in which the poles that it stirs die down.

    `depth` is the gain at this frequency against that in the band: a small output needs more quiet.
    """
    fade, wait = FADE_CYCLES / frequency, 0.0
    for pole in poles:
        if pole.stable:
            distance = abs(complex(pole.s.real, abs(pole.s.imag) - 2 * math.pi * frequency))
            leak = (
                math.factorial(FADE_ORDER) ** 2
                / math.pi
                / (distance * fade / 2 / math.pi) ** (2 * FADE_ORDER + 1)
            )
            stirred = min(leak, 1.0) * min(-pole.s.real / distance, 1.0)
            wait = max(wait, math.log(max(stirred / _RESIDUE / max(depth, 1e-9), 1.0)) / -pole.s.real)
    return fade + wait


def recording_step(rate: float, samples: int) -> float:
    least = 1 if rate >= _FAST_RECORDING else LEAST_STEPS_PER_SAMPLE * (1 if samples > _LONG_RECORDING else 2)
    return 1 / rate / min(max(_RECORD_POINTS // samples, least), 16)


def growth(unstable: Sequence[Pole]) -> tuple[float, float]:
    """The step that shows an oscillation, and the time in which it reaches the rails."""
    step = min(1 / pole.frequency / (_PER_CYCLE / 2) if pole.frequency else math.inf for pole in unstable)
    return step, max(
        (_GROWTH / pole.s.real for pole in unstable if pole.s.real > 1e-6 * abs(pole.s)), default=0.0
    )
