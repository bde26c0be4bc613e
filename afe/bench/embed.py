"""A design's `[[bench]]` entries: reading them, and writing their points into the design's own file."""

import warnings
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np

from afe.bench.read import read_bench
from afe.bench.readings import Capture, CmrrSweep, MeasuredSweep, NoiseSpectrum, Reading, inverted
from afe.design.bench import FILE_ONLY, LISTS, Bench
from afe.design.design import Design
from afe.design.file import dumps
from afe.errors import AfeWarning, at
from afe.files import require_no_file, write_files

MAX_EMBEDDED = 100_000  # values in one entry: about 2 MB of text


def reading_of(entry: Bench) -> Reading:
    """An entry's measurement, from its file or its lists."""
    if entry.file:
        options = {word: getattr(entry, word) for word in (*FILE_ONLY, "invert", "rate")}
        reading = read_bench(entry.file, **options)
    else:
        reading = inverted(_listed(entry)) if entry.invert else _listed(entry)
    return replace(reading, label=entry.name) if entry.name else reading


def _listed(entry: Bench) -> Reading:
    if entry.rate:
        channels = {name: np.array(values) for name, values in entry.channels}
        return Capture(entry.rate, channels, dict.fromkeys(channels, "") | dict(entry.units))
    order = np.argsort(entry.frequency_hz or (), kind="stable")
    lists: dict[str, Any] = {
        word: np.array(values)[order] for word, values in entry.given().items() if word in LISTS
    }
    if entry.gain_db:
        return MeasuredSweep(**lists)
    return CmrrSweep(**lists) if entry.cmrr_db else NoiseSpectrum(**lists)


def embedded(design: Design) -> Design:
    """The design with each bench file's points written in, so that it stands alone.

    A file of more than `MAX_EMBEDDED` values is named by its full path instead, with a warning.
    """
    if not any(entry.file for entry in design.bench):
        return design
    entries = []
    for number, entry in enumerate(design.bench, 1):
        with at(f"bench {number}"):
            entries.append(_with_points(entry, Path(entry.file)) if entry.file else entry)
    return replace(design, bench=entries)


def _with_points(entry: Bench, path: Path) -> Bench:
    reading = reading_of(entry)
    arrays = reading.channels if isinstance(reading, Capture) else vars(reading)
    if sum(len(array) for array in arrays.values() if isinstance(array, np.ndarray)) > MAX_EMBEDDED:
        message = f"{path} is too long to copy into a design file, which names it instead. Keep it in place."
        warnings.warn(message, AfeWarning, stacklevel=2)
        return replace(entry, file=path.resolve())
    data = reading.to_dict()
    keys: dict[str, Any] = {word: data.get(word) for word in (*LISTS, "channels")}
    keys |= dict.fromkeys(("file", "invert", *FILE_ONLY))
    keys["units"] = {name: unit for name, unit in data.get("units", {}).items() if unit}
    return replace(entry, name=reading.label, rate=data.get("sample_rate_hz"), **keys)


def save(design: Design, path: str | PathLike[str], overwrite: bool = False) -> Path:
    """Write a design file that stands alone. Pass `design.filled()` to have every sized value in it."""
    target = Path(fspath(path))
    require_no_file(target, overwrite)
    write_files({target: dumps(embedded(design))})
    return target
