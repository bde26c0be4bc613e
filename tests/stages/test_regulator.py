"""Expected values are from the datasheets' divider equations, and from Altiparmak, Miera and Salvalzo."""

from itertools import product

import pytest
from pytest import approx

import afe
from afe.analysis.supply.regulators import regulators
from afe.sizing.stock import Stock


def with_regulator(**keys):
    return afe.Design([afe.Buffers()], regulators=[keys])


def voltages(design):
    return [rail.voltage_v for rail in regulators(design)[0].rails]


def test_max768_as_published():
    given = {"part": "MAX768", "output": "±4.3V", "R1": "300k", "R3": "300k"}
    assert with_regulator(**given, resistors="exact").components["regulator.R4"] == approx(732e3)
    built = with_regulator(**given, resistors="E24")
    assert built.components["regulator.R2"] == 750e3
    assert voltages(built) == approx([4.375, -4.375])


def test_lm27762_as_published():
    given = {"part": "LM27762", "output": 4.3, "R2": "200k", "R4": "200k"}
    exact = with_regulator(**given, resistors="exact").components
    assert (exact["regulator.R1"], exact["regulator.R3"]) == approx((516.7e3, 504.9e3), rel=1e-4)
    assert voltages(with_regulator(**given, resistors="E24")) == approx([4.26, -4.33], abs=0.002)


@pytest.mark.parametrize("volts", [1.8, 4.3, 9.1])
def test_the_pair_is_the_best_inside_the_datasheets_range(volts):
    stock = Stock("E24")
    every = product(stock.between(100e3, 400e3), stock.between(1e3, 1e7))
    best = min(abs(1.25 * (1 + r2 / r1) - volts) for r1, r2 in every)
    design = with_regulator(part="MAX768", output=volts, resistors="E24")
    assert 100e3 <= design.components["regulator.R1"] <= 400e3
    assert abs(voltages(design)[0] - volts) == approx(best, abs=1e-8)


def test_unequal_rails_in_either_order():
    for output in ([5, -3.3], ["-3.3V", "5V"]):
        assert voltages(with_regulator(part="LM27762", output=output)) == approx([5, -3.3], rel=0.003)


def test_lm317_with_iadj_and_its_limits():
    (found,) = regulators(with_regulator(part="LM317", R1=240, R2="1k", load="20mA"))
    (rail,) = found.rails
    assert rail.voltage_v == approx(1.25 * (1 + 1000 / 240) + 0.05)
    assert rail.limits_v == approx((1.2 * (1 + 990 / 242.4), 1.3 * (1 + 1010 / 237.6) + 0.101))
    assert (rail.divider_current_a, rail.current_a) == approx((1.25 / 240, 1.25 / 240 + 0.02))
    assert (rail.least_input_v, found.input_range_v[0]) == approx((rail.voltage_v + 1.5, rail.voltage_v + 3))


@pytest.mark.parametrize(("part", "least"), [("LM317", 10e-3), ("LM317L", 2.5e-3)])
@pytest.mark.parametrize("volts", [1.25, 1.8, 5, 24])
def test_a_sized_divider_draws_the_minimum_load_and_little_more(part, least, volts):
    design = with_regulator(part=part, output=volts)
    assert least <= 1.2 / design.components["regulator.R1"] <= 1.6 * least
    assert voltages(design) == approx([volts], rel=0.01)
    assert design.filled().components == design.components


def test_a_load_lets_the_divider_draw_less():
    assert with_regulator(part="LM317", output=5, load="20mA").components["regulator.R1"] > 240


def test_either_resistor_from_the_other():
    design = with_regulator(part="LM317", output=1.25 * 4 + 50e-6 * 720, R2=720, resistors="exact")
    assert design.components["regulator.R1"] == approx(240)


def test_fixed_and_preset_outputs():
    (tps,) = regulators(with_regulator(part="tps782", output=2.5, load="15mA"))
    assert tps.rails[0].limits_v == approx((2.425, 2.575))
    assert tps.rails[0].least_input_v == approx(2.525)  # 250 mV at most at 150 mA
    assert tps.quiescent_a == 0.42e-6
    (reference,) = regulators(with_regulator(part="LT6656"))
    assert reference.rails[0].voltage_v == 1.25
    assert {caveat.standing for caveat in reference.caveats} == {"recalled"}
    assert voltages(with_regulator(part="MAX768")) == [5, -5]


def test_a_pump_doubles_its_input_or_does_not():
    doubled, plain = (regulators(with_regulator(part=part, output=4.3))[0] for part in ("MAX768", "LM27762"))
    assert doubled.rails[0].least_input_v == approx((4.3 + 0.9) / 2, rel=0.005)
    assert plain.rails[0].least_input_v == approx(4.345, rel=0.01)
    assert plain.rails[0].limits_v is None
    assert ("vref_range", "missing") in [(caveat.figure, caveat.standing) for caveat in plain.caveats]


def test_a_level_shifters_regulator_is_listed_too():
    (found,) = regulators(afe.Design([afe.LevelShift(R1=750, R2=200)], supply=afe.Supply(9, -9)))
    assert (found.name, found.input_v, found.min_load_a) == ("level-shift", 9, 2.5e-3)
    assert found.rails[0].divider_current_a == approx(1.25 / 750)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"output": 5}, "needs a part"),
        ({"part": "LM371", "output": 5}, "Did you mean 'LM317'"),
        ({"part": "LM317", "R1": 240}, "an output, or both R1 and R2"),
        ({"part": "LM317", "output": 1}, "gives 1.25 to 37 V"),
        ({"part": "LM317", "output": [5, -5]}, "one output"),
        ({"part": "LM317", "output": 5, "R3": "1k"}, "only R1 and R2"),
        ({"part": "LM317", "output": 2, "R2": "100k"}, "R2 is too large"),
        ({"part": "LM317", "R1": 0, "R2": 100}, "short the reference"),
        ({"part": "MAX768", "R1": "300k", "R2": "750k"}, "both R3 and R4"),
        ({"part": "MAX768", "output": [5, 3]}, "a positive and a negative"),
        ({"part": "TPS782"}, "fixed voltages"),
        ({"part": "LT6656", "output": 12}, "gives 1.25 to 5 V"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(afe.InputError, match=words):
        assert with_regulator(**keys).components
