import json

import afe
from afe.display import to_json


def test_json_is_the_librarys_result_whatever_threads_blas_has(cli):
    options = ["--runs", 1000, "--seed", 4, "--distribution", "gaussian", "--metric", "offset", "--json"]
    done = cli("tolerance", "wireless-emg", *options, OPENBLAS_NUM_THREADS="2")
    result = afe.tolerance(afe.load("wireless-emg"), 1000, 4, distribution="gaussian", metrics=["offset"])
    assert done.returncode == 0
    assert json.loads(done.stdout) == json.loads(to_json(result.to_dict()))


def test_the_summary_names_the_failing_limit_and_what_to_tighten(cli):
    done = cli("tolerance", "wireless-emg", "--runs", 500, "--set", "spec.high_cutoff=[770, 830]")
    assert done.returncode == 0
    assert "high_cutoff (" in done.stdout
    assert "tighten low-pass.1.C" in done.stdout


def test_too_many_runs_are_refused(cli):
    done = cli("tolerance", "wireless-emg", "--runs", 10**9)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("error: runs: give a whole number from 1 to 10,000,000")
