"""Circuits whose gain or speed has no limit: a figure that does not exist must not be made up."""

import pytest
from pytest import approx

import afe

DIFFERENTIATOR = afe.Netlist("C1 in m 10n\nR1 m out 10k\nX1 ref m out")
INTEGRATOR = afe.Netlist("R1 in m 10k\nC1 m out 100n\nX1 ref m out")
PARTS = {
    "OP": {"kind": "opamp", "en": "10n"},
    "THREE": {"kind": "inamp", "gain_resistance": "50k", "en": "10n"},
    "TWO": {"kind": "inamp", "base_gain": 5, "en": "10n"},
}


@pytest.mark.parametrize("analysis", [afe.response, afe.noise, afe.tolerance])
def test_an_ideal_differentiator_has_no_peak(analysis):
    with pytest.raises(afe.CircuitError, match="rises without limit"):
        analysis(afe.Design([DIFFERENTIATOR]))


def test_a_filtered_differentiator_has_a_peak_but_no_nominal_gain():
    # sRC/(1 + sτ) levels off at RC/τ.
    result = afe.response(afe.Design([DIFFERENTIATOR, afe.RCLowPass(R="1k", C="10n")]))
    assert (result.gain, result.nominal_gain) == (approx(10), None)


def test_a_real_integrator_peaks_at_the_open_loop_gain():
    result = afe.response(afe.Design([INTEGRATOR], opamp="TL074"))  # 200 V/mV in the datasheet
    assert (result.gain, result.nominal_gain) == (approx(200e3, rel=1e-4), None)


def test_an_ideal_integrator_is_told_what_it_lacks():
    with pytest.raises(afe.UnstableError, match="resistor across the capacitor"):
        afe.response(afe.Design([INTEGRATOR]))


@pytest.mark.parametrize("stage", [DIFFERENTIATOR, afe.Netlist("L1 in out 10m\nC1 out 0 1u")])
def test_a_circuit_without_figures_still_has_a_deck(stage):
    assert "\n.ac dec " in afe.netlist(afe.Design([stage]))


@pytest.mark.parametrize("stage", [afe.Gain(100), afe.InAmp("THREE", 101), afe.InAmp("TWO", 100)])
def test_a_part_of_unknown_bandwidth_gives_no_cutoff(stage):
    design = afe.Design([stage], opamp="OP", parts=PARTS)
    assert afe.response(design).high_cutoff_hz is None
    assert afe.tolerance(design, runs=20).to_dict()["metrics"]["high_cutoff_hz"]["mean"] is None
    assert afe.noise(design).band_hz == (0.1, 10e3)
    assert afe.spice_check(design).gain_error_db < 1e-3


def test_a_part_of_unknown_bandwidth_still_latches_with_its_inputs_swapped():
    swapped = afe.Netlist("R1 in m 10k\nR2 m out 100k\nX1 m ref out OP")
    with pytest.raises(afe.UnstableError):
        afe.response(afe.Design([swapped], parts=PARTS))
