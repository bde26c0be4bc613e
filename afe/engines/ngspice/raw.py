"""Reading ngspice's raw files, binary or ASCII."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_START = re.compile(rb"^(Binary|Values):\r?\n", re.MULTILINE)
_NEXT = re.compile(rb"^Title:", re.MULTILINE)


@dataclass(frozen=True)
class Plot:
    """One analysis. The first vector is its scale, such as frequency or time."""

    name: str
    vectors: dict[str, NDArray[np.inexact]]


def read_raw(data: bytes) -> list[Plot]:
    """Every plot in the file. Raises ValueError if it is cut short or is no raw file."""
    plots, position = [], 0
    while start := _START.search(data, position):
        header = data[position : start.start()].decode(errors="replace")
        fields = dict(re.findall(r"^([A-Za-z. ]+):[ \t]*(.*?)\s*$", header, re.MULTILINE))
        names = re.findall(r"^\s+\d+\s+(\S+)", header.rpartition("Variables:")[2], re.MULTILINE)
        points, is_complex = int(fields.get("No. Points", "")), "complex" in fields.get("Flags", "")
        width = len(names) * (2 if is_complex else 1)
        if start[1] == b"Binary":
            table = np.frombuffer(data, "<f8", points * width, start.end()).reshape(points, width).copy()
            position = start.end() + table.nbytes
        else:
            following = _NEXT.search(data, start.end())
            position = following.start() if following else len(data)
            words = data[start.end() : position].replace(b",", b" ").split()
            table = np.array(words, float).reshape(points, width + 1)[:, 1:].copy()
        columns = table.view(complex).T if is_complex else table.T
        vectors = dict(zip((name.lower() for name in names), columns, strict=True))
        if "frequency" in vectors:
            vectors["frequency"] = vectors["frequency"].real  # its imaginary part is garbage
        plots.append(Plot(fields.get("Plotname", ""), vectors))
    if not plots:
        raise ValueError("no data")
    return plots
