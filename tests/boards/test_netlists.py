"""The decks in netlists/ are current, and run in plain ngspice."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import afe

FOLDER = Path(__file__).parents[2] / "netlists"
NUMBER = re.compile(r"(?<![\w.])(-?\d+\.?\d*(?:e[-+]?\d+)?)(?![\w.])")
STALE = "netlists/ is out of date: run `python netlists/update.py`, and commit the result."
each_board = pytest.mark.parametrize("board", afe.boards.names())


def test_there_is_one_deck_for_each_board():
    assert sorted(path.stem for path in FOLDER.glob("*.cir")) == afe.boards.names(), STALE


@each_board
def test_the_deck_is_current(board):
    """Some model values are fitted, and their last digits differ between machines."""
    stored = NUMBER.split((FOLDER / f"{board}.cir").read_text(encoding="utf-8"))
    fresh = NUMBER.split(afe.netlist(afe.load(board)))
    assert stored[::2] == fresh[::2], STALE
    numbers = [float(number) for number in fresh[1::2]]
    assert [float(number) for number in stored[1::2]] == pytest.approx(numbers, rel=1e-4, abs=0), STALE


@each_board
def test_plain_ngspice_prints_the_boards_response(board, tmp_path):
    command = ["ngspice", "-b", FOLDER / f"{board}.cir"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=120)
    assert done.returncode == 0, done.stderr
    assert not re.search("error|warning", done.stdout + done.stderr, re.IGNORECASE)
    rows = np.array(re.findall(r"(?m)^\d+\t(\S+)\t(\S+)\t", done.stdout), float)
    assert len(rows) > 50
    frequency, gain_db = rows[rows[:, 1] > rows[:, 1].max() - 120].T
    assert gain_db == pytest.approx(afe.response(afe.load(board), frequency=frequency).gain_db, abs=0.01)
