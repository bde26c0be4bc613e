"""The in-amp models against their datasheets. The figures are typed here apart from the part data."""

import math

import numpy as np
import pytest

import afe
from afe.engines.numeric import Solver

GAINS = (1, 10, 100, 1000)
# eni and eno in nV/√Hz; then by gain: bandwidth in kHz, minimum CMRR, typical CMRR at 60 Hz.
DATASHEETS = {
    "AD620": (9, 72, (1000, 800, 120, 12), (73, 93, 110, 110), (92, 112, 120, 121)),
    "INA333": (50, 200, (150, 35, 3.5, 0.35), (80, 100, 100, 100), (90, 107, 111, 111)),
    "AD8220": (14, 90, (1500, 800, 120, 14), (78, 94, 94, 94), (None,) * 4),
}


def alone(part, gain, **keys):
    return afe.Design([afe.InAmp(part, gain=gain, **keys)], resistors="exact")


@pytest.mark.parametrize("part", DATASHEETS)
@pytest.mark.parametrize("gain", [1, 1.5, 2, 5, 10, 30, 100, 500, 1000])
def test_noise_at_1_khz_counts_rg_once(part, gain):
    eni, eno, *_ = DATASHEETS[part]
    noise = afe.noise(alone(part, gain))
    density = np.interp(1e3, noise.frequency_hz, noise.input_density)
    assert density == pytest.approx(1e-9 * math.hypot(eni, eno / gain), rel=0.03)


@pytest.mark.parametrize("part", DATASHEETS)
@pytest.mark.parametrize("column", range(4))
def test_gain_bandwidth_and_cmrr(part, column):
    bandwidth, minimum, typical = (row[column] for row in DATASHEETS[part][2:])
    design = alone(part, GAINS[column])
    response, cmrr = afe.response(design), afe.cmrr(design)
    assert response.gain == pytest.approx(GAINS[column], rel=1e-5)
    assert response.high_cutoff_hz == pytest.approx(1e3 * bandwidth, rel=0.01)
    assert cmrr.minimum_db == pytest.approx(minimum, abs=0.1)
    assert cmrr.typical_db == (typical and pytest.approx(typical, abs=0.1))


@pytest.mark.parametrize(("gain", "at_1khz", "at_10khz"), [(1, 80, 61), (10, 102, 82), (100, 100, 80)])
def test_cmrr_falls_with_frequency(gain, at_1khz, at_10khz):
    # AD620 datasheet, Rev. E, figure 13. The model is not fitted at 10 kHz.
    design = alone("AD620", gain)
    assert afe.cmrr(design, at_hz=1e3).typical_db == pytest.approx(at_1khz, abs=0.5)
    assert afe.cmrr(design, at_hz=1e4).typical_db == pytest.approx(at_10khz, abs=1.5)


def test_low_frequency_noise_is_near_the_datasheets():
    # AD620, 0.1 to 10 Hz: 3.0 µV peak to peak at gain 1 and 0.28 at gain 100. The model is given neither.
    for gain, peak_to_peak in ((1, 3.0e-6), (100, 0.28e-6)):
        noise = afe.noise(alone("AD620", gain), band=(0.1, 10))
        assert noise.input_peak_to_peak_v == pytest.approx(peak_to_peak, rel=0.45)


def test_a_gain_capacitor_costs_cmrr_below_its_corner():
    design = alone("AD620", 100, corner=100)
    assert afe.cmrr(design, at_hz=0.01).minimum_db == pytest.approx(73, abs=0.5)  # the figure for gain 1


def test_resistance_on_ref_spoils_cmrr():
    # A difference amplifier with δ added to one of its four resistors R has a common-mode gain of δ/(2R + δ).
    common_mode_gain = 100 / (20e3 + 100)
    cmrr = afe.cmrr(alone("AD620", 10, ref_resistance=100))
    assert cmrr.typical_db == pytest.approx(20 * math.log10(10 / common_mode_gain), abs=0.1)


@pytest.mark.parametrize("part", ["AD620", "INA321", "ideal"])
def test_the_output_rests_on_ref(part):
    circuit = alone(part, 50, ref=1.5).circuit()
    assert Solver(circuit).dc({"in": 0.01})[circuit.output] == pytest.approx(1.5 + 50 * 0.01, abs=1e-3)


def test_the_ina321s_first_amplifier():
    # SBOS168D: A1 gives 1.25·Vin− − 0.25·Vref.
    design = afe.Design([afe.InAmp("INA321", ref=1)], supply=afe.Supply(5), input={"common_mode": 2})
    assert Solver(design.circuit()).dc()["in-amp.U#a1"] == pytest.approx(1.25 * 2 - 0.25 * 1, abs=1e-4)


@pytest.mark.parametrize(
    ("part", "gain", "guaranteed"),  # from the datasheets' tables
    [("INA333", 10, 100), ("INA333", 1, 80), ("AD620", 100, 110), ("AD620B", 500, 120), ("INA321", 100, 80)],
)
def test_a_part_meets_a_spec_of_its_own_guaranteed_cmrr(part, gain, guaranteed):
    assert guaranteed <= afe.cmrr(afe.Design([afe.InAmp(part, gain)])).minimum_db < guaranteed + 0.01
