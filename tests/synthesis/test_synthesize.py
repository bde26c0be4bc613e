"""Expected values are the specifications themselves, judged in ngspice by the benchmark's own checks."""

import random
import runpy
import tomllib
from pathlib import Path

import pytest

import afe
from afe.sizing.stock import Stock
from afe.synthesis.band import Band
from afe.synthesis.plans import plans
from afe.synthesis.refusal import UnmetSpecError
from afe.synthesis.requirements import Requirements

BENCHMARK = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "synthesis.py"))
spice_miss, met_or_nearest = BENCHMARK["spice_miss"], BENCHMARK["met_or_nearest"]


def made(signal, supply, band, **limits):
    """A design that has been checked in ngspice, and has no warning."""
    spec = {"signal": signal, "supply": supply, "band": band} | limits
    result = afe.synthesize(**spec)
    assert spice_miss(spec, result.text) < 0.02
    assert [f.message for f in result.review.findings if f.severity != "note"] == []
    return result


def refused(*arguments, **limits):
    with pytest.raises(UnmetSpecError) as caught:
        afe.synthesize(*arguments, **limits)
    return caught.value


@pytest.fixture(scope="module")
def ecg():
    return made("ecg", 3, (0.05, 150), adc=(0, 3))


def test_a_single_supply_has_a_buffered_reference_a_bias_path_and_no_shifter(ecg):
    design = ecg.design
    assert design.supply.buffer and design.supply.common == pytest.approx(1.5)
    assert design.components["input-network.RB.p"] >= 10e6
    assert "level-shift" not in [stage.type for stage in design.stages]
    assert ecg.cautions == ()


def test_the_first_stage_takes_what_the_offset_allows(ecg):
    # 1.45 V of swing over 300 mV of offset and 5 mV of signal is 4.75.
    assert 4.3 < afe.response(ecg.design, "in-amp").gain < 4.75


def test_a_free_gain_fills_most_of_the_range(ecg):
    assert 0.7 < ecg.figures["gain"] * 5e-3 / 1.5 < 0.85


def test_the_file_gives_every_value_and_says_why(ecg):
    design = afe.loads(ecg.text)
    assert design == ecg.design
    assert {design.origin(id) for id in design.components} == {"given"}
    assert tomllib.loads(ecg.text)["spec"].keys() >= {"gain", "low_cutoff", "max_noise", "min_cmrr"}
    assert ecg.text.count("[[stage]]\n# ") == len(design.stages)
    assert ecg.text.isascii()


