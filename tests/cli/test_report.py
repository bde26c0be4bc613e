import json

import pytest

DESIGN = """
[[stage]]
type = "gain"
gain = 10

[[stage]]
type = "rc-low-pass"
R = "10k"
C = "159.155n"

[spec]
high_cutoff = [90, 110]
"""


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "design.toml").write_text(DESIGN)
    (tmp_path / "rc.csv").write_text("0.1,70.711\n1,9.9504\n")  # kHz, and mV from 100 mV: 1/√(1 + (f/100)²)


def test_report_exits_0_with_findings_and_prints_its_results_file(cli, tmp_path):
    done = cli("report", "design.toml", "--set", "rc-low-pass.R=20k", "--json")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == (tmp_path / "design-report" / "results.json").read_text("utf-8")
    data = json.loads(done.stdout)
    assert data["response"]["high_cutoff_hz"] == pytest.approx(50, rel=1e-3)
    assert [finding["rule"] for finding in data["findings"]] == ["spec"]


def test_report_never_overwrites_its_design_file(cli, tmp_path):
    done = cli("report", "design.toml", "-o", ".", "--force")
    assert done.returncode == 2
    assert "Choose another folder" in done.stderr
    assert (tmp_path / "design.toml").read_text() == DESIGN
    assert not (tmp_path / "report.html").exists()


def test_check_compares_a_bench_file_with_a_run_of_stages_and_needs_no_ngspice(cli):
    reading = ("--columns", "frequency:kHz,vout:mV", "--vin", "100mV", "--from", "rc-low-pass")
    done = cli("check", "design.toml", "--bench", "rc.csv", *reading, "--json", AFE_NGSPICE="absent")
    assert (done.returncode, done.stderr) == (0, "")
    [bench] = json.loads(done.stdout)["bench"]
    assert bench["points"] == 2
    assert bench["max_error_db"] < 0.001


def test_check_exits_1_on_an_error(cli):
    done = cli("check", "design.toml", "--set", "rc-low-pass.R=20k")
    assert done.returncode == 1
    assert "FAILED" in done.stdout


def test_from_without_a_bench_file_is_refused(cli):
    done = cli("check", "design.toml", "--from", "gain")
    assert (done.returncode, done.stdout) == (2, "")
    assert "--bench" in done.stderr
