"""Statistics, yield, sensitivities, corners and advice, against hand formulas."""

import itertools
import json
import math
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest

import afe
from afe.display import to_json

CUTOFF = 1 / (2 * math.pi * 10e3 * 100e-9)


def rc(spec=None, **keys):
    return afe.Design([afe.RCLowPass(R="10k", C="100n", **keys)], spec=spec or {})


def sallen_key(rf):
    text = f"R1 in a 10k\nR2 a p 10k\nC1 p 0 47n\nC2 a out 47n\nRF out m {rf}\nRG m 0 10k\nX1 p m out"
    return afe.Design([afe.Netlist(text)])


def boards(result):
    """Each variation's value in every run."""
    drawn = [result.board(run) for run in range(result.runs)]
    return {id.rpartition(".")[2]: np.array([board[id] for board in drawn]) for id in drawn[0]}


# A uniform spread has σ = t/√3; a Gaussian cut off at 3σ has 0.9866 × t/3.
@pytest.mark.parametrize(("distribution", "share"), [("uniform", 3**-0.5), ("gaussian", 0.9866 / 3)])
def test_an_rc_cutoff_spreads_as_its_parts_do(distribution, share):
    result = afe.tolerance(rc(), 40_000, distribution=distribution)
    cutoff = result.metrics["high_cutoff_hz"]
    assert cutoff.nominal == pytest.approx(CUTOFF)
    assert cutoff.std / CUTOFF == pytest.approx(share * math.hypot(0.01, 0.05), rel=0.01)
    assert cutoff.lowest.value == pytest.approx(CUTOFF / 1.01 / 1.05)
    assert cutoff.highest.value == pytest.approx(CUTOFF / 0.99 / 0.95)
    assert cutoff.highest.values == pytest.approx({"rc-low-pass.R": 9900, "rc-low-pass.C": 95e-9})
    assert cutoff.lowest.value < cutoff.min < cutoff.max < cutoff.highest.value
    assert cutoff.sensitivity == pytest.approx({"rc-low-pass.R": -1, "rc-low-pass.C": -1}, abs=1e-5)
    assert list(cutoff.swings) == ["rc-low-pass.C", "rc-low-pass.R"]
    assert (result.yield_, result.worst_limit, result.advice) == (1, None, None)


def test_a_missing_cutoff_is_null_in_the_json():
    data = json.loads(to_json(afe.tolerance(rc(), 1).to_dict()))
    assert [data["metrics"]["low_cutoff_hz"][key] for key in ("mean", "std", "min", "max")] == [None] * 4
    assert data["sensitivity"]["low_cutoff_hz"] == {"rc-low-pass.R": None, "rc-low-pass.C": None}
    assert (data["runs"], data["yield"], data["metrics"]["gain"]["std"]) == (1, 1, 0)


def test_a_part_of_no_tolerance_stays_put_and_still_has_its_sensitivity():
    design = afe.Design([afe.Gain(RF="9k", RG="1k", resistor_tolerance=0)])
    gain = afe.tolerance(design, 10).metrics["gain"]
    assert (gain.min, gain.max) == pytest.approx((10, 10))
    assert gain.sensitivity == pytest.approx({"gain.RF": 0.9, "gain.RG": -0.9})  # ±(G − 1)/G


def test_yield_is_the_share_of_the_spread_inside_the_limits():
    """C alone varies, by ±5 %, and may lie from −2 % to +3 %: half of its range."""
    spec = {"high_cutoff": [CUTOFF / 1.03, CUTOFF / 0.98], "gain": [1, 2], "low_cutoff": [0, 1]}
    result = afe.tolerance(rc(spec, tolerances={"R": 0}), 10_000)
    low, high = result.yield_interval
    assert low < result.yield_ < high
    assert result.yield_ == pytest.approx(0.5, abs=0.02)  # 4σ
    assert high - low == pytest.approx(2 * 1.96 * math.sqrt(0.25 / 10_000), rel=1e-3)
    assert result.worst_limit == "high_cutoff"
    assert result.failures == {
        "high_cutoff": 10_000 - result.passed,
        "unstable": 0,
        "gain": 0,
        "low_cutoff": 0,
    }
    assert (result.advice.tighten, result.advice.yield_) == ({"rc-low-pass.C": 0.02}, 1)


def test_a_perfect_yield_keeps_an_interval():
    assert afe.tolerance(rc(), 100).yield_interval == pytest.approx((100 / (100 + 1.96**2), 1), rel=1e-5)


