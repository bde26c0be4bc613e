import json

import afe

ECG = ("design", "--signal", "ecg", "--supply", "3.3", "--band", "0.5", "40")


def test_it_writes_what_python_gives_and_overwrites_only_when_asked(cli, tmp_path):
    path = tmp_path / "ecg.toml"
    path.write_text("mine")
    kept = cli(*ECG, "-o", "ecg.toml")
    assert (kept.returncode, path.read_text()) == (2, "mine")
    assert "--force" in kept.stderr

    done = cli(*ECG, "-o", "ecg.toml", "--force", "--json", PYTHONHASHSEED="7")
    assert done.returncode == 0, done.stderr
    assert path.read_text() == afe.synthesize("ecg", 3.3, band=(0.5, 40)).text
    assert json.loads(done.stdout)["components"] == afe.load(path).components


def test_an_impossible_limit_is_status_1_and_writes_nothing(cli, tmp_path):
    done = cli(*ECG, "--min-cmrr", "140", "-o", "ecg.toml", "--json")
    assert done.returncode == 1
    assert not list(tmp_path.iterdir())
    assert "CMRR limit of 140 dB" in done.stderr
    assert json.loads(done.stdout)["nearest"] == {"min_cmrr": 100}  # the most that the INA333 guarantees


def test_nonsense_is_status_2(cli):
    done = cli("design", "--signal", "emg", "--supply", "+-9", "--band", "500", "20")
    assert done.returncode == 2
    assert "band" in done.stderr and "Traceback" not in done.stderr
