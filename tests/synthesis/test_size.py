"""Expected values are by hand, or those of Clancy's MATLAB scripts as run in Octave."""

import json
import math

import pytest
from pytest import approx

import afe


def test_in_amp():
    found = afe.size.in_amp("AD620", 50, corner="1.6Hz", runners_up=2)
    assert found.exact == approx({"RG": 49400 / 49, "CG": 49 / (math.tau * 1.6 * 49400)})
    assert found.components == {"RG": 1000, "CG": 100e-6}
    assert (found.gives["gain"], found.gives["corner_hz"]) == approx((50.4, 1.5915), rel=1e-4)
    assert [other["components"]["RG"] for other in found.runners_up] == [1020, 976]
    assert afe.Design([found.block]).components["in-amp.RG"] == 1000


def test_in_amp_in_reverse_and_with_two_amplifiers():
    assert afe.size.in_amp("INA333", RG=200).gives == approx({"gain": 501, "bandwidth_hz": 700}, rel=0.005)
    found = afe.size.in_amp("INA321", 922, RG="1.2k", resistors="E24")
    assert (found.exact["RF"], found.components["RF"]) == approx((220080, 220e3))


def test_filters_give_the_matlab_scripts_resistors():
    high = afe.size.high_pass(20, gain=9, C1="68n", C2="68n")
    assert (high.exact["1.R1"], high.exact["1.R2"]) == approx((49076.45, 279054.67), rel=1e-4)
    assert high.exact["1.RF"] == approx(8 * high.components["1.RG"])
    low = afe.size.low_pass(100, C1="10n", C2="22n")
    assert sorted((low.exact["1.R1"], low.exact["1.R2"])) == approx([78610.09, 146466.83], rel=1e-4)


@pytest.mark.parametrize("topology", ["sallen-key", "multiple-feedback"])
@pytest.mark.parametrize("kind", ["high_pass", "low_pass"])
def test_exact_values_meet_the_target_and_stock_ones_come_near(kind, topology):
    calculate, keys = getattr(afe.size, kind), {"order": 3, "topology": topology}
    found = calculate(120, gain=3, runners_up=2, **keys)
    assert found.gives["cutoff_hz"] == approx(120, rel=0.03)
    assert len({str(found.components), *(str(other) for other in found.runners_up)}) == 3
    sections = [{id[2:]: v for id, v in found.exact.items() if id[0] == k} for k in "12"]
    exact = calculate(sections=sections, **keys).gives
    assert (exact["cutoff_hz"], exact["gain"]) == approx((120, 3), rel=1e-4)


def test_one_value_serves_every_section_that_has_the_part():
    found = afe.size.high_pass(15, order=5, C1="68n", C2="68n").components
    assert [id for id, value in found.items() if value == 68e-9] == ["1.C1", "1.C2", "2.C1", "2.C2", "3.C1"]
    with pytest.raises(afe.InputError, match="has 2 values"):
        afe.size.low_pass(100, order=2, C1=["1n", "2n"])


def test_rc_gives_any_one_from_the_other_two():
    assert afe.size.rc(R=400, C="100n").gives["cutoff_hz"] == approx(3979, abs=0.5)
    found = afe.size.rc(1, R="1M")
    assert (found.exact["C"], found.components["C"]) == approx((159.15e-9, 150e-9), rel=1e-4)
    assert found.gives["cutoff_hz"] == approx(1.061, rel=1e-3)


def test_notch():
    found = afe.size.notch(50, Q=2, runners_up=1)
    r1, r2, c1, c2 = (found.exact[id] for id in ("R1", "R2", "C1", "C2"))
    assert 1 / (math.tau * math.sqrt(r1 * r2 * c1 * c2)) == approx(50)
    assert found.gives["depth_db"] > 30 and len(found.runners_up) == 1


def test_gain_switch_as_published():
    found = afe.size.gain(gains=[1, 2, 4, 8, 16], RF="300k", resistors="E24")
    assert list(found.components.values()) == [300e3, 300e3, 100e3, 43e3, 20e3]
    assert (found.exact["RG.4"], found.gives["gain.4"]) == approx((300e3 / 7, 1 + 300 / 43))


def test_level_shift_from_a_range():
    found = afe.size.level_shift(adc=[0, 3.6], regulator="LM317", R1=251)
    assert found.exact["R2"] == approx(0.55 / (1.25 / 251 + 50e-6))
    assert found.components["R2"] == 110
    assert found.gives["offset_v"] == approx(1.25 * (1 + 110 / 251) + 110 * 50e-6)


def test_schmitt_both_ways():
    found = afe.size.schmitt(1.25, "44mV", supply=2.5, R2="1M", adjustable=True)
    assert found.exact["R1"] == approx(17.6e3)
    back = afe.size.schmitt(supply="2.5V", level=found.gives["level_v"], **found.components)
    assert back.gives["hysteresis_v"] == approx(2.5 * found.components["R1"] / 1e6)
    assert back.gives["threshold_v"] == approx(1.25)


def test_regulators_runners_up_stay_inside_the_datasheets_range():
    found = afe.size.max768(4.3, runners_up=5, resistors="E24")
    misses = [abs(other["gives"]["positive_v"] - 4.3) for other in found.runners_up]
    assert len(misses) == 5 and misses == sorted(misses) and abs(found.gives["positive_v"] - 4.3) <= misses[0]
    assert all(100e3 <= other["components"]["R3"] <= 400e3 for other in found.runners_up)
    assert afe.size.lm27762(4.3, R2="200k", R4="200k").exact["R3"] == approx(504.9e3, rel=1e-4)


def test_what_the_datasheet_forbids_is_noted():
    def notes(sizing):
        return " ".join(sizing.to_dict()["notes"])

    assert "10 mA" in notes(afe.size.lm317(5, R1="1k"))
    assert "10 mA" not in notes(afe.size.lm317(5, R1=120))
    assert "input" not in notes(afe.size.lm317(8))
    assert "its input is 9 V" in notes(afe.size.lm317(8, input=9))
    assert "400 kΩ" in notes(afe.size.max768(5, R1="1M"))
    assert "6.5 V" in notes(afe.size.schmitt(1, 0.1, part="TLV3691"))


@pytest.mark.parametrize(
    ("name", "keys", "words"),
    [
        ("in_amp", {}, "a gain, or RG"),
        ("in_amp", {"gian": 5}, "Did you mean 'gain'"),
        ("rc", {"cutoff": 1, "runners_up": 1000}, "runners_up"),
        ("lm317", {"output": 5, "part": "MAX768"}, "three-terminal"),
        ("max768", {}, "an output"),
        ("level_shift", {"offset": 1, "adc": [0, 3]}, "not both"),
        ("schmitt", {"threshold": 1, "supply": "-5"}, "supply"),
    ],
)
def test_refusals(name, keys, words):
    with pytest.raises(afe.InputError, match=words):
        getattr(afe.size, name)(**keys)


def test_the_command_prints_json_from_a_drawer(cli, tmp_path):
    (tmp_path / "drawer.csv").write_text("value\n1k\n4k7\n22k\n", encoding="utf-8")
    done = cli("size", "gain", "--gain", "5.5", "--rf", "22k", "--resistors", "drawer.csv", "--json")
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout)["components"] == {"RF": 22e3, "RG": 4700}
