import math

import pytest

import afe
from afe.bench.measured import compare_measured
from afe.design.file import dumps
from afe.errors import InputError

RC = [afe.RCLowPass(R="10k", C="100n")]
CORNER = 1 / (2 * math.pi * 1e-3)


def judged(stages, keys=None, **entry):
    (agreement,) = compare_measured(afe.Design(stages, measured=[entry], **keys or {}))
    return agreement


@pytest.mark.parametrize(("factor", "agrees"), [(0.935, False), (0.945, True), (1.055, True), (1.065, False)])
def test_a_cutoff_agrees_within_the_sum_of_its_parts_tolerances(factor, agrees):
    result = judged(RC, quantity="high_cutoff", value=factor * CORNER)  # 1 % and 5 %
    assert (result.predicted, result.agrees) == (pytest.approx(CORNER), agrees)


def test_gain_allows_for_the_resistor_and_the_datasheets_gain_error():
    result = judged([afe.InAmp("AD620", RG=499)], quantity="gain", value="40dB")
    # 1 % of RG is 0.99 % of the gain, and the A grade may be 0.3 % out.
    assert (result.least, result.most) == pytest.approx((100 * (1 - 0.0129), 100 * (1 + 0.0129)), rel=1e-4)


def test_what_two_settings_share_cancels_in_their_ratio():
    stages = [afe.InAmp("AD620", RG=499), afe.Gain(RF="10k", RG=["open", "10k"])]
    keys = {"set": {"gain.select": 2}, "against": {"gain.select": 1}}
    result = judged(stages, quantity="gain_ratio", value=2, at=100, **keys)
    assert (result.least, result.predicted, result.most) == pytest.approx((1.98, 2, 2.02), rel=1e-4)


def test_cmrr_agrees_from_the_guaranteed_figure_up():
    stages = [afe.InAmp("AD620", RG=499)]  # 110 dB guaranteed, 120 typical
    assert [judged(stages, quantity="cmrr", value=level).agrees for level in (108, 111, 135)] == [
        False,
        True,
        True,
    ]


def test_noise_may_rise_to_the_datasheets_maximum():
    result = judged([afe.InAmp("AD620", RG=49.9)], quantity="noise", value="1uV", band=[900, 1100])
    assert result.predicted == pytest.approx(9e-9 * math.sqrt(200), rel=0.01)
    assert result.most == pytest.approx(13e-9 * math.sqrt(200), rel=0.01)
    assert not result.agrees


def test_current_may_rise_to_the_datasheets_maximum():
    result = judged(
        [afe.InAmp("INA333", RG="1k")], {"supply": afe.Supply(3)}, quantity="current", value="60uA"
    )
    assert (result.predicted, result.most, result.agrees) == (
        pytest.approx(50e-6),
        pytest.approx(75e-6),
        True,
    )


def test_a_level_shifters_regulator():
    stage = afe.LevelShift(RA="75k", RB="75k", RF="200k", RG="200k", R1=750, R2=200)
    result = judged([stage], quantity="regulator_output", value=1.6)
    assert (result.predicted, result.agrees) == (pytest.approx(1.25 * (1 + 200 / 750) + 50e-6 * 200), True)


def test_a_figure_that_does_not_exist_is_null():
    result = judged(RC, quantity="low_cutoff", value=1).to_dict()
    assert (result["predicted"], result["agrees"]) == (None, None)


def test_an_entry_is_written_back_with_its_unit():
    design = afe.Design(RC, measured=[{"quantity": "high_cutoff", "value": "95Hz", "from": "rc-low-pass"}])
    assert 'value = "95Hz"' in dumps(design)
    assert afe.loads(dumps(design)) == design


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"quantity": "high_cutof", "value": 1}, "Did you mean 'high_cutoff'"),
        ({"quantity": "high_cutoff", "value": "1V"}, "value: '1V' is a voltage, not a frequency"),
        ({"quantity": "gain"}, "needs a value"),
        ({"quantity": "gain", "value": 1, "band": [1, 2]}, "band: does not go with"),
        ({"quantity": "gain", "value": 1, "to": "rc-lowpass"}, "measured 1: unknown stage"),
        ({"quantity": "gain", "value": 1, "set": {"rc-low-pass.R": "1nF"}}, "measured 1: set: rc-low-pass.R"),
    ],
)
def test_a_faulty_entry_is_refused(entry, message):
    with pytest.raises(InputError, match=message):
        judged(RC, **entry)


def test_another_part_on_the_bench_keeps_the_boards_resistor():
    stages = [afe.InAmp("AD620", gain=100)]  # sized to 499 Ω, on which an INA333 gives 1 + 100k/499
    result = judged(stages, quantity="gain", value=200, set={"in-amp.part": "INA333"})
    assert result.predicted == pytest.approx(1 + 100e3 / 499, rel=1e-4)
