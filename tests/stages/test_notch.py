import itertools

import numpy as np
import pytest

import afe
from afe.engines.ngspice import analyses
from afe.engines.numeric import Solver
from afe.sizing.stock import Stock


def textbook(f, f0, q):
    s = 1j * f / f0
    return (s**2 + 1) / (s**2 + s / q + 1)


@pytest.mark.parametrize(("frequency", "q"), [(50, None), (60, 0.7), (50, 5), (60, 10), (50, 30)])
def test_stock_values_give_a_deep_notch_of_the_right_width_in_ngspice(frequency, q):
    design = afe.Design([afe.Notch(frequency, q)])
    f, h = analyses.ac(design.circuit(), (frequency / 10, frequency * 10), 200)
    np.testing.assert_allclose(h, textbook(f, frequency, q or 2), atol=0.012)
    assert abs(h[200]) < 10 ** (-45 / 20)
    assert set(design.components.values()) <= {
        *Stock("E96").between(1e3, 1e6),
        *Stock("E12").between(1e-10, 1e-5),
    }


def test_any_subset_of_values_may_be_given():
    c, r = 50e-9, 1 / (2 * np.pi * 60 * 50e-9)
    whole = {"C1": c, "C2": c, "R1": r, "R2": r, "RA": 8 * r, "RB": 8 * r, "RF": 12345, "RG": 12345}
    f = np.geomspace(30, 120, 11)
    for names in itertools.chain(*(itertools.combinations(whole, count) for count in range(9))):
        given = {name: whole[name] for name in names}
        design = afe.Design([afe.Notch(60, 4, **given)], resistors="exact", capacitors="exact")
        assert design.sized[0].given().items() >= given.items()
        np.testing.assert_allclose(
            Solver(design.circuit()).ac(f), textbook(f, 60, 4), atol=1e-6, err_msg=names
        )


def test_an_unequal_divider_is_balanced_by_the_feedback():
    design = afe.Design([afe.Notch(50, RA="200k", RB="400k")])
    assert design.components["notch.RF"] == 2 * design.components["notch.RG"]
    assert abs(Solver(design.circuit()).ac(50)[0]) < 0.005


def test_shortfalls_are_told():
    with pytest.raises(afe.InputError, match="Give a frequency"):
        afe.Design([afe.Notch(Q=5)])
    with pytest.raises(afe.InputError, match="no parts"):
        afe.Design([afe.Notch(1e14)])
    with pytest.warns(afe.AfeWarning, match=r"only \d\.\d dB down at 50 Hz"):  # these make 58.9 Hz
        afe.Design([afe.Notch(50, C1="100n", C2="100n", R1="27k", R2="27k")])
    with pytest.warns(afe.AfeWarning, match="forces RA = 1.13 MΩ"):  # 2Q/(2π·60 Hz·47 nF)
        afe.Design([afe.Notch(60, 10, C1="47n")])