def test_oscillating_draws_fail_and_stay_out_of_the_figures():
    result = afe.tolerance(sallen_key("19.5k"), 300)
    v = boards(result)
    damping = v["C1"] * (v["R1"] + v["R2"]) - v["R1"] * v["C2"] * v["RF"] / v["RG"]  # the s term of D
    assert (np.isnan(result.metrics["gain"].by_run) == (damping <= 0)).all()
    assert 30 < result.unstable == 300 - result.passed == 300 - len(result.metrics["gain"].samples)
    assert result.worst_limit == "unstable"
    assert {"netlist.C1", "netlist.C2"} <= result.advice.tighten.keys()
    assert "unstable" in " ".join(result.notes)


@pytest.mark.parametrize("opamp", ["ideal", "AD713"])
def test_latching_draws_fail_though_an_ideal_amplifier_gives_them_no_pole(opamp):
    text = "R1 in p 10k\nR2 p out 10.1k\nR3 m 0 10k\nR4 m out 10k\nX1 p m out"
    result = afe.tolerance(afe.Design([afe.Netlist(text)], opamp=opamp), 200, target_yield=None)
    v = boards(result)
    margin = v["R3"] / (v["R3"] + v["R4"]) - v["R1"] / (v["R1"] + v["R2"])  # negative feedback less positive
    clear = np.abs(margin) > 1e-4
    assert (np.isnan(result.metrics["gain"].by_run) == (margin < 0))[clear].all()
    assert result.unstable > 10


def test_designs_without_figures_are_refused_with_the_cause():
    with pytest.raises(afe.UnstableError, match="oscillates"):
        afe.tolerance(sallen_key("22k"))
    with pytest.raises(afe.FloatingNodeError):
        afe.tolerance(afe.Design([afe.Netlist("C1 in a 1u\nX1 a out out")]))
    with pytest.raises(afe.CircuitError, match="no signal"):
        afe.tolerance(afe.Design([afe.Netlist("R1 in 0 1k\nR2 out 0 1k")]))


def test_the_worst_case_is_the_worst_of_all_corners():
    design = afe.Design([afe.LowPass(100)]).filled()
    ends = [
        [(id, v * (1 + s * design.tolerance(id))) for s in (-1, 1)] for id, v in design.components.items()
    ]
    every = [
        afe.response(design.with_values(dict(corner)), frequency=1) for corner in itertools.product(*ends)
    ]
    metrics = afe.tolerance(design, 10).metrics
    cutoffs, cutoff = [each.high_cutoff_hz for each in every], metrics["high_cutoff_hz"]
    assert (cutoff.lowest.value, cutoff.highest.value) == pytest.approx((min(cutoffs), max(cutoffs)))
    assert metrics["gain"].highest.value == pytest.approx(max(each.gain for each in every))


def test_an_in_amp_varies_within_its_datasheet():
    """The AD620A at gain 100: gain error 0.3 %, CMRR 110 dB, offsets 125 µV in and 1 mV out."""
    design = afe.Design([afe.InAmp("AD620", RG=49400 / 99, resistor_tolerance=0)], input={"offset": "1mV"})
    metrics = afe.tolerance(design, 2000, metrics=["cmrr", "offset"]).metrics
    assert (metrics["gain"].lowest.value, metrics["gain"].highest.value) == pytest.approx((99.7, 100.3))
    assert metrics["cmrr_db"].lowest.value == pytest.approx(110, abs=0.05)
    assert metrics["output_offset_v"].highest.value == pytest.approx(100.3 * 1.125e-3 + 1e-3, rel=1e-3)


def test_a_two_amplifier_part_has_its_gain_error_too():
    parts = {"TWO": {"like": "INA321", "gain_error_max": "1%"}}
    design = afe.Design([afe.InAmp("TWO", gain=50, resistor_tolerance=0)], parts=parts)
    gain = afe.tolerance(design, 10).metrics["gain"]
    assert gain.swings["in-amp.U.gain_error"] / gain.nominal == pytest.approx(0.01, rel=1e-3)


def test_resistor_mismatch_limits_a_difference_amplifier():
    """The textbook worst case: CMRR = (1 + G)/(4t)."""
    text = "R1 inp p 10k\nR2 p ref 100k\nR3 inn m 10k\nR4 m out 100k\nX1 p m out"
    cmrr = afe.tolerance(afe.Design([afe.Netlist(text)]), 100, metrics=["cmrr"]).metrics["cmrr_db"]
    assert cmrr.lowest.value == pytest.approx(20 * math.log10(11 / 0.04), abs=0.2)


