"""Hum and the driven leg's margin, against hand formulas and a deck written by hand for ngspice."""

import math

import numpy as np
import pytest

import afe
from afe.engines.ngspice.process import run

S = 2j * math.pi * 60
LEG = {"RA": "1M", "RI": "10k", "RF": "390k", "CF": "1n", "RO": "390k", "sense": "inputs"}
ROOM = {"to_mains": "2p", "to_earth": "300p", "isolation": "100p", "mains_voltage": 120}
# Seen from the circuit's 0 V, the room is this voltage behind this capacitance.
OPEN_VOLTS, CAPACITANCE = 120 * 2 / 302, 1 / (1 / 302e-12 + 1 / 100e-12)


def design(*stages, **body):
    source = {"electrode": {"RS": "100k"}, "imbalance": "10%"}
    return afe.Design(stages, input=source, body=ROOM | body, resistor_tolerance=0, capacitor_tolerance=0)


def on_body(load):
    return abs(OPEN_VOLTS * load / (load + 1 / (S * CAPACITANCE)))


def test_two_electrodes_and_a_reference_electrode():
    result = afe.hum(design(afe.InputNetwork(RB="1M"), afe.InAmp(gain=11, RG="5k"), resistance="50k"))
    leads, gains = 1 / (1 / 1.1e6 + 1 / 1.11e6), (1 / 1.1, 1 / 1.11)
    for name, load in (("none", leads), ("reference", 1 / (1 / leads + 1 / 150e3))):
        pickup = result.connections[name]
        assert pickup.common_mode_rms_v == pytest.approx(on_body(load), rel=2e-3)
        assert pickup.output_rms_v == pytest.approx(11 * on_body(load) * (gains[0] - gains[1]), rel=2e-3)
        assert pickup.input_rms_v == pytest.approx(pickup.output_rms_v / 11 / np.mean(gains), rel=2e-3)
    assert (result.connection, result.input_rms_v) == (
        "reference",
        result.connections["reference"].input_rms_v,
    )


@pytest.mark.parametrize("inside_converter", [False, True])
def test_a_driven_leg_divides_its_resistance_by_its_gain(inside_converter):
    """Winter and Webster's loop: the amplifier's pole, and that of RO and the electrode with the room."""
    own = design(afe.InAmp(), driven_leg=LEG) if inside_converter else design(afe.InAmp(driven_leg=LEG))
    result = afe.hum(own)
    gain = 39 / (1 + S * 390e3 * 1e-9)
    assert result.connection == "driven"
    assert result.connections["driven"].common_mode_rms_v == pytest.approx(
        on_body(490e3 / (1 + gain)), rel=5e-3
    )
    s = 2j * np.pi * np.geomspace(1e3, 1e5, 100_000)
    loop = 39 / (1 + s * 390e3 * 1e-9) / (1 + s * 490e3 * CAPACITANCE)
    at = np.argmin(np.abs(np.abs(loop) - 1))
    assert result.crossover_hz == pytest.approx(s[at].imag / (2 * np.pi), rel=2e-3)
    assert result.phase_margin_deg == pytest.approx(180 + np.degrees(np.angle(loop[at])), abs=0.1)


DECK = """a body with a driven leg
vmains mains earth dc 0 ac {mains}
cm mains body 2p
cb body earth 300p
ci earth 0 100p
rleak earth 0 1e12
rep body p {upper}
ren body n 100k
ccp p 0 {cc}
ccn n 0 {cc}
rap p tap 1meg
ran n tap 1meg
eout out 0 p n 1
ebuf sensed 0 tap 0 1
{link}
ri drive minus 10k
rf leg minus 390k
cf leg minus 1n
eleg leg 0 0 minus 1e9
ro leg body 490k
.ac {sweep}
.end
"""


def test_hum_and_margin_agree_with_ngspice():
    def simulate(**keys):
        return run(DECK.format(cc="220p", **keys))[0].vectors

    result = afe.hum(design(afe.InputNetwork(CC="220p"), afe.InAmp(driven_leg=LEG)))
    closed = simulate(mains=120, upper="110k", link="vlink drive sensed 0", sweep="lin 1 60 60")
    assert result.connections["driven"].output_rms_v == pytest.approx(abs(closed["v(out)"][0]), rel=2e-3)
    opened = simulate(mains=0, upper="100k", link="vtest drive 0 dc 0 ac 1", sweep="dec 2000 1k 100k")
    loop = -opened["v(sensed)"]
    at = np.argmin(np.abs(np.abs(loop) - 1))
    assert result.phase_margin_deg == pytest.approx(180 + np.degrees(np.angle(loop[at])), abs=0.1)


def test_a_leg_with_three_lags_oscillates_and_a_larger_cf_cures_it():
    def hum(cf):
        stages = [afe.InputNetwork(RS="100k", CC="100p"), afe.InAmp(driven_leg=LEG | {"RI": "1k", "CF": cf})]
        return afe.hum(design(*stages))

    fast, slow = hum("1n"), hum("100n")
    assert (fast.leg_stable, fast.input_rms_v) == (False, None)
    assert fast.phase_margin_deg < 0 < slow.phase_margin_deg
    assert slow.leg_stable and "oscillates" in repr(fast)
    assert fast.connections["reference"].input_rms_v > 0


def test_two_electrodes_hum_on_an_ecg_and_three_do_not():
    """Ibrahim et al. saw this on their wireless ECG, whose 1 MΩ resistors came off for three electrodes."""
    in_amp = afe.InAmp("AD620", RG="2k")
    two, three = afe.hum(afe.Design([afe.InputNetwork(RB="1M"), in_amp])), afe.hum(afe.Design([in_amp]))
    assert (two.connection, three.connection) == ("none", "reference")
    assert two.input_rms_v > 1e-3 and three.input_rms_v < 10e-6  # against an R wave of 1 to 2 mV
    assert "wet ones are assumed" in repr(two) and "reference electrode is assumed" in repr(three)


def test_coupled_inputs_with_bias_resistors_are_not_given_a_third_electrode():
    coupled = afe.hum(afe.Design([afe.InputNetwork(C="1u", RB="1M"), afe.InAmp("AD620", RG="2k")]))
    assert coupled.connection == "none" and "reference electrode is assumed" not in repr(coupled)
    assert coupled.input_rms_v > 1e-3


def test_an_earthed_circuit_and_unshielded_leads():
    body = {"earthed": True, "isolation": None, "third_electrode": "reference", "lead_to_mains": "1p"}
    result = afe.hum(design(afe.InAmp(), **body))
    assert result.input_rms_v == pytest.approx(120 * abs(S) * 1e-12 * 10e3, rel=0.01)  # current × imbalance


def test_a_mains_adapter_takes_the_inputs_out_of_range():
    def clips(**body):
        return afe.hum(design(afe.InAmp("AD620", gain=10), **body)).connections["none"].clips

    assert clips(supply_to_mains="1n") and not clips()


@pytest.mark.parametrize(("sense", "clips"), [("gain-pins", True), ("inputs", False)])
def test_behind_capacitors_a_leg_amplifies_the_gain_pins_level_shift(sense, clips):
    in_amp = afe.InAmp("AD620", gain=20, driven_leg={"sense": sense})
    result = afe.hum(afe.Design([afe.InputNetwork(C="100n", RB="10M"), in_amp]))
    assert result.connections["driven"].clips == clips  # 40 × 0.64 V is past the rail


def test_a_single_ended_input_has_no_figure():
    assert afe.hum(afe.Design([afe.Gain(gain=10)])).to_dict()["input_rms_v"] is None
