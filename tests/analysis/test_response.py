import math

import numpy as np
import pytest

import afe

RC = {"R": 10e3, "C": 100e-9}
CORNER = 1 / (2 * math.pi * 10e3 * 100e-9)


def test_one_pole():
    result = afe.response(afe.Design([afe.RCLowPass(**RC)]))
    assert (result.gain, result.low_cutoff_hz) == (pytest.approx(1), None)
    assert result.high_cutoff_hz == pytest.approx(CORNER, rel=1e-7)
    assert result.phase_deg == pytest.approx(-np.degrees(np.arctan(result.frequency_hz / CORNER)))


def test_stages_load_one_another():
    # Roots of |1 + 3jx − x²|² = 2 and of |1 + jx|⁴ = 2.
    unbuffered = afe.Design([afe.RCLowPass(**RC), afe.RCLowPass(**RC)])
    buffered = afe.Design([afe.RCLowPass(**RC), afe.Gain(1), afe.RCLowPass(**RC)])
    assert afe.response(unbuffered).high_cutoff_hz == pytest.approx(0.37424 * CORNER, rel=1e-4)
    assert afe.response(buffered).high_cutoff_hz == pytest.approx(0.64359 * CORNER, rel=1e-4)
    assert afe.response(unbuffered, "rc-low-pass").high_cutoff_hz == pytest.approx(CORNER)


def test_a_sharp_peak_is_found_between_grid_points():
    # A series RLC read across R peaks at 1, and is R/(2πL) wide.
    result = afe.response(afe.Design([afe.Netlist("L1 in a 1\nC1 a out 1.1u\nR1 out 0 2")]))
    assert result.gain == pytest.approx(1, rel=1e-6)
    assert result.high_cutoff_hz - result.low_cutoff_hz == pytest.approx(2 / (2 * math.pi), rel=1e-4)


def test_a_notch_is_no_band_edge():
    trap = afe.Netlist("R1 in a 100\nL1 a b 1\nC1 b 0 7.036u\nE1 out 0 a 0 1")
    result = afe.response(
        afe.Design([afe.RCHighPass(R="1M", C="1u"), afe.Gain(1), trap, afe.RCLowPass(R=1e3, C=1e-8)])
    )
    assert result.low_cutoff_hz == pytest.approx(1 / (2 * math.pi), rel=2e-3)
    assert result.high_cutoff_hz == pytest.approx(1e5 / (2 * math.pi), rel=2e-3)


def test_feed_through_is_no_pass_band():
    # An output impedance far above R1 lets the stop band back up to within 3 dB.
    weak = {"WEAK": {"kind": "opamp", "gbw": "8kHz", "rout": "150k"}}
    section = {"R1": "10k", "R2": "1M", "C1": "10n", "C2": "1u"}
    design = afe.Design([afe.LowPass(sections=[section])], opamp="WEAK", parts=weak)
    result = afe.response(design, frequency=[100, 10e3])
    assert result.gain_db[0] < -10 < 20 * math.log10(result.gain) - 3 < result.gain_db[1]
    assert result.high_cutoff_hz == pytest.approx(18.57, rel=0.02)  # 1.167·f0 at Q = 0.99


def test_nominal_gain_is_the_product_of_design_gains():
    stages = [afe.InAmp("AD620", RG="1k"), afe.Gain(RF="6.8k", RG="10k"), afe.Netlist("E1 out 0 in 0 -3")]
    assert afe.response(afe.Design(stages, opamp="LM348")).nominal_gain == pytest.approx(50.4 * 1.68 * 3)


def test_wireless_ecg_filters_against_multisim():
    # Ibrahim et al., 2021, section 5.3.
    high = {"C1": "1u", "C2": "1u", "R1": "120k", "R2": "950k", "RF": "12k", "RG": "1k"}
    low = {"C1": "10n", "C2": "22n", "R1": "100k", "R2": "100k"}
    design = afe.Design([afe.HighPass(sections=[high]), afe.LowPass(sections=[low])], opamp="AD713")
    result = afe.response(design, frequency=[0.454, 10, 105.3])
    assert result.gain_db == pytest.approx([19.284, 22.284, 19.84], abs=0.05)


def test_an_exact_butterworth_has_its_edge_on_its_poles():
    section = {"R1": "28k", "R2": "28k", "C1": "10n", "C2": "20n"}
    result = afe.response(afe.Design([afe.LowPass(sections=[section])]))
    assert result.high_cutoff_hz == pytest.approx(1 / (2 * math.pi * 28e3 * math.sqrt(2e-16)))


@pytest.mark.parametrize("q", [0.8, 1.2, 2, 5, 20])
def test_the_peak_of_one_pole_pair(q):
    section = {"R1": 1e4, "R2": 1e4, "C1": "47n", "C2": "47n", "RF": 1e4 * (2 - 1 / q), "RG": 1e4}
    peak = (3 - 1 / q) * q / math.sqrt(1 - 1 / (4 * q**2))
    assert afe.response(afe.Design([afe.LowPass(sections=[section])])).gain == pytest.approx(peak, rel=1e-7)


def test_a_peak_that_a_weak_amplifier_moves_far_out_is_still_the_peak():
    # The follower's output is an inductance, which rings with the load where the RC is 20 dB down.
    parts = {"WEAK": {"kind": "opamp", "gbw": "10kHz", "rout": "100k"}}
    stages = [afe.RCLowPass(R="1k", C="10u"), afe.Gain(1), afe.Load(C="615n")]
    design = afe.Design(stages, opamp="WEAK", parts=parts)
    dense = afe.response(design, frequency=np.geomspace(150, 180, 500))
    assert dense.gain == pytest.approx(10 ** (dense.gain_db.max() / 20), rel=1e-3)


def test_a_list_for_a_run_of_stages_is_refused_with_the_way_to_give_one():
    with pytest.raises(afe.InputError, match="its first and its last"):
        afe.response(afe.Design([afe.Gain(2), afe.RCLowPass(**RC)]), ["gain", "rc-low-pass"])
