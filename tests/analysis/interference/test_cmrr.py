"""System CMRR against hand formulas, and against every corner tried in ngspice."""

import math
from itertools import product

import numpy as np
import pytest

import afe
from afe.analysis.interference.mismatch import worst_signs
from afe.circuit.blocks import Modelling
from afe.circuit.circuit import COMMON_MODE
from afe.circuit.elements import VCCS
from afe.circuit.models import expand
from afe.engines.ngspice import analyses

DIFFERENCE = "R1 inn m 10k\nR2 m out 100k\nR3 inp p 10k\nR4 p ref 100k\nX1 p m out ideal"


def divider_cmrr(one, other):
    return 20 * math.log10(abs((one + other) / 2 / (one - other)))


def in_ngspice(circuit):
    differential, common = (
        analyses.ac(circuit, (60, 600), 1, source)[1][0] for source in ("in", COMMON_MODE)
    )
    return 20 * math.log10(abs(differential / common))


def test_a_bare_in_amp_keeps_its_guaranteed_figure():
    result = afe.cmrr(afe.Design([afe.InAmp("AD620", gain=100)], resistor_tolerance=0))
    assert result.system_db == pytest.approx(110, abs=0.01)  # the datasheet's minimum
    assert result.system_curve_db == pytest.approx(result.minimum_curve_db, abs=1e-6)


def test_unequal_electrodes_and_bias_resistors_make_two_dividers():
    source = {"electrode": {"RS": "100k"}, "imbalance": "20%"}
    result = afe.cmrr(afe.Design([afe.InputNetwork(RB="10M"), afe.InAmp()], input=source))
    assert result.system_db == pytest.approx(divider_cmrr(9.9 / 10.02, 10.1 / 10.2), abs=1e-3)
    assert result.typical_db is None


def test_the_ecg_test_puts_51k_and_47n_in_one_lead():
    result = afe.cmrr(afe.Design([afe.InputNetwork(RB="10M"), afe.InAmp()]))
    z = 1 / (1 / 51e3 + 2j * math.pi * 60 * 47e-9)
    assert result.ecg_test_db == pytest.approx(divider_cmrr(9.9e6 / (9.9e6 + z), 1), abs=1e-3)


def test_a_discrete_difference_amplifier_is_limited_by_its_resistors():
    """The textbook's (1 + G)/4t."""
    design = afe.Design([afe.Netlist(DIFFERENCE)], resistor_tolerance="0.1%")
    assert afe.cmrr(design).system_db == pytest.approx(20 * math.log10(11 / 0.004), abs=0.03)


def test_two_buffers_leaks_may_add_instead_of_cancelling():
    parts = {"BUF": {"kind": "opamp", "cmrr": 90, "cmrr_min": 70}}
    result = afe.cmrr(afe.Design([afe.Buffers(opamp="BUF"), afe.InAmp(gain=10)], parts=parts))
    assert result.system_db == pytest.approx(70 - 6.02, abs=0.01)


def test_a_perfect_notch_on_the_mains_changes_nothing():
    in_amp, exact = afe.InAmp("AD620", gain=100), {"resistors": "exact", "capacitors": "exact"}
    r = 1 / (2 * math.pi * 60 * 47e-9)
    notch = afe.Notch(C1="47n", C2="47n", R1=r, R2=r, RA="560k", RB="560k", RF="10k", RG="10k")
    alone, notched = (
        afe.cmrr(afe.Design(stages, input={"electrode": "wet"}, **exact)).to_dict()
        for stages in ([in_amp], [in_amp, notch])
    )
    assert notched == pytest.approx(alone, abs=0.01)


def test_the_worst_of_every_corner_in_ngspice():
    def design(electrode, **source):
        stages = [afe.InputNetwork(RB="100M", CC="47p"), afe.InAmp("AD620", gain=10)]
        source["electrode"] = electrode
        return afe.Design(stages, input=source, resistor_tolerance=0, capacitor_tolerance="10%")

    found = []
    for rs, up, down, flat, slope in product((["1.2k", "1k"], ["1k", "1.2k"]), *[(1, -1)] * 4):
        values = {
            "input-network.CC.p": 47e-12 * (1 + up / 10),
            "input-network.CC.n": 47e-12 * (1 + down / 10),
        }
        model = expand(design({"RS": rs}).circuit(), Modelling(cmrr="minimum"))
        for leak in model.of(VCCS):
            if ".cmrr" in leak.id:
                values[leak.id] = leak.value * (slope if leak.id.endswith("slope") else flat)
        found.append(in_ngspice(model.with_values(values)))
    result = afe.cmrr(design({"RS": "1k"}, imbalance="20%"))
    assert result.system_db == pytest.approx(min(found), abs=0.01)
    assert result.system_db < max(found) - 1
    assert (result.system_curve_db <= result.minimum_curve_db).all()


def test_the_chosen_signs_beat_every_other_choice():
    random = np.random.default_rng(0)
    terms = random.normal(size=(50, 8)) + 1j * random.normal(size=(50, 8))
    rest, shares = terms[:, 0], terms[:, 1:]
    every = np.abs(rest[:, None] + shares @ np.array(list(product((1, -1), repeat=7))).T).max(axis=1)
    assert np.abs(rest + (worst_signs(rest, shares) * shares).sum(axis=1)) == pytest.approx(every)


@pytest.mark.parametrize("stage", [afe.Gain(gain=10), afe.InAmp(gain=10), afe.InAmp("BARE", gain=10)])
def test_no_figure_is_made_up(stage):
    design = afe.Design([stage], parts={"BARE": {"kind": "inamp", "gain_resistance": "50k"}})
    assert set(afe.cmrr(design).to_dict().values()) == {60, None}


def test_a_filter_after_the_in_amp_leaves_the_cmrr_alone_however_deep_its_stop_band():
    amp = afe.InAmp("AD620", 20)
    alone, filtered = (afe.cmrr(afe.Design([amp, *rest])) for rest in ([], [afe.HighPass(100, order=10)]))
    assert filtered.typical_curve_db == pytest.approx(alone.typical_curve_db, abs=0.01)
    assert filtered.system_curve_db == pytest.approx(alone.system_curve_db, abs=0.1)
