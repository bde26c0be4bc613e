"""Tables from files that are not text: WAV, .npy, ngspice raw files and logs of big-endian floats."""

import io
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afe.bench.read.table import Column, Table, check_size, complex_columns
from afe.engines.ngspice.raw import read_raw
from afe.errors import InputError

FULL_SCALE = "full scale"
LOG_HINT = "The 2021 boards log at 1800 samples a second: --rate 1800."


def _table(vectors: Mapping[str, NDArray[Any]] | NDArray[Any], name: str = "") -> Table:
    """From named vectors, or from an array with a column for each."""
    if isinstance(vectors, np.ndarray):
        check_size(*vectors.shape)
    named = list(vectors.items()) if isinstance(vectors, Mapping) else [("", v) for v in vectors.T]
    if not named or any(values.dtype.kind not in "iufc" or values.ndim != 1 for _, values in named):
        raise InputError("holds no plain columns of numbers.")
    check_size(len(named[0][1]), len(named))
    columns = []
    for number, (header, values) in enumerate(named, 1):
        if values.dtype.kind == "c" and values.imag.any():
            columns += complex_columns(number, header, values)
        else:
            columns.append(Column(number, header, values.real.astype(float)))
    return Table(columns, np.arange(1, len(named[0][1]) + 1), name)


def wav_table(data: bytes) -> Table:
    from scipy.io import wavfile

    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            rate, samples = wavfile.read(io.BytesIO(data))
    except Exception as error:  # a damaged file raises whatever the parser trips on
        raise InputError(f"cannot be read as WAV ({error}). Save it as PCM or floating point.") from None
    table = _table(samples if samples.ndim == 2 else samples[:, None])
    for column in table.columns:
        if samples.dtype.kind != "f":
            column.values = column.values / 2 ** (8 * samples.itemsize - 1) - (samples.dtype.kind == "u")
        column.header = f"CH{column.number} ({FULL_SCALE})"
    if any("EOF" in str(warning.message) for warning in caught or ()):
        table.warnings.append("The file ends before its header says that it should.")
    table.rate = float(rate)
    return table


def npy_table(data: bytes) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):
            array = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # as above
        raise InputError(f"cannot be read as an array of numbers ({error}).") from None
    if array.dtype.names:
        return _table({name: array[name] for name in array.dtype.names})
    if array.ndim not in (1, 2) or not array.size:
        raise InputError(f"holds an array of shape {array.shape}; save one with a column for each quantity.")
    array = array.reshape(len(array), -1)
    table = _table(array if len(array) >= array.shape[1] else array.T)
    if len(array) < array.shape[1]:
        table.notes.append("The array is wider than it is long, so its rows are read as columns.")
    return table


def raw_tables(data: bytes) -> list[Table]:
    try:
        plots = read_raw(data)
    except (ValueError, OverflowError):
        raise InputError("is not a whole ngspice raw file. From LTspice, export the data as text.") from None
    return [_table(_with_units(p.vectors), p.name) for p in plots if p.vectors.keys() & {"frequency", "time"}]


def _with_units(vectors: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """Each vector under a header that says what it is; a complex one as its magnitude and phase."""
    headed: dict[str, NDArray[Any]] = {}
    for name, values in vectors.items():
        if values.dtype.kind == "c":
            headed |= {column.header: column.values for column in complex_columns(0, name, values)}
        else:
            unit = {"ti": " (s)", "fr": " (Hz)", "v(": " (V)", "i(": " (A)"}.get(name[:2], "")
            headed[name + (" (V/√Hz)" if "noise" in name else unit)] = values
    return headed


def float_log(data: bytes, is_text: bool) -> Table | None:
    """Bare big-endian floats, if that is what the bytes are. Counts can look like UTF-16 text."""
    values = np.frombuffer(data, ">f4", len(data) // 4)
    head = np.abs(values[:10_000].astype(float))
    counts = bool(np.all((head == head.round()) & (head < 2**24)))
    plausible = np.all((head == 0) | ((head > 1e-20) & (head < 1e9)))
    if len(head) < 2 or not head.any() or not (counts or (plausible and not is_text)):
        return None
    table = _table({"value (counts)" if counts else "value": values})
    table.notes.append("Read as big-endian 32-bit floats.")
    table.hint = LOG_HINT
    if len(data) % 4:
        table.warnings.append("The file ends in the middle of a sample, which is left out.")
    return table
