"""Expected values are from the ADS1298's datasheet (SBAS459K), or by hand."""

import math

import pytest
from pytest import approx

import afe
from afe.analysis.converter import converter
from afe.circuit.devices import InAmpDevice
from afe.circuit.limits import limits
from afe.engines.numeric import Solver


def alone(part="ADS1298", **keys):
    return afe.Design([afe.ADC(part, **keys)], supply=afe.Supply(3.3))


def test_generic_step_range_and_noise():
    design = afe.Design([afe.Gain(100), afe.ADC(bits=12, range=[0, 3.3], rate=1800)], resistors="exact")
    found, step = converter(design), 3.3 / 4096 / 100
    assert (found.input_lsb_v, found.noise_rms_v) == approx((step, step / math.sqrt(12)))
    assert (found.range_used, found.alias_hz) == approx((0.2 / 3.3, 900))
    assert found.analog_rms_v == approx(afe.noise(design).input_rms_v)
    assert found.total_rms_v == approx(math.hypot(found.noise_rms_v, found.analog_rms_v))
    assert found.noise_share == approx(1 - (found.analog_rms_v / found.total_rms_v) ** 2)


def test_what_is_not_given_is_none():
    assert converter(afe.Design([afe.Gain(2)])) is None
    found = converter(alone(None, range=[0, 1]))
    assert (found.input_lsb_v, found.total_rms_v, found.alias_hz) == (None, None, None)
    assert "not known" in str(found)


def test_nrf52840_ranges_and_effective_bits():
    found = converter(alone("nrf52840", rate=1000))
    assert (found.bits, found.range_v) == (12, (0, 3.6))
    assert found.noise_rms_v == approx(3.6 / 512 / math.sqrt(12))
    assert "enob" in [caveat.figure for caveat in found.caveats]
    quarter_supply = alone("nRF52840", bits=14, gain="1/3", reference=0.825)
    assert quarter_supply.sized[0].range == approx((0, 2.475))
    assert afe.response(quarter_supply).gain == 1  # its gain only sets the range


@pytest.mark.parametrize(("gain", "bandwidth"), [(1, 237e3), (6, 64e3), (12, 32e3)])
def test_the_pga_is_in_the_analog_path(gain, bandwidth):
    design = alone(gain=gain)
    response, cmrr = afe.response(design), afe.cmrr(design)
    assert (response.gain, response.nominal_gain) == approx((gain, gain), rel=1e-6)
    assert response.high_cutoff_hz == approx(bandwidth, rel=0.005)
    assert (cmrr.typical_db, cmrr.minimum_db) == approx((115, 105), abs=0.1)
    assert float(afe.transfer_function(design)) == approx(gain)


def test_single_ended_into_the_pga_agrees_with_ngspice():
    stages = [afe.InAmp("AD620", 50), afe.RCLowPass(R="1M", C="100p"), afe.ADC("ADS1298", gain=4)]
    design = afe.Design(stages, supply=afe.Supply(2.5, -2.5), resistors="exact")
    check = afe.spice_check(design)
    assert check.gain_error_db < 1e-3 and check.noise_error < 1e-3
    response = afe.response(design)  # the input's 1 GΩ and 20 pF load the RC
    assert response.gain == approx(200 / 1.001, rel=1e-4)
    assert response.high_cutoff_hz == approx(1.001 / (math.tau * 1e6 * 120e-12), rel=0.002)


@pytest.mark.parametrize(("common_mode", "fits"), [(1.65, True), (0.85, True), (0.75, False), (2.55, False)])
def test_the_pgas_outputs_set_the_common_mode_range(common_mode, fits):
    # 0.2 V + gain·input/2 inside each rail: 0.8 to 2.5 V for 100 mV at gain 12, of either sign.
    circuit = alone(gain=12).circuit()
    for signal in (0.1, -0.1):
        volts = Solver(circuit).dc({"cm": common_mode, "in": signal})
        every = limits(circuit.of(InAmpDevice)[0], circuit.rails)
        assert volts["adc.out"] == approx(12 * signal, abs=1e-4)
        assert all(limit.low <= volts[limit.node] <= limit.high for limit in every) == fits


