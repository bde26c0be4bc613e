import tomllib

import pytest

import afe
from afe.errors import InputError
from afe.parts import built_in


@pytest.mark.parametrize("part", built_in().parts, ids=lambda part: part.name)
def test_every_part_has_a_source_and_reads_back_from_its_table(part):
    copy = built_in().extended({"COPY": part.to_dict()}).find("copy")
    assert part.source
    assert (copy.figures, copy.standing) == (part.figures, part.standing)


def test_a_bare_name_is_the_lowest_grade():
    # AD620 datasheet, Rev. E: minimum CMRR at gain 100.
    assert built_in().find("ad620").at_gain(100, "cmrr_min") == 110
    assert built_in().find("AD620B").at_gain(100, "cmrr_min") == 120


def test_an_unknown_part_names_the_nearest():
    with pytest.raises(InputError, match=r"unknown in-amp 'AD602'. Did you mean 'AD620'"):
        afe.Design([afe.InAmp("AD602", gain=10)])
    with pytest.raises(InputError, match="AD620 is no op-amp"):
        afe.Design([afe.Gain(2)], opamp="AD620")


def test_a_printed_part_works_as_the_users_own(cli):
    printed = tomllib.loads(cli("parts", "AD620").stdout)["parts"]["AD620"]
    own = afe.Design([afe.InAmp("MINE", gain=100)], parts={"MINE": printed})
    stock = afe.Design([afe.InAmp("AD620", gain=100)])
    assert afe.noise(own).input_rms_v == afe.noise(stock).input_rms_v


def test_unverified_and_missing_figures_are_named():
    notes = {c.figure: c.standing for c in afe.noise(afe.Design([afe.Gain(10)], opamp="LM348")).caveats}
    assert notes == {"en": "recalled", "en_corner": "missing", "current_noise": "missing"}
    assert afe.noise(afe.Design([afe.InAmp("AD620", gain=10)])).caveats == ()


def test_the_users_part_sets_the_bandwidth():
    design = afe.Design(
        [afe.Gain(RF="99k", RG="1k")], opamp="A", parts={"A": {"kind": "opamp", "gbw": "2.2MHz"}}
    )
    result = afe.response(design)
    assert result.high_cutoff_hz == pytest.approx(2.2e6 / 100, rel=1e-4)  # gain-bandwidth over gain
    assert {(c.figure, c.standing) for c in result.caveats} == {("aol", "missing"), ("rout", "missing")}


@pytest.mark.parametrize(
    ("figures", "message"),
    [
        ({"kind": "opamp", "gwb": 1}, "parts: A: unknown key 'gwb'. Did you mean 'gbw'"),
        ({"kind": "opamp", "gbw": "1kΩ"}, "gbw: '1kΩ' is a resistance"),
        ({"gbw": 1e6}, "needs a kind"),
        ({"kind": "inamp"}, "needs gain_resistance"),
        ({"kind": "inamp", "gain_resistance": 1, "cmrr": [1, 2]}, "one for each of gains"),
        ({"like": "AD620", "kind": "opamp"}, "AD620 is of kind inamp"),
    ],
)
def test_a_faulty_part_is_refused(figures, message):
    with pytest.raises(InputError, match=message):
        afe.Design([afe.Gain(2)], parts={"A": figures})
