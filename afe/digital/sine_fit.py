"""A converter's dynamic figures from its record of a sine.

The DFT finds the tone and the spurs. The tone and its harmonics are then fitted and taken out, as
in IEEE 1241, so that nothing leaks and the record need not hold a whole number of cycles.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from afe.digital.arguments import Samples, as_samples, quantity, sample_rate, whole
from afe.display import Summarised
from afe.errors import InputError
from afe.tables import Value
from afe.units import format_value

_LEAST_SAMPLES = 32
_LEAST_CYCLES = 2
_ROUNDING = 1e-32  # of the tone's power


@dataclass(frozen=True, repr=False)
class SineFigures(Summarised):
    """Decibels are relative to the tone, so `thd_db` is negative. `amplitude` is its peak."""

    frequency_hz: float
    amplitude: float
    snr_db: float
    sinad_db: float
    thd_db: float
    sfdr_db: float
    enob: float

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        ratios = {"SNR": self.snr_db, "SINAD": self.sinad_db, "THD": self.thd_db, "SFDR": self.sfdr_db}
        rows = [(label, f"{decibels:.1f} dB") for label, decibels in ratios.items()]
        title = f"Sine at {format_value(self.frequency_hz, 'Hz', 5)}, of peak {self.amplitude:.4g}"
        return title, [*rows, ("ENOB", f"{self.enob:.2f} bits")]


def sine_figures(
    samples: ArrayLike, rate: Value, *, harmonics: int = 6, full_scale: Value | None = None
) -> SineFigures:
    """SNR, SINAD, THD, SFDR and ENOB. Harmonics up to number `harmonics` are distortion, aliased or not.

    With `full_scale`, the converter's whole range in the samples' unit, ENOB is that of a tone that fills it.
    """
    values, fs = as_samples(samples, _LEAST_SAMPLES), sample_rate(rate)
    if not np.ptp(values):
        raise InputError("the samples are all the same; there is no sine in them.")
    values = values - values.mean()
    cycles = _refined(values, _strongest(values, "hann")[0], [1])
    if not _LEAST_CYCLES - 0.1 <= cycles <= len(values) / 2 - 0.5:
        raise InputError(
            f"the strongest tone makes {abs(cycles):.1f} cycles in {len(values)} samples. "
            f"Record {_LEAST_CYCLES} or more, of a sine under half the sample rate."
        )
    orders = _distinct_orders(cycles, len(values), whole("harmonics", harmonics, len(values) // 4))
    cycles = _refined(values, cycles, orders)
    basis = _basis(len(values), cycles, orders)
    weights = np.linalg.lstsq(basis, values, rcond=1e-6)[0]
    residual = values - basis @ weights
    tone = float(weights[1] ** 2 + weights[2] ** 2) / 2
    overtones = [np.mean((basis[:, k : k + 2] @ weights[k : k + 2]) ** 2) for k in range(3, len(weights), 2)]
    noise, distortion = float(residual @ residual) / (len(values) - len(weights) - 1), float(sum(overtones))
    spur = max([_strongest(residual, "flattop")[1], *map(float, overtones)])

    def under_tone(power: float) -> float:
        return -10 * math.log10(max(power / tone, _ROUNDING))

    peak, sinad = math.sqrt(2 * tone), under_tone(noise + distortion)
    unused = (
        0.0 if full_scale is None else 20 * math.log10(quantity("full_scale", full_scale, "V") / 2 / peak)
    )
    ratios = under_tone(noise), sinad, -under_tone(distortion), under_tone(spur)
    return SineFigures(cycles * fs / len(values), peak, *ratios, (sinad + unused - 1.76) / 6.02)


def _strongest(values: Samples, window: str) -> tuple[float, float]:
    """The highest line of the DFT: its cycles in the record, and its power."""
    from scipy.signal import periodogram

    frequency, power = periodogram(values, len(values), window, 4 * len(values), scaling="spectrum")
    return float(frequency[np.argmax(power)]), float(power.max())


def _distinct_orders(cycles: float, count: int, highest: int) -> list[int]:
    """A harmonic that folds onto DC, the tone or a lower harmonic cannot be told from it."""
    orders, taken = [], [0.0]
    for order in range(1, highest + 1):
        folded = abs((order * cycles + count / 2) % count - count / 2)
        if min(abs(folded - other) for other in taken) > 0.5:
            orders.append(order)
            taken.append(folded)
    return orders


def _basis(count: int, cycles: float, orders: Sequence[int]) -> Samples:
    """Columns: DC, and then a cosine and a sine for each order."""
    phase = 2 * np.pi * cycles * (np.arange(count) / count - 0.5)
    return np.column_stack([np.ones(count), *(wave(k * phase) for k in orders for wave in (np.cos, np.sin))])


def _refined(values: Samples, cycles: float, orders: Sequence[int]) -> float:
    """Gauss-Newton steps on the frequency."""
    ramp = 2 * np.pi * (np.arange(len(values)) / len(values) - 0.5)
    for _ in range(20):
        basis = _basis(len(values), cycles, orders)
        _, a, b, *_ = np.linalg.lstsq(basis, values, rcond=1e-6)[0]
        slope = ramp * (b * basis[:, 1] - a * basis[:, 2]) / (peak := math.hypot(a, b) or 1.0)
        change = float(np.linalg.lstsq(np.c_[basis, slope], values, rcond=1e-6)[0][-1]) / peak
        cycles += min(max(change, -0.25), 0.25)
        if abs(change) < 1e-10:
            break
    return cycles
