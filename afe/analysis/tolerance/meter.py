"""Which metrics there are, and measuring them on a table of boards."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from afe.analysis.tolerance.draws import BLOCK, Distribution, Spread
from afe.analysis.tolerance.gauges import (
    CmrrGauge,
    CurrentGauge,
    Gauge,
    ImpedanceGauge,
    NoSuchFigure,
    NotchGauge,
    OffsetGauge,
)
from afe.analysis.tolerance.noise_gauge import NoiseGauge
from afe.analysis.tolerance.passbands import Flags, PassBands
from afe.analysis.tolerance.variation import variations
from afe.design.design import Design
from afe.design.spec import ROUNDING, Spec
from afe.engines.batch.tape import bulk_arithmetic
from afe.engines.numeric import Reals
from afe.errors import CircuitError, at
from afe.tables import parse_choice
from afe.units import OHM


@dataclass(frozen=True)
class Kind:
    """A metric: its `name` in results, the `word` that asks for it, and the spec's `key` for it."""

    name: str
    word: str
    key: str
    label: str
    unit: str
    gauge: type[Gauge] | None = None  # without one, it comes with the pass band


KINDS = (
    Kind("gain", "gain", "gain", "gain", ""),
    Kind("low_cutoff_hz", "low-cutoff", "low_cutoff", "low cutoff", "Hz"),
    Kind("high_cutoff_hz", "high-cutoff", "high_cutoff", "high cutoff", "Hz"),
    Kind("noise_rms_v", "noise", "max_noise", "input noise", "V", NoiseGauge),
    Kind("cmrr_db", "cmrr", "min_cmrr", "CMRR", "dB", CmrrGauge),
    Kind("output_offset_v", "offset", "max_output_offset", "output offset", "V", OffsetGauge),
    Kind("notch_depth_db", "notch", "min_notch_depth", "notch depth at mains", "dB", NotchGauge),
    Kind("input_impedance_ohm", "impedance", "min_input_impedance", "input impedance", OHM, ImpedanceGauge),
    Kind("current_a", "current", "max_current", "supply current", "A", CurrentGauge),
)


def kinds_for(spec: Spec, asked: Iterable[str]) -> list[Kind]:
    """Gain and cutoffs, what the spec limits, and what is asked for by word or by name."""
    names = {kind.name: kind.word for kind in KINDS}
    with at("metrics"):
        words = {parse_choice(names.get(word, word), names.values(), "metric") for word in asked}
    return [k for k in KINDS if not k.gauge or k.word in words or spec.limits(k.key) != (None, None)]


class Readings(NamedTuple):
    """For each board; a figure is NaN where the board is unstable or does not have it."""

    stable: Flags
    figures: dict[str, Reals]


class Meter:
    """Holds no state that a measurement changes, so that threads can share it and processes be sent it."""

    def __init__(self, design: Design, kinds: Iterable[Kind], distribution: Distribution) -> None:
        self.kinds, self.spec = tuple(kinds), design.spec
        outside = [v for kind in self.kinds if kind.gauge for v in kind.gauge.variations(design)]
        self.spread = spread = Spread([*variations(design), *outside], distribution)
        self._bands = PassBands(spread, design.circuit())
        self.gauges: dict[str, Gauge] = {}
        self.absent: dict[str, NoSuchFigure] = {}
        with bulk_arithmetic():
            nominal = self._bands(spread.nominal[None])
        for kind in self.kinds:
            try:
                if kind.gauge:
                    self.gauges[kind.name] = kind.gauge(design, spread, nominal)
            except NoSuchFigure as absence:
                self.absent[kind.name] = absence.with_traceback(None)
            except CircuitError as error:  # a stage on its own may lack the DC path that the chain gives it
                self.absent[kind.name] = NoSuchFigure(str(error).rstrip("."))

    def read(self, boards: Reals, only: Collection[str] | None = None) -> Readings:
        with bulk_arithmetic():
            bands = self._bands(boards)
            figures = {"gain": bands.gain, "low_cutoff_hz": bands.low, "high_cutoff_hz": bands.high}
            for name in (*self.gauges, *self.absent):
                if only is None or name in only:
                    figures[name] = np.full(len(boards), np.nan)
                    if name in self.gauges and bands.stable.any():
                        figures[name][bands.stable] = self.gauges[name](boards[bands.stable], bands.settled())
        return Readings(bands.stable, figures)

    def read_block(self, seed: int, block: int, runs: int) -> Readings:
        return self.read(self.spread.draw(seed, block, min(runs - block * BLOCK, BLOCK)))

    def misses(self, readings: Readings) -> dict[str, Flags]:
        """By key of the spec, the stable boards that miss it; and the `unstable` boards."""
        found = {"unstable": ~readings.stable}
        for kind in self.kinds:
            least, most = self.spec.limits(kind.key)
            if kind.name in readings.figures and (least, most) != (None, None):
                value = readings.figures[kind.name]
                if kind.key == "low_cutoff":  # without one, the band reaches 0 Hz
                    value = np.nan_to_num(value)
                met = np.full(len(value), kind.name in self.absent and self.absent[kind.name].met)
                floor, ceiling = -np.inf if least is None else least, np.inf if most is None else most
                met |= (value >= floor * (1 - ROUNDING)) & (value <= ceiling * (1 + ROUNDING))
                found[kind.key] = readings.stable & ~met
        return found


def failing(misses: dict[str, Flags]) -> Flags:
    return np.asarray(np.any(list(misses.values()), axis=0))
