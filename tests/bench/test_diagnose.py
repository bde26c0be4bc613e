"""Faults put in on purpose. The sweeps come from a hand formula, or from ngspice."""

import json
import math
import runpy
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import afe
from afe.bench.diagnose.ports import Ports
from afe.bench.readings import MeasuredSweep
from afe.engines.ngspice import analyses
from afe.engines.numeric import Solver

F = np.geomspace(0.5, 2e4, 60)
VALUES = {
    "rc-high-pass.R": 100e3,
    "rc-high-pass.C": 220e-9,
    "gain.RF": 47e3,
    "gain.RG": 12e3,
    "low-pass.1.R1": 6.8e3,
    "low-pass.1.R2": 15e3,
    "low-pass.1.C1": 22e-9,
    "low-pass.1.C2": 47e-9,
}
DESIGN = afe.Design(
    [
        afe.RCHighPass(R="100k", C="220n"),
        afe.Gain(RF="47k", RG="12k"),
        afe.LowPass(sections=[{"R1": "6.8k", "R2": "15k", "C1": "22n", "C2": "47n"}]),
    ]
)


def board(changes=(), f=F, seed=0):
    """The transfer function by hand, with each part somewhere in its tolerance."""
    random, s = np.random.default_rng(seed), 2j * np.pi * f
    drawn = {id: v * (1 + DESIGN.tolerance(id) * random.uniform(-1, 1)) for id, v in VALUES.items()}
    r, c, rf, rg, r1, r2, c1, c2 = (drawn | dict(changes)).values()
    return s * r * c / (1 + s * r * c) * (1 + rf / rg) / (1 + s * c1 * (r1 + r2) + s * s * r1 * r2 * c1 * c2)


def metered(h, f=F, phase=True, noise_db=0.05):
    gain, angle = np.random.default_rng(5).normal(0, noise_db, (2, len(f)))
    return MeasuredSweep(
        f, 20 * np.log10(np.abs(h)) + gain, np.angle(h, deg=True) + 6.6 * angle if phase else None
    )


def first_group(found):
    return {suspect.component or suspect.fault: suspect for suspect in found.suspects if suspect.group == 1}


def test_the_reduced_circuit_is_exact_for_large_changes():
    design = afe.Design(
        [afe.InAmp("AD620", gain=20), afe.Netlist(text="L1 in a 1\nR1 a out 1k\nC1 out ref 1u")]
    )
    solver, ids = Solver(design.circuit()), list(design.components)
    ratios = np.array([0.1, 7, 1e4, 0.3])
    ports = Ports(solver, ids, F, [solver.circuit.output])

    def plain(ratios):
        values = {id: design.components[id] * ratio for id, ratio in zip(ids, ratios, strict=True)}
        return Solver(solver.circuit.with_values(values)).ac(F)

    h, slopes = ports.solve(ratios, [0])
    assert h[:, 0] == pytest.approx(plain(ratios), rel=1e-7)
    for k, step in enumerate(np.eye(4) * 1e-6):
        assert slopes[:, 0, k] == pytest.approx(
            np.log(plain(ratios * np.exp(step)) / plain(ratios)) / 1e-6, abs=1e-4
        )
    assert ports.with_one(1, np.array([7.0]))[0] == pytest.approx(plain([1, 7, 1, 1]), rel=1e-7)
    pair = ports.with_two(*np.array([[2], [3]]), *np.array([[5.0], [0.2]]))
    assert pair[0] == pytest.approx(plain([1, 1, 5, 0.2]), rel=1e-7)


@pytest.mark.parametrize("noise_db", [0, 0.05, 0.5])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_board_at_a_corner_is_healthy(sign, noise_db):
    corner = {id: v * (1 + sign * DESIGN.tolerance(id)) for id, v in VALUES.items()}
    found = afe.diagnose(DESIGN, metered(board(corner), noise_db=noise_db))
    assert (found.verdict, found.suspects) == ("within-tolerance", ())
    assert found.meter.gain_db == pytest.approx(noise_db, rel=0.4, abs=0.021)


@pytest.mark.parametrize("phase", [True, False])
def test_a_capacitor_ten_times_too_large(phase):
    found = afe.diagnose(DESIGN, metered(board({"low-pass.1.C1": 220e-9}), phase=phase))
    [(id, suspect)] = first_group(found).items()
    assert (found.verdict, id) == ("component", "low-pass.1.C1")
    assert suspect.fitted == pytest.approx(220e-9, rel=0.03)
    assert "ten times too large" in suspect.message
    assert suspect.rms_error_db == pytest.approx(0.05, rel=0.3)


