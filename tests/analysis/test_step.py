import re

import numpy as np
import pytest
from scipy import signal

import afe
from afe.analysis.step import group_delay, step_response
from afe.engines.ngspice import analyses
from afe.engines.ngspice.deck import Deck
from afe.engines.ngspice.process import run

W = 2 * np.pi * 100
EXACT = {"resistors": "exact", "capacitors": "exact"}
CASES = [
    (afe.LowPass(100, 4), signal.butter(4, W, analog=True)),
    (afe.LowPass(100, 5, family="bessel"), signal.bessel(5, W, analog=True, norm="mag")),
    (afe.HighPass(100, 3), signal.butter(3, W, "high", analog=True)),
    (afe.Notch(100, 30), ([1, 0, W**2], [1, W / 30, W**2])),
]


@pytest.mark.parametrize(("stage", "system"), CASES)
def test_step_and_delay_against_scipy(stage, system):
    design = afe.Design([stage], **EXACT)
    step = step_response(design)
    t, y = signal.step(system, T=np.linspace(0, step.time_s[-1], 20001))
    np.testing.assert_allclose(step.output, np.interp(step.time_s, t, y), atol=1e-5)

    f = np.array([0, 1, 30, 99, 140, 1000])
    poles = np.roots(system[1])  # zeros on the axis add no delay
    expected = (-poles.real / abs(2j * np.pi * f[:, None] - poles) ** 2).sum(axis=1)
    np.testing.assert_allclose(group_delay(design, frequency=f).delay_s, expected, rtol=1e-4)


def test_textbook_figures():
    rc = step_response(afe.Design([afe.RCLowPass(R="10k", C="100n")]))
    assert (rc.rise_time_s, rc.settling_time_s) == pytest.approx(
        (1e-3 * np.log(9), 1e-3 * np.log(100)), rel=2e-3
    )
    assert rc.overshoot == 0
    inverting = step_response(afe.Design([afe.LowPass(100, 2, 2, topology="multiple-feedback")], **EXACT))
    assert inverting.final == pytest.approx(-2)
    assert inverting.overshoot == pytest.approx(np.exp(-np.pi), rel=5e-3)
    blocking = step_response(afe.Design([afe.RCHighPass(R="1M", C="1u")]), duration="1s")
    assert (blocking.peak, blocking.output[-1]) == pytest.approx((1, np.exp(-1)), rel=1e-6)
    assert blocking.overshoot is None


def test_equal_poles_and_no_poles():
    twice = step_response(afe.Design([afe.LowPass(sections=[{"R1": "10k", "C1": "100n"}])] * 2))
    x = twice.time_s / 1e-3
    np.testing.assert_allclose(twice.output, 1 - (1 + x) * np.exp(-x), atol=1e-7)
    flat = step_response(afe.Design([afe.Gain(RF="9k", RG="1k")]))
    np.testing.assert_allclose(flat.output, 10)
    assert flat.settling_time_s == 0


def test_the_delay_does_not_exist_at_a_null():
    assert group_delay(afe.Design([afe.Notch(50)], **EXACT), frequency=50).to_dict()["delay_s"] == [None]


def test_a_real_board_against_ngspice():
    design = afe.load("wireless-emg")
    deck = Deck(design.circuit()).text([".save v(out)", ".tran 5u 0.2 0 5u"])
    vectors = run(re.sub(r"dc \S+ ac 1", "pwl(0 0 10n 1)", deck))[0].vectors
    t, v = vectors["time"].real, vectors["v(out)"].real
    step = step_response(design, duration=0.2)
    np.testing.assert_allclose(step.output, np.interp(step.time_s, t, v - v[0]), atol=1e-3 * step.peak)

    f, h = analyses.ac(design.circuit(), (1, 3000), 400)
    expected = -np.gradient(np.unwrap(np.angle(h)), 2 * np.pi * f)
    np.testing.assert_allclose(group_delay(design, frequency=f).delay_s[1:-1], expected[1:-1], rtol=1e-3)


def test_an_unstable_circuit_has_neither():
    section = {"C1": "10n", "C2": "10n", "R1": "10k", "R2": "10k", "RF": "22k", "RG": "10k"}
    for analysis in (step_response, group_delay):
        with pytest.raises(afe.UnstableError):
            analysis(afe.Design([afe.LowPass(sections=[section])]))
