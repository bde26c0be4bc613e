"""Measured curves beside the model. Expected values are hand formulas, or ngspice's own runs."""

import math
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import afe
from afe.bench.readings import Capture, CmrrSweep, NoiseSpectrum

F = np.geomspace(1, 1e4, 41)
CORNER = 1 / (2 * math.pi * 10e3 * 100e-9)
RC = afe.Design([afe.RCLowPass(R="10k", C="100n")])
FOUR_KT = 4 * 1.380649e-23 * 300.15
# 1 MΩ and 1 nF, then a gain of 100 whose own resistors add 0.005 % to the density.
JOHNSON = afe.Design(
    [afe.RCLowPass(R="1M", C="1n"), afe.Gain(RF="9.9k", RG=100)], spec={"noise_band": [5, 400]}
)
WHITE = math.sqrt(FOUR_KT * 1e6)
IN_BAND = WHITE * math.sqrt(CORNER * (math.atan(400 / CORNER) - math.atan(5 / CORNER)))


def sweep(h, f=F):
    return afe.Sweep(f, 20 * np.log10(np.abs(h)), np.angle(h, deg=True))


def low_pass(f, factor=1.0):
    return 1 / (1 + 1j * f * factor / CORNER)


def one(design, reading, **stages):
    [found] = afe.compare(design, reading, **stages)
    return found


def ngspice(folder, lines, vectors):
    deck = f"* bench\n{lines}\nwrdata out.txt {vectors}\nquit\n.endc\n.end\n"
    (folder / "bench.cir").write_text(deck)
    subprocess.run(["ngspice", "-b", "bench.cir"], cwd=folder, check=True, capture_output=True, timeout=120)
    return np.loadtxt(folder / "out.txt").T


@pytest.mark.parametrize(("factor", "verdict"), [(1.06, "within-tolerance"), (1.12, "outside-tolerance")])
def test_a_sweep_is_judged_by_the_band_of_one_and_five_per_cent(factor, verdict):
    found = one(RC, sweep(low_pass(F, factor)))
    errors = 20 * np.log10(np.abs(low_pass(F, factor) / low_pass(F)))
    assert (found.verdict, found.points) == (verdict, 41)
    assert found.rms_error_db == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert found.max_error_db == pytest.approx(np.abs(errors).max())
    assert found.inside[F < 20].all()


def test_phase_counts_towards_the_verdict():
    assert one(RC, sweep(-low_pass(F))).points_inside == 0


def test_meter_noise_and_a_floor_are_allowed_for_but_stay_in_the_errors():
    f, random = np.geomspace(10, 1e6, 101), np.random.default_rng(1)
    noisy = low_pass(f) * 10 ** (random.normal(0, 0.2, 101) / 20) + 2e-3
    found = one(RC, sweep(noisy, f))
    assert found.verdict == "within-tolerance"
    assert found.meter.gain_db == pytest.approx(0.2, rel=0.35)
    assert found.meter.floor_db == pytest.approx(-54, abs=3)
    assert found.max_error_db == pytest.approx(20 * math.log10(2e-3 / (CORNER / 1e6)), abs=1)


def test_band_limits_the_points():
    entry = afe.Bench(frequency_hz=[1, 2, 1e4], gain_db=[0, 0, 0], band=[1, 10])
    assert (one(RC, entry).points, one(RC, entry).verdict) == (2, "within-tolerance")
    with pytest.raises(afe.InputError, match="none of the points"):
        one(RC, replace(entry, band=[10, 20]))


def test_a_sine_from_ngspice_gives_gain_and_phase(tmp_path):
    lines = "V1 a 0 SIN(0.3 1 233)\nR1 a b 10k\nC1 b 0 100n\n.control\ntran 20u 52m 20m 5u\nlinearize"
    t, drive, _, output = ngspice(tmp_path, lines, "v(a) v(b)")
    found = one(RC, Capture(1 / (t[1] - t[0]), {"in": drive, "out": output}))
    assert found.frequency_hz == pytest.approx([233], rel=1e-4)
    assert found.measured.phase_deg == pytest.approx([-math.degrees(math.atan(233 / CORNER))], abs=0.05)
    assert (found.points, found.verdict, found.distorted) == (1, "within-tolerance", False)
    assert found.max_error_db < 0.005


def test_a_clipped_sine_is_noted_and_diagnosed():
    wave = np.sin(np.arange(3000) * 0.0213)
    design, capture = (
        afe.Design([afe.Gain(gain=10)]),
        Capture(1e4, {"a": wave, "b": np.clip(10 * wave, -5, 5)}),
    )
    assert "clipping" in str(one(design, capture))
    assert afe.diagnose(design, capture).verdict == "clipping"


@pytest.mark.parametrize("channels", ["ab", "abc"])
def test_a_capture_that_is_neither_kind_names_the_option(channels):
    noise = np.random.default_rng(0).normal(size=(len(channels), 2000))
    with pytest.raises(afe.InputError, match="--trace"):
        one(RC, Capture(1e3, dict(zip(channels, noise, strict=True))))


