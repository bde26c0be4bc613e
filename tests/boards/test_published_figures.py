"""The reports' figures, from the boards' design files.

Each expected value is printed in the board's report, or follows from the formula beside it.
"""

import math
import re

import numpy as np
import pytest
from pytest import approx

import afe
from afe.analysis.sections import sections
from afe.analysis.supply.regulators import regulators


def gain_db(design, frequency, first=None, last=None):
    return afe.response(design, first, last, frequency=frequency, ideal=True).gain_db


def alone(design, name):
    return afe.response(design, name, name, ideal=True)


def filters(board):
    """A board's two active filters with nothing between them, as the reports simulate them."""
    design = afe.load(board)
    return afe.Design([design.stage("high-pass"), design.stage("low-pass")])


def corners(design, name):
    return sections(design).by_stage[name]


def stage_gains(design):
    return [setting.stage_gain for setting in afe.gain_tables(design)[0].settings]


@pytest.mark.parametrize(
    ("board", "gain"),
    [
        ("wireless-emg", 50.4 * 2 * 1.68),
        ("wired-emg", 50 * 4),
        ("wireless-ecg", 25.7 * 13 * 2),
        ("compact-emg", 50.4 * (1 + 82.3 / 20.6)),
        ("atc-emg", 1 + 100e3 / 200),  # 501; the report has 499
        ("atc-emg-ina321", 5 + 5 * 220 / 1.2),
        ("sleeve-emg", 1),
    ],
)
def test_nominal_gain(board, gain):
    assert afe.response(afe.load(board)).nominal_gain == approx(gain)


class TestWirelessEmg:
    def test_exact_butterworth_filters_give_the_multisim_points(self):
        exact = afe.Design([afe.HighPass(15, gain=2), afe.LowPass(800)], resistors="exact")
        points = gain_db(exact, [15.395, 775.113])
        assert points == approx([3.23, 3.28], abs=0.005)  # 2/√(1 + (15/f)⁴)/√(1 + (f/800)⁴)
        assert points == approx([3.242, 3.257], abs=0.03)

    def test_the_regulator(self):
        (rail,) = regulators(afe.load("wireless-emg"))[0].rails
        assert rail.voltage_v == approx(1.25 * (1 + 200 / 750) + 50e-6 * 200)  # 1.58 V, and Iadj's 10 mV
        assert rail.divider_current_a == approx(1.7e-3, abs=0.05e-3)

    def test_the_in_amp_sweep(self):
        (sweep,) = afe.compare(afe.load("wireless-emg"))
        f = sweep.frequency_hz
        published = [13.7234, 27.5194, 44.8, 61.4754, 61.4068, 62.4031, 61.6412, 62.8906]
        by_hand = 20 * np.log10(published / abs(1 + 49.4e3 / (750 + 1 / (2j * np.pi * f * 10e-6))))
        assert sweep.residual_db == approx(by_hand, abs=0.002)
        assert (sweep.rms_error_db, sweep.max_error_db) == approx((0.54, 0.98), abs=0.005)

    def test_the_best_fit_to_the_sweep(self):
        from scipy.optimize import least_squares

        board = afe.load("wireless-emg").bench[0]

        def residual(x):
            amplifier = afe.Design([afe.InAmp("AD620", RG=x[0] * 1e3, CG=x[1] * 1e-5)])
            return gain_db(amplifier, board.frequency_hz) - board.gain_db

        assert least_squares(residual, [0.75, 1], diff_step=1e-5).x == approx([0.787, 0.936], abs=0.001)

    def test_only_the_peak_to_peak_reading_of_its_input_fits(self):
        assert 7.5e-3 < afe.headroom(afe.load("wireless-emg")).max_signal_v < 15e-3


