import numpy as np
import pytest

import afe
from afe.review import review

SINGLE = {"positive": 5}
SATURATION = {"output-saturation": "output", "input-range": "input", "internal-saturation": "internal"}
SATURATION |= {"adc-range": "adc"}


def span(run):
    return [run.output.min_v, run.output.max_v]


@pytest.mark.parametrize(
    ("stage", "opamp", "swing"),
    [
        (afe.InAmp("AD620", gain=100), "ideal", [-7.8, 7.6]),  # datasheet: −Vs + 1.2 V to +Vs − 1.4 V
        (afe.Gain(gain=100), "LM348", [-6, 6]),  # datasheet: ±12 V on ±15 V
        (afe.Gain(gain=100), "ideal", [-9, 9]),
        (afe.InAmp(gain=10_000), "ideal", [-9, 9]),
    ],
)
def test_an_output_clips_at_its_swing(stage, opamp, swing):
    run = afe.simulate(afe.Design([stage], opamp=opamp), amplitude=0.1)
    assert span(run) == pytest.approx(swing, abs=1e-3)
    assert run.output.clipped


def test_clipping_starts_at_the_swing_and_lasts_as_a_sine_says():
    design = afe.Design([afe.Gain(RF="9k", RG="1k")])
    assert not afe.simulate(design, amplitude=0.899).output.clipped
    assert afe.simulate(design, amplitude=0.901).output.clipped
    # Twice the swing is over it wherever |sin| > 1/2; any wind-up would make that longer.
    assert afe.simulate(design, amplitude=1.8).clipping[0].share == pytest.approx(2 / 3, abs=0.02)


def test_clipping_is_told_where_a_later_filter_hides_it():
    design = afe.Design([afe.Gain(gain=10), afe.Gain(gain=100), afe.LowPass(10, order=4)])
    run = afe.simulate(design, frequency=200, amplitude=0.1)
    assert run.output.max_v < 0.01
    assert (run.output.clipped, run.first_clipped) == (True, "gain-2")


def test_a_slewing_follower_makes_a_triangle():
    # 0.5 V/µs for half of a 20 µs period.
    run = afe.simulate(afe.Design([afe.Buffers()], opamp="LM348"), frequency=50e3, amplitude=11)
    assert run.output.max_v == pytest.approx(5, rel=0.03)
    assert run.slewing
    assert not run.output.clipped


def test_the_slew_rate_is_the_pin_s_behind_a_loaded_output_impedance():
    # 0.5 V at 200 Hz is 0.63 V/ms, under the 1 V/ms; behind 100 kΩ into 10 kΩ it is eleven times that.
    part = {"kind": "opamp", "gbw": "1MHz", "rout": "100k", "slew": 1e3}
    design = afe.Design([afe.Netlist("X1 in out out MINE\nR1 out 0 10k")], parts={"MINE": part})
    run = afe.simulate(design, frequency=200, amplitude=0.5)
    assert run.output.max_v == pytest.approx(0.5, rel=0.01)
    assert not run.slewing
    fast = afe.simulate(design, frequency=200, amplitude=4)
    assert fast.output.max_v == pytest.approx(1e3 / 200 / 4, rel=0.05)  # a triangle


def test_uneven_clipping_is_followed_until_a_slow_corner_has_settled():
    design = afe.Design([afe.Gain(gain=100), afe.RCHighPass(0.5)])
    run = afe.simulate(design, frequency=40, amplitude=0.05, offset=0.08)
    assert run.output_v[1:].mean() == pytest.approx(0, abs=0.02)


def in_amp(part, supply, source, **keys):
    return afe.Design([afe.InAmp(part, **keys)], supply=supply, input=source)


def shifted(ra, rb):
    shift = afe.LevelShift(RA=ra, RB=rb, RF="10k", RG="30k", regulator="LM317L", R1=120, R2=390)
    return afe.Design([shift, afe.ADC(bits=12, range=[0, 3.3])], input={"amplitude": 1})


SPLIT, OFFSET = {"positive": 9, "negative": -9}, {"amplitude": "5mV", "offset": "300mV"}
CASES = {
    "output-saturation": (
        lambda: in_amp("INA128", SPLIT, OFFSET, gain=400),
        lambda: in_amp("INA128", SPLIT, OFFSET, gain=400, corner=1),
    ),
    "input-range": (
        lambda: in_amp("INA128", SINGLE, {"common_mode": 0}, gain=10),
        lambda: in_amp("INA128", {"positive": 2.5, "negative": -2.5}, {"common_mode": 0}, gain=10),
    ),
    "internal-saturation": (
        lambda: in_amp("INA333", SINGLE, {"amplitude": "20mV", "common_mode": 0.5}, gain=80),
        lambda: in_amp("INA333", SINGLE, {"amplitude": "20mV", "common_mode": 2.5}, gain=80),
    ),
    "adc-range": (lambda: shifted("30k", "10k"), lambda: shifted("10k", "30k")),
}


def verdicts(design):
    """The kinds of limit that the review expects to be met, and those that a plain run meets."""
    found = {SATURATION.get(finding.rule) for finding in review(design, fixes=False).findings}
    return found - {None}, {clip.kind for clip in afe.simulate(design).clipping}


@pytest.mark.parametrize("rule", CASES)
def test_the_review_s_verdicts_are_borne_out(rule):
    case, twin = CASES[rule]
    expected, met = verdicts(case())
    assert SATURATION[rule] in expected & met
    assert verdicts(twin()) == (set(), set())