@pytest.mark.parametrize(("excess", "verdict"), [(1, "within-tolerance"), (2, "outside-tolerance")])
def test_a_spectrum_against_johnsons_formula(excess, verdict):
    f = np.arange(0.0, 1001)
    found = one(JOHNSON, NoiseSpectrum(f, excess * 100 * WHITE * np.abs(low_pass(f))))
    assert found.rms_error_db == pytest.approx(20 * math.log10(excess), abs=0.02)
    assert (found.input_rms_v, found.predicted_rms_v) == pytest.approx((excess * IN_BAND, IN_BAND), rel=2e-3)
    assert (found.points, found.verdict, found.mains) == (1000, verdict, ())


def test_a_resonance_at_the_mains_frequency_is_no_mains_line():
    design = afe.Design([afe.Netlist(text="R1 in a 100\nL1 a out 10\nC1 out ref 704n")])  # 60 Hz, Q = 38
    f = np.geomspace(6, 600, 41)
    s = 2j * np.pi * f
    density = math.sqrt(FOUR_KT * 100) / np.abs(1 + s * 100 * 704e-9 + s * s * 10 * 704e-9)
    found = one(design, afe.Bench(frequency_hz=list(f), noise_v_rthz=list(density), band=[6, 600]))
    assert (found.mains, found.verdict) == ((), "within-tolerance")


def test_a_spectrum_is_the_outputs_unless_its_entry_says_otherwise():
    entry = afe.Bench(frequency_hz=list(F), noise_v_rthz=[WHITE] * len(F))
    with pytest.warns(afe.AfeWarning, match='referred = "input"'):
        assert one(JOHNSON, entry).verdict == "outside-tolerance"
    found = one(JOHNSON, replace(entry, referred="input", band=[5, 400]))
    assert found.max_error_db < 0.02
    assert found.verdict == "within-tolerance"


def test_a_shorted_capture_from_ngspice_with_hum(tmp_path):
    step = 1e-4  # white noise of this rms, a new value every step, has the density WHITE
    source = f"V1 a h TRNOISE({WHITE / math.sqrt(2 * step)} {step} 0 0)\nV2 h 0 SIN(0 20u 50)"
    lines = f"{source}\nR1 a b 1Meg\nC1 b 0 1n\nE1 c 0 b 0 100\n.control\nsetseed 3\ntran {step} 6\nlinearize"
    _, output = ngspice(tmp_path, lines, "v(c)")
    found = one(JOHNSON, Capture(1 / step, {"out": output}, {"out": "V"}))
    assert found.input_rms_v == pytest.approx(IN_BAND, rel=0.06)
    assert dict(found.mains) == pytest.approx({50: 20e-6 * abs(low_pass(50)) / math.sqrt(2)}, rel=0.04)
    assert found.verdict == "within-tolerance"
    assert found.rms_error_db < 1.5


def test_counts_go_through_the_adc_whose_noise_and_aliases_join_the_budget():
    rate, lsb, tau = 1000, 0.0256 / 2**6, 1e-3
    adc = afe.ADC(bits=6, range=[-0.0128, 0.0128], rate=rate)
    design = replace(JOHNSON, stages=[*JOHNSON.stages, adc])
    # Samples of kT/C noise: each is the last, decayed, and something new.
    decay, rms = math.exp(-1 / rate / tau), 100 * math.sqrt(FOUR_KT / 4 / 1e-9)
    fresh = np.random.default_rng(2).normal(0, rms * math.sqrt(1 - decay**2), 60_000)
    counts = np.round(signal.lfilter([1], [1, -decay], fresh) / lsb + 32.25)
    found = one(design, Capture(rate, {"adc": counts}))
    assert found.input_rms_v == pytest.approx(found.predicted_rms_v, rel=0.015)
    assert found.predicted_rms_v > 1.2 * IN_BAND
    assert found.mains == ()
    with pytest.raises(afe.InputError, match="must end in an adc"):
        one(JOHNSON, Capture(rate, {"adc": counts}))


def test_cmrr_may_be_better_than_typical_but_not_under_the_guarantee():
    part = {"kind": "inamp", "gain_resistance": "50k", "cmrr": 100, "cmrr_min": 90}
    design, f = afe.Design([afe.InAmp("MINE", gain=10)], parts={"MINE": part}), np.array([1.0, 5, 10])
    good, bad = (one(design, CmrrSweep(f, np.full(3, level))) for level in (106.0, 85.0))
    assert good.rms_error_db == pytest.approx(6, abs=0.1)
    assert good.least_db == pytest.approx(90, abs=0.1)
    assert (good.verdict, bad.verdict) == ("within-tolerance", "outside-tolerance")
    with pytest.raises(afe.InputError, match="single-ended"):
        one(RC, CmrrSweep(f, f))


def test_an_unstable_circuit_has_no_figures_of_any_kind():
    section = {"R1": "10k", "R2": "10k", "C1": "10n", "C2": "10n", "RF": "30k", "RG": "10k"}
    design = afe.Design([afe.InAmp("AD620", gain=10), afe.LowPass(sections=[section])])
    shorted = Capture(1e3, {"out": np.random.default_rng(0).normal(size=2000)})
    for found in afe.compare(design, sweep(low_pass(F)), NoiseSpectrum(F, F), CmrrSweep(F, F), shorted):
        assert found.points
        assert found.to_dict()["rms_error_db"] is found.verdict is None
