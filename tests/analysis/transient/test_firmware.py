import numpy as np
import pytest

import afe
from afe import digital

ADC = afe.ADC(bits=12, range=[-1, 1], rate=1000)


def test_the_converter_aliases_and_quantises():
    run = afe.simulate(afe.Design([afe.Gain(gain=1), ADC]), frequency=613, amplitude=0.999, duration=1)
    figures = digital.sine_figures(run.adc.values, run.adc.rate_hz)
    assert [figures.frequency_hz, figures.amplitude] == pytest.approx([387, 0.999], rel=1e-3)
    assert figures.sinad_db == pytest.approx(74.0, abs=0.7)
    assert 0 <= run.adc.codes.min() < run.adc.codes.max() <= 4095


def test_the_ads1298_s_band_ends_at_0_262_of_its_rate():
    run = afe.simulate(afe.load("sleeve-emg"), frequency=131, amplitude="1mV", duration=0.3)
    assert digital.sine_figures(run.adc.values, 500).amplitude == pytest.approx(1e-3 / 2**0.5, rel=0.005)
    assert len(run.processing["compress"].values) == 7


def test_steps_chain_and_branch():
    steps = [
        {"type": "rectify"},
        {"type": "low-pass", "cutoff": 10, "order": 4},
        {"type": "low-pass", "from": "adc", "cutoff": 5},
        {"type": "crossings", "from": "schmitt", "window": "200ms"},
    ]
    design = afe.Design([afe.Schmitt(0.1, 0.05), ADC], processing=steps)
    found = afe.simulate(design, frequency=65, amplitude=0.5, duration=0.61).processing
    assert list(found) == ["rectify", "low-pass", "low-pass-2", "crossings"]
    assert [found["low-pass"].values[-1], found["low-pass-2"].values[-1]] == pytest.approx(
        [1 / np.pi, 0], abs=0.005
    )
    assert found["crossings"].values.tolist() == [13, 13, 13]


@pytest.mark.parametrize("board", ["atc-emg", "pong-emg", "sleeve-emg", "wireless-ecg", "wireless-emg"])
def test_a_board_s_processing_runs(board):
    design = afe.load(board)
    run = afe.simulate(design, "emg", amplitude="1mV", offset=0, duration=0.3)
    assert len(run.processing) == len(design.processing) > 0
    assert all(np.ptp(step.values) > 0 for step in run.processing.values())


@pytest.mark.parametrize(
    ("last", "step", "words"),
    [
        (afe.Gain(gain=2), {"type": "rectify"}, "adc stage that has a rate"),
        (ADC, {"type": "low-pass", "cutoff": 600}, "processing 1: cutoff: 600 Hz is not under half"),
        (ADC, {"type": "rectify", "from": "acd"}, "Did you mean 'adc'"),
        (ADC, {"type": "crossings"}, "needs either a threshold"),
        (ADC, {"type": "rectify", "name": "adc"}, "is taken"),
    ],
)
def test_processing_that_cannot_run_is_refused_before_ngspice_starts(last, step, words, monkeypatch):
    monkeypatch.setenv("AFE_NGSPICE", "absent")
    with pytest.raises(afe.InputError, match=words):
        afe.simulate(afe.Design([last], processing=[step]))
