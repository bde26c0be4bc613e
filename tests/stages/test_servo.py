"""Expected values are by hand, from out = G·in/(1 + L), L being the servo's gain, or from ngspice."""

import math

import numpy as np
import pytest
from pytest import approx

import afe

PUBLISHED = {"R1": "150k", "R2": "150k", "R3": "33k", "C1": "470n", "C2": "100n"}  # Pugliese's thesis


def with_servo(servo, **keys):
    return afe.Design([afe.InAmp(RG=500, servo=servo)], **keys)


@pytest.mark.parametrize("keys", [{}, {"R1": "1M"}, {"C2": "1u"}])
def test_an_integrator_makes_the_in_amp_a_high_pass(keys):
    response = afe.response(with_servo({"cutoff": 0.5, **keys}, resistors="exact", capacitors="exact"))
    assert (response.gain, response.low_cutoff_hz) == approx((101, 0.5), rel=1e-4)


def test_the_published_servo_only_halves_an_offset():
    f = np.array([0, 3, 10.43, 30, 1000])
    s, r, r3, c1, c2 = 2j * np.pi * f, 150e3, 33e3, 470e-9, 100e-9
    loop = 1 / (1 + s * c2 * (r + 2 * r3) + s**2 * r * r3 * c1 * c2)
    size = 10 ** (afe.response(with_servo(PUBLISHED), frequency=f).gain_db / 20)
    assert size == approx(abs(101 / (1 + loop)))
    assert size[0] == approx(50.5)


def test_real_parts_agree_with_ngspice():
    stage = afe.InAmp("INA333", RG=200, servo=PUBLISHED | {"C1_to": "ground", "opamp": "LPV821"})
    check = afe.spice_check(afe.Design([stage], supply=afe.Supply(2.5)))
    assert check.gain_error_db < 1e-3 and check.noise_error < 1e-3 and check.dc_error_v < 1e-6


@pytest.mark.parametrize("keys", [{"order": 2}, {"C1": "470n", "C2": "100n"}, {"R3": "33k"}])
def test_a_second_order_servo_is_sized_to_a_butterworth(keys):
    design = with_servo({"cutoff": 10, **keys}, resistors="exact", capacitors="exact")
    r1, r2, r3, c1, c2 = (design.components[f"in-amp.servo.{key}"] for key in PUBLISHED)
    root = math.sqrt(r2 * r3 * c1 * c2)
    assert (1 / (math.tau * root), r2 / r1) == approx((10, 1), rel=1e-3)
    assert root / (c2 * (r2 + 2 * r3)) == approx(0.7071, rel=1e-3)


@pytest.mark.parametrize(
    ("servo", "words"),
    [({"R1": "1M"}, "a cutoff, or at least"), ({"cutoff": 1, "order": 1, "R3": "1k"}, "order 2")],
)
def test_refusals(servo, words):
    with pytest.raises(afe.InputError, match=words):
        with_servo(servo)
