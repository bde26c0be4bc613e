"""Every variant of every stage. Expected nets are the simulated circuit's, or else the datasheet's."""

from itertools import product

import pytest

import afe
from afe.report.schematic import drawings

SUPPLIES = [afe.Supply(9, -9), afe.Supply(5)]
SERVOS = [
    None,
    {"R1": "1M", "C2": "1u"},
    {"R1": "1M", "C2": "1u", "R2": "1M"},
    {"R1": "1M", "C2": "1u", "C1": "1u"},
    {"R1": "150k", "R2": "150k", "R3": "33k", "C1": "470n", "C2": "100n", "C1_to": "ground"},
]


@pytest.fixture
def tidy(faithful):
    """Faithful, and wired throughout: no net of the stage's inside has had to be given a name."""

    def check(*stages, **keys):
        for supply in [keys.pop("supply")] if "supply" in keys else SUPPLIES:
            reading = faithful(afe.Design(stages, supply=supply, opamp="TLV8542", **keys))
            names = {member for net in reading.nets for member in net if isinstance(member, str)}
            assert {name for name in names if name[0].islower() or name[0].isdigit()} == {"ground"}
        return reading

    return check


@pytest.mark.parametrize("name", afe.boards.names())
def test_boards(name, faithful):
    faithful(afe.load(name))


def test_input_network_with_any_of_its_parts(tidy):
    values = {"RS": "10k", "C": ["470p", "1n"], "RB": "10M", "CC": "100p", "CD": "1n"}
    for fitted in list(product((False, True), repeat=5))[1:]:
        keys = {key: value for (key, value), on in zip(values.items(), fitted, strict=True) if on}
        tidy(afe.InputNetwork(**keys), afe.InAmp(), supply=SUPPLIES[1])


def test_two_legs_after_one_and_at_the_end(tidy):
    tidy(
        afe.Buffers(), afe.InAmp(), afe.Buffers(), afe.InputNetwork(RS="1k", RB="1M", CD="1n"), afe.Buffers()
    )
    tidy(afe.RCLowPass(100), afe.InputNetwork(RB="1M", CD="1n"), afe.Buffers(), afe.InAmp(driven_leg=True))
    tidy(afe.RCLowPass(100), afe.InAmp(driven_leg={"sense": "inputs"}))


@pytest.mark.parametrize("part", ["AD620", "INA321"])
@pytest.mark.parametrize("gain", [{}, {"gain": 50}, {"gain": 50, "corner": 1}])
def test_in_amp(part, gain, tidy):
    for servo, ref, resistance in product(SERVOS, (None, 1.5), (None, 100)):
        tidy(afe.InAmp(part, **gain, servo=servo, ref=ref, ref_resistance=resistance), supply=SUPPLIES[1])
    for leg in (True, {"sense": "inputs"}):
        reading = tidy(afe.InAmp(part, **gain, servo=SERVOS[-1], driven_leg=leg))
        assert reading.net("RLD") == {"RLD", ("in-amp.driven_leg.RO", "")}


@pytest.mark.parametrize("kind", [afe.HighPass, afe.LowPass])
@pytest.mark.parametrize("topology", ["sallen-key", "multiple-feedback"])
def test_filters(kind, topology, tidy):
    for order, gain in ((1, 1), (1, 3), (2, 1), (3, 4)):
        tidy(kind(100, order=order, gain=gain, topology=topology))


def test_a_long_filter_has_a_drawing_for_each_section():
    titles = [drawing.title for drawing in drawings(afe.Design([afe.LowPass(100, order=3)]))]
    assert titles == ["low-pass, section 1 of 2", "low-pass, section 2 of 2", "supply"]


def test_rc_notch_and_plain_gains(tidy):
    tidy(afe.RCHighPass(1), afe.RCLowPass(1e3), afe.Notch(60, Q=2))
    tidy(afe.Gain(1), afe.Gain(10), afe.Gain(10, corner=1), afe.Gain(RF="10k", RG="open"))


