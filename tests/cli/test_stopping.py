"""The command when ngspice hangs, when it is told to stop, and when its reader goes away."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import afe

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="shell scripts, named pipes and signals")


@pytest.fixture
def start(tmp_path):
    """Start the command with an ngspice that is a script, whose child hangs and holds the pipe `alive`."""
    os.mkfifo(tmp_path / "alive")
    (tmp_path / "temp").mkdir()
    (tmp_path / "rc.toml").write_text('[[stage]]\ntype = "rc-low-pass"\nR = "10k"\nC = "100n"\n')
    (tmp_path / "ngspice").write_text(f'#!/bin/sh\n(sleep 100; echo outlived) > "{tmp_path}/alive" &\nwait\n')
    (tmp_path / "ngspice").chmod(0o755)
    places = {
        "PYTHONPATH": Path(afe.__file__).parent.parent,
        "AFE_NGSPICE": tmp_path / "ngspice",
        "TMPDIR": tmp_path / "temp",
    }

    def started(*arguments, **environment):
        return subprocess.Popen(
            [sys.executable, "-m", "afe", *arguments],
            cwd=tmp_path,
            env=os.environ | {name: str(path) for name, path in places.items()} | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
        )

    return started


@pytest.mark.parametrize(("stop", "status"), [(None, 2), (signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_nothing_is_left_running_or_half_written(start, tmp_path, stop, status):
    with start("report", "rc.toml", AFE_NGSPICE_TIMEOUT="90" if stop else "2") as command:
        with (tmp_path / "alive").open() as alive:  # opens once the child runs, and ends when it does
            if stop:
                command.send_signal(stop)
            assert alive.read() == ""
        _, errors = command.communicate()
    assert command.returncode == status
    assert errors.strip() == "" if stop else "did not finish in 2 s" in errors
    assert not (tmp_path / "rc-report").exists()
    assert not list((tmp_path / "temp").glob("afe-*"))


@pytest.mark.parametrize("arguments", [["boards"], ["check", "rc.toml", "--json"]])
def test_a_closed_pipe_is_no_error_message(start, arguments):
    with start(*arguments, PYTHONUNBUFFERED="") as command:
        command.stdout.close()
        assert command.stderr.read() == ""
