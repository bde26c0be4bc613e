"""Sizing of the in-amp and its driven leg. Expected values are from the datasheets' gain equations."""

import math
from itertools import product

import pytest

import afe
from afe.engines.numeric import Solver
from afe.parts import built_in


def sized(*args, **keys):
    return afe.Design([afe.InAmp(*args, **keys)], resistors="exact", capacitors="exact").sized[0]


def mixes(values):
    for chosen in product((False, True), repeat=len(values)):
        yield {key: value for (key, value), given in zip(values.items(), chosen, strict=True) if given}


# One consistent set each: 1 + 49.4k/1k = 50.4, and 5·(1 + 38k/2k) = 100.
AD620 = {"gain": 50.4, "corner": 1 / (2 * math.pi * 1e3 * 10e-6), "RG": 1e3, "CG": 10e-6}
INA321 = {"gain": 100, "corner": 1 / (2 * math.pi * 2e3 * 10e-6), "RG": 2e3, "CG": 10e-6, "RF": 38e3}


@pytest.mark.parametrize("given", list(mixes(AD620)), ids=" ".join)
def test_every_mix_for_a_three_amplifier_part(given):
    has_corner = given.keys() & {"corner", "CG"}
    has_rg = given.keys() & {"gain", "RG"} or len(has_corner) == 2
    if has_corner and not has_rg:
        with pytest.raises(afe.InputError, match="too little is given"):
            sized("AD620", **given)
        return
    stage = sized("AD620", **given)
    expected = (1e3 if has_rg else None, 10e-6 if has_corner else None)
    assert expected == pytest.approx((stage.RG, stage.CG))


@pytest.mark.parametrize("given", list(mixes(INA321)), ids=" ".join)
def test_every_mix_for_a_two_amplifier_part(given):
    has_corner = given.keys() & {"corner", "CG"}
    fixes_rg = "RG" in given or len(has_corner) == 2
    has_gain = "gain" in given or (fixes_rg and "RF" in given)
    if not has_gain and (fixes_rg or has_corner):
        with pytest.raises(afe.InputError, match="too little is given"):
            sized("INA321", **given)
        return
    stage = sized("INA321", **given)
    assert all(getattr(stage, key) == value for key, value in given.items())
    assert 5 * (1 + (stage.RF or 0) / (stage.RG or math.inf)) == pytest.approx(100 if has_gain else 5)
    if "corner" in given:
        assert 1 / (2 * math.pi * stage.RG * stage.CG) == pytest.approx(given["corner"])


@pytest.mark.parametrize(
    ("part", "keys", "gain", "at_dc"),
    [
        ("AD620", {"gain": 50, "corner": 1.6}, 50.4, 1),
        ("INA321", {"RF": "220k", "RG": "1.2k", "CG": "10u"}, 921.67, 5),
        ("INA321", {"gain": 5}, 5, 5),
        ("ideal", {"gain": 1}, 1, 1),
        ("AD620", {"RG": "1k", "CG": "10u", "driven_leg": {"RA": "24.7k"}}, 51.4, 2),
    ],
)
def test_the_wired_gain_follows_the_equation(part, keys, gain, at_dc):
    result = afe.response(afe.Design([afe.InAmp(part, **keys)]), frequency=[0, 1e4], ideal=True)
    assert 10 ** (result.gain_db / 20) == pytest.approx([at_dc, gain], rel=1e-4)
    assert result.nominal_gain == pytest.approx(gain, rel=1e-4)


@pytest.mark.parametrize(
    ("part", "keys", "message"),
    [
        ("INA333", {"gain": 2000}, "gives 1 to 1000"),
        ("INA321", {"gain": 2}, "gives 5 to 1000"),
        ("ideal", {"gain": 0.5}, "gives 1 or more"),
        ("AD620", {"gain": 10, "RF": "10k"}, "leave RF out"),
        ("AD620", {"gain": 1, "corner": 1}, "a gain above the part's least"),
        ("AD620", {"gain": 1.5, "driven_leg": {"RA": "10k"}}, "RA alone give a gain of 3.47"),
        ("INA321", {"driven_leg": {"sense": "gain-pins"}}, "has no gain pins"),
        ("AD620", {"driven_leg": {"R0": "1M"}}, "Did you mean 'R"),
        ("AD620", {"driven_leg": {"opamp": "TL047"}}, "Did you mean 'TL074'"),
    ],
)
def test_what_cannot_be_built_is_refused(part, keys, message):
    with pytest.raises(afe.InputError, match=message):
        sized(part, **keys)


def test_rg_allows_for_the_legs_resistors_across_it():
    stage = sized("AD620", gain=7, driven_leg={"RA": "24.9k"})
    assert pytest.approx(7) == 1 + 49.4e3 * (1 / stage.RG + 1 / 49.8e3)


def test_a_sized_leg_meets_its_targets_and_is_saved_whole():
    design = afe.Design([afe.InAmp("AD620", gain=20, driven_leg={"gain": 25})])
    leg = design.sized[0].driven_leg
    assert pytest.approx(25, rel=0.01) == leg.RF / leg.RI
    assert 45e-6 < 18 / leg.RO <= 50e-6
    assert design.components["in-amp.driven_leg.RO"] == leg.RO
    assert afe.Design.from_dict(design.filled().to_dict()).components == design.components
    swapped = design.with_values({"in-amp.driven_leg.RO": "1M"})
    assert swapped.components == design.components | {"in-amp.driven_leg.RO": 1e6}


@pytest.mark.parametrize("opamp", ["ideal", *(part.name for part in built_in() if part.kind == "opamp")])
def test_under_an_ideal_source_the_leg_rests_at_the_reference(opamp):
    """Open-loop, 2 V of common mode would drive it to −54 V."""
    stage = afe.InAmp("AD620", gain=20, driven_leg=True)
    design = afe.Design([stage], opamp=opamp, input={"common_mode": 2})
    assert Solver(design.circuit()).dc()["in-amp.driven_leg.out"] == pytest.approx(0, abs=0.01)
    assert afe.response(design).gain == pytest.approx(20, rel=0.015)