@pytest.mark.parametrize(
    ("key", "met", "missed"),
    [
        ("max_noise", "1mV", "1nV"),
        ("min_cmrr", 40, 150),
        ("max_output_offset", 1, "1nV"),
        ("min_notch_depth", 1, 150),
        ("min_input_impedance", "1k", "1000G"),
        ("max_current", 1, "1uA"),
    ],
)
def test_every_limit_of_the_spec_counts(key, met, missed):
    design = afe.Design([afe.InAmp("AD620", gain=10), afe.Notch(frequency=60, Q=1)], opamp="LM348").filled()
    assert afe.tolerance(design.with_values({f"spec.{key}": met}), 20).yield_ == 1
    result = afe.tolerance(design.with_values({f"spec.{key}": missed}), 20, target_yield=None)
    assert (result.yield_, result.worst_limit) == (0, key)


def test_a_limit_on_a_figure_that_does_not_exist_is_not_met():
    result = afe.tolerance(rc({"min_cmrr": 60}), 10)
    assert result.yield_ == 0
    assert "single-ended" in str(result)
    assert "do not reach" in str(result.advice)


def test_a_stage_that_floats_on_its_own_has_no_notch_depth():
    design = afe.Design([afe.Netlist("C1 in out 1u"), afe.Netlist("R1 in 0 10k\nX1 in out out")])
    result = afe.tolerance(design, 5, metrics=["notch"])
    assert result.metrics["notch_depth_db"].mean is None
    assert "floating" in result.notes[-1]


def test_advice_names_the_fewest_parts_and_holds_on_fresh_draws():
    stages = [afe.HighPass(1), afe.Gain(RF="9k", RG="1k"), afe.RCLowPass(R="10k", C="100n")]
    spec = {"high_cutoff": [0.975 * CUTOFF, 1.025 * CUTOFF]}
    advice = afe.tolerance(afe.Design(stages, spec=spec), target_yield="99%").advice
    assert advice.tighten == {"rc-low-pass.C": 0.01}  # 2 % and the resistor's 1 % would lose 3 % of boards
    stages[2] = afe.RCLowPass(R="10k", C="100n", tolerances={"C": "1%"})
    assert afe.tolerance(afe.Design(stages, spec=spec), seed=9).yield_ >= 0.99


class Backwards(Executor):
    """Waits for all three blocks, then runs the last first."""

    def __init__(self):
        self.tasks = []

    def submit(self, function, /, *arguments):
        self.tasks.append((future := Future(), function, arguments))
        for waiting, work, given in self.tasks[::-1] if len(self.tasks) == 3 else ():
            waiting.set_result(work(*given))
        return future


def fingerprint(**keys):
    result = afe.tolerance(afe.load("wireless-emg"), 8300, **{"seed": 7} | keys)
    return to_json(result.to_dict()), [metric.by_run.tobytes() for metric in result.metrics.values()]


@pytest.fixture(scope="module")
def plain_run():
    return fingerprint()


def test_a_seed_gives_one_result_however_the_work_is_split(plain_run):
    shares = []
    with ThreadPoolExecutor(1) as one:
        assert fingerprint(executor=one, progress=shares.append) == plain_run
    assert shares == pytest.approx([1 / 3, 2 / 3, 1])
    assert fingerprint(executor=Backwards()) == plain_run
    assert fingerprint(seed=8) != plain_run


def test_a_dask_cluster_gives_the_same_result(plain_run):
    from distributed import Client, LocalCluster

    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        assert fingerprint(executor=client.get_executor()) == plain_run


@pytest.mark.parametrize("distribution", ["uniform", "gaussian"])
def test_more_runs_or_metrics_keep_the_same_boards(distribution):
    design = afe.Design([afe.InAmp("AD620", gain=10), afe.RCLowPass(100)])
    few = afe.tolerance(design, 5, distribution=distribution)
    many = afe.tolerance(design, 5000, distribution=distribution, metrics=["current"])
    assert few.board(4).items() < many.board(4).items()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"runs": 0}, "runs"),
        ({"runs": 10**12}, "10,000,000"),
        ({"runs": 2.5}, "whole number"),
        ({"runs": math.nan}, "whole number"),
        ({"seed": -1}, "seed"),
        ({"distribution": "gausian"}, "Did you mean 'gaussian'"),
        ({"metrics": ["noize"]}, "Did you mean 'noise'"),
        ({"target_yield": 95}, "95%"),
    ],
)
def test_bad_arguments(keys, message):
    with pytest.raises(afe.InputError, match=message):
        afe.tolerance(rc(), **keys)
