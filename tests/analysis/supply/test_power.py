"""Power against sums of datasheet currents and Ohm's law."""

import pytest

import afe

AMPS = {"ONE": {"kind": "opamp", "iq": "1mA"}, "QUAD": {"kind": "opamp", "iq": "1mA", "channels": 4}}


def power(*stages, opamp="ONE", **keys):
    return afe.power(afe.Design(stages, opamp=opamp, parts=AMPS, **keys))


def test_quiescent_current_flows_through_both_rails():
    result = power(afe.InAmp("AD620", gain=10), afe.Gain(gain=2), supply=afe.Supply(9, -5, battery="570mAh"))
    assert result.parts_a == pytest.approx({"gain.U": 1e-3, "in-amp.U": 0.9e-3})
    assert result.rails_a == pytest.approx({"positive": 1.9e-3, "negative": 1.9e-3})
    assert (result.power_w, result.battery_life_s) == pytest.approx((14 * 1.9e-3, 300 * 3600))


def test_unused_channels_are_counted_and_said_to_be():
    result = power(afe.Gain(gain=2), opamp="QUAD")
    assert result.parts_a == pytest.approx({"QUAD.unused": 3e-3, "gain.U": 1e-3})
    assert "unused channels are counted" in repr(result)


def test_a_divider_and_a_load_on_the_reference():
    stage = afe.Netlist("X1 in out out ONE\nR1 ref 0 10k")
    buffered = power(stage, supply=afe.Supply(4, R1="20k", R2="20k", buffer="ONE"))
    assert buffered.current_a == pytest.approx(2e-3 + 4 / 40e3 + 2 / 10e3, rel=1e-5)
    assert power(stage, supply=afe.Supply(4)).current_a == pytest.approx(1e-3 + 2 / 10e3)


@pytest.mark.parametrize(("level", "rail"), [(2, "positive"), (-2, "negative")])
def test_a_dc_load_falls_on_the_rail_that_feeds_it(level, rail):
    result = power(afe.Netlist("X1 in out out ONE\nL1 out a 1m\nR1 a 0 1k"), input={"common_mode": level})
    assert result.rails_a == pytest.approx({"positive": 1e-3, "negative": 1e-3} | {rail: 3e-3}, rel=1e-4)
    assert result.current_a == result.rails_a[rail] == pytest.approx(sum(result.parts_a.values()))


def test_a_level_shifters_regulator_feeds_its_divider_and_the_summer():
    result = power(afe.LevelShift(RA="75k", RB="75k", RF="200k", RG="200k", R1=750, R2=200))
    level = 1.25 * (1 + 200 / 750) + 50e-6 * 200
    expected = 1e-3 + 1.25 / 750 + 50e-6 + level / 150e3 + level / 400e3
    assert result.rails_a == pytest.approx({"positive": expected, "negative": 1e-3}, rel=1e-5)


def test_a_charge_pump_takes_both_rails_from_the_battery():
    pump = {"part": "LM27762", "R1": "510k", "R2": "200k", "R3": "510k", "R4": "200k"}
    result = power(afe.Gain(gain=2), supply=afe.Supply(4.3, -4.3, battery="1Ah"), regulators=[pump])
    assert result.battery_life_s == pytest.approx(3600 / (2e-3 + 390e-6 + 1.2 / 200e3 + 1.22 / 200e3))


def test_a_micropower_front_end_agrees_with_its_measurement():
    """Pugliese, "Low Power Long Term sEMG Monitoring Modular System": 55 µA added up, 55.93 µA measured."""
    servo = {"R1": "150k", "R2": "150k", "R3": "33k", "C1": "470n", "C2": "100n"}
    result = power(
        afe.Buffers(opamp="TLV8542"),
        afe.InputNetwork(C="470p", RB="10M"),
        afe.InAmp("INA333", RG=200, servo=servo),
        afe.Gain(gain=2),
        afe.LowPass(sections=[{"C1": "10n", "C2": "22n", "R1": "27k", "R2": "27k"}]),
        afe.Schmitt(part="TLV3691", level=1.4),
        opamp="LPV821",
        supply=afe.Supply(2.5),
        regulators=[{"part": "TPS782", "output": 2.5}, {"part": "LT6656"}],
    )
    assert result.current_a == pytest.approx(
        (50 + 2 * 0.55 + 3 * 0.65 + 0.075 + 0.42 + 0.85) * 1e-6, rel=0.003
    )
    assert result.current_a == pytest.approx(55.93e-6, rel=0.03)


def test_a_missing_current_is_named_and_is_no_zero():
    assert power(afe.Gain(gain=2), opamp="ideal").current_a is None
    result = power(afe.Gain(gain=2), afe.ADC("nRF52840"))
    assert [(caveat.part, caveat.standing) for caveat in result.caveats] == [("nRF52840", "missing")]


def test_a_converters_model_draws_nothing_of_its_own():
    assert list(power(afe.ADC("ADS1298"), supply=afe.Supply(3.3)).parts_a) == ["adc.U"]


@pytest.mark.parametrize(
    "text",
    ["C1 in p 1u\nX1 p out out ONE", "X1 m in out ONE\nR1 out m 1k\nR2 m ref 1k"],
    ids=["floating", "unstable"],
)
def test_a_faulty_circuit_still_has_its_current(text):
    assert power(afe.Netlist(text + "\nR9 vp vn 18k")).current_a == pytest.approx(2e-3)
