"""Expected values are the textbook's."""

import math

import pytest
from pytest import approx

import afe


@pytest.mark.parametrize("cutoff", [0.05, 16, 4000, 1e6])
@pytest.mark.parametrize("keys", [{}, {"R": "47k"}, {"C": "22n"}])
def test_sized_to_the_cutoff(cutoff, keys):
    low = afe.Design([afe.RCLowPass(cutoff, **keys)], resistors="exact", capacitors="exact")
    assert afe.response(low).high_cutoff_hz == approx(cutoff)
    high = afe.Design([afe.RCHighPass(cutoff, **keys)])  # half a step of E12, or of E96
    assert afe.response(high).low_cutoff_hz == approx(cutoff, rel=0.12 if "R" in keys else 0.015)


def test_two_equal_low_passes_load_each_other_unless_buffered():
    rc, corner = afe.RCLowPass(R="10k", C="10n"), 1 / (math.tau * 1e-4)
    assert afe.response(afe.Design([rc, rc])).high_cutoff_hz == approx(0.3742 * corner, rel=1e-3)
    assert afe.response(afe.Design([rc, afe.Buffers(), rc])).high_cutoff_hz == approx(
        0.6436 * corner, rel=1e-3
    )


def test_a_low_pass_has_kt_over_c_of_noise():
    noise = afe.noise(afe.Design([afe.RCLowPass(R="10k", C="10n")]), band=[0.01, "100MHz"])
    assert noise.output_rms_v == approx(math.sqrt(1.380649e-23 * 300.15 / 10e-9), rel=1e-3)


def test_too_little_is_refused():
    with pytest.raises(afe.InputError, match="a cutoff, or both R and C"):
        afe.Design([afe.RCHighPass(R="1M")])
