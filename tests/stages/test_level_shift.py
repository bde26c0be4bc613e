"""Expected values are by hand, from out = (1 + RF/RG)·(RB·in + RA·level)/(RA + RB), or from ngspice."""

from itertools import combinations

import pytest
from pytest import approx

import afe
from afe.engines.ngspice.analyses import operating_point
from afe.engines.numeric import Solver


def gain_and_offset(design):
    """From the wired circuit at DC, not from the stage's own equations."""
    circuit = design.circuit()
    at_0, at_1 = (Solver(circuit).dc({"cm": volts})[circuit.output] for volts in (0, 1))
    return at_1 - at_0, at_0


def test_published_values_give_the_hand_figure_in_ngspice():
    # 1.25·(1 + 200/750) + 50 µA·200 = 1.5933 V; the 2021 report has 1.58 V, without Iadj.
    design = afe.Design([afe.LevelShift(RA="75k", RB="75k", RF="200k", RG="200k", R1=750, R2=200)])
    assert design.sized[0].real_offset(design.library) == approx(1.59333, abs=1e-5)
    assert operating_point(design.circuit())["level-shift.out"] == approx(1.59333, abs=1e-5)


# Exactly gain 3·(2/3) = 2, and an offset of 3·(1/3)·1.8 V.
WHOLE = {"RA": 30e3, "RB": 60e3, "RF": 20e3, "RG": 10e3, "R1": 400.0, "R2": 0.55 / (1.25 / 400 + 50e-6)}


@pytest.mark.parametrize("count", range(7))
def test_every_subset_of_values_is_kept_and_meets_the_targets(count):
    for keys in combinations(WHOLE, count):
        values = {key: WHOLE[key] for key in keys}
        for stock, within in (("exact", 1e-6), ("E96", 0.02)):
            design = afe.Design([afe.LevelShift(1.8, 2, **values)], resistors=stock)
            assert gain_and_offset(design) == approx((2, 1.8), rel=within), keys
            assert design.sized[0].given().items() >= values.items()
            assert design.filled().components == design.components


@pytest.mark.parametrize(
    ("offset", "gain"), [(0.1, 1), (0.9, 5), (1.25, 1), (1.26, 1), (1.65, 0.165), (12, 1)]
)
def test_offsets_under_and_over_the_regulators_range(offset, gain):
    design = afe.Design([afe.LevelShift(offset, gain)], supply=afe.Supply(13, -13))
    assert gain_and_offset(design) == approx((gain, offset), rel=0.02)
    # The LM317L's datasheet asks for 2.5 V across it, and for 2.5 mA at a reference of 1.2 V.
    assert design.sized[0].level(design.library) <= 13 - 2.5 + 0.1
    assert design.components["level-shift.R1"] <= 1.2 / 2.5e-3


def test_wires_are_no_components_and_survive_the_file(tmp_path):
    design = afe.Design([afe.LevelShift(0.625, 0.5)])
    assert set(design.components) == {"level-shift.RA", "level-shift.RB", "level-shift.R1"}
    afe.save(design.filled(), tmp_path / "a.toml")
    swapped = afe.load(tmp_path / "a.toml").with_values({"level-shift.RA": "1M"})
    assert set(swapped.components) == set(design.components)


def test_the_offset_centres_a_resting_signal_in_the_converters_range():
    adc = afe.ADC(bits=12, range=[0, 3.3])
    assert gain_and_offset(afe.Design([afe.LevelShift(), adc]))[1] == approx(1.65, rel=0.005)
    single = afe.Design([afe.LevelShift(gain=2), adc], supply=afe.Supply(5, reference=0.5))
    assert Solver(single.circuit()).dc()["level-shift.out"] == approx(1.65, rel=0.01)


def test_a_fixed_reference_needs_no_divider():
    design = afe.Design([afe.LevelShift(1.65, regulator="lt6656")])
    assert "level-shift.R1" not in design.components
    assert gain_and_offset(design) == approx((1, 1.65), rel=0.01)


def test_the_regulators_noise_enters_the_budget():
    # The datasheet's 0.003 % of the output, 10 Hz to 10 kHz; R2 is small, so nearly all is the reference's.
    design = afe.Design([afe.LevelShift(RA="1k", RB="1k", RF="1k", RG="1k", R1=400, R2=176)])
    noise = afe.noise(design, band=[10, "10k"])
    assert noise.sources["level-shift.regulator.en"] == approx(30e-6 * 1.8, rel=0.01)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "an offset, or an adc stage"),
        ({"offset": 0.5, "gain": 0.2}, "gain must be at least 0.6"),
        ({"offset": 0.9, "RA": "10k", "RB": "10k"}, "need 900 mV from the LM317L"),
        ({"offset": 2, "gain": 3, "RF": "10k", "RG": "10k"}, "more than the stage's gain of 3"),
        ({"offset": 2, "gain": 0.5, "RA": "1k", "RB": "9k"}, "RA and RB alone pass 0.9"),
        ({"offset": 2, "regulator": "TPS782"}, "no set output"),
        ({"offset": 2, "regulator": "LT6656", "R1": 100}, "fixed output"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(afe.InputError, match=words):
        afe.Design([afe.LevelShift(**keys)])


def test_a_signal_already_in_the_middle_needs_no_shift():
    with pytest.raises(afe.InputError, match="can only lift it"):
        afe.Design([afe.LevelShift(), afe.ADC(range=[0, 3.3])], supply=afe.Supply(3.3))
