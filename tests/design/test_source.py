"""Electrodes in the response and the noise, against the divider and Johnson-noise formulas."""

import numpy as np
import pytest

import afe

F = np.array([0.5, 10, 60, 1000])


def wet(f):
    return 400 + 216e3 / (1 + 2j * np.pi * f * 216e3 * 19e-9)


def test_electrodes_load_the_input():
    design = afe.Design([afe.InputNetwork(RB="1M"), afe.InAmp()], input={"electrode": "wet"})
    expected = 20 * np.log10(np.abs(1e6 / (1e6 + wet(F))))
    assert afe.response(design, frequency=F).gain_db == pytest.approx(expected, abs=1e-6)


def test_electrodes_add_the_thermal_noise_of_their_real_part():
    result = afe.noise(afe.Design([afe.InAmp()], input={"electrode": "wet"}), band=[1, 500])
    f = np.linspace(1, 500, 20001)
    expected = np.sqrt(np.trapezoid(2 * 4 * 1.380649e-23 * 300.15 * wet(f).real, f))
    assert result.input_rms_v == pytest.approx(expected, rel=1e-4)
    assert "electrode.RP.p" in result.sources


@pytest.mark.parametrize("analysis", ["response", "noise", "cmrr", "input_impedance", "hum"])
def test_only_a_preset_is_called_unverified(analysis):
    def notes(electrode):
        design = afe.Design([afe.InAmp("AD620", gain=10)], input={"electrode": electrode})
        return " ".join(map(str, getattr(afe, analysis)(design).caveats))

    assert "dry electrode: impedance (RS, RP, CP) is unverified" in notes("Dry")
    assert "electrode" not in notes({"RS": 100, "RP": "50k", "CP": "47n"})


def test_imbalance_raises_one_electrode_and_then_the_other():
    first, second = afe.Electrode(100, "1M", "10n").unbalanced(0.25)
    assert (*first.RS, *first.RP, *first.CP) == pytest.approx((125, 100, 1.25e6, 1e6, 8e-9, 10e-9))
    assert second.RP == (1e6, 1.25e6)


def test_unequal_electrodes_get_no_further_imbalance_unless_asked():
    assert afe.Input(electrode={"RS": "1k"}).electrode_imbalance == 0.5
    assert afe.Input(electrode={"RS": ["1k", "2k"]}).electrode_imbalance == 0
    assert afe.Input(electrode="wet", imbalance="0%").electrode_imbalance == 0


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        (afe.Input, {"electrode": "wett"}, "Did you mean 'wet'"),
        (afe.Input, {"electrode": {}}, "needs RS, RP or CP"),
        (afe.Input, {"imbalance": 20}, "write it like '20%'"),
        (afe.Body, {"third_electrode": "drive"}, "Did you mean 'driven'"),
        (afe.Body, {"earthed": True, "isolation": "10p"}, "one or the other"),
    ],
)
def test_bad_keys_are_refused(table, keys, message):
    with pytest.raises(afe.InputError, match=message):
        table(**keys)
