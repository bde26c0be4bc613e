import json

from pytest import approx


def test_bench_refuses_then_reads_and_shows_how(cli, tmp_path):
    (tmp_path / "sweep.csv").write_text("0.01,1000\n0.1,?\n1,100\n")
    refused = cli("bench", "sweep.csv")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "--columns" in refused.stderr

    options = ("--columns", "frequency:kHz,vout:mV", "--vin", "100mV")
    assert "column 2  output in mV" in cli("bench", "sweep.csv", *options).stdout

    done = cli("bench", "sweep.csv", *options, "--json", PYTHONPROFILEIMPORTTIME="1")
    data = json.loads(done.stdout)
    assert (data["kind"], data["frequency_hz"], data["gain_db"]) == ("sweep", [10, 1000], approx([20, 0]))
    assert "warning: sweep.csv: dropped 1 row: line 2" in done.stderr
    assert not any(heavy in done.stderr for heavy in ("scipy", "sympy", "matplotlib", "openpyxl"))
