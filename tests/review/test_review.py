"""What findings say, the spec's verdicts, waivers, and designs that must raise no alarm."""

import json
import math
import re

import pytest

import afe
from afe.display import to_json
from afe.review import review

SATURATED = """
[input]
amplitude = "5mV"
offset = "300mV"
[[stage]]
type = "in-amp"
part = "INA128"
RG = 125
"""
SERVO = {"R1": "150k", "R2": "150k", "R3": "33k", "C1": "470n", "C2": "100n"}


def only(design, rule):
    (finding,) = [finding for finding in review(design).findings if finding.rule == rule]
    return finding


def rules(design):
    return {(f.rule, f.stage) for f in review(design, fixes=False).findings if f.severity != "note"}


def test_a_finding_gives_the_numbers_and_what_its_fix_moves():
    # 7.6 V of swing over 305 mV is a gain of 24.9; 125 Ω and 100 µF make 12.7 Hz.
    finding = only(afe.loads(SATURATED), "output-saturation")
    assert "7.6 V" in finding.message
    assert "a gain of 24 or less" in finding.fix
    assert "100 µF puts a corner at 12.7 Hz" in finding.fix
    assert "the low cutoff goes from none to 12.7 Hz" in finding.fix
    assert finding.set == {"in-amp.CG": 100e-6}
    assert set(finding.to_dict()) == {"rule", "severity", "stage", "message", "fix", "set"}


def test_a_fix_that_would_break_the_spec_gives_way_to_one_that_does_not():
    finding = only(afe.loads(SATURATED + "[spec]\nlow_cutoff = [0, 5]"), "output-saturation")
    assert "the gain goes from 401 to 24" in finding.fix
    assert 22 < 1 + 50e3 / finding.set["in-amp.RG"] < 24.9


def test_a_capacitor_that_would_cut_into_an_ecg_band_is_not_the_fix():
    assert only(
        afe.loads(SATURATED + '[[stage]]\ntype = "low-pass"\ncutoff = 150'), "output-saturation"
    ).set.keys() == {"in-amp.RG"}


@pytest.mark.parametrize(
    ("rule", "design"),
    [
        # 300 mV × 200 saturates, and 0.05 Hz would take 13 mF.
        (
            "output-saturation",
            lambda: afe.Design(
                [afe.InAmp("INA128", gain=200), afe.RCHighPass(0.05), afe.Gain(5)],
                input=afe.Input("1mV", "300mV"),
            ),
        ),
        # At a gain of 1000 the INA333 has 350 Hz.
        (
            "bandwidth",
            lambda: afe.Design(
                [afe.InAmp("INA333", gain=500), afe.Gain(2), afe.LowPass(500)], supply=afe.Supply(5)
            ),
        ),
    ],
)
def test_gain_that_one_stage_must_lose_is_made_up_in_another(rule, design):
    mended = design().with_values(only(design(), rule).set)
    assert afe.response(mended).gain == pytest.approx(1000, rel=0.03)
    assert review(mended, fixes=False).passed


def test_a_signal_too_large_for_a_lopsided_range_does_not_move_the_ground():
    design = afe.Design(
        [afe.Gain(700), afe.Buffers()], opamp="AD713", supply=afe.Supply(5, -5), input=afe.Input("1.5mV")
    )
    assert only(design, "input-range").set.keys() == {"gain.RF"}


def test_the_cause_comes_before_what_follows_from_it():
    design = afe.Design([afe.Gain(100), afe.Buffers()], opamp="AD713", input=afe.Input(0.15))
    assert [f.rule for f in review(design, fixes=False).errors] == ["output-saturation", "input-range"]


def test_too_small_a_capacitor_behind_rg_is_not_taken_for_swapped_cutoffs():
    design = afe.Design([afe.InAmp("AD620", gain=100, CG="1u"), afe.RCLowPass(40)])
    assert only(design, "crossed-corners").set.keys() == {"in-amp.CG"}


def test_an_open_integrator_is_checked():
    design = afe.Design([afe.Netlist("R1 in m 10k\nC1 m out 1u\nX1 0 m out AD713")])
    assert "output-saturation" in {f["rule"] for f in afe.check(design).to_dict()["findings"]}


def test_a_finding_says_when_an_unverified_figure_shapes_the_swing():
    # The LPV821's output impedance, which its datasheet does not give, makes the gain stage peak.
    findings = review(afe.load("atc-emg"), fixes=False).findings
    for finding in (f for f in findings if f.rule in ("output-saturation", "adc-range", "hysteresis")):
        assert re.search("Unverified: .*the LPV821's [^;]*rout", finding.message)
    slow = afe.Design(
        [afe.Gain(2), afe.RCLowPass(1)], opamp="LPV821", supply=afe.Supply(3), input=afe.Input(1)
    )
    assert "rout" not in only(slow, "output-saturation").message


