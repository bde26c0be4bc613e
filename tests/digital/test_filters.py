import numpy as np
import pytest
from scipy import signal

import afe
from afe import digital

NOISE = np.random.default_rng(1).normal(1.5, 1, 3000)
HALF_POWER = 2**-0.5


@pytest.mark.parametrize("family", ["butterworth", "bessel", "critically-damped"])
@pytest.mark.parametrize(("make", "passed"), [(digital.low_pass, 0), (digital.high_pass, 500)])
def test_cutoff_is_the_half_power_point(make, passed, family):
    gains = abs(make(1000, "120Hz", 3, family=family).response([120, passed]))
    assert gains == pytest.approx([HALF_POWER, 1], rel=1e-6)


def test_chebyshev_low_pass_keeps_a_steady_level_and_ripples_above_it():
    gains = abs(digital.low_pass(1000, 10, 4, family="chebyshev").response(np.linspace(0, 10, 500)))
    assert [gains[0], gains[-1], gains.max()] == pytest.approx([1, 1, 10 ** (0.5 / 20)], rel=1e-4)


def test_critically_damped_step_follows_four_equal_poles():
    # Four poles at w give 1 − exp(−wt)·Σ (wt)^k/k!; the bilinear transform leads by half a sample.
    wt = 2 * np.pi / np.sqrt(2**0.25 - 1) * (np.arange(3000) + 0.5) / 1000
    expected = 1 - np.exp(-wt) * (1 + wt + wt**2 / 2 + wt**3 / 6)
    step = digital.low_pass(1000, 1, 4, family="critically-damped")(np.ones(3000))
    assert step == pytest.approx(expected, abs=1e-4)


def test_notch_is_as_wide_as_asked():
    f = np.linspace(40, 80, 40001)
    gains = abs(digital.notch(1800, 60, 10.2).response(f))
    assert np.ptp(f[gains < HALF_POWER]) == pytest.approx(10.2, abs=0.01)
    assert f[gains.argmin()] == pytest.approx(60)


def test_zero_phase_notches_match_the_published_loop_of_filtfilt():
    centres, widths = [50, 60, 70, 80, *range(120, 841, 60)], [8.2, 10.2] + [8.2] * 15
    expected = NOISE
    for centre, width in zip(centres, widths, strict=True):
        expected = signal.filtfilt(*signal.iirnotch(centre, centre / width, 1800), expected)
    result = digital.notch(1800, centres, widths, zero_phase=True)(NOISE)
    assert result[1000:2000] == pytest.approx(expected[1000:2000], abs=1e-4)


def test_comb_removes_every_harmonic_and_keeps_dc():
    gains = abs(digital.comb(1000, 50).response([0, 75, *range(50, 500, 50)]))
    assert gains[:2] == pytest.approx(1, abs=0.01)
    assert gains[2:].max() < 1e-9


@pytest.mark.parametrize("settled", [False, True])
@pytest.mark.parametrize(
    "step",
    [
        digital.comb(1000),
        digital.amplitude(1000, floor=0.1),
        digital.envelope(1000),
        digital.compress(1000),
        digital.sinc(1000, 125),
        digital.decimate(1000, 7, average=True),
        digital.crossing_counts(1000, 2, hysteresis=1),
    ],
)
def test_blocks_of_any_size_give_the_whole_result(step, settled):
    stream = step.stream(settled)
    cuts = [0, 0, 1, 2, 3, 11, 12, 400, 401, 1999]
    joined = np.concatenate([stream(block) for block in np.split(NOISE, cuts)])
    assert joined.any()
    assert joined == pytest.approx(step(NOISE, settled), abs=1e-12)


def test_a_settled_start_ignores_a_dc_level():
    assert abs(digital.high_pass(1000, 15)(np.full(50, 1.8), settled=True)).max() < 1e-9


def test_coefficients_run_in_a_plain_biquad_loop():
    step = digital.low_pass(1000, 40, 4)
    (entry,) = step.coefficients()
    values = list(NOISE[:200])
    for b0, b1, b2, _, a1, a2 in entry["sos"]:
        x1 = x2 = y1 = y2 = 0.0
        for k, x in enumerate(values):
            values[k] = b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2
            x1, x2, y1, y2 = x, x1, values[k], y1
    assert values == pytest.approx(step(NOISE[:200]))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: digital.low_pass(1000, 600), "cutoff: 600 Hz is not under half"),
        (lambda: digital.notch(1000, [50, 100], [1, 2, 3]), "one for each of the 2"),
        (lambda: digital.notch(1000, zero_phase=True).stream(), "block by block"),
        (lambda: digital.rectify(1000)([1, np.nan]), "sample 1 is not a finite"),
        (lambda: digital.rectify(1000)(np.ones((2, 5))), "one channel"),
        (lambda: digital.rectify(1000)(["a"]), "not real numbers"),
        (lambda: digital.decimate(1000, 10).then(digital.rectify(1000)), "gives 100"),
        (lambda: digital.sinc(1000, 300), "whole number"),
    ],
)
def test_bad_arguments_are_explained(call, words):
    with pytest.raises(afe.InputError, match=words):
        call()
