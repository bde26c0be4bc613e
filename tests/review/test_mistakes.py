"""Mistakes that designers report, each beside a twin that is sound. Every fix offered is applied."""

import warnings

import pytest

import afe
from afe.design.waiver import RULES
from afe.review import review
from afe.review.rules import RULES as IMPLEMENTED


def design(*stages, **tables):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", afe.AfeWarning)  # several cases have unusual values on purpose
        return afe.Design(stages, **tables)


def in_amp(part, **keys):
    return {"type": "in-amp", "part": part, **keys}


def netlist(*lines, **keys):
    return {"type": "netlist", "text": "\n".join(lines), **keys}


def low_pass(r1, r2, c1, c2, **gain):
    return {"type": "low-pass", "sections": [{"R1": r1, "R2": r2, "C1": c1, "C2": c2, **gain}]}


def sallen_key(rf):
    lines = "R1 in a 10k", "R2 a p 10k", "C1 p ref 10n", "C2 a out 10n", "RG m ref 10k", f"RF out m {rf}"
    return netlist(*lines, "X1 p m out")


def rc(kind, cutoff):
    return {"type": f"rc-{kind}-pass", "cutoff": cutoff}


def gain(rf, rg="10k", **keys):
    return {"type": "gain", "RF": rf, "RG": rg, **keys}


def shifter(ra, rb, **keys):
    return {"type": "level-shift", "RA": ra, "RB": rb, "RF": "10k", "RG": "30k", "R1": 240, "R2": 1000} | keys


def adc(rate="10k", high=3.3):
    return {"type": "adc", "bits": 12, "range": [0, high], "rate": rate}


def on_skin(bias, third):
    stages = {"type": "input-network", "RB": bias}, in_amp("AD620", gain=20)
    return design(*stages, input={"electrode": "wet"}, body={"third_electrode": third})


def regulated(**keys):
    return design(in_amp("ideal"), regulators=[keys])


FIVE, THREE = {"positive": 5}, {"positive": 3.3}
OFFSET = {"amplitude": "5mV", "offset": "300mV"}
DIVIDER = netlist("R1 in out 10k", "R2 out 0 12k", name="divider")
Q5 = low_pass("10k", "10k", "1n", "100n")
LP_400 = low_pass("28k", "28k", "10n", "20.2n")
LP_600 = low_pass("18.7k", "18.7k", "10n", "20.2n")
LEAKY = low_pass("2.26k", "16.5k", "22n", "100n")
ECG_HIGH_PASS = {
    "type": "high-pass",
    "sections": [{"C1": "1u", "C2": "1u", "R1": "120k", "R2": "950k", "RF": "12k", "RG": "1k"}],
}
SERVO = {"R1": "150k", "R2": "150k", "R3": "33k", "C1": "470n", "C2": "100n", "C1_to": "ground"}
SLOW = {"opamp": "LPV821", "supply": THREE}
OWN = {"MINE": {"kind": "opamp", "gbw": "750kHz", "rout": 100, "output_headroom": [2, 2], "supply": [8, 30]}}


def buffered(c_high, c_low):
    high = f"C1 in a {c_high}", "R1 a ref 15.9k", "X1 a b b"
    return netlist(*high, "R2 b c 39.8k", f"C2 c ref {c_low}", "X2 c out out")


def inverting(c_in, c_feedback):
    return netlist(
        f"C1 in a {c_in}", "R1 a m 15.9k", "R2 m out 398k", f"C2 m out {c_feedback}", "X1 ref m out"
    )