def test_a_missed_cutoff_is_mended_in_a_filter_that_was_sized_from_its_target():
    design = afe.Design([afe.LowPass(500)], spec={"high_cutoff": [300, 400]})
    assert review(design.with_values(only(design, "spec").set), fixes=False).findings == ()


SUBTRACTOR = "R3 {} m 10k\nR4 m out {gain}0k\nR5 {} p 10k\nR6 p ref {gain}0k\nX3 p m out"


@pytest.mark.parametrize(
    ("text", "turned"),
    [
        (SUBTRACTOR.format("inn", "inp", gain=50), {"R4", "R6"}),
        (
            "X1 inp a o1\nX2 inn b o2\nR1 o1 a 22k\nR2 o2 b 22k\nRG a b 470\n"
            + SUBTRACTOR.format("o2", "o1", gain=1),
            {"RG"},
        ),
    ],
)
def test_less_gain_in_a_differential_netlist_keeps_it_balanced(text, turned):
    design = afe.Design([afe.Netlist(text)], input=afe.Input("1mV", "300mV"))
    finding = only(design, "output-saturation")
    assert "netlist.X3" in finding.message  # the worst of its amplifiers, for which the gain is advised
    assert finding.set.keys() == {f"netlist.{id}" for id in turned}
    assert review(design.with_values(finding.set), fixes=False).passed


def test_the_advice_names_bias_current_and_missing_feedback_where_they_are_the_cause():
    # The LM348's 200 nA in 10 MΩ is 2 V, before a gain of 10.
    biased = afe.Design([afe.RCHighPass(R="10M", C="10n"), afe.Gain(10)], opamp="LM348")
    assert "bias current" in only(biased, "output-saturation").fix
    for part, rule in (("AD713", "output-saturation"), ("ideal", "unstable")):
        integrator = afe.Design([afe.Netlist(f"R1 in m 10k\nC1 m out 1u\nX1 0 m out {part}")])
        assert "across" in only(integrator, rule).fix


def test_dividers_by_hand():
    # The subtractor's + arm is 15k/25k against the − arm's half: it leaks 0.2 of a gain of 1.1, or 14.8 dB.
    text = "R1 inn m 10k\nR2 m out 10k\nR3 inp p 10k\nR4 p r 10k\nR5 vp r 10k\nR6 r 0 10k\nX1 p m out"
    assert (
        "CMRR to 15 dB"
        in only(afe.Design([afe.Netlist(text)], supply=afe.Supply(5)), "ref-impedance").message
    )
    # Equal resistors pass half of the rail's ripple, and a follower at REF hands it to the output.
    supply = afe.Supply(5, R1="33k", R2="33k", buffer="ideal")
    finding = only(afe.Design([afe.InAmp(gain=100)], supply=supply), "ref-impedance")
    assert "gives 50 mV at the output" in finding.message
    assert finding.set == {"supply.C": 10e-6}


def two_electrodes(*later, **tables):
    """10 kΩ against 30 kΩ, into an earthed circuit."""
    return afe.Design(
        [afe.InputNetwork(RB="1M"), afe.InAmp("ideal", gain=100), *later],
        input=afe.Input("1mV", electrode={"RS": ["10k", "30k"]}),
        body=afe.Body(earthed=True, to_mains="1p", to_earth="1p", mains_voltage=120),
        resistor_tolerance=0,
        **tables,
    )


def test_hum_on_two_electrodes_by_hand():
    # 120 V at 60 Hz drives 45.2 nA through 1 pF. Half goes down each lead, and 20 kΩ more drops 443 µV.
    branches = 1.01e6, 1.03e6
    body = 120 * 2 * math.pi * 60 * 1e-12 / sum(1 / ohms for ohms in branches)
    at_pins = body * (1e6 / branches[0] - 1e6 / branches[1])
    finding = only(two_electrodes(), "hum")
    share = float(re.search(r"its peak is (\d+) %", finding.message)[1])
    assert share == pytest.approx(100 * math.sqrt(2) * at_pins / (1e-3 / 1.02), abs=1)
    assert finding.fix.startswith("Add a third electrode")


def test_a_notch_ends_the_hum_warning_unless_the_hum_clips_ahead_of_it():
    def converter(most):
        return afe.ADC(bits=12, range=[-most, most], rate="10k")

    def firmware(most, frequency=60):
        return two_electrodes(converter(most), processing=[{"type": "notch", "frequency": frequency}])

    quiet = two_electrodes(afe.Notch(60)), firmware(0.2)
    assert not any(rule == "hum" for design in quiet for rule, _ in rules(design))
    assert "out of its range" not in only(firmware(0.2, frequency=50), "hum").message
    # 98 mV of signal fits ±0.12 V, and 61 mV of hum on top does not.
    assert "takes the stage adc out of its range" in only(firmware(0.12), "hum").message


