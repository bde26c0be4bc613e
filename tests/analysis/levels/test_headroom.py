"""Expected values are by hand from the datasheets' figures, or from ngspice."""

import json
import math
from itertools import product

import numpy as np
import pytest
from matplotlib.path import Path

import afe
from afe.circuit.models import expand
from afe.display import to_json
from afe.engines.ngspice import analyses

FIVE = afe.Supply(5)


def level(design, stage, kind, setting=0):
    levels = afe.headroom(design).settings[setting].levels
    return min((e for e in levels if (e.stage, e.kind) == (stage, kind)), key=lambda e: e.margin_v)


def test_an_in_amp_by_hand():
    # AD620A on ±9 V: swing −7.8 to 7.6 V; 125 µV at the input and 1 mV at the output, at most.
    design = afe.Design([afe.InAmp("AD620", RG="2k")], input=afe.Input("2mV", "-300mV"))
    out, result = level(design, "in-amp", "output"), afe.headroom(design)
    error = 25.7 * 125e-6 + 1e-3
    assert (out.low_v, out.high_v) == pytest.approx((-7.8, 7.6))
    assert out.swing.error_v == pytest.approx(error, rel=1e-3)
    assert (out.swing.least_v, out.swing.most_v) == pytest.approx(np.array([-1, 1]) * (25.7 * 0.302 + error))
    assert result.max_offset_v == pytest.approx((7.6 - error) / 25.7 - 0.002, rel=1e-4)
    assert result.max_signal_v == 0
    inside = level(design, "in-amp", "internal").swing
    assert inside.dc_v == pytest.approx(-0.64, abs=1e-6)
    assert inside.offset_v == pytest.approx(25.7 * 0.15, rel=1e-4)


def test_worst_cases_are_the_extremes_of_ngspice_over_every_sign():
    design = afe.Design(
        [
            afe.InputNetwork(RS="100k", RB="10M"),
            afe.InAmp("INA128P", gain=10, ref=1),
            afe.Gain(RF="30k", RG="10k"),
        ],
        opamp="LM348",
        input=afe.Input(0, "50mV", common_mode=0.5),
    )
    model = expand(design.circuit())
    # The datasheets' maxima: INA128P, then LM348.
    ib = ios = 5e-9
    causes = [
        {"in": 0.05},
        {"in-amp.U.vos": 50e-6, "in-amp.U.voso": 500e-6},
        {"in-amp.U.ib.p": ib + ios / 2, "in-amp.U.ib.n": ib - ios / 2},
        {"gain.U.vos": 6e-3, "gain.U.ib.n": 300e-9, "gain.U.ib.p": 100e-9},
    ]
    points = [
        analyses.operating_point(
            model.with_values(
                {id: s * v for s, cause in zip(signs, causes, strict=True) for id, v in cause.items()}
            )
        )
        for signs in product((1, -1), repeat=len(causes))
    ]
    levels = afe.headroom(design).settings[0].levels
    assert {each.kind for each in levels} == {"input", "output", "internal", "ref"}
    for each in levels:
        volts = [point[each.node] for point in points]
        # Causes that share a sign above are independent in the analysis, which can only widen it a little.
        assert (each.swing.least_v, each.swing.most_v) == pytest.approx((min(volts), max(volts)), abs=1e-3)


def test_the_swing_is_taken_where_it_is_greatest_as_in_ngspice():
    section = {"R1": "10k", "R2": "10k", "C1": "1n", "C2": "100n"}  # Q = 5
    design = afe.Design([afe.LowPass(sections=[section])], opamp="TL074", input=afe.Input(1))
    _, h = analyses.ac(design.circuit(), (100, 1e4), 500)
    assert level(design, "low-pass", "output").swing.signal_v == pytest.approx(np.abs(h).max(), rel=5e-3)
    assert np.abs(h).max() == pytest.approx(5, rel=0.03)


def test_offset_stops_at_a_coupling_capacitor():
    stages = [afe.InAmp("ideal", RG="5k"), afe.RCHighPass(1), afe.Gain(RF="99k", RG="1k")]
    design = afe.Design(stages, input=afe.Input("1mV", "300mV"))
    result = afe.headroom(design)
    assert [each.swing.offset_v for each in result.settings[0].stages] == pytest.approx([3.3, 0, 0])
    assert result.max_signal_v == pytest.approx(9 / 1100, rel=1e-4)
    assert result.max_offset_v == pytest.approx(9 / 11 - 1e-3)
    assert afe.headroom(afe.Design(stages[1:])).max_offset_v is None


def test_every_gain_setting_counts():
    switch = afe.Gain(RF="90k", RG=["open", "10k", "90k"], select=3)
    result = afe.headroom(afe.Design([switch, afe.Gain(RF="10k", RG=["open", "10k"])]))
    assert result.settings[0].select == {"gain.select": 3, "gain-2.select": 1}
    assert sorted(9 / each.max_signal_v for each in result.settings) == pytest.approx([1, 2, 2, 4, 10, 20])
    assert result.max_signal_v == pytest.approx(9 / 20)
    assert json.loads(to_json(result.to_dict()))["margin_v"] == pytest.approx(9 - 0.02)


@pytest.mark.parametrize(
    "amp", [afe.InAmp("INA333", gain=20), afe.InAmp("AD8220", gain=20), afe.InAmp("INA321", gain=20, ref=1.5)]
)
def test_the_diamond_holds_just_the_points_at_which_every_node_fits(amp):
    design = afe.Design([amp], supply=FIVE)
    diamond = afe.headroom(design).settings[0].diamonds[0]
    inside, seen = Path([*diamond.boundary, diamond.boundary[0]], closed=True), set()
    for offset, common in product((0.02, 0.06, 0.11), (0.15, 0.6, 1.5, 2.6, 3.4, 4.6)):
        values = {"input.offset": offset, "input.common_mode": common, "input.amplitude": 0}
        levels = afe.headroom(design.with_values(values)).settings[0].levels
        fits = all(each.fits for each in levels)
        corners = [(diamond.ref_v + sign * diamond.gain * offset, common) for sign in (1, -1)]
        assert all(inside.contains_points(corners)) == fits, values
        seen.add(fits)
    assert seen == {True, False}


def test_the_ina333s_diamond_by_hand():
    # Its first stage swings to 0.1 V from each rail, which binds most at full output.
    diamond = afe.headroom(afe.Design([afe.InAmp("INA333", gain=100)], supply=FIVE)).settings[0].diamonds[0]
    edge = sorted(common for output, common in diamond.boundary if math.isclose(output, 4.95))
    assert edge == pytest.approx([0.1 + 2.45 / 2, 4.9 - 2.45 / 2])
    assert diamond.common_mode_v == pytest.approx((2.5, 2.5))


def test_a_floating_circuit_has_no_headroom():
    with pytest.raises(afe.FloatingNodeError):
        afe.headroom(afe.Design([afe.InputNetwork(C="1u"), afe.InAmp("AD620")]))