# (rule, severity, stage, whether values cure it): a function of True for the mistake, False for its twin.
CASES = {
    ("output-saturation", "error", "in-amp", True): [
        lambda bad: design(in_amp("INA128", gain=400, CG=None if bad else "100u"), input=OFFSET),
        lambda bad: design(in_amp("ideal", RG=1000 if bad else 2000), input={"offset": "-300mV"}),
        lambda bad: design(
            in_amp("INA333", gain=50),
            supply=FIVE | ({"reference": 0} if bad else {}),
            input={"common_mode": 2.5},
        ),
    ],
    ("output-saturation", "error", "netlist", True): [
        lambda bad: design(
            netlist("R1 in m 1k", f"R2 m out {'80k' if bad else '60k'}", "X1 0 m out MINE"),
            parts=OWN,
            input={"amplitude": 0.1},
        ),
    ],
    ("output-saturation", "error", "gain", True): [
        lambda bad: design(in_amp("AD620", RG=499), gain("100k", ["open", "10k", "1k" if bad else "2k"])),
        # 1 mV × 100 is nothing, but 10 mV of op-amp offset × 1001 is.
        lambda bad: design(gain("1M", "1k", CG=None if bad else "1u"), opamp="TL074", input={"amplitude": 0}),
    ],
    ("input-range", "error", "in-amp", True): [
        lambda bad: design(
            in_amp("INA128", gain=10),
            supply=FIVE if bad else {"positive": 2.5, "negative": -2.5},
            input={"common_mode": 0},
        ),
        lambda bad: design(in_amp("INA128", gain=10), supply=FIVE | {"reference": 0 if bad else 2.5}),
    ],
    ("internal-saturation", "error", "in-amp", True): [
        lambda bad: design(
            in_amp("INA333", gain=80, ref=2.5),
            supply=FIVE,
            input={"amplitude": "20mV", "common_mode": 0.5 if bad else 2.5},
        ),
    ],
    ("no-bias-path", "error", "in-amp", True): [
        lambda bad: design(
            {"type": "input-network", "C": "100n", "RB": None if bad else "10M"}, in_amp("AD620", gain=10)
        ),
    ],
    ("no-bias-path", "error", "netlist", False): [
        lambda bad: design(netlist("C1 in p 1u", "X1 p out out TL074", "" if bad else "R1 p ref 1Meg")),
    ],
    ("no-bias-path", "warning", "in-amp", False): [
        lambda bad: design(in_amp("AD620", gain=10), input={"electrode": "wet"} if bad else {}),
        lambda bad: design(
            in_amp("AD620", gain=10),
            input={"electrode": "wet"},
            body={} if bad else {"third_electrode": "reference"},
        ),
    ],
    ("no-solution", "error", "netlist", False): [
        lambda bad: design(netlist("R1 in 0 1k", "R2 out 0 1k", "" if bad else "R3 in out 1k")),
    ],
    ("ref-impedance", "warning", "in-amp", True): [
        lambda bad: design(in_amp("INA333", gain=100, ref_resistance="5k" if bad else 10), supply=FIVE),
        lambda bad: design(in_amp("ideal", gain=100, ref_resistance="5k" if bad else 10)),
        lambda bad: design(
            in_amp("INA333", gain=100),
            supply=FIVE | {"R1": "10k", "R2": "10k"} | ({} if bad else {"buffer": "OPA333", "C": "10u"}),
        ),
    ],
    ("ref-impedance", "warning", "supply", False): [
        lambda bad: design(
            gain("100k", "1k"),
            supply=FIVE | {"R1": "10k", "R2": "10k", "C": "10u", "buffer": None if bad else "ideal"},
        ),
    ],
    ("ref-impedance", "warning", "supply", True): [
        lambda bad: design(
            gain("100k"),
            supply=FIVE | {"R1": "33k", "R2": "33k", "buffer": "ideal", "C": "10n" if bad else "10u"},
        ),
    ],
    ("ref-impedance", "warning", "netlist", False): [
        lambda bad: design(
            netlist(
                "R1 inn m 10k",
                "R2 m out 100k",
                "R3 inp p 10k",
                "X1 p m out",
                "R5 vp t 10k",
                "R6 t 0 10k",
                "R4 p t 100k" if bad else "R4 p r 100k\nX2 t r r",
            ),
            supply=FIVE,
        ),
    ],
    ("loading", "warning", "netlist", True): [
        lambda bad: design(
            netlist(
                "RA in d 10k",
                "RB d 0 12k",
                "R1 d a 10k" if bad else "X2 d b b\nR1 b a 10k",
                "R2 a p 10k",
                "C1 p 0 1n",
                "C2 a out 100n",
                "X1 p out out",
            ),
            capacitor_tolerance="1%",
        ),
    ],
    ("ref-range", "error", "in-amp", True): [
        lambda bad: design(
            in_amp("INA321", RF="220k", RG="1.2k", servo=SERVO)
            if bad
            else in_amp("INA333", RG=200, servo=SERVO),
            supply=THREE,
            opamp="OPA333",
            input={"amplitude": "0.1mV"},
        ),
        lambda bad: design(in_amp("AD620", gain=10, ref=-7.6 if bad else 1)),
    ],
    ("unstable", "error", "low-pass", True): [
        lambda bad: design(
            low_pass("10k", "10k", "10n", "10n", RF="22k", RG="10k") if bad else ECG_HIGH_PASS
        ),
    ],
    ("unstable", "error", "netlist", True): [
        lambda bad: design(sallen_key("22k" if bad else "5.9k"), opamp="TL074")
    ],
    ("unstable", "warning", "netlist", True): [
        lambda bad: design(sallen_key("19k"), **({} if bad else {"capacitor_tolerance": "1%"})),
    ],
    ("unstable", "error", "in-amp", True): [
        lambda bad: design(
            in_amp(
                "AD620",
                gain=10,
                driven_leg={"RI": "1k", "RF": "10M", "CF": "10p" if bad else "1u", "RO": "1M"},
            ),
            opamp="TL074",
            input={"electrode": "wet"},
        ),
    ],
    ("loading", "warning", "divider", True): [
        lambda bad: design(DIVIDER, *([] if bad else [{"type": "buffers"}]), Q5),
    ],
    ("loading", "warning", "rc-low-pass", True): [
        lambda bad: design(
            {"type": "rc-low-pass", "R": "1k", "C": "1u"},
            {"type": "rc-low-pass", "R": "1k" if bad else "100k", "C": "1u" if bad else "10n"},
        ),
    ],
    ("loading", "warning", "input-network", True): [
        lambda bad: design(
            {"type": "input-network", "RB": "1M" if bad else "100M"},
            in_amp("INA333"),
            supply=FIVE,
            input={"electrode": "dry"},
        ),
    ],
    ("feed-through", "note", "low-pass", False): [
        lambda bad: design(LEAKY, parts=OWN, opamp="MINE" if bad else "ideal"),
    ],
    ("crossed-corners", "error", "low-pass", True): [
        lambda bad: design(
            {"type": "high-pass", "cutoff": 100 if bad else 40},
            {"type": "low-pass", "cutoff": 40 if bad else 100},
        ),
    ],
    ("crossed-corners", "error", "rc-low-pass", True): [
        lambda bad: design(in_amp("AD620", gain=50, corner=100 if bad else 10), rc("low", 40)),
        lambda bad: design(rc("high", 100), gain("10k"), rc("low", 40)) if bad else design(Q5, rc("low", 40)),
    ],
    ("crossed-corners", "error", "netlist", False): [
        lambda bad: design(buffered("100n", "100n") if bad else buffered("250n", "40n")),
        lambda bad: design(inverting("100n", "10n") if bad else inverting("250n", "4n")),
    ],
    ("bandwidth", "warning", "gain", False): [
        lambda bad: design(
            gain("1.9M", "100k"),
            LP_400 | {"opamp": "ideal"},
            supply=THREE,
            opamp="LPV821" if bad else "OPA333",
        ),
        lambda bad: design(gain("1.9M", "100k"), **SLOW, spec={"noise_band": [20, 400]} if bad else {}),
    ],
    ("bandwidth", "warning", "high-pass", False): [
        lambda bad: design(
            {"type": "high-pass", "cutoff": 20, "topology": "multiple-feedback"},
            *([] if bad else [rc("low", 500)]),
            opamp="TL074",
        ),
    ],
    ("slew", "warning", "gain", True): [
        lambda bad: design(
            rc("low", 1000 if bad else 300), gain("1M", "100k"), **SLOW, input={"amplitude": 1.2 / 11}
        ),
    ],
    ("slew", "warning", "buffers", False): [
        lambda bad: design(
            rc("low", 1000 if bad else 300), {"type": "buffers"}, **SLOW, input={"amplitude": 1.2}
        ),
    ],
    ("supply-range", "error", "gain", True): [
        lambda bad: design(gain("10k"), opamp="LM348", **({"supply": FIVE} if bad else {})),
        lambda bad: design(gain("10k"), opamp="MCP6004", **({} if bad else {"supply": FIVE})),
        lambda bad: design(gain("10k"), opamp="MINE", parts=OWN, supply={"positive": 6 if bad else 9}),
    ],
    ("adc-range", "error", "adc", True): [
        lambda bad: design(
            shifter("30k", "10k") if bad else shifter("10k", "30k"),
            adc(high=4),
            input={"amplitude": 1},
            supply={"positive": 12, "negative": -12},
        ),
        lambda bad: design(
            gain("99k" if bad else "49k", "1k"),
            adc(),
            supply=THREE | {"positive": 5, "reference": 1.65},
            input={"amplitude": "20mV"},
        ),
    ],
    ("aliasing", "warning", "adc", True): [
        lambda bad: design(LP_600, adc(1000 if bad else 10_000), supply=THREE),
    ],
    ("aliasing", "warning", "adc", False): [
        lambda bad: design(
            {"type": "input-network", "RS": "10k", "CD": "10p" if bad else "1n"},
            {"type": "adc", "part": "ADS1298"},
            supply=THREE,
        ),
    ],
    ("min-load", "warning", "regulator", True): [
        lambda bad: regulated(part="LM317", R1="1k" if bad else 120, output=3.3),
        lambda bad: regulated(part="LM317", R1="1k", R2="1k", load=0 if bad else "20mA"),
    ],
    ("min-load", "warning", "level-shift", True): [
        lambda bad: design(shifter("10k", "30k", regulator="LM317", R1="1k" if bad else 120, R2=100)),
    ],
    ("regulator-range", "error", "regulator", False): [
        lambda bad: regulated(part="MAX768", output=4.3, load="12mA" if bad else "5mA"),
        lambda bad: regulated(part="LM317", output=5, input=6 if bad else 9),
        lambda bad: regulated(part="LM317", output=8 if bad else 5),
    ],
    ("regulator-range", "error", "regulator", True): [
        lambda bad: regulated(part="MAX768", output=4.3, R1="10k" if bad else "300k"),
    ],
    ("regulator-range", "error", "level-shift", True): [
        lambda bad: design(shifter("10k", "30k", R2=100), supply=THREE | {"positive": 3 if bad else 5}),
    ],
    ("switch-resistance", "warning", "gain", True): [
        lambda bad: design(gain("49.4k", ["open", 49.3 if bad else "4.93k"], switch_resistance=125)),
        lambda bad: design(
            gain("49.4k", 49.3, switch_resistance=125)
            if bad
            else {"type": "gain", "gain": 100, "RF": "49.4k", "switch_resistance": 125}
        ),
    ],
    ("hum", "warning", "input-network", True): [lambda bad: on_skin("1M" if bad else "10M", "reference")],
    ("hum", "warning", "input-network", False): [lambda bad: on_skin("10M", "none" if bad else "reference")],
    ("gain-range", "warning", "in-amp", True): [lambda bad: design(in_amp("AD8221", RG=20 if bad else 49.4))],
    ("hysteresis", "warning", "schmitt", True): [
        lambda bad: design(
            in_amp("AD620", gain=1000),
            LP_400,
            {"type": "schmitt", "threshold": 0.5, "hysteresis": "0.5mV" if bad else "50mV"},
        ),
    ],
    ("polarity", "note", "in-amp", False): [
        lambda bad: design(in_amp("AD620", RG="1k", CG="100u" if bad else "1u"))
    ],
    ("polarity", "note", "netlist", False): [
        lambda bad: design(netlist("R1 in out 1k", f"C1 out {'ref' if bad else '0'} 10u"), supply=FIVE),
    ],
    ("spec", "error", "in-amp", True): [
        lambda bad: design(in_amp("AD620", gain=50 if bad else 110), spec={"gain": [100, 120]}),
        lambda bad: design(in_amp("AD620", gain=10 if bad else 100), spec={"min_cmrr": 100}),
    ],
    ("spec", "error", "low-pass", True): [
        lambda bad: design(LP_600 if bad else LP_400, spec={"high_cutoff": [380, 420]}),
    ],
    ("spec", "warning", "in-amp", True): [
        lambda bad: design(in_amp("AD620", gain=50, RG="1.1k" if bad else "1.05k"))
    ],
    ("spec", "warning", "low-pass", True): [lambda bad: design(LP_400 | {"cutoff": 500 if bad else 410})],
    ("spec", "warning", "rc-high-pass", True): [
        lambda bad: design(rc("high", 10) | {"R": "100k", "C": "100n" if bad else "160n"}),
    ],
}
EACH = [
    pytest.param(*key, make, id=f"{key[0]}-{key[1]}-{key[2]}-{number}")
    for key, makers in CASES.items()
    for number, make in enumerate(makers, 1)
]


@pytest.mark.parametrize(("rule", "severity", "stage", "curable", "make"), EACH)
def test_the_mistake_trips_its_rule_and_its_fix_works(rule, severity, stage, curable, make):
    mistaken = make(True)
    result = review(mistaken)
    finding = next(f for f in result.findings if (f.rule, f.severity, f.stage) == (rule, severity, stage))
    assert finding.fix
    assert finding.set or not curable
    assert not (severity == "error" and result.passed)
    errors = {(f.rule, f.stage) for f in result.errors}
    for each in [f for f in result.findings if f.set]:
        after = review(mistaken.with_values(each.set), fixes=False)
        assert (each.rule, each.stage) not in {(f.rule, f.stage) for f in after.findings}
        assert {(f.rule, f.stage) for f in after.errors} <= errors


@pytest.mark.parametrize(("rule", "severity", "stage", "curable", "make"), EACH)
def test_the_twin_does_not(rule, severity, stage, curable, make):
    result = review(make(False), fixes=False)
    assert rule not in {finding.rule for finding in result.findings}
    assert result.errors == ()


def test_every_rule_has_a_case_and_can_be_waived():
    assert {rule.code for rule in IMPLEMENTED} == set(RULES)
    assert {key[0] for key in CASES} == set(RULES)