def test_saving_keeps_a_file_that_is_there(ecg, tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text("mine")
    with pytest.raises(afe.InputError, match="exists already"):
        ecg.save(path)
    assert path.read_text() == "mine"
    ecg.save(path, overwrite=True)
    assert afe.load(path) == ecg.design


def test_split_rails_are_shifted_into_the_converter():
    design = made("emg", "+-15", (20, 500), adc=(0, 3.3)).design
    assert [stage.type for stage in design.stages[-2:]] == ["level-shift", "adc"]
    assert design.supply.common == 0


def test_a_gain_of_tens_of_thousands_on_a_low_supply():
    result = made("eeg", 3.3, (0.1, 40), gain=30000)
    assert result.design.input.amplitude < 1.65 / 30000
    assert "leaves room for" in result.cautions[0]


def test_a_narrow_band_gets_steeper_filters():
    assert made("eeg", "+-5", (8, 13), gain=5000).design.stage("low-pass").order == 4


def test_overlapping_filters_are_spaced_for_the_band():
    # By hand, for cutoffs an octave apart: |H|² = 4/(4.25 + x⁴ + 1/x⁴). It peaks at 0.8², and halves
    # where x⁴ + 1/x⁴ = 8.25, at frequencies in the ratio x² = 2.8508.
    band = Band("butterworth", 2, 10, 28.508)
    assert (band.spacing, band.peak) == pytest.approx((2, 0.8), rel=1e-3)


def test_cmrr_beyond_what_the_offset_allows_blocks_the_offset():
    # The offset allows a gain of 4.7 on 3 V, and the INA333 guarantees 100 dB only from 10.
    assert afe.response(made("emg", 3, (20, 450), min_cmrr=99).design, "in-amp").gain > 9


@pytest.mark.parametrize("supply", [3, 5, 9, "+-2.5", "+-15"])
@pytest.mark.parametrize("signal", ["emg", "ecg", "eeg"])
def test_the_usual_values_need_no_compromise(signal, supply):
    plan = next(plans(Requirements(signal, supply)))
    assert not plan.compromise and plan.front.coupling == "direct"


def test_a_drawer_without_a_large_resistor_does_not_get_a_small_bias_resistor():
    result = afe.synthesize("emg", 5, resistors=Stock("E24").between(100, 1e6))
    assert result.design.components["input-network.RB.p"] >= 10e6
    assert "nothing near input-network.RB.p" in result.cautions[-1]


def test_choices_are_kept():
    choices = {"inamp": "ina128", "opamp": "TL074", "order": 3, "family": "bessel", "electrode": "wet"}
    design = made("ecg", "+-12", (0.5, 100), resistors="E24", **choices).design
    assert (design.stage("in-amp").part, design.opamp) == ("INA128", "TL074")
    assert (design.stage("low-pass").order, design.stage("low-pass").family) == (3, "bessel")
    assert all(Stock("E24").nearest(part.value) == part.value for part in design.passives.values())


@pytest.mark.parametrize("seed", range(3))
def test_a_random_specification_is_met_or_its_nearest_is(seed):
    spec, result, _ = met_or_nearest(BENCHMARK["random_spec"](random.Random(seed)))
    assert spice_miss(spec, result.text) < 0.02


@pytest.mark.parametrize("seed", range(2))
def test_what_another_chain_achieves_is_not_refused(seed):
    spec = BENCHMARK["witnessed_spec"](random.Random(seed))
    assert spice_miss(spec, afe.synthesize(**spec).text) < 0.02


def test_the_nearest_noise_is_met_and_is_near_the_floor():
    refusal = refused("eeg", 3.3, band=(1, 101), max_noise="50nV")
    nearest = refusal.nearest["max_noise"]
    # No in-amp on 3.3 V is under 50 nV/√Hz: 0.5 µV in 100 Hz, times √(π/4) for a first-order roll-off.
    assert refusal.limit == "max_noise" and 0.44e-6 < nearest < 0.5e-6
    spec = {"signal": "eeg", "supply": 3.3, "band": (1, 101), "max_noise": nearest}
    assert spice_miss(spec, afe.synthesize(**spec).text) < 0.02


def test_too_much_gain_can_give_way_or_the_amplitude_can():
    refusal = refused("ecg", 3.3, gain=5000, amplitude="2mV")
    assert refusal.limit == "gain"
    assert 0.95 < refusal.nearest["gain"] * 2e-3 / 1.65 < 1
    assert 0.95 < refusal.alternatives[0]["amplitude"] * 5000 / 1.65 < 1


def test_a_supply_that_no_part_takes_is_named():
    assert refused("ecg", "+-24").nearest == {"supply": "+-18"}  # the in-amps' 36 V


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"band": (100, 1)}, "band: .* must rise"),
        ({"gain": -5}, "gain: .* negative"),
        ({"adc": (3, 0)}, "adc: .* must rise"),
        ({"max_noise": "3mA"}, "max_noise"),
        ({"signal": "ekg"}, "Did you mean"),
        ({"supply": 0}, "supply"),
        ({"supply": afe.Supply(5, reference=1)}, "rails alone"),
        ({"inamp": "AD602"}, "AD620"),
        ({"opamp": "ideal"}, "cannot be bought"),
    ],
)
def test_nonsense_is_bad_input(arguments, words):
    with pytest.raises(afe.InputError, match=words):
        afe.synthesize(**{"signal": "ecg", "supply": 5} | arguments)
