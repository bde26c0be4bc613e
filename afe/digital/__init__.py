"""What follows the analog chain: the converter, and the firmware's filters and estimators.

A filter or estimator is a `Processor`, made for one sample rate. Call it on an array, run it block
by block with `stream()`, or take its `coefficients()` to firmware.
"""

from afe.digital.converter import quantise, sample, sinc, to_volts
from afe.digital.crossings import Threshold, crossing_counts, find_threshold
from afe.digital.estimators import (
    amplitude,
    compress,
    control_signal,
    decimate,
    envelope,
    rectify,
    subtract_floor,
)
from afe.digital.filters import Filter, comb, difference, high_pass, low_pass, notch
from afe.digital.processor import Processor
from afe.digital.sine_fit import SineFigures, sine_figures

__all__ = [
    "Filter",
    "Processor",
    "SineFigures",
    "Threshold",
    "amplitude",
    "comb",
    "compress",
    "control_signal",
    "crossing_counts",
    "decimate",
    "difference",
    "envelope",
    "find_threshold",
    "high_pass",
    "low_pass",
    "notch",
    "quantise",
    "rectify",
    "sample",
    "sinc",
    "sine_figures",
    "subtract_floor",
    "to_volts",
]
