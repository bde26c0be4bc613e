"""Inside its limits the transient model is the small-signal one. The reference is the AC solver."""

import numpy as np
import pytest
from scipy import signal

import afe
from afe.engines.numeric import Solver

BOARDS = [
    "atc-emg",
    "atc-emg-ina321",
    "compact-emg",
    "lab-emg-2005",
    "lab-emg-2015",
    "pong-emg",
    "sleeve-emg",
    "wired-emg",
    "wireless-ecg",
    "wireless-emg",
]


def peak(run):
    return (run.output.max_v - run.output.min_v) / 2


def ac_gain(design, frequency):
    return abs(Solver(design.circuit()).ac(frequency)[0])


@pytest.mark.parametrize("board", BOARDS)
def test_a_small_sine_has_the_ac_gain_on_every_board(board):
    design = afe.load(board)
    run = afe.simulate(design, amplitude="20uV", offset=0, duration=0.2)
    assert peak(run) == pytest.approx(20e-6 * ac_gain(design, run.frequency_hz), rel=0.01)
    assert not (run.output.clipped or run.notes)


@pytest.mark.parametrize("frequency", [0.03, 0.45, 112, 5000])
def test_it_holds_out_of_band_on_an_offset_and_through_slow_corners(frequency):
    design = afe.load("wireless-ecg")
    run = afe.simulate(design, frequency=frequency, amplitude="1mV", offset=0.1, duration=2 / frequency)
    assert peak(run) == pytest.approx(1e-3 * ac_gain(design, frequency), rel=0.01)


def test_it_holds_100_db_down_a_butterworth_slope():
    design = afe.Design([afe.LowPass(100, order=8)], resistors="exact")
    assert peak(afe.simulate(design, frequency=420, amplitude=1)) == pytest.approx(4.2**-8, rel=0.01)


def test_it_holds_on_the_wall_of_a_notch():
    design = afe.Design([afe.Notch(frequency=60, Q=5)], opamp="AD713")
    assert peak(afe.simulate(design, frequency=61)) == pytest.approx(1e-3 * ac_gain(design, 61), rel=0.01)


def test_a_sine_that_is_lost_in_rounding_gets_a_note():
    run = afe.simulate(afe.Design([afe.LowPass(100, order=8)]), frequency=2000)
    assert "over 1 % off" in run.notes[0]


def test_an_inductor_starts_with_its_dc_current():
    design = afe.Design([afe.Netlist(text="L1 in out 100\nR1 out ref 100")])
    run = afe.simulate(design, "ecg", amplitude=0, offset=1, duration=1)
    assert [run.output.min_v, run.output.max_v] == pytest.approx([1, 1], abs=1e-6)


def test_a_recording_is_scaled_about_its_mean_and_filtered_as_scipy_does():
    time = np.arange(1500) / 1000
    samples = 512 + np.sin(np.pi * time / time[-1]) ** 2 * signal.chirp(time, 5, 1.5, 60)
    run = afe.simulate(afe.Design([afe.RCLowPass(R="10k", C="1u")]), samples, rate=1000, amplitude="2mV")
    assert abs(run.input_v).max() == pytest.approx(2e-3, rel=2e-3)
    assert run.input_v.mean() == pytest.approx(0, abs=1e-7)
    _, expected, _ = signal.lsim(([1], [0.01, 1]), run.input_v, run.time_s)
    assert run.output_v == pytest.approx(expected, abs=1e-5)


def test_hum_comes_through_by_the_cmrr():
    design = afe.Design([afe.InAmp("AD620", gain=10)], input={"mains": 50})
    run = afe.simulate(design, amplitude=0, hum=1)
    assert peak(run) == pytest.approx(10 / 10 ** (afe.cmrr(design).typical_db / 20), rel=0.02)


def test_noise_is_kt_over_c():
    design = afe.Design([afe.RCLowPass(R="10M", C="1n")])
    run = afe.simulate(design, amplitude=0, frequency=1, noise=True, duration=20)
    assert run.output_v.std() == pytest.approx(np.sqrt(1.380649e-23 * 300.15 / 1e-9), rel=0.08)


def test_a_motion_step_decays_through_a_high_pass():
    run = afe.simulate(afe.Design([afe.RCHighPass(R="200k", C="1u")]), amplitude=0, frequency=10, motion=1)
    # The step's middle is at 1.005 s, and the time constant 0.2 s.
    assert np.interp([0.9, 1.205], run.time_s, run.output_v) == pytest.approx([0, np.exp(-1)], abs=0.003)


@pytest.mark.parametrize("kind", ["emg", "ecg"])
def test_synthetic_signals_follow_their_seed(kind):
    design = afe.Design([afe.RCLowPass(1000)])
    one, same, other = (afe.simulate(design, kind, seed=seed, duration=0.5).input_v for seed in (1, 1, 2))
    assert np.array_equal(one, same)
    assert not np.allclose(one, other, atol=1e-6)
    assert abs(one).max() == pytest.approx(1e-3, rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"signal": "emg", "duration": 1e9}, "the limit is 2,000,000"),
        ({"frequency": 1e4, "duration": 10}, "12,800,000 points"),
        ({"signal": "ekg"}, "Did you mean"),
        ({"signal": [1, 2, 3]}, "need their rate"),
        ({"signal": [1, 1, 1], "rate": 10}, "all the same"),
        ({"signal": [1, 2, 3], "rate": 10, "duration": 5}, "lasts 200 ms"),
        ({"amplitude": "1kHz"}, "amplitude"),
        ({"frequency": 0}, "frequency: 0 is zero"),
    ],
)
def test_bad_conditions_are_refused_before_ngspice_starts(arguments, words, monkeypatch):
    monkeypatch.setenv("AFE_NGSPICE", "absent")
    with pytest.raises(afe.InputError, match=words):
        afe.simulate(afe.Design([afe.Gain(gain=2)]), **arguments)
