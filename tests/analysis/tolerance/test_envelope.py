"""The tolerance band, and the list of what varies."""

import numpy as np
import pytest

import afe
from afe.analysis.tolerance import variations

F = np.array([10, 159, 5e3])
DESIGN = afe.Design([afe.InAmp("AD620", gain=100), afe.RCLowPass(R="10k", C="100n", tolerances={"C": "10%"})])


def low_pass(share):
    h = 1 / (1 + 2j * np.pi * F * 1e-3 * share)
    return 20 * np.log10(np.abs(h)), np.angle(h, deg=True)


def test_the_band_of_an_rc_is_its_two_corners():
    band = afe.tolerance_band(DESIGN, F, "rc-low-pass")
    assert np.allclose((band.gain_db, band.phase_deg), low_pass(1))
    assert np.allclose((band.gain_low_db, band.phase_low_deg), low_pass(1.01 * 1.1))
    assert np.allclose((band.gain_high_db, band.phase_high_deg), low_pass(0.99 * 0.9))


def test_coverage_holds_the_middle_share_of_boards():
    band = afe.tolerance_band(DESIGN, F, "rc-low-pass", coverage=0.5)
    assert band.gain_low_db == pytest.approx(low_pass(1.05)[0], abs=0.05)
    assert band.gain_high_db == pytest.approx(low_pass(0.95)[0], abs=0.05)
    with pytest.raises(afe.InputError, match="coverage"):
        afe.tolerance_band(DESIGN, F, coverage=95)


def test_a_band_keeps_the_depth_of_a_notch_that_moves_across_a_frequency():
    band = afe.tolerance_band(afe.Design([afe.Notch(frequency=60, Q=2)]), [59.5])
    assert band.gain_low_db < band.gain_db - 10 < band.gain_db + 10 < band.gain_high_db


def test_variations_are_the_passives_and_the_datasheet_limits():
    """The AD620A's, from its datasheet."""
    spans = {v.id: (v.low, v.high) for v in variations(DESIGN)}
    assert spans["rc-low-pass.C"] == pytest.approx((90e-9, 110e-9))
    for figure, limit in {"gain_error": 0.003, "vos": 125e-6, "ib": 2e-9, "cmrr": 10 ** (-110 / 20)}.items():
        assert spans[f"in-amp.U.{figure}"] == pytest.approx((-limit, limit), rel=0.01)
    assert [v.id for v in variations(DESIGN, "rc-low-pass")] == ["rc-low-pass.R", "rc-low-pass.C"]