class TestWiredEmg:
    def test_the_cutoffs_from_the_peak_and_from_the_nominal_gain(self):
        design = filters("wired-emg")
        bode = afe.response(design)
        assert bode.gain == approx(4.036, abs=0.0005)
        assert bode.low_cutoff_hz == approx(14.81, abs=0.005)
        assert bode.high_cutoff_hz == approx(796.7, abs=0.05)
        assert gain_db(design, [14.75, 800.3]) == approx(20 * math.log10(4 / math.sqrt(2)), abs=0.01)

    def test_the_last_gain_is_31_and_not_32(self):
        assert stage_gains(afe.load("wired-emg")) == approx([1, 2, 4, 1 + 300 / 43, 16, 31])

    def test_tolerances_explain_only_the_first_bench_gain(self):
        bench = afe.compare_measured(afe.load("wired-emg"))[:5]
        volts = np.array([0.88, 1.68, 3.28, 6.56, 13])
        assert [each.value for each in bench] == approx(volts / 0.232, rel=3e-4)
        assert [each.agrees for each in bench] == [True, False, False, False, False]


class TestWirelessEcg:
    def test_the_multisim_points(self):
        points = gain_db(filters("wireless-ecg"), [0.454, 5, 105.3])
        assert points == approx([19.25, 22.286, 19.84], abs=0.005)
        assert points == approx([19.284, 22.284, 19.84], abs=0.04)

    def test_the_high_cutoff_is_112_hz_and_not_105(self):
        design = filters("wireless-ecg")
        middle, marked = gain_db(design, [5, 105.3])
        assert middle - marked == approx(2.4, abs=0.05)
        assert afe.response(design).high_cutoff_hz == approx(112, abs=0.5)

    @pytest.mark.parametrize(("r2", "q"), [(950e3, 0.734), (940e3, 0.763)])
    def test_the_high_pass_is_touchy(self, r2, q):
        assert 1 / (2 * math.sqrt(r2 / 120e3) - 12 * math.sqrt(120e3 / r2)) == approx(q, abs=0.0005)
        design = afe.load("wireless-ecg").with_values({"high-pass.1.R2": r2})
        assert corners(design, "high-pass")[0].q == approx(q, abs=0.0005)

    def test_the_offset_takes_the_in_amp_past_its_guaranteed_swing(self):
        levels = afe.headroom(afe.load("wireless-ecg")).settings[0].stages
        level = next(level for level in levels if level.stage == "in-amp")
        assert (level.swing.most_v, level.high_v) == approx((0.302 * 25.7, 9 - 1.4), abs=0.01)

    def test_the_bench_figures(self):
        found = afe.compare_measured(afe.load("wireless-ecg"))[:3]
        assert [(each.value, each.agrees) for each in found] == [(25.38, True), (0.45, True), (95, False)]

    def test_a_third_electrode_takes_most_of_the_hum_away(self):
        pickup = afe.hum(afe.load("wireless-ecg")).connections
        assert pickup["none"].input_rms_v > 5 * pickup["reference"].input_rms_v