@pytest.mark.parametrize(
    "keys",
    [
        {"gains": [1, 2, 4]},
        {"gains": [1, 2, 3, 5, 6], "corner": 30, "switch": "ADG711"},
        {"RF": "100k", "RG": ["10k", "open", "20k"], "CG": "1u", "switch_resistance": 5},
        {"RF": "100k", "RG": ["10k", "20k"], "CG": ["open", "1u"]},
        {"RF": "100k", "RG": "10k", "CG": "1u", "switch_resistance": 5},
        {"gains": list(range(2, 13))},
    ],
)
def test_the_closed_switch_gives_the_circuit_of_each_setting(keys, tidy):
    for select in range(1, len(afe.Design([afe.Gain(**keys)]).sized[0].legs) + 1):
        tidy(afe.Gain(**keys, select=select), supply=SUPPLIES[1])


def test_level_shift(tidy):
    tidy(afe.LevelShift(offset=1.65), afe.LevelShift(offset=1.25, regulator="LT6656"))
    tidy(afe.LevelShift(RA="10k", RB="10k", RF=0, R1=240, R2=0))


def test_schmitt(tidy):
    for inverting, adjustable, hysteresis in product((False, True), (False, True), (None, 0.1)):
        stage = afe.Schmitt(threshold=2, hysteresis=hysteresis, inverting=inverting, adjustable=adjustable)
        reading = tidy(afe.Gain(2), stage)
        assert ("schmitt.U", "OUT") in reading.net("TRIG")
    tidy(afe.Schmitt(inverting=True, R1="10k", R2="1M", R3="10k", R4="10k"))


def test_converters(tidy):
    reading = tidy(afe.Gain(2), afe.ADC(bits=12, range=[0, 3.3], rate=1800))
    assert ("gain.U", "OUT") in reading.net(("adc.U", "IN"))
    assert reading.parts["adc.U"].words[-3:] == ["12 bits", "1.8 kS/s", "0 V to 3.3 V"]
    reading = tidy(afe.ADC("ADS1298", gain=6))
    assert ("adc.U", "IN+") in reading.net("IN+") and ("adc.U", "IN−") in reading.net("IN−")
    assert "VREF" in tidy(afe.Gain(2), afe.ADC("ADS1298")).net(("adc.U", "IN−"))
    tidy(afe.ADC("ADS1298"), afe.RCLowPass(100))


def test_references(tidy):
    for negative, c, buffer in product((0, -5), (None, "1u"), (None, "OPA333")):
        tidy(afe.RCLowPass(100), supply=afe.Supply(5, negative, R1="33k", R2="22k", C=c, buffer=buffer))
    for reference in (-1, 0, 1):
        tidy(afe.Gain(2), supply=afe.Supply(5, -5, reference))


def regulator(tidy, **keys):
    """Its nets, in its own keys and pin names."""
    nets = tidy(afe.Gain(2), regulators=[keys]).nets
    own = ({m if isinstance(m, str) else m[1] or m[0][10:] for m in net if _mine(m)} for net in nets)
    return [net for net in own if net]


def _mine(member):
    return member[0].startswith("regulator.") or member in ("ground", "VIN", "VOUT", "VOUT+", "VOUT−")


# The application circuits of the datasheets.
@pytest.mark.parametrize(
    ("keys", "nets"),
    [
        ({"part": "LM317", "output": 5}, ["VIN IN", "VOUT OUT R1", "ADJ R1 R2", "ground R2"]),
        ({"part": "LM317", "R1": 240, "R2": 0}, ["VIN IN", "VOUT OUT R1", "ground ADJ R1"]),
        ({"part": "TPS782", "output": 2.5}, ["VIN IN", "VOUT OUT", "ground GND"]),
        ({"part": "MAX768"}, ["VIN IN", "VOUT+ OUT+", "VOUT− OUT−", "ground GND FB+ FB−"]),
        (
            {"part": "MAX768", "output": 4.3},
            ["VIN IN", "VOUT+ OUT+ R2", "FB+ R1 R2", "VOUT− OUT− R4", "FB− R3 R4", "ground GND R1 R3"],
        ),
        (
            {"part": "LM27762", "output": 4.3},
            ["VIN IN", "VOUT+ OUT+ R1", "FB+ R1 R2", "VOUT− OUT− R3", "FB− R3 R4", "ground GND R2 R4"],
        ),
    ],
)
def test_regulators(keys, nets, tidy):
    assert sorted(map(sorted, regulator(tidy, **keys))) == sorted(sorted(net.split()) for net in nets)
