import pytest

import afe
from afe.report.charts.headroom import levels


def lines(design):
    return dict(afe.check(design).summary()[1])


def test_rests_on_names_only_what_lies_behind_the_headline():
    text = lines(afe.load("wireless-emg"))["Rests on"]
    assert "AD713 (gain, noise" in text
    assert not any(word in text for word in ("body", "electrode", "ideal"))


def test_rests_on_names_an_electrode_that_the_design_has_and_ideal_amplifiers():
    text = lines(afe.Design([afe.InAmp("ideal", gain=10)], input={"electrode": "wet"}))["Rests on"]
    assert "wet electrode (gain, noise" in text
    assert "ideal amplifiers" in text


def test_a_limit_that_only_an_ideal_part_meets_is_not_called_met():
    design = afe.Design([afe.InAmp("ideal", gain=10)], spec={"min_cmrr": 80})
    assert "not judged" in lines(design)["Guaranteed CMRR"]


def test_the_level_diagram_is_red_only_beyond_the_limit():
    design = afe.Design([afe.Gain(RF="9k", RG="1k")], input={"amplitude": 1})  # ±10 V on ±9 V
    *_, red = levels(afe.headroom(design).settings[0]).panels[0].series
    assert [*red.start, *red.x] == pytest.approx([-10, 9, -9, 10], abs=1e-3)
