"""`afe.simulate`, which also takes a recording by its path: the analyses lie below the bench reader."""

from functools import wraps
from os import PathLike
from pathlib import Path
from typing import Any

from afe.analysis import transient
from afe.analysis.transient.signals import SIGNALS, Signal
from afe.design.design import Design
from afe.errors import InputError, unknown


@wraps(transient.simulate, assigned=["__doc__"])
def simulate(design: Design, signal: Signal | PathLike[str] = "sine", **options: Any) -> transient.Simulation:
    if isinstance(signal, str | PathLike) and is_file_name(signal):
        from afe.bench.read import read_bench

        signal = read_bench(signal, rate=options.pop("rate", None))  # type: ignore[assignment]
    return transient.simulate(design, signal, **options)  # type: ignore[arg-type]


def is_file_name(signal: str | PathLike[str]) -> bool:
    """False for a built-in signal. A bare word that names no file is taken for a misspelt one."""
    if not isinstance(signal, str):
        return True
    if signal.strip().casefold() in SIGNALS:
        return False
    if len(signal) < 20 and (signal.isalpha() or not signal) and not Path(signal).is_file():
        raise InputError(f"signal: {unknown('signal', signal, SIGNALS)} Or give a recording's path.")
    return True
