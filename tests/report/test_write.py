import hashlib
import json
import shutil
import subprocess

import pytest

import afe
from afe.engines.ngspice.process import executable

FILES = ["bom.csv", "circuit.cir", "design.toml", "report.html", "results.json"]
DESIGN = '[[stage]]\ntype = "rc-low-pass"\ncutoff = "100Hz"\n'
# 10·log10(1 + (f/100)²), with the last point 1 dB high.
SWEEP = "Frequency (Hz),Gain (dB)\n10,-0.0432\n100,-3.0103\n1000,-19.0432\n"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    (home / "sweep.csv").write_text(SWEEP)
    (home / "mine.toml").write_text(f'{DESIGN}[[bench]]\nfile = "sweep.csv"\n')
    design = afe.load(home / "mine.toml")
    afe.write_report(design, home / "out")
    (home / "sweep.csv").unlink()
    return design, home / "out"


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written[1], tmp_path / "out")


def test_five_files_with_ngspice_and_the_bench(folder):
    assert sorted(contents(folder)) == FILES
    data = json.loads((folder / "results.json").read_bytes())
    assert data["spice"]["gain_error_db"] < 0.01
    assert data["spice"]["noise_error"] < 0.01
    assert data["symbolic"]["error"] < 1e-6
    assert data["tolerance"]["runs"] == 1000
    assert data["bench"][0]["points"] == 3
    assert data["bench"][0]["max_error_db"] == pytest.approx(1, abs=0.1)


def test_the_design_file_stands_alone_with_every_value(written, folder):
    again = afe.load(folder / "design.toml")
    assert again.components == written[0].components
    assert {again.origin(id) for id in again.components} == {"given"}
    assert again.bench[0].frequency_hz == (10, 100, 1000)
    digest = hashlib.sha256((folder / "design.toml").read_bytes()).hexdigest()
    assert digest in (folder / "report.html").read_text("utf-8")


def test_the_deck_runs_in_plain_ngspice(folder):
    done = subprocess.run([executable(), "-b", "circuit.cir"], cwd=folder, capture_output=True, timeout=60)
    assert b"vdb(out)" in done.stdout


def test_a_report_replaces_an_earlier_one_even_with_other_line_ends(folder):
    (folder / "design.toml").write_bytes((folder / "design.toml").read_bytes().replace(b"\n", b"\r\n"))
    (folder / "report.html").unlink()
    (folder / "notes.txt").write_text("mine")
    afe.write_report(afe.Design([afe.RCHighPass(1)]), folder)
    assert "rc-high-pass" in (folder / "design.toml").read_text()
    assert (folder / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("name", FILES)
def test_a_file_that_the_user_changed_is_kept(folder, name):
    (folder / name).write_text("mine")
    before = contents(folder)
    with pytest.raises(afe.InputError, match=f"{name}.* would be lost.*--force"):
        afe.write_report(afe.loads(DESIGN), folder)
    assert contents(folder) == before


def test_overwrite_replaces_the_users_file_but_never_an_input(tmp_path):
    (tmp_path / "bom.csv").write_text(SWEEP)
    design = afe.loads(f'{DESIGN}[[bench]]\nfile = "bom.csv"\n', tmp_path)
    with pytest.raises(afe.InputError, match="made from this file"):
        afe.write_report(design, tmp_path, overwrite=True)
    assert contents(tmp_path) == {"bom.csv": SWEEP.encode()}
    afe.write_report(afe.loads(DESIGN), tmp_path, overwrite=True)
    assert "resistor" in (tmp_path / "bom.csv").read_text()


def test_a_folder_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "out").write_text("a file")
    with pytest.raises(afe.InputError, match=r"out.*cannot be written"):
        afe.write_report(afe.loads(DESIGN), tmp_path / "out")


def test_without_ngspice_everything_is_written(tmp_path, monkeypatch):
    monkeypatch.setenv("AFE_NGSPICE", str(tmp_path / "absent"))
    with pytest.warns(afe.AfeWarning, match="apt install ngspice"):
        results = afe.write_report(afe.loads(DESIGN), tmp_path)
    assert results.spice is None
    assert sorted(contents(tmp_path)) == FILES
    assert "apt install ngspice" in (tmp_path / "report.html").read_text("utf-8")


def test_a_failed_simulation_leaves_the_earlier_report_whole(folder, monkeypatch):
    monkeypatch.setenv("AFE_NGSPICE_TIMEOUT", "0.0001")
    before = contents(folder)
    with pytest.raises(afe.SimulationError):
        afe.write_report(afe.Design([afe.RCHighPass(1)]), folder)
    assert contents(folder) == before


def test_a_floating_circuit_gets_its_report(tmp_path):
    afe.write_report(afe.Design([afe.InputNetwork(C="1u"), afe.InAmp("AD620", gain=10)]), tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert sorted(contents(tmp_path)) == FILES
    assert "Fails the review" in page
    assert "no-bias-path" in page