def test_a_few_typed_points_do():
    f = np.array([2, 5, 20, 100, 200, 500, 1000, 3000])
    gain = np.round(20 * np.log10(np.abs(board({"low-pass.1.C2": 150e-9}, f))), 1)
    assert list(first_group(afe.diagnose(DESIGN, afe.Sweep(f, gain)))) == ["low-pass.1.C2"]


def test_parts_that_set_only_the_flat_gain_share_a_group_and_a_probe_parts_them():
    design = replace(DESIGN, stages=[*DESIGN.stages, afe.Gain(RF="10k", RG="10k")])
    found = afe.diagnose(design, metered(2 * board({"gain.RF": 200e3})))
    assert set(first_group(found)) == {"gain.RF", "gain.RG", "gain-2.RF", "gain-2.RG"}
    assert any("--to gain)" in step for step in found.advice)


@pytest.mark.parametrize(
    ("id", "value", "fault", "fitted"),
    [
        ("low-pass.1.C2", 0, "open", 0),
        ("rc-high-pass.C", 1e6, "short", None),
        ("gain.RG", 1e15, "open", None),
    ],
)
def test_open_and_shorted_parts(id, value, fault, fitted):
    found = afe.diagnose(DESIGN, metered(board({id: value})))
    assert (found.verdict, first_group(found)[id].fault, first_group(found)[id].fitted) == (
        "component",
        fault,
        fitted,
    )


def test_a_dead_output_points_to_the_parts_that_can_kill_it():
    hiss = np.random.default_rng(3).normal(size=(len(F), 2)) @ [1e-4, 1e-4j]
    group = first_group(afe.diagnose(DESIGN, metered(hiss)))
    assert (group["rc-high-pass.C"].fault, group["low-pass.1.C1"].fault) == ("open", "short")
    assert "gain.RF" not in group


def test_each_of_two_swapped_parts_is_a_suspect():
    found = afe.diagnose(DESIGN, metered(board({"low-pass.1.C1": 47e-9, "low-pass.1.C2": 22e-9})))
    assert {id: (s.fault, s.fitted) for id, s in first_group(found).items()} == {
        "low-pass.1.C1": ("swap", 47e-9),
        "low-pass.1.C2": ("swap", 22e-9),
    }
    assert str(found).count("are swapped") == 2  # the verdict, and one row


@pytest.mark.parametrize(
    ("h", "verdict"),
    [
        (board() / 10, "probe"),
        (board(f=F / math.tau), "frequency-unit"),
        (board(f=F * math.tau), "frequency-unit"),
        (-board(), "connection"),
        (1 / board(), "connection"),
        (board().conj(), "phase-sign"),
    ],
)
def test_slips_in_the_set_up(h, verdict):
    found = afe.diagnose(DESIGN, metered(h))
    assert (found.verdict, found.suspects[0].component) == (verdict, None)


def test_peak_to_peak_for_peak_shares_a_group_with_the_gain_resistors():
    assert set(first_group(afe.diagnose(DESIGN, metered(2 * board())))) == {"gain.RF", "gain.RG", "amplitude"}


@pytest.mark.parametrize("meter", ["scope", "analyser"])
def test_clipping(meter):
    h, turn = board(), np.sin(np.linspace(0, 2 * np.pi, 2000, endpoint=False))
    waves = np.clip(np.abs(h)[:, None] * turn, -2.5, 2.5)
    size = waves.max(axis=1) if meter == "scope" else 2 * (waves * turn).mean(axis=1)
    found = afe.diagnose(DESIGN, replace(metered(size * h / np.abs(h)), input_v=np.ones(len(F))))
    assert found.verdict == "clipping"
    assert "2.5 V" in found.message


def test_two_faults_are_unexplained():
    found = afe.diagnose(DESIGN, metered(board({"low-pass.1.C1": 100e-9, "rc-high-pass.R": 22e3})))
    assert found.verdict == "unexplained"


