import json
import math

import pytest

import afe
from afe.display import to_json

# The keys that outside scripts rely on.
FIXED = {
    "response": {
        "gain",
        "nominal_gain",
        "low_cutoff_hz",
        "high_cutoff_hz",
        "frequency_hz",
        "gain_db",
        "phase_deg",
    },
    "noise": {"band_hz", "input_rms_v", "sources"},
    "cmrr": {"at_hz", "typical_db", "minimum_db", "system_db"},
    "power": {"current_a"},
}
# An equal-component Sallen-Key section oscillates at a gain over 3.
UNSTABLE = [
    afe.HighPass(sections=[{"C1": "1u", "C2": "1u", "R1": "100k", "R2": "100k", "RF": "40k", "RG": "10k"}])
]
FLOATING = [afe.InputNetwork(C="1u"), afe.InAmp("AD620", gain=10)]


def as_json(design):
    return json.loads(to_json(afe.check(design).to_dict()))


@pytest.fixture(scope="module")
def sound():
    return as_json(afe.Design([afe.InAmp("AD620", RG="4.94k"), afe.RCLowPass(R="10k", C="100n")]))


def test_the_fixed_keys_hold_the_hand_figures(sound):
    assert sound["format"] == 1
    assert sound["components"] == {"in-amp.RG": 4940, "rc-low-pass.R": 1e4, "rc-low-pass.C": 1e-7}
    assert all(keys <= sound[name].keys() for name, keys in FIXED.items())
    assert sound["response"]["gain"] == pytest.approx(1 + 49.4 / 4.94, rel=1e-3)  # the AD620's gain equation
    assert sound["response"]["high_cutoff_hz"] == pytest.approx(1 / (2 * math.pi * 1e-3), rel=1e-2)
    assert sound["response"]["low_cutoff_hz"] is None
    assert math.hypot(*sound["noise"]["sources"].values()) == pytest.approx(sound["noise"]["input_rms_v"])
    assert (sound["spice"], sound["tolerance"], sound["bench"], sound["measured"]) == (None, None, [], [])


@pytest.mark.parametrize(("stages", "rule"), [(UNSTABLE, "unstable"), (FLOATING, "no-bias-path")])
def test_a_circuit_without_figures_keeps_every_key(sound, stages, rule):
    bench, measured = {"frequency_hz": [1, 10], "gain_db": [0, 0]}, {"quantity": "gain", "value": 3}
    data = as_json(afe.Design(stages, bench=[bench], measured=[measured]))
    assert data.keys() == sound.keys()
    assert all(data[name].keys() == sound[name].keys() for name in FIXED)
    assert data["response"]["gain"] is data["noise"]["input_rms_v"] is data["cmrr"]["typical_db"] is None
    assert data["bench"][0]["rms_error_db"] is data["measured"][0]["agrees"] is None
    assert rule in [finding["rule"] for finding in data["findings"]]
    assert data["passed"] is False


def test_an_unverified_figure_is_named_under_the_result_that_rests_on_it():
    part = {
        "kind": "opamp",
        "gbw": "1MHz",
        "aol": 120,
        "rout": 50,
        "en": "9n",
        "standing": {"recalled": ["en"]},
    }
    results = afe.check(afe.Design([afe.Gain(10)], opamp="MINE", parts={"MINE": part}))
    caveats = results.to_dict()["caveats"]
    assert ("MINE", "en", "recalled") in [(c["part"], c["figure"], c["standing"]) for c in caveats["noise"]]
    assert "response" not in caveats
    assert "MINE" in repr(results)


def test_the_summary_sets_each_figure_against_its_limit():
    design = afe.Design(
        [afe.RCLowPass(R="10k", C="100n")], spec={"gain": [0.9, 1.1], "high_cutoff": [200, 300]}
    )
    rows = dict(afe.check(design).summary()[1])
    assert "meets the spec" in rows["Gain"]
    assert rows["High cutoff"].startswith("159.2 Hz")  # 1/(2πRC)
    assert "MISSES the spec, 200 Hz to 300 Hz" in rows["High cutoff"]
    assert rows["Review"].startswith("FAILED")


def test_a_name_cannot_steer_the_terminal():
    assert "\x1b" not in repr(afe.check(afe.Design([afe.RCLowPass(100)], name="a\x1b[2Jb")))


def test_a_path_in_place_of_a_design_is_explained():
    with pytest.raises(afe.InputError, match=r"afe\.load"):
        afe.check("wireless-emg")
