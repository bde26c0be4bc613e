import math

import pytest

import afe


def test_a_load_divides_with_the_stage_before():
    result = afe.response(afe.Design([afe.RCLowPass(R="10k", C="1n"), afe.Load(R="30k", C="1n")]))
    assert result.gain == pytest.approx(0.75)
    assert result.high_cutoff_hz == pytest.approx(1 / (2 * math.pi * 7.5e3 * 2e-9))


def test_an_empty_load_is_refused():
    with pytest.raises(afe.InputError, match="Give R, C or both"):
        afe.Design([afe.Load()])
