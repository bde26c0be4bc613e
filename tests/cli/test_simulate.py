import json

import numpy as np
import pytest

import afe

DESIGN = '[[stage]]\ntype = "gain"\nRF = "9k"\nRG = "1k"\n'


@pytest.fixture
def files(tmp_path):
    (tmp_path / "mine.toml").write_text(DESIGN)
    np.savetxt(tmp_path / "output.csv", [100, 100, 140, 100, 80, 80] * 20)


def test_a_recording_plays_with_its_peak_at_the_amplitude(cli, files, tmp_path):
    options = ["--signal", "output.csv", "--rate", "500", "--amplitude", "4mV", "--set", "gain.RF=19k"]
    done = cli("simulate", "mine.toml", *options, "--json")
    assert json.loads(done.stdout)["output"] == pytest.approx(
        {"min_v": -0.04, "max_v": 0.08, "clipped": False}, rel=0.01
    )
    run = afe.simulate(afe.loads(DESIGN), tmp_path / "output.csv", rate=500, amplitude="4mV")
    assert run.output.max_v == pytest.approx(0.04, rel=0.01)


def test_a_recording_takes_the_option_that_its_refusal_names(cli, files, tmp_path):
    (tmp_path / "commas.csv").write_text(
        "t (ms);v (mV)\n" + "".join(f"{k};{1 + k % 2},000\n" for k in range(50))
    )
    refused = cli("simulate", "mine.toml", "--signal", "commas.csv")
    assert (refused.returncode, "--decimal comma" in refused.stderr) == (2, True)
    assert cli("simulate", "mine.toml", "--signal", "commas.csv", "--decimal", "comma").returncode == 0


def test_the_recording_is_never_overwritten(cli, files):
    done = cli("simulate", "mine.toml", "--signal", "output.csv", "--rate", "500", "-o", ".", "--force")
    assert (done.returncode, "would overwrite it" in done.stderr) == (2, True)


def test_a_missing_ngspice_is_explained(cli, files):
    done = cli("simulate", "mine.toml", AFE_NGSPICE="absent")
    assert (done.returncode, done.stdout, "Traceback" in done.stderr) == (2, "", False)
