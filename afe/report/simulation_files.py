"""A transient run as a folder of plots and samples."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from afe import digital
from afe.analysis.transient.result import Samples, Simulation
from afe.display import to_json
from afe.errors import at
from afe.report.chart import Chart
from afe.report.charts import waveforms
from afe.report.folder import fingerprint, fingerprints, require_apart, write_folder
from afe.report.plot.draw import png
from afe.report.words import inert
from afe.tables import parse_choice

FIGURES = "simulation.json"
FORMATS = ("csv", "wav")

_FASTEST_WAV = 1e9  # its header holds the bytes per second in 32 bits


def write_simulation(
    run: Simulation,
    folder: str | PathLike[str],
    *,
    format: str = "csv",
    overwrite: bool = False,
    keep: Iterable[str | PathLike[str]] = (),
) -> list[Path]:
    """Write a run's plots, its samples as "csv" or "wav", and its figures; all of them or none.

    Unless told to `overwrite`, it replaces only what an earlier run wrote, and never a file in `keep`.
    """
    with at("format"):
        wav = parse_choice(format, FORMATS, "format") == "wav"
    place = Path(folder)
    files = dict(_samples(run, wav)) | {f"{name}.png": png(chart) for name, chart in _charts(run) if chart}
    own = fingerprints(place, FIGURES) | {name: fingerprint(content) for name, content in files.items()}
    files[FIGURES] = to_json(run.to_dict() | {"files": own}) + "\n"
    require_apart(place, files, map(Path, keep))
    write_folder(place, files, overwrite, FIGURES)
    return [place / name for name in files]


def _charts(run: Simulation) -> Iterator[tuple[str, Chart | None]]:
    yield "stages", waveforms.stages(run)
    yield "spectrum", waveforms.spectrum(run)
    yield "samples", waveforms.samples(run)
    yield "power-up", waveforms.power_up(run)
    yield "recovery", waveforms.recovery(run)


def _samples(run: Simulation, wav: bool) -> Iterator[tuple[str, str | bytes]]:
    """A step's file is named by its number, since its name is the user's text."""
    if wav and run.rate_hz < _FASTEST_WAV:
        rate = math.ceil(run.rate_hz - 1e-6)
        yield "output.wav", _wav(Samples(rate, digital.sample(run.output_v, run.rate_hz, rate)))
    else:
        yield "output.csv", _csv(run.time_s, {"output (V)": run.output_v})
    if not wav:
        stages = {f"{name} (V)": volts for name, volts in run.stages.items() if name not in run.triggers}
        triggers = {f"{name} (high)": each.high for name, each in run.triggers.items()}
        yield "stages.csv", _csv(run.time_s, {"source (V)": run.input_v} | stages | triggers)
    named = [("adc", "adc", run.adc)]
    named += [(f"processing-{k}", *step) for k, step in enumerate(run.processing.items(), 1)]
    for stem, name, each in named:
        if each and wav and each.rate_hz == round(each.rate_hz) < _FASTEST_WAV:
            yield f"{stem}.wav", _wav(each)
        elif each:
            columns = {f"{name} ({each.unit})" if each.unit == "V" else name: each.values}
            yield (
                f"{stem}.csv",
                _csv(each.time_s, columns | ({} if each.codes is None else {"code": each.codes})),
            )
    for stem, result in (("power-up", run.power_up), ("recovery", run.recovery)):
        if result:
            yield f"{stem}.csv", _csv(result.time_s, {f"{name} (V)": v for name, v in result.stages.items()})


def _csv(time: ArrayLike, columns: Mapping[str, ArrayLike]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(["time (s)", *map(inert, columns)])
    np.savetxt(text, np.column_stack([time, *columns.values()]), "%.10g", ",")
    return text.getvalue()


def _wav(samples: Samples) -> bytes:
    """Floating point, so that 1.0 is one volt."""
    from scipy.io import wavfile

    data = io.BytesIO()
    wavfile.write(data, round(samples.rate_hz), samples.values.astype(np.float32))
    return data.getvalue()
