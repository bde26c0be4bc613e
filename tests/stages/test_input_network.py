"""The input network and the buffers. Expected values are by hand, or from ngspice."""

import math

import pytest
from pytest import approx

import afe

EXACT = {"resistors": "exact", "capacitors": "exact"}


def test_coupling_as_published():
    # Pugliese's 470 pF and 10 MΩ in each leg: 33.86 Hz.
    stages = [
        afe.InputNetwork(RS="10k"),
        afe.Buffers(),
        afe.InputNetwork(C="470p", RB="10M"),
        afe.InAmp(gain=1),
    ]
    assert afe.response(afe.Design(stages)).low_cutoff_hz == approx(33.86, abs=0.01)


def test_rf_filter_has_a_lower_differential_corner_than_common_mode():
    design = afe.Design([afe.InputNetwork(RS="4k", CC="1n", CD="10n")])
    assert afe.response(design).high_cutoff_hz == approx(1 / (math.tau * 4e3 * 21e-9))


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"RB": "10M"},
        {"C": "10n"},
        {"RS": "100k"},
        {"RS": "100k", "RB": "1M"},
        {"RS": "10k", "CD": "1n"},
        {"RS": "10k", "C": "1n", "CC": "100p", "CD": "100p"},
        {"RS": "10k", "RB": "10M", "CC": "100p", "CD": "100p"},
    ],
)
def test_coupling_is_sized_to_its_cutoff(keys):
    design = afe.Design([afe.InputNetwork(10, **keys)], **EXACT)
    assert afe.response(design).low_cutoff_hz == approx(10, rel=0.002)
    stock = afe.Design([afe.InputNetwork(10, **keys)])
    assert afe.response(stock).low_cutoff_hz == approx(10, rel=0.1)
    assert stock.filled().components == stock.components


@pytest.mark.parametrize(
    "keys",
    [{}, {"RS": "4k"}, {"CD": "1n"}, {"CC": "1n"}, {"CC": "100p", "CD": "1n"}, {"RS": "4k", "CC": "100p"}],
)
def test_rf_filter_is_sized_to_its_cutoff(keys):
    design = afe.Design([afe.InputNetwork("20kHz", **keys)], **EXACT)
    assert afe.response(design).high_cutoff_hz == approx(20e3)
    coarse = afe.Design([afe.InputNetwork("20kHz", **keys)], resistors="E6")
    assert coarse.filled().components == coarse.components


def test_unequal_legs_turn_common_mode_into_signal():
    # Two high-passes x/(1 + x), whose difference over their mean is the leak.
    design = afe.Design([afe.InputNetwork(C=["105n", "95n"], RB="1M"), afe.InAmp(gain=10)])
    p, n = (x / (1 + x) for x in (2j * math.pi * 60 * 1e6 * c for c in (105e-9, 95e-9)))
    assert afe.cmrr(design).typical_db == approx(20 * math.log10(abs((p + n) / 2 / (p - n))), abs=0.01)


def test_every_part_at_once_agrees_with_ngspice():
    network = afe.InputNetwork(RS=["10k", "11k"], C="100n", RB="10M", CC="47p", CD="470p")
    check = afe.spice_check(afe.Design([network, afe.Buffers(), afe.InAmp("AD620", 20)], opamp="TL074"))
    assert max(check.gain_error_db, check.noise_error, check.cmrr_error_db) < 1e-3


def test_buffers_keep_the_next_stage_from_loading_the_electrodes():
    load, source = afe.InputNetwork(RB="1M"), afe.Input(electrode={"RS": "1M"})
    assert afe.response(afe.Design([load], input=source)).gain == approx(0.5)
    assert afe.response(afe.Design([afe.Buffers(), load], input=source)).gain == approx(1)


def test_each_buffer_adds_its_noise():
    noise = afe.noise(afe.Design([afe.Buffers()], opamp="OPA333"), band=[100, 200])
    assert noise.input_rms_v == approx(54.5e-9 * math.sqrt(2 * 100), rel=0.001)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "a cutoff, or some of"),
        ({"cutoff": "20k", "RS": "4k", "RB": "1M", "CD": "1n"}, "coupling high-pass"),
        ({"cutoff": 100, "RS": "1M", "C": "1u"}, "RS and C alone"),
        ({"RS": ["1k", "1k", "1k"]}, "needs 2 values"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(afe.InputError, match=words):
        afe.Design([afe.InputNetwork(**keys)])
