import numpy as np
import pytest

import afe
from afe import digital


def sine(cycles, count=8192, phase=0.4):
    return np.sin(2 * np.pi * cycles * np.arange(count) / count + phase)


def test_sampling_folds_600_hz_to_400():
    fine = np.cos(2 * np.pi * 600 * np.arange(44100) / 44100)
    expected = np.cos(2 * np.pi * 400 * np.arange(1000) / 1000)
    assert digital.sample(fine, 44100, 1000) == pytest.approx(expected, abs=1e-5)


def test_codes_round_and_clip():
    codes = digital.quantise([-1, 0, 1.65, 1.6505, 9], 12, [0, 3.3])
    assert codes.tolist() == [0, 0, 2048, 2049, 4095]
    assert digital.to_volts(codes, 12, [0, 3.3])[2] == pytest.approx(1.65)


def test_sinc3_is_3_db_down_at_0_262_of_the_data_rate_and_nulls_the_rate():
    # ADS1298 datasheet, "Sinc Filter Stage".
    time, sinc = np.arange(256_000) / 512e3, digital.sinc(512e3, 1000)
    edge = digital.sine_figures(sinc(np.sin(2 * np.pi * 262 * time))[3:], 1000)
    assert 20 * np.log10(edge.amplitude) == pytest.approx(-3.01, abs=0.02)
    assert abs(sinc(np.sin(2 * np.pi * 1000 * time))[3:]).max() < 1e-9


@pytest.mark.parametrize("cycles", [1021, 101.37, 3000.5, 5.3])
@pytest.mark.parametrize("bits", [12, 24])
def test_an_ideal_converter_gives_the_textbook_snr(bits, cycles):
    figures = digital.sine_figures(digital.quantise(0.9995 * sine(cycles), bits, [-1, 1]), 8192)
    assert [figures.snr_db, figures.sinad_db] == pytest.approx([6.02 * bits + 1.76] * 2, abs=0.3)
    assert figures.enob == pytest.approx(bits, abs=0.05)
    assert figures.frequency_hz == pytest.approx(cycles)


@pytest.mark.parametrize("cycles", [211, 1777.31])  # the second folds its third harmonic
def test_noise_harmonics_and_a_spur_are_told_apart(cycles):
    noise = np.random.default_rng(0).normal(0, 1e-3, 8192)
    made = 2 + sine(cycles) + 3e-3 * sine(2 * cycles) + 4e-3 * sine(3 * cycles) + 0.01 * sine(900.5) + noise
    figures = digital.sine_figures(made, 1000)
    assert figures.thd_db == pytest.approx(20 * np.log10(5e-3), abs=0.1)
    assert figures.sfdr_db == pytest.approx(40, abs=0.1)
    assert figures.snr_db == pytest.approx(10 * np.log10(0.5 / (1e-6 + 0.5e-4)), abs=0.1)
    assert figures.sinad_db == pytest.approx(10 * np.log10(0.5 / (1e-6 + 0.5e-4 + 12.5e-6)), abs=0.1)


def test_full_scale_makes_up_for_a_small_tone():
    codes = digital.quantise(0.25 * sine(101.37), 12, [-1, 1])
    assert digital.sine_figures(codes, 1000).enob == pytest.approx(10, abs=0.05)
    assert digital.sine_figures(codes, 1000, full_scale=4096).enob == pytest.approx(12, abs=0.05)


@pytest.mark.parametrize("samples", [np.ones(100), sine(0.7), sine(3, 10)])
def test_a_record_without_enough_of_a_sine_is_refused(samples):
    with pytest.raises(afe.InputError):
        digital.sine_figures(samples, 1000)