class TestPongEmg:
    def test_the_in_amp_corner_is_6_hz_and_not_20(self):
        assert corners(afe.load("pong-emg"), "in-amp")[0].f0_hz == approx(6.1, abs=0.05)

    def test_the_filters_meet_their_targets(self):
        design = afe.load("pong-emg")
        high, low = alone(design, "high-pass"), alone(design, "low-pass")
        assert (high.nominal_gain, high.low_cutoff_hz, low.high_cutoff_hz) == approx((9, 20, 600), rel=0.025)

    def test_the_published_low_pass_cannot_be_built(self, capsys):
        with pytest.warns(afe.AfeWarning, match="136 nF"):
            afe.butter_lo_design([600], 600, 1, 68e-9)
        r1, r2 = map(float, re.findall(r"R\d=(\S+)", capsys.readouterr().out))
        real_parts = afe.Design([afe.LowPass(sections=[{"C1": 68e-9, "C2": 68e-9, "R1": r1, "R2": r2}])])
        # Q = 0.5 is two equal real poles, 3 dB down at √(√2 − 1) of their frequency.
        assert corners(real_parts, "low-pass")[0] == approx((848.5, 0.5), rel=0.001)
        assert afe.response(real_parts).high_cutoff_hz == approx(546, abs=0.5)

    def test_the_high_pass_as_built_had_a_gain_of_1(self):
        simulated = afe.compare_measured(afe.load("pong-emg"))[0]
        assert not simulated.agrees
        assert simulated.predicted / simulated.value == approx(9, rel=0.01)

    def test_the_regulator(self):
        (rail,) = regulators(afe.load("pong-emg"))[0].rails
        assert rail.voltage_v == approx(1.798 + 50e-6 * 110, abs=0.0005)  # the report leaves out Iadj
        assert rail.divider_current_a == approx(5e-3, rel=0.005)

    def test_the_charge_pumps_in_its_comments(self):
        text = re.sub(r"(?m)^# (\[\[|\w+ = )", r"\1", afe.boards.text("pong-emg"))
        rails = {each.name: [rail.voltage_v for rail in each.rails] for each in regulators(afe.loads(text))}
        assert rails["max768"] == approx([4.375, -4.375])
        assert rails["lm27762"] == approx([4.26, -4.33], abs=0.002)

    def test_the_exact_dividers_for_4v3(self):
        first = afe.size.max768(4.3, R1="300k", R3="300k").exact
        second = afe.size.lm27762(4.3, R2="200k", R4="200k").exact
        found = first["R2"], first["R4"], second["R1"], second["R3"]
        assert found == approx((732e3, 732e3, 516.7e3, 504.9e3), abs=50)

    def test_an_lm348_on_4v3_cannot_reach_the_top_of_the_converter(self):
        design = afe.load("pong-emg").with_values({"supply.positive": 4.3, "supply.negative": -4.3})
        levels = afe.headroom(design).settings[0].stages
        assert next(level.high_v for level in levels if level.stage == "level-shift") == approx(4.3 - 3)


class TestCompactEmg:
    def test_the_corners(self):
        design = afe.load("compact-emg")
        assert corners(design, "in-amp")[0].f0_hz == approx(10.6, abs=0.05)
        assert corners(design, "high-pass")[0] == approx((10.0, 0.705), rel=0.003)
        assert corners(design, "rc-low-pass")[0].f0_hz == approx(3979, abs=0.5)

    def test_the_converter_ends_the_band(self):
        """The sinc³ alone is 3 dB down at 262 Hz. The band's edge is taken from the lower, joint peak."""
        design, f = afe.load("compact-emg"), np.arange(1, 500, 0.1)
        joint = gain_db(design, f) + 60 * np.log10(np.sinc(f / 1000))
        by_hand = f[joint > joint.max() - 3.01][-1]
        assert afe.converter(design).band_hz[1] == approx(by_hand, abs=0.3)
        assert by_hand == approx(262, rel=0.05)

    def test_the_in_amp_on_the_bench(self):
        found = afe.compare_measured(afe.load("compact-emg"))[:4]
        assert [(each.quantity, each.value, each.agrees) for each in found] == [
            ("gain", 53.5, False),  # 6 % over 50.4, with a 1 % resistor
            ("low_cutoff", 13, False),  # 23 % over 10.6 Hz, with a 10 % capacitor
            ("cmrr", 103, True),
            ("noise", approx(0.693e-6), False),
        ]
        density = math.hypot(14e-9, 90e-9 / 50.4, 4.06e-9)  # the AD8220's two stages, and RG
        assert found[3].predicted == approx(density * math.sqrt(1200 - 13), rel=0.04)


@pytest.mark.parametrize(
    ("board", "least", "most", "band"),
    [("lab-emg-2005", 200, 25_600, (15, 1800)), ("lab-emg-2015", 850, 54_400, (30, 500))],
)
def test_the_laboratory_systems_meet_their_targets(board, least, most, band):
    settings = afe.gain_tables(afe.load(board))[0].settings
    assert (settings[0].gain, settings[-1].gain) == approx((least, most), rel=0.01)
    assert (settings[0].low_cutoff_hz, settings[0].high_cutoff_hz) == approx(band, rel=0.01)


