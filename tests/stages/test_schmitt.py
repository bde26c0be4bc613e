"""Expected values are by hand, by superposition at the + pin, or from ngspice."""

from itertools import combinations, product

import pytest
from pytest import approx

import afe
from afe.analysis.schmitt import triggers
from afe.sizing.schmitt import TripPoints


def trips(supply=3.3, spice=False, **keys):
    return triggers(afe.Design([afe.Schmitt(**keys)], supply=afe.Supply(supply)), spice)[0]


def test_non_inverting_hysteresis_is_the_ratio_times_the_supply():
    # As in Pugliese's thesis. Rising: 1.25·1.01. Falling: that less 0.01·3.3.
    found = trips(R1="10k", R2="1M", level=1.25)
    assert (found.rising_v, found.falling_v) == approx((1.2625, 1.2295))


def test_three_equal_resistors_trip_at_a_third_and_two_thirds():
    found = trips(inverting=True, R2="100k", R3="100k", R4="100k")
    assert (found.rising_v, found.falling_v) == approx((2.2, 1.1))


def test_the_parts_own_hysteresis_and_offset():
    alone = trips(part="TLV3691", level=1)
    assert (alone.rising_v, alone.falling_v, alone.offset_v) == approx((1.0085, 0.9915, 0.015))
    # The signal reaches the + pin divided by 1.1, so the part's figures count 1.1 times.
    added = trips(part="TLV3691", level=1, R1="10k", R2="100k")
    assert (added.hysteresis_v, added.offset_v) == approx((0.33 + 0.0187, 0.0165))
    assert "secondary" in {caveat.standing for caveat in added.caveats}


@pytest.mark.parametrize(
    ("inverting", "adjustable", "part"), list(product([False, True], [False, True], ["ideal", "TLV3691"]))
)
def test_ngspice_trips_where_asked(inverting, adjustable, part):
    stage = afe.Schmitt(0.4, 0.12, part, inverting, adjustable)
    design = afe.Design([afe.Gain(2), stage], supply=afe.Supply(2, -1), resistors="exact")
    (found,) = triggers(design, spice=True)
    assert (found.spice_rising_v, found.spice_falling_v) == approx((0.46, 0.34), abs=1e-4)
    assert (found.rising_v, found.falling_v) == approx((0.46, 0.34))


def test_the_sweep_does_not_take_its_answer_from_the_equations(monkeypatch):
    monkeypatch.setattr(afe.Schmitt, "trip_points", lambda *_: TripPoints(1.27, 1.22))
    found = trips(spice=True, R1="10k", R2="1M", level=1.25)
    assert (found.spice_rising_v, found.spice_falling_v) == approx((1.2625, 1.2295), abs=5e-5)
    with pytest.raises(afe.SimulationError, match="changed 0 times"):
        trips(spice=True, R1="10k", R2="1M", level=2)


@pytest.mark.parametrize("inverting", [False, True])
def test_every_subset_of_resistors_is_kept_and_meets_the_targets(inverting):
    whole = {"R1": 20e3, "R2": 500e3, "R3": 150e3, "R4": 100e3}
    known = trips(part="TLV3691", inverting=inverting, **whole)
    targets = known.threshold_v, known.hysteresis_v
    for keys in (keys for count in range(4) for keys in combinations(whole, count)):
        if inverting and keys == ("R2", "R3", "R4"):
            continue  # a whole circuit, to which nothing is added
        values = {key: whole[key] for key in keys}
        stage = afe.Schmitt(*targets, "TLV3691", inverting, **values)
        design = afe.Design([stage], supply=afe.Supply(3.3), resistors="exact")
        (found,) = triggers(design)
        assert (found.threshold_v, found.hysteresis_v) == approx(targets), keys
        assert design.sized[0].given().items() >= values.items()
        assert design.filled().components == design.components


def test_it_taps_the_chain():
    design = afe.Design([afe.Gain(10), afe.Schmitt(1, 0.1)])
    assert design.circuit().output == "gain.out"
    assert afe.response(design).gain == approx(10, rel=0.005)
    assert afe.spice_check(design).gain_error_db < 1e-3
    # An unbuffered stage sees R1 + R2 as its load.
    loaded = afe.Design([afe.RCLowPass(R="100k", C="1n"), afe.Schmitt(R1="100k", R2="200k", level=0)])
    assert afe.response(loaded).gain == approx(0.75)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"hysteresis": 0.1}, "a threshold, a level"),
        ({"threshold": 1, "R1": "1k"}, "a hysteresis"),
        ({"threshold": 1, "hysteresis": "10mV", "part": "TLV3691"}, "17 mV of its own"),
        ({"threshold": 4, "hysteresis": 0.1}, "not between the rails"),
        ({"threshold": 1.6, "hysteresis": 4, "inverting": True}, "less than its output's swing"),
        ({"level": 1, "R3": "1k"}, "not both"),
        ({"level": 1, "part": "LM324"}, "no comparator"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(afe.InputError, match=words):
        trips(**keys)