def test_no_values_are_tried_unless_asked_for():
    assert [finding.set for finding in review(afe.loads(SATURATED), fixes=False).findings] == [{}, {}]


def test_a_finding_names_its_gain_setting_and_its_unverified_figure():
    design = afe.Design([afe.Gain(RF="1M", RG=["open", "100k"])], opamp="AD713", input=afe.Input(1))
    finding = only(design, "output-saturation")
    assert "gain.select = 2" in finding.message
    assert "(output_headroom) is unverified" in finding.message


def test_a_stage_that_only_passes_on_a_clipped_signal_is_not_blamed():
    stages = [afe.InAmp("AD620", gain=100), afe.Buffers()]
    assert rules(afe.Design(stages, input=afe.Input(0.08))) == {("output-saturation", "in-amp")}
    found = rules(afe.Design([*stages, afe.Gain(2)], input=afe.Input(0.08)))
    assert found == {("output-saturation", "in-amp"), ("output-saturation", "gain")}


def test_one_fix_cures_a_rule_that_two_stages_break_for_two_reasons():
    stages = [afe.InAmp("ideal", gain=50), afe.RCHighPass(1), afe.Gain(1000)]
    design = afe.Design(stages, input=afe.Input("1mV", "300mV"))
    findings = review(design).errors
    assert [finding.stage for finding in findings] == ["in-amp", "gain"]
    assert all(review(design.with_values(finding.set), fixes=False).passed for finding in findings)


def test_figures_in_messages_by_hand():
    # REF: 100 × (300k + 5k)/5k is 75.7 dB. Slew: 2π × 1 kHz × 1.2 V. Switch: 1 + 49.4k/174.3.
    amp = afe.InAmp("INA333", gain=100, ref_resistance="5k")
    assert "CMRR to 76 dB" in only(afe.Design([amp], supply=afe.Supply(5)), "ref-impedance").message
    slow = afe.Design(
        [afe.RCLowPass(1000), afe.Buffers()], opamp="LPV821", supply=afe.Supply(3), input=afe.Input(1.2)
    )
    assert "needs 0.0075" in only(slow, "slew").message
    switched = afe.Design([afe.Gain(RF="49.4k", RG=49.3, switch_resistance=125)])
    assert "284.4, not 1003" in only(switched, "switch-resistance").message


@pytest.mark.parametrize(
    "design",
    [
        # Dividers that are meant: a T in the feedback, a band-pass's input, a Thevenin arm, a bias network.
        lambda: afe.Design(
            [afe.Netlist("R1 in m 10k\nR2 m t 100k\nR3 t 0 1k\nR4 t out 10k\nC1 m out 1n\nX1 0 m out")]
        ),
        lambda: afe.Design(
            [afe.Netlist("R1 in a 47k\nR2 a 0 1k\nC1 a m 100n\nC2 a out 100n\nR3 m out 100k\nX1 0 m out")]
        ),
        lambda: afe.Design(
            [
                afe.Netlist(
                    "R1 inn m 10k\nR2 m out 10k\nR3 inp p 10k\nR4 p r 5k\nR5 vp r 10k\nR6 r 0 10k\nX1 p m out"
                )
            ],
            supply=afe.Supply(5),
        ),
        lambda: afe.Design(
            [afe.Netlist("C1 in a 1u\nR1 vp a 1Meg\nR2 a 0 1Meg\nR3 a p 10k\nX1 p out out")],
            supply=afe.Supply(5),
        ),
        lambda: afe.Design([afe.Gain(200), afe.HighPass(20, gain=20)], opamp="TL074"),
        lambda: afe.Design([afe.InputNetwork(RS="10k", CD="100p"), afe.InAmp("AD620", gain=1000)]),
        lambda: afe.Design(
            [afe.InAmp("ideal", gain=100, ref=1)], supply=afe.Supply(3.3), input={"common_mode": 0}
        ),
        lambda: afe.Design(
            [afe.Netlist("R1 in m 10k\nR2 m out 10k\nR3 vn m 100k\nX1 0 m out")], supply=afe.Supply(5, -5)
        ),
        lambda: afe.Design(
            [afe.InAmp("INA333", gain=100, servo=SERVO), afe.LowPass(400)],
            opamp="OPA333",
            supply=afe.Supply(3),
        ),
        lambda: afe.Design(
            [
                afe.InAmp("AD620", gain=10, driven_leg=True),
                afe.HighPass(0.5, gain=10),
                afe.Notch(60),
                afe.LowPass(100, order=4, family="chebyshev", ripple=1),
                afe.LevelShift(),
                afe.ADC(bits=12, range=[0, 3.3], rate=1000),
            ],
            opamp="TL074",
            input=afe.Input("2mV", "300mV", electrode="wet"),
        ),
    ],
)
def test_a_sound_design_gets_no_error_or_warning(design):
    assert rules(design()) == set()


