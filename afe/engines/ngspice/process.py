"""Finding and running the ngspice program, and doubting what comes back."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from threading import TIMEOUT_MAX, Thread
from typing import IO

import numpy as np

from afe.engines.ngspice.raw import Plot, read_raw
from afe.errors import NgspiceMissingError, SimulationError
from afe.files import decode

TIME_LIMIT = 30.0  # seconds; AFE_NGSPICE_TIMEOUT overrides it
_INSTALL = (
    "Install it with `sudo apt install ngspice` (Debian, Ubuntu), `brew install ngspice` (macOS) or "
    "`choco install ngspice` (Windows), or set AFE_NGSPICE to the program's path."
)
# ngspice exits with status 0 after most of these.
_TROUBLE = re.compile(r"^.*(error|singular|failed|aborted|too small|no such|unknown).*$", re.I | re.M)


def executable() -> str:
    named = os.environ.get("AFE_NGSPICE")
    # On Windows, ngspice.exe opens a window and ngspice_con.exe does not.
    found = shutil.which(named) if named else shutil.which("ngspice_con") or shutil.which("ngspice")
    if not found:
        where = f"at {named!r}, which AFE_NGSPICE names" if named else "on the PATH"
        raise NgspiceMissingError(f"ngspice was not found {where}. {_INSTALL}")
    return str(Path(found).absolute())


def version() -> str:
    """Such as "39"."""
    found = re.search(r"ngspice-(\S+)", _call(["-v"], None, TIME_LIMIT).stdout)
    return found[1] if found else "unknown"


def run(deck: str, time_limit: float = TIME_LIMIT) -> list[Plot]:
    """Run a deck in a folder of its own, and return its plots, all finite."""
    with tempfile.TemporaryDirectory(prefix="afe-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "deck.cir").write_text(deck, encoding="ascii")
        done = _call(["-b", "-n", "-D", "filetype=binary", "-r", "out.raw", "deck.cir"], folder, time_limit)
        if trouble := _TROUBLE.search(done.stderr):
            raise SimulationError(f"ngspice failed: {trouble[0].strip()}")
        if done.returncode:
            raise SimulationError(
                f"ngspice stopped with status {done.returncode}. {done.stderr.strip()[-300:]}"
            )
        try:
            plots = read_raw((folder / "out.raw").read_bytes())
        except (OSError, ValueError):
            raise SimulationError(f"ngspice ({executable()}) wrote no readable results. {_INSTALL}") from None
    # ngspice's own noise totals can overflow although its spectrum is sound, so they are not used.
    plots = [plot for plot in plots if not plot.name.startswith("Integrated Noise")]
    if not all(np.isfinite(vector).all() for plot in plots for vector in plot.vectors.values()):
        raise SimulationError(
            "ngspice returned values that are not finite; check for extreme component values."
        )
    return plots


def _call(arguments: list[str], folder: Path | None, time_limit: float) -> subprocess.CompletedProcess[str]:
    if re.fullmatch(r"\d*\.?\d+", asked := os.environ.get("AFE_NGSPICE_TIMEOUT", "")):
        time_limit = float(asked)
    try:
        return _run_to_its_end([executable(), *arguments], folder, time_limit)
    except subprocess.TimeoutExpired:
        raise SimulationError(
            f"ngspice did not finish in {time_limit:g} s and was stopped. "
            "AFE_NGSPICE_TIMEOUT sets a longer limit."
        ) from None
    except OSError as error:
        raise SimulationError(
            f"ngspice ({executable()}) cannot be run: {error.strerror}. {_INSTALL}"
        ) from None


def _run_to_its_end(
    command: list[str], folder: Path | None, time_limit: float
) -> subprocess.CompletedProcess[str]:
    """The program may be a script that starts others. None outlives the call, nor holds a pipe open."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=out, stderr=errors, start_new_session=True
        )
        waiter = Thread(target=process.wait, daemon=True)  # wait(timeout) polls, and so answers late
        try:
            waiter.start()
            waiter.join(min(time_limit, TIMEOUT_MAX))
            if (status := process.returncode) is None:
                raise subprocess.TimeoutExpired(command, time_limit)
        finally:
            if sys.platform != "win32":
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()
        return subprocess.CompletedProcess(command, status, _text(out), _text(errors))


def _text(file: IO[bytes]) -> str:
    file.seek(0)
    return decode(file.read())
