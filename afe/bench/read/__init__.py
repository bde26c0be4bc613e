"""Reading bench files."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from afe.bench.readings import Capture, CmrrSweep, MeasuredSweep, NoiseSpectrum, Reading, inverted
from afe.errors import InputError
from afe.files import decode, read_bytes
from afe.units import parse_value

MAX_BYTES = 500_000_000


def read_bench(
    path: str | PathLike[str],
    *,
    columns: str | Sequence[str] | None = None,
    vin: float | str | None = None,
    trace: str | None = None,
    invert: bool = False,
    rate: float | str | None = None,
) -> Reading:
    """Read a comma-separated table whose header has the names that `columns` takes."""
    path = Path(path)
    lines = decode(read_bytes(path, MAX_BYTES)).strip().split("\n")
    header = lines.pop(0) if lines[0][:1].isalpha() else ""
    names = columns or header
    names = [n.strip().lower() for n in (names.split(",") if isinstance(names, str) else names)]
    names = [n.removesuffix("_hz").removesuffix("_deg") for n in names]
    try:
        data = dict(zip(names, np.loadtxt(lines, delimiter=",", ndmin=2).T, strict=True))
        reading: Reading
        if "frequency" not in data:
            hertz = parse_value(rate, "Hz") if rate else 1 / np.diff(data.pop("time")).mean()
            reading = Capture(hertz, data, label=path.name)
        elif "noise" in data:
            reading = NoiseSpectrum(data["frequency"], data["noise"], path.name)
        elif "cmrr_db" in data:
            reading = CmrrSweep(data["frequency"], data["cmrr_db"], path.name)
        else:
            drive = data.get("vin", np.full(len(lines), parse_value(vin, "V")) if vin else None)
            gain = data["gain_db"] if drive is None else 20 * np.log10(data["vout"] / drive)
            reading = MeasuredSweep(data["frequency"], gain, data.get("phase"), path.name, drive)
    except (ValueError, KeyError) as error:
        raise InputError(f"{path}: cannot be read ({error}).") from None
    return inverted(reading) if invert else reading