def test_each_limit_has_the_figure_that_its_analysis_gives():
    spec = {
        "gain": [1, 1000],
        "low_cutoff": [0, 10],
        "high_cutoff": [50, 200],
        "max_noise": "1nV",
        "min_cmrr": 80,
        "min_input_impedance": "100M",
        "max_current": "1mA",
        "max_output_offset": "1mV",
        "min_notch_depth": 20,
    }
    stages = [afe.InputNetwork(RB="1M"), afe.InAmp("AD620", gain=10), afe.Notch(60), afe.LowPass(150)]
    design = afe.Design(stages, opamp="TL074", spec=spec)
    result = review(design)
    verdicts = {verdict.key: verdict for verdict in result.spec}
    assert list(verdicts) == list(spec)
    assert verdicts["gain"].value == afe.response(design).gain
    assert verdicts["max_noise"].value == afe.noise(design).input_rms_v
    assert verdicts["min_cmrr"].value == pytest.approx(afe.cmrr(design).minimum_db)
    assert verdicts["max_current"].value == afe.power(design).current_a
    assert verdicts["min_input_impedance"].value == pytest.approx(2e6, rel=0.01)
    missed = [key for key, verdict in verdicts.items() if not verdict.met]
    assert missed == ["max_noise", "min_input_impedance", "max_current", "max_output_offset"]
    assert [finding.rule for finding in result.errors] == ["spec"] * 4


@pytest.mark.parametrize(
    ("stage", "spec", "why"),
    [
        (afe.Gain(10), {"min_cmrr": 80}, "single-ended"),
        (afe.InAmp("MINE"), {"min_cmrr": 80}, "cmrr_min"),
        (afe.InAmp("MINE"), {"max_noise": "1uV"}, "(en)"),
        (afe.Gain(10), {"max_current": "1mA"}, "(iq)"),
        (afe.Gain(10), {"min_notch_depth": 20}, "no notch"),
        (afe.Gain(10), {"high_cutoff": [400, 500]}, "no upper end"),
    ],
)
def test_a_limit_without_its_figure_does_not_pass(stage, spec, why):
    design = afe.Design([stage], spec=spec, parts={"MINE": {"kind": "inamp", "gain_resistance": "50k"}})
    (error,) = review(design).errors
    assert error.rule == "spec"
    assert why in error.message


def test_an_ideal_in_amp_meets_any_cmrr():
    result = review(afe.Design([afe.InAmp("ideal", gain=10)], spec={"min_cmrr": 140}))
    assert result.passed
    assert result.spec[0].value == math.inf


def test_a_floating_circuit_gets_its_other_findings_and_null_figures():
    stages = [afe.InputNetwork(C="1u"), afe.InAmp("INA333"), afe.RCHighPass(100), afe.RCLowPass(40)]
    data = json.loads(to_json(review(afe.Design(stages, spec={"gain": [1, 2]})).to_dict()))
    assert [f["rule"] for f in data["findings"]][:3] == ["no-bias-path", "supply-range", "crossed-corners"]
    assert (data["passed"], data["spec"][0]["value"], data["spec"][0]["met"]) == (False, None, False)


def waiver(*lines):
    return "\n".join(["[[waive]]", *lines, ""])


def test_a_waiver_sets_a_rule_aside_and_keeps_its_reason():
    text = SATURATED + waiver('rule = "Output saturation"', 'reason = "On the bench only"')
    assert not review(afe.loads(text)).passed
    result = review(
        afe.loads(text + waiver('rule = "internal-saturation"', 'reason = "Too"', 'stage = "in-amp"'))
    )
    assert result.passed
    assert [(w.finding.rule, w.reason) for w in result.waived] == [
        ("output-saturation", "On the bench only"),
        ("internal-saturation", "Too"),
    ]


def test_a_waiver_for_one_stage_leaves_the_others():
    text = SATURATED + '[[stage]]\ntype = "buffers"\n'
    result = review(
        afe.loads(text + waiver('rule = "output-saturation"', 'reason = "x"', 'stage = "buffers"'))
    )
    assert result.errors[0].rule == "output-saturation"


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (['rule = "alaising"', 'reason = "x"'], "Did you mean 'aliasing'"),
        (['rule = "slew"'], "needs a reason"),
        (['reason = "x"'], "needs the rule"),
        (['rule = "slew"', 'reason = "x"', 'stage = "inamp"'], "Did you mean 'in-amp'"),
    ],
)
def test_a_bad_waiver_is_refused(lines, words):
    with pytest.raises(afe.InputError, match=words):
        review(afe.loads(SATURATED + waiver(*lines)))