@pytest.mark.parametrize(("amplitude", "slews"), [(1.2, True), (0.36, False)])
def test_the_review_s_slew_verdict_is_borne_out(amplitude, slews):
    stages = [afe.Buffers(), afe.InAmp(gain=1), afe.LowPass(1000, opamp="ideal")]
    design = afe.Design(stages, opamp="LPV821", input={"amplitude": 2 * amplitude})
    assert any(finding.rule == "slew" for finding in review(design, fixes=False).findings) == slews
    assert bool(afe.simulate(design, frequency=1000).slewing) == slews


def test_the_offset_takes_the_sign_with_less_headroom():
    design = in_amp("ideal", SINGLE, {"offset": "15mV"}, gain=100, ref=1)
    run = afe.simulate(design)
    assert (run.offset_v, run.output.clipped) == (-0.015, True)
    assert not afe.simulate(design, offset="15mV").output.clipped


def test_the_worst_case_adds_the_amplifier_s_offset():
    # The LM348's datasheet allows 6 mV, which a gain of 2000 takes past the rails.
    design = afe.Design([afe.Gain(gain=2000)], opamp="LM348")
    assert [afe.simulate(design, worst_case=worst).output.clipped for worst in (False, True)] == [False, True]


@pytest.mark.parametrize("board", ["atc-emg", "lab-emg-2005", "wired-emg"])
def test_a_heavy_overload_converges(board):
    design = afe.load(board)
    run = afe.simulate(design, "emg", amplitude=10, duration=0.1)
    low, high = design.supply.rails
    assert low - 1e-3 <= run.stages["in-amp"].min() < run.stages["in-amp"].max() <= high + 1e-3
    assert "in-amp" in {clip.stage for clip in run.clipping}


@pytest.mark.parametrize("opamp", ["ideal", "LM348"])
def test_an_unstable_filter_oscillates_at_its_corner(opamp):
    section = {"R1": "10k", "R2": "10k", "C1": "100n", "C2": "100n", "RF": "22k", "RG": "10k"}
    run = afe.simulate(afe.Design([afe.LowPass(sections=[section])], opamp=opamp), amplitude=0)
    assert afe.digital.sine_figures(run.output_v, run.rate_hz).frequency_hz == pytest.approx(159, rel=0.03)
    assert run.output.clipped
    assert "unstable" in run.notes[0]


def test_a_part_on_too_small_a_supply_passes_nothing():
    # The LM348 needs 3 V to each rail.
    run = afe.simulate(afe.Design([afe.Gain(gain=10)], opamp="LM348", supply=SINGLE), power_up=True)
    assert span(run) == pytest.approx([2.5, 2.5], abs=1e-3)
    assert (run.output.clipped, run.power_up.latched) == (True, None)


def test_swapped_inputs_end_at_a_rail():
    run = afe.simulate(afe.Design([afe.Netlist(text="R1 in a 1k\nR2 a out 10k\nX1 a ref out ideal")]))
    assert np.abs(span(run)) == pytest.approx(9, abs=1e-3)


def test_growth_without_rails_is_cut_short():
    text = "R1 in a 10k\nR2 a b 10k\nC1 b ref 100n\nC2 a out 100n\nE1 out ref b ref 3.5"
    assert 1 < np.ptp(afe.simulate(afe.Design([afe.Netlist(text=text)])).output_v) < 1e4


def test_a_schmitt_trigger_switches_at_its_computed_points():
    # Non-inverting, between 0 and 5 V: 2.5·(1 + R1/R2), less 5·R1/R2 when falling.
    design = afe.Design([afe.Schmitt(level=2.5, R1="10k", R2="100k")], supply=SINGLE)
    trigger = afe.simulate(design, frequency=10, amplitude=1).triggers["schmitt"]
    assert [trigger.rising_v, trigger.falling_v] == pytest.approx([2.75, 2.25], abs=1e-3)
    assert trigger.pulses == 10
    assert not afe.simulate(design, frequency=10, amplitude=0.24).triggers["schmitt"].pulses


def test_power_up_and_recovery_follow_the_time_constant():
    # τ = 1 s, and the tolerance is 1 % of 18 V.
    run = afe.simulate(afe.Design([afe.RCHighPass(R="1M", C="1u")]), offset=1, power_up=True, overload=5)
    assert run.power_up.settling_time_s == pytest.approx(np.log(1 / 0.18), rel=0.01)
    assert run.recovery.settling_time_s == pytest.approx(np.log(5 * (1 - np.exp(-0.1)) / 0.18), rel=0.01)
    assert span(run) == pytest.approx([-1e-3, 1e-3], rel=0.01)


def test_the_ina321_board_latches_at_power_up_where_its_successor_does_not():
    # Pugliese, §2.2: REF goes to the rail, and the in-amp's output stays low.
    earlier, quick = afe.load("atc-emg-ina321"), {"frequency": 100, "duration": 0.05}
    assert not afe.simulate(earlier, **quick).output.clipped
    run = afe.simulate(earlier, power_up=True, **quick)
    assert (run.power_up.latched, run.power_up.settling_time_s) == ("in-amp", None)
    assert run.stages["in-amp"].max() < 0.2
    assert "ref" in {clip.kind for clip in run.clipping}
    assert "ref-range" in {finding.rule for finding in review(earlier, fixes=False).findings}

    run = afe.simulate(afe.load("atc-emg"), power_up=True, **quick)
    assert (run.power_up.latched, run.output.clipped) == (None, False)
    assert run.power_up.settling_time_s < 0.5


def test_the_ina321_board_starts_with_its_servo_s_capacitor_on_the_reference():
    design = afe.load("atc-emg-ina321").with_values({"in-amp.servo.C1_to": "reference"})
    assert afe.simulate(design, power_up=True).power_up.latched is None
