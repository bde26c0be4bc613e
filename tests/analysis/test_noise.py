import math

import pytest

import afe

KT = 1.380649e-23 * 300.15


def test_an_rc_low_pass_has_kt_over_c():
    corner = 1 / (2 * math.pi * 1e4 * 1e-8)
    design = afe.Design([afe.RCLowPass(R=1e4, C=1e-8)], spec={"noise_band": [corner / 1e3, corner * 1e3]})
    assert afe.noise(design).input_rms_v == pytest.approx(math.sqrt(KT / 1e-8), rel=1e-3)


def test_a_sharp_resonance_has_kt_over_c_too():
    design = afe.Design([afe.Netlist("R1 in a 2\nL1 a out 1\nC1 out 0 1u")])
    assert afe.noise(design, band=(0.01, 1e6)).output_rms_v == pytest.approx(math.sqrt(KT / 1e-6), rel=1e-3)


def test_the_default_band_ends_at_the_cutoff():
    # The integral of 4kTR/(1 + (f/fc)²) from 0.1 Hz to fc.
    corner, result = 1 / (2 * math.pi * 1e-4), afe.noise(afe.Design([afe.RCLowPass(R=1e4, C=1e-8)]))
    assert result.band_hz == pytest.approx((0.1, corner))
    assert result.input_rms_v**2 == pytest.approx(4 * KT * 1e4 * (corner * math.pi / 4 - 0.1), rel=1e-6)


def test_each_source_of_a_non_inverting_amplifier():
    part = {"kind": "opamp", "en": "10nV", "en_corner": 100, "current_noise": "1pA"}
    design = afe.Design([afe.Gain(RF="90k", RG="10k")], opamp="A", parts={"A": part})
    result, width = afe.noise(design, band=(1, 1001)), 1000
    white = 1e-16 / 1.1  # the figure at 1 kHz holds a tenth of 1/f noise
    expected = {
        "gain.U.en": white * (width + 100 * math.log(1001)),
        "gain.U.in.n": (1e-12 * 9e3) ** 2 * width,
        "gain.RG": 4 * KT * 10e3 * 0.9**2 * width,
        "gain.RF": 4 * KT * 90e3 * 0.1**2 * width,
    }
    assert {id: rms**2 for id, rms in result.sources.items()} == pytest.approx(expected, rel=1e-5, abs=0)
    assert result.input_rms_v**2 == pytest.approx(sum(expected.values()), rel=1e-5, abs=0)
    assert list(result.sources.values()) == sorted(result.sources.values(), reverse=True)