@pytest.mark.parametrize(("changes", "suspects"), [({}, []), ({"low-pass.1.C2": 150e-9}, ["low-pass.1.C2"])])
def test_a_floor_and_a_typing_slip_neither_hide_a_fault_nor_make_one(changes, suspects):
    hiss = np.random.default_rng(3).normal(size=(len(F), 2)) @ [4e-3, 4e-3j]
    h = board(changes) + hiss
    h[25] *= 10
    found = afe.diagnose(DESIGN, metered(h))
    assert list(first_group(found)) == suspects
    assert "Left out" in str(found)


@pytest.mark.parametrize("leak", [0.02, -0.02, 0.02j, 0.05])
def test_crosstalk_that_the_sweep_only_just_reaches_is_a_floor(leak):
    healthy = afe.diagnose(DESIGN, metered(board() + leak))
    assert healthy.verdict == healthy.comparison.verdict == "within-tolerance"
    assert list(first_group(afe.diagnose(DESIGN, metered(board({"low-pass.1.C2": 150e-9}) + leak)))) == [
        "low-pass.1.C2"
    ]


def test_gain_alone_never_gives_the_unstable_mirror_image():
    # With equal parts, Q = 1/(3 − K): a gain of 2.5 and one of 3.5 give one shape.
    section = {"R1": "10k", "R2": "10k", "C1": "10n", "C2": "10n", "RF": "5k", "RG": "10k"}
    x = 2j * np.pi * F * 1e-4
    found = afe.diagnose(
        afe.Design([afe.LowPass(sections=[section])]), metered(3.5 / (1 - 0.5 * x + x * x), phase=False)
    )
    assert found.verdict == "unexplained"


def test_a_published_board_swept_by_ngspice():
    design = afe.load("wireless-emg")
    built = design.with_values({"high-pass.1.R1": 30e3})
    f, h = analyses.ac(built.circuit(), (1, 1e4), 60)
    found = afe.diagnose(design, metered(h, f))
    assert first_group(found)["high-pass.1.R1"].fitted == pytest.approx(30e3, rel=0.06)
    assert len(first_group(found)) == 1


def test_a_seeded_sample_of_the_benchmark():
    benchmark = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "diagnosis.py"))
    counts = Counter()
    for seed, (name, design, span) in enumerate(benchmark["designs"]()):
        if name.startswith(("notch", "netlists")):
            counts.update(benchmark["tally"](design, span, 41, name.startswith("notch"), 6, seed))
    assert counts["found"] >= 0.9 * counts["faults"] > 10
    assert counts["accused"] == 0


def test_of_the_designs_own_curves_the_faulty_one_leads():
    def entry(name, h):
        return afe.Bench(name=name, frequency_hz=list(F), gain_db=list(metered(h).gain_db))

    found = afe.diagnose(replace(DESIGN, bench=[entry("good", board()), entry("bad", board() / 10)]))
    assert [(each.label, each.verdict) for each in (found, *found.others)] == [
        ("bad", "probe"),
        ("good", "within-tolerance"),
    ]
    with pytest.raises(afe.InputError, match="--bench"):
        afe.diagnose(DESIGN)


def test_the_command(cli, tmp_path):
    afe.save(DESIGN, tmp_path / "mine.toml")
    rows = [f"{f},{1000 / math.hypot(1, 1 / (math.tau * f * 100e3 * 22e-9))}" for f in F]
    (tmp_path / "rc.csv").write_text("\n".join(rows))
    reading = "--columns", "frequency,vout:mV", "--vin", "1V", "--to", "rc-high-pass"
    done = cli("diagnose", "mine.toml", "--bench", "rc.csv", *reading, "--json")
    data = json.loads(done.stdout)
    assert (done.returncode, data["verdict"]) == (0, "component")
    fitted = {s["component"]: s["fitted"] for s in data["suspects"] if s["group"] == 1}
    assert fitted == pytest.approx({"rc-high-pass.R": 10e3, "rc-high-pass.C": 22e-9}, rel=0.01)


@pytest.mark.parametrize("opamp", ["TL074", "MCP6004"])
def test_an_op_amp_whose_cmrr_spread_shows_in_the_gain(opamp):
    found = afe.diagnose(replace(DESIGN, opamp=opamp), metered(board({"rc-high-pass.C": 2.2e-6}))).to_dict()
    assert found["verdict"] == "component"
    assert "rc-high-pass.C" in [
        suspect["component"] for suspect in found["suspects"] if suspect["group"] == 1
    ]
