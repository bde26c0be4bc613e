"""Expected values are by hand, from H = 1 + RF/(RG + Rswitch + 1/sCG), or from ngspice."""

import math
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

import afe
from afe.analysis.gain_table import gain_tables


def size_at(design, frequency):
    return 10 ** (afe.response(design, frequency=frequency).gain_db / 20)


def test_a_leg_with_its_switch_and_capacitor():
    stage = afe.Gain(
        RF="100k", RG=["open", "10k", "1k"], CG=["open", "1u", "4.7u"], switch_resistance=125, select=3
    )
    design, f = afe.Design([stage]), np.array([1, 30, 1000])
    assert size_at(design, f) == approx(abs(1 + 100e3 / (1125 + 1 / (2j * np.pi * f * 4.7e-6))))
    assert size_at(design.with_values({"gain.select": 1}), f) == approx(1)
    check = afe.spice_check(design.with_values({"defaults.opamp": "TL074"}))
    assert check.gain_error_db < 1e-3 and check.noise_error < 1e-3


ONE = {"gain": 11, "corner": 1 / (math.tau * 20e3 * 1e-6), "RF": 200e3, "RG": 20e3, "CG": 1e-6}
THREE = ONE | {"RG": ("open", 50e3, 20e3), "CG": ("open", 0.4e-6, 1e-6), "gains": (1, 5, 11), "gain": None}


@pytest.mark.parametrize("whole", [ONE, THREE])
@pytest.mark.parametrize("switch", [0, 100])
def test_every_subset_that_fixes_gain_and_corner(whole, switch):
    whole = {key: value for key, value in whole.items() if value}
    if switch:
        legs = whole["RG"]
        whole["RG"] = (
            legs - switch if isinstance(legs, float) else ("open", *(leg - switch for leg in legs[1:]))
        )
    solved = 0
    for keys in (set(keys) for count in range(1, 6) for keys in combinations(whole, count)):
        has_leg = "RG" in keys or keys >= {"corner", "CG"}
        has_gain = bool(keys & {"gain", "gains"}) or ("RF" in keys and has_leg)
        stage = afe.Gain(
            **{key: whole[key] for key in keys}, switch_resistance=switch, select=3 if "gains" in whole else 1
        )
        if not has_gain:
            with pytest.raises(afe.InputError):
                afe.Design([stage])
            continue
        design = afe.Design([stage], resistors="exact", capacitors="exact")
        assert size_at(design, 1e6) == approx(11), keys
        if "corner" in keys:  # |1 + 10j/(1 + j)| at the corner
            assert size_at(design, ONE["corner"]) == approx(math.sqrt(61)), keys
        assert (
            design.components.items()
            >= {f"gain.{id}": c.value for id, c in stage.components().items()}.items()
        )
        assert design.filled().components == design.components
        solved += 1
    assert solved == 21


@pytest.mark.parametrize("gains", [[1, 2, 4, 8, 16, 32, 64, 128], [1.1, 3], [10, 100, 1000]])
def test_stock_values_come_within_one_percent(gains):
    (table,) = gain_tables(afe.Design([afe.Gain(gains=gains)]))
    assert [setting.gain for setting in table.settings] == approx(gains, rel=0.01)


def test_a_low_corner_gets_a_capacitor_that_can_be_bought():
    design = afe.Design([afe.Gain(10, corner=0.5)])
    assert design.components["gain.CG"] <= 10e-6
    assert design.sized[0].real_corner == approx(0.5, rel=0.03)


def test_the_table_has_the_whole_chain_at_each_setting():
    switch = afe.Gain(RF="49.4k", RG=["open", "4.94k", 49.3], switch_resistance=125, select=2)
    design = afe.Design([afe.RCHighPass(R="100k", C="100n"), switch], opamp="TL074")
    (table,) = gain_tables(design)
    assert table.selected == 2
    assert [s.nominal_gain for s in table.settings] == approx([1, 11, 1003], rel=1e-4)
    assert [s.stage_gain for s in table.settings] == approx([1, 10.753, 284.42], rel=1e-4)
    top = table.settings[2]  # the TL074's 3 MHz over the gain
    assert (top.gain, top.low_cutoff_hz, top.high_cutoff_hz) == approx((284.4, 15.92, 3e6 / 284.4), rel=0.01)
    assert table.settings[1].input_rms_v == approx(afe.noise(design).input_rms_v)
    assert table.to_dict()["settings"][0]["RG"] is None
    assert gain_tables(afe.Design([afe.Gain(5)])) == ()


def test_a_switch_part_gives_its_resistance_for_the_supply():
    for volts, ohms in ((5, 2.5), (2.5, 5)):
        design = afe.Design([afe.Gain(gains=[1, 2], switch="adg711")], supply=afe.Supply(volts))
        (table,) = gain_tables(design)
        assert table.switch_resistance == ohms
        assert [caveat.part for caveat in table.caveats] == ["ADG711"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"gain": 0.5}, "1 or more"),
        ({"gain": 2, "gains": [2]}, "not both"),
        ({"gains": [1, 2], "RG": ["1k"]}, "gains has 2 and RG has 1"),
        ({"gain": 2, "CG": ["1u", "2u"]}, "CG has 2 and gain has 1"),
        ({"gain": 2, "RG": ["1k", "2k"], "select": 3}, "no setting 3"),
        ({"gain": 1, "corner": 10}, "a gain over 1"),
        ({"gain": 1000, "RF": "10k", "switch_resistance": 50}, "the switch alone has 50"),
        ({"gains": [1, 2], "switch": "AD620"}, "no switch"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(afe.InputError, match=words):
        afe.Design([afe.Gain(**keys)])


def test_a_numpy_array_is_a_list_of_legs():
    stages = [
        afe.InputNetwork(RS=np.array([1e3, 2e3])),
        afe.InAmp(),
        afe.Gain(RF=1e4, RG=np.array([3e3, 4e3])),
    ]
    assert list(afe.Design(stages).components.values()) == [1e3, 2e3, 1e4, 3e3, 4e3]
