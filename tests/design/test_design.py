import pytest

import afe
from afe.errors import InputError


@pytest.fixture(scope="module")
def design():
    return afe.Design(
        [
            afe.InAmp("AD620", gain=50, corner="1.6Hz", tolerances={"RG": "0.1%"}),
            afe.HighPass(15, gain=2, sections=[{"C1": "100n"}], capacitor_tolerance="2%"),
            afe.Gain(gains=[1, 2, 4]),
            afe.Gain(RF="10k", RG="10k", inferred=["RF"]),
        ],
        opamp="AD713",
    )


def test_what_is_given_is_kept_and_what_is_missing_is_sized(design):
    # 49.4k/49 = 1008 Ω, and 1/(2π·1k·1.6) = 99.5 µF.
    assert design.components["in-amp.RG"] == 1000
    assert design.components["in-amp.CG"] == 100e-6
    assert design.components["high-pass.1.C1"] == 100e-9
    origins = [design.origin(id) for id in ("in-amp.RG", "high-pass.1.C1", "gain-2.RF")]
    assert origins == ["sized", "given", "inferred"]


def test_tolerance_by_component_then_stage_then_default(design):
    ids = ("in-amp.RG", "high-pass.1.C1", "in-amp.CG", "gain.RF")
    assert [design.tolerance(id) for id in ids] == [0.001, 0.02, 0.05, 0.01]


@pytest.mark.parametrize("id", ["in-amp.RG", "high-pass.1.R1", "gain.RG.2", "gain-2.RF"])
def test_setting_a_component_moves_nothing_else(design, id):
    assert design.with_values({id: "12k3"}).components == design.components | {id: 12300}


def test_setting_a_target_sizes_again(design):
    changed = design.with_values({"in-amp.gain": 100, "gain.select": "3", "input.offset": "5mV"})
    assert changed.components["in-amp.RG"] == 499
    assert (changed.stage("gain").select, changed.input.offset) == (3, 0.005)


def test_setting_a_target_that_given_values_override_is_refused(design):
    with pytest.raises(InputError, match=r"gain-2\.gain: .*has no effect"):
        design.with_values({"gain-2.gain": 5})


@pytest.mark.parametrize(
    ("id", "message"),
    [
        ("inamp.RG", "Did you mean 'in-amp.RG'"),
        ("in-amp.Rg", "Did you mean 'RG'"),
        ("high-pass.2.R1", "unknown member '2'"),
        ("high-pass.R1", r"Did you mean 'high-pass\.1\.R1'"),
    ],
)
def test_an_unknown_id_names_the_nearest(design, id, message):
    with pytest.raises(InputError, match=message):
        design.with_values({id: 1000})


def test_runs_of_stages(design):
    assert [stage.name for stage in design.run("high-pass", "gain")] == ["high-pass", "gain"]
    with pytest.raises(InputError, match="comes after"):
        design.run("gain", "in-amp")
    with pytest.raises(InputError, match="Did you mean 'high-pass'"):
        afe.response(design, "highpass")


@pytest.mark.parametrize(
    ("supply", "reference"),
    [
        (afe.Supply(9, -9), 0),
        (afe.Supply("3V3"), 1.65),
        (afe.Supply(5, reference=1), 1),
        (afe.Supply(3, R1=2, R2=1), 1),
    ],
)
def test_the_reference(supply, reference):
    assert supply.common == pytest.approx(reference)


def test_a_single_ended_chain_has_no_cmrr():
    assert afe.cmrr(afe.Design([afe.Gain(2)], opamp="TL074")).to_dict()["typical_db"] is None


def test_names_stay_text_in_a_notebook():
    assert "<b>" not in afe.Design([afe.Gain(2, name="<b>")], name="<b>")._repr_html_()


def test_a_part_that_is_opened_loses_its_marks():
    design = afe.Design([afe.Gain(RF="1k", RG="1k", inferred=["RG"], tolerances={"RG": "2%"})])
    assert design.with_values({"gain.RG": "open"}).components == {"gain.RF": 1000}


def test_a_run_keeps_the_single_input_that_it_has_in_the_chain():
    design = afe.Design([afe.RCLowPass(100), afe.Buffers(), afe.Gain(2)])
    assert afe.response(design, "buffers", "gain").gain == pytest.approx(2)
