"""Supply rejection against hand formulas and ngspice."""

import math

import numpy as np
import pytest

import afe
from afe.circuit.blocks import Modelling
from afe.circuit.models import expand
from afe.engines.ngspice import analyses

INA321 = afe.InAmp("INA321", RF="220k", RG="1.2k")


def test_an_in_amp_shows_its_datasheet_figure_on_both_rails():
    result = afe.psrr(afe.Design([afe.InAmp("AD620", gain=10)]))
    assert (result.positive_db, result.negative_db) == pytest.approx((120, 120), abs=0.1)


def test_a_bare_divider_passes_half_the_ripple_to_the_output():
    def psrr(**divider):
        return afe.psrr(afe.Design([afe.InAmp(gain=1001)], supply=afe.Supply(3.3, **divider)))

    bare = psrr(R1="33k", R2="33k")
    assert (bare.positive_feedthrough, bare.negative_db) == (pytest.approx(0.5), None)
    assert bare.positive_db == pytest.approx(20 * math.log10(2002), abs=0.05)
    filtered = psrr(R1="33k", R2="33k", C="10u")
    assert filtered.positive_feedthrough == pytest.approx(0.5 / abs(1 + 2j * math.pi * 60 * 16.5e3 * 10e-6))
    assert psrr().positive_db is None


def test_two_amplifiers_leaks_are_not_trusted_to_cancel():
    stages, parts = [afe.Buffers(opamp="BUF"), afe.InAmp(gain=10)], {"BUF": {"kind": "opamp", "psrr": 80}}
    assert afe.psrr(afe.Design(stages, parts=parts)).positive_db == pytest.approx(80 - 6.02, abs=0.01)


def test_the_divider_of_an_ina321_board_in_ngspice():
    design = afe.Design([INA321], supply=afe.Supply(3.3, R1="33k", R2="33k"))
    model, result = expand(design.circuit(), Modelling(supply_rejection=True)), afe.psrr(design)
    leak = model["in-amp.U.psrr"]
    ripples = [
        np.abs(analyses.ac(model.with_values({leak.id: sign * leak.value}), (0.1, 1e4), 20, "vp")[1])
        for sign in (1, -1)
    ]
    expected = 20 * np.log10(afe.response(design).gain / np.maximum(*ripples))
    assert result.positive_curve_db == pytest.approx(expected, abs=0.01)
    assert result.positive_db < afe.psrr(afe.Design([INA321], supply=afe.Supply(3.3))).positive_db - 15
