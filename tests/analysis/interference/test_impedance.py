"""Input impedance against hand formulas."""

import numpy as np
import pytest

import afe


def test_an_in_amp_shows_its_datasheet_impedance():
    """AD620: 10 GΩ ∥ 2 pF across the inputs and from each to common."""
    result = afe.input_impedance(afe.Design([afe.InAmp("AD620", gain=50)]))
    each = 1 / np.abs(1e-10 + 2j * np.pi * result.frequency_hz * 2e-12)
    assert result.common_mode_curve_ohm == pytest.approx(each, rel=1e-3)
    assert result.differential_curve_ohm == pytest.approx(each / 1.5, rel=1e-3)


def test_an_input_network_is_seen_without_the_electrodes():
    network = afe.InputNetwork(RS="10k", C="10n", RB="1M")
    design = afe.Design(
        [network, afe.InAmp()], input={"electrode": {"RS": "5k", "RP": "1k", "CP": "1u"}, "mains": 50}
    )
    result = afe.input_impedance(design)
    leg = abs(1.01e6 + 1 / (2j * np.pi * 50 * 10e-9))
    assert (result.at_hz, result.differential_ohm, result.common_mode_ohm) == pytest.approx(
        (50, 2 * leg, leg)
    )
    assert result.electrode_ohm == pytest.approx(abs(5e3 + 1 / (1e-3 + 2j * np.pi * 50 * 1e-6)))


def test_a_single_ended_input_has_one_impedance():
    result = afe.input_impedance(afe.Design([afe.RCLowPass(R="1k", C="1u")]), at_hz="1kHz")
    assert result.differential_ohm == pytest.approx(abs(1e3 + 1 / (2j * np.pi * 1e3 * 1e-6)))
    assert result.common_mode_ohm is None


def test_buffers_hide_what_follows_and_their_own_load_is_named_as_unknown():
    stages = [afe.Buffers(opamp="OPA333"), afe.InputNetwork(RB="10k"), afe.InAmp("AD8220")]
    result = afe.input_impedance(afe.Design(stages))
    assert result.to_dict()["differential_ohm"] is None
    assert [(caveat.part, caveat.standing) for caveat in result.caveats] == [("OPA333", "missing")]
