"""The fault current against Ohm's law, with 1 kΩ of body."""

import pytest

import afe
from afe.analysis.interference.leakage import leakage

IN_AMP = afe.InAmp("AD620", gain=10)


def test_each_way_back_from_the_body():
    in_amp = afe.InAmp("AD620", gain=10, driven_leg={"RO": "390k"})
    stages = [afe.InputNetwork(RS="10k"), in_amp]
    result = leakage(afe.Design(stages, supply=afe.Supply(9, -5), body={"resistance": "100k"}))
    assert result.connections == pytest.approx(
        {"none": 0, "reference": 9 / 111e3, "driven": 14 / 401e3}, rel=1e-4
    )
    assert (result.connection, result.current_a) == ("driven", result.connections["driven"])
    assert result.grounded_a == pytest.approx(9 / 11e3, rel=1e-4)
    assert "no medical safety approval" in repr(result)


def test_with_two_electrodes_it_returns_through_the_other_bias_resistor():
    result = leakage(afe.Design([afe.InputNetwork(RB="1M"), IN_AMP], supply=afe.Supply(5, -9)))
    assert (result.connection, result.rail_v) == ("none", -9)
    assert result.current_a == pytest.approx(9 / 1.001e6, rel=1e-4)


def test_behind_buffers_the_fault_is_at_their_inputs():
    stages = [afe.InputNetwork(RS="10k"), afe.Buffers(), afe.InputNetwork(C="470p", RB="10M"), afe.InAmp()]
    result = leakage(afe.Design(stages, supply=afe.Supply(2.5), body={"resistance": 330}))
    assert result.current_a == pytest.approx(1.25 / 11.33e3, rel=1e-4)
    assert result.pin.startswith("input-network.out")


def test_capacitors_block_it_even_where_the_inputs_float():
    result = leakage(afe.Design([afe.InputNetwork(C="100n"), IN_AMP]))
    assert (result.current_a, result.grounded_a, result.pin) == (0, 0, None)


def test_the_skin_gets_no_credit():
    assert leakage(afe.Design([IN_AMP], input={"electrode": "dry"})).current_a == pytest.approx(
        9e-3, rel=1e-4
    )