@pytest.mark.parametrize(
    ("keys", "microvolts", "edge", "bits", "alias"),
    [
        ({}, 2.1, 131, 24, 256e3),
        ({"rate": 1000, "gain": 6}, 0.8, 262, 24, 256e3),
        ({"rate": "8kSPS", "gain": 12}, 1.8, 2096, 24, 256e3),
        ({"rate": 32000}, 335, 8398, 17, 256e3),
        ({"rate": 250, "gain": 3}, 0.8, 65, 24, 128e3),
        ({"rate": 2000, "gain": 2, "low_power": True}, 3.2, 524, 24, 128e3),
    ],
)
def test_ads1298_noise_is_its_tables_counted_once(keys, microvolts, edge, bits, alias):
    found = converter(alone(**keys))
    assert found.total_rms_v == approx(microvolts * 1e-6)
    assert found.band_hz == (None, approx(edge, rel=0.01))
    assert (found.bits, found.alias_hz) == (bits, alias)
    assert found.input_lsb_v == approx(4.8 / keys.get("gain", 1) / 2**bits)


def test_the_sinc_filter_narrows_the_analog_noise():
    # White noise through sinc³ up to its −3 dB point: the integral of sinc⁶ from 0 to 0.262 is 0.2125.
    design = afe.Design(
        [afe.RCLowPass(R="100k", C="1p"), afe.ADC("ADS1298", rate=1000)], supply=afe.Supply(3.3)
    )
    assert converter(design).analog_rms_v == approx(40.7e-9 * math.sqrt(212.5), rel=0.005)


def test_notes_on_rails_and_reference():
    assert not converter(alone()).notes
    notes = converter(afe.Design([afe.ADC("ADS1298", reference=4)])).notes
    assert "2.4 V reference only" in notes[0] and "a supply of its own" in notes[1]


def test_a_filled_file_reads_back(tmp_path):
    for design in (alone(gain=6, rate=250), alone("nRF52840", gain="1/6"), alone(range=[-0.4, 0.4], gain=6)):
        afe.save(design.filled(), tmp_path / "a.toml", overwrite=True)
        assert afe.load(tmp_path / "a.toml").sized == design.sized


def test_a_users_own_converter():
    parts = {"MINE": {"kind": "adc", "bits": 16, "reference": 2.5, "enob": 14}}
    found = converter(afe.Design([afe.Gain(1), afe.ADC("mine")], parts=parts))
    assert (found.range_v, found.noise_rms_v) == ((0, 2.5), approx(2.5 / 2**14 / math.sqrt(12)))


@pytest.mark.parametrize(
    ("part", "keys", "words"),
    [
        (None, {"bits": 12}, "a part, or bits, range and rate"),
        (None, {"range": [0, 1], "gain": 2}, "no gain settings"),
        (None, {"range": [0, 1], "bits": 8, "enob": 9}, "more than the converter's 8 bits"),
        ("ADS1289", {}, "Did you mean 'ADS1298'"),
        ("ADS1298", {"gain": 5}, "1, 2, 3, 4, 6, 8, 12"),
        ("ADS1298", {"rate": 600}, "500, 1000"),
        ("ADS1298", {"rate": 32000, "bits": 24}, "gives 17 here"),
        ("ADS1298", {"range": [0, 3.3]}, "-2.4 to 2.4 V"),
        ("nRF52840", {"gain": 0.3}, "1/6, 1/5"),
        ("nRF52840", {"gain": 1, "range": [0, 3.6]}, "0 to 0.6 V"),
        ("nRF52840", {"rate": "1MHz"}, "at most 200000"),
        ("nRF52840", {"low_power": True}, "no such mode"),
    ],
)
def test_refusals(part, keys, words):
    with pytest.raises(afe.InputError, match=words):
        alone(part, **keys)


def test_a_converters_fault_is_placed_at_the_converter():
    with pytest.raises(afe.InputError, match=r"^adc: too little"):
        afe.Design([afe.Gain(2), afe.ADC(bits=12), afe.Load("1M")])