class TestAtcEmg:
    def test_the_corners(self):
        design = afe.load("atc-emg")
        assert alone(design, "coupling").low_cutoff_hz == approx(33.86, abs=0.01)
        assert corners(design, "low-pass")[0] == approx((397.4, 0.742), rel=0.001)
        assert gain_db(design, [416], "low-pass", "low-pass") == approx(-3.01, abs=0.01)

    def test_the_servo_is_a_10_hz_low_pass_that_only_halves_an_offset(self):
        design = afe.load("atc-emg")
        values = {key: design.components[f"in-amp.servo.{key}"] for key in ("R1", "R2", "R3", "C1", "C2")}
        servo = afe.Design([afe.LowPass(topology="multiple-feedback", sections=[values])])
        assert corners(servo, "low-pass")[0].f0_hz == approx(10.43, abs=0.005)
        assert 10 ** (gain_db(design, [1e-3], "in-amp", "in-amp") / 20) == approx(501 / 2)

    def test_the_ina333_has_700_hz_at_this_gain(self):
        bode = afe.response(afe.Design([afe.InAmp("INA333", RG=200)], supply=afe.Supply(2.5)))
        assert bode.high_cutoff_hz == approx(350e3 / 501, rel=0.01)  # the datasheet: 350 Hz at a gain of 1000

    def test_the_low_pass_levels_off_only_with_the_output_impedance(self):
        design = afe.load("atc-emg")
        without = design.with_values({"defaults.opamp": "LPV821-no-rout"})
        floor, falling = (
            afe.response(each, "low-pass", "low-pass", frequency=[1e4, 1e5]) for each in (design, without)
        )
        assert floor.gain_db == approx(-6.8, abs=0.05)
        assert falling.gain_db[0] < 40 * math.log10(397.4 / 1e4)

    def test_the_bench_gains_are_nearer_without_the_output_impedance(self):
        design = afe.load("atc-emg")
        without = design.with_values({"defaults.opamp": "LPV821-no-rout"})
        peaked, flat = (afe.compare_measured(each)[:4] for each in (design, without))
        assert [each.value for each in flat] == approx(np.array([716, 1097, 1858, 2135]) / 390, rel=2e-4)
        assert [each.predicted for each in flat] == approx([2, 3, 5, 6], rel=0.02)
        assert all(a.value < a.predicted < b.predicted for a, b in zip(flat, peaked, strict=True))

    def test_the_current_at_rest(self):
        power = afe.power(afe.load("atc-emg"))
        # The INA333, three LPV821, two TLV8542, the comparator, the regulator and the reference.
        # With the third electrode's buffer, which is not in the circuit, that is 55 µA.
        quiescent = 50 + 3 * 0.65 + 2 * 0.55 + 0.075 + 0.42 + 0.85
        trigger = 1.25 / (afe.load("atc-emg").components["schmitt.R2"] / 1e6)
        assert power.current_a * 1e6 == approx(quiescent + trigger, abs=0.05)

    @pytest.mark.parametrize(("current", "days"), [("7.98mA", 13.6), ("5.58mA", 19.4), ("5.07mA", 21.4)])
    def test_the_whole_systems_battery_life(self, current, days):
        system = afe.Design(
            [afe.Gain(1)],
            supply=afe.Supply(3.3, battery="2.6Ah"),
            opamp="system",
            parts={"system": {"kind": "opamp", "iq": current}},
        )
        assert afe.power(system).battery_life_s / 86400 == approx(days, abs=0.05)

    def test_the_protection_resistors_pass_under_10_ma_at_100_v(self):
        design = afe.load("atc-emg")
        assert (100 - design.supply.positive) / design.components["protection.RS.p"] == approx(9.75e-3)

    def test_a_supply_dip_reaches_the_signal_only_through_the_divider(self):
        def dip_at_output(board):
            design = afe.load(board)
            return 0.1 * afe.response(design).gain / 10 ** (afe.psrr(design).positive_db / 20)

        assert 0.05 < dip_at_output("atc-emg-ina321") < 0.11  # the report saw about 100 mV
        assert dip_at_output("atc-emg") < 0.005


def test_the_sleeve_has_the_converters_band_and_noise():
    converter = afe.converter(afe.load("sleeve-emg"))
    assert (converter.band_hz[1], converter.noise_rms_v) == approx((131, 2.1e-6), rel=0.005)  # the datasheet
