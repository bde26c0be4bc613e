"""Measured curves beside the model: sweeps, noise spectra, CMRR sweeps and captures."""

from dataclasses import replace
from os import PathLike
from typing import TypeAlias

from afe.analysis.sweep import Sweep
from afe.bench.compare.captures import compare_sine
from afe.bench.compare.cmrr import CmrrComparison, compare_cmrr
from afe.bench.compare.noise import NoiseComparison, compare_shorted, compare_spectrum
from afe.bench.compare.result import OUTSIDE, WITHIN, Comparison
from afe.bench.compare.sweeps import SweepComparison, compare_sweep
from afe.bench.embed import reading_of
from afe.bench.readings import Capture, CmrrSweep, NoiseSpectrum, Reading
from afe.bench.setups import on_bench
from afe.design.bench import Bench
from afe.design.design import Design
from afe.design.setup import Setup
from afe.errors import InputError, at

__all__ = [
    "OUTSIDE",
    "WITHIN",
    "CmrrComparison",
    "Comparison",
    "Measurement",
    "NoiseComparison",
    "SweepComparison",
    "compare",
]

Measurement: TypeAlias = Reading | Sweep | Bench | str | PathLike[str]


def compare(
    design: Design, *readings: Measurement, first: str | None = None, last: str | None = None
) -> tuple[Comparison, ...]:
    """The design's own `[[bench]]` curves, and then `readings`, taken from stage `first` to `last`.

    A reading is what `read_bench` gives, a file's path, or a `Bench`, whose own stages come first.
    """
    found = []
    for number, given in enumerate([*design.bench, *readings], 1):
        with at(f"bench {number}"):
            source = Bench(file=given) if isinstance(given, str | PathLike) else given
            entry, reading = (source, reading_of(source)) if isinstance(source, Bench) else (Setup(), source)
            if number > len(design.bench) and (first or last):
                entry = replace(entry, from_=entry.from_ or first, to=entry.to or last)
            found.append(_compare(design, entry, reading, f"Bench {number}"))
    return tuple(found)


def _compare(design: Design, entry: Setup, reading: Reading | Sweep, unnamed: str) -> Comparison:
    if not isinstance(reading, Sweep | Capture | NoiseSpectrum | CmrrSweep):
        raise InputError(f"a {type(reading).__name__} is not a measurement; read one with afe.read_bench.")
    place = on_bench(design, entry), entry, entry.name or reading.label or unnamed
    band, referred = (entry.band, entry.referred) if isinstance(entry, Bench) else (None, "output")
    if isinstance(reading, NoiseSpectrum):
        return compare_spectrum(*place, reading, band, referred)
    if referred != "output":
        raise InputError("referred: it goes with a noise spectrum; leave it out.")
    if isinstance(reading, Sweep):
        return compare_sweep(*place, reading, band)
    if isinstance(reading, CmrrSweep):
        return compare_cmrr(*place, reading, band)
    if len(reading.channels) > 2:
        raise InputError(
            f"the capture has the channels {', '.join(reading.channels)}. With --trace, choose one for noise "
            "with the inputs shorted, or two for a sine: the input, then the output."
        )
    return (compare_sine if len(reading.channels) == 2 else compare_shorted)(*place, reading, band)
