import numpy as np
import pytest
from matplotlib import pyplot
from scipy import signal

import afe

F = np.arange(0, 2000.5, 0.5)
HI, LO = afe.butter_hi_design, afe.butter_lo_design


def by_hand(high_pass, gain, c1, c2, r1, r2):
    """The textbook Sallen-Key response."""
    s = 2j * np.pi * F
    if high_pass:
        return (
            gain
            * s**2
            / (s**2 + s * ((c1 + c2) / (r1 * c1 * c2) + (1 - gain) / (r2 * c1)) + 1 / (r1 * r2 * c1 * c2))
        )
    return gain / (1 + s * (c1 * (r1 + r2) + (1 - gain) * r1 * c2) + s**2 * r1 * r2 * c1 * c2)


@pytest.mark.parametrize(
    ("design", "cutoff", "gain", "stages", "resistors"),
    [  # The original scripts, run in Octave 7.3.
        (HI, 20, 9, [68e-9], [(49076.4509971286, 279054.671826955)]),
        (
            HI,
            15,
            4,
            [68e-9, 68e-9],
            [(88109.23966987929, 276323.9104093309), (407719.5138051496, 59714.31051104741)],
        ),
        (HI, 0.5, 13, [1e-6], [(112539.6936996674, 900315.0827185629)]),
        (LO, 100, 1, [[10e-9, 22e-9]], [(78610.09205155213, 146466.8284690062)]),
    ],
)
def test_agrees_with_octave(design, cutoff, gain, stages, resistors, capsys):
    h = design(F, cutoff, gain, *stages)
    expected, lines = 1, []
    for k, (stage, (r1, r2)) in enumerate(zip(stages, resistors, strict=True), 1):
        c1, c2 = np.broadcast_to(stage, 2)
        expected *= by_hand(design is HI, gain if k == 1 else 1, c1, c2, r1, r2)
        lines.append(f"Stage {k}: C1={c1:e} F, C2={c2:e} F, R1={r1:e} Ohms, R2={r2:e} Ohms")
    np.testing.assert_allclose(h, expected, rtol=1e-9)
    assert capsys.readouterr().out.splitlines() == lines


def test_prints_the_published_line_and_is_zero_at_dc(capsys):
    # Altiparmak, Miera and Salvalzo (2022), figure 4.2.12.
    assert HI(F, 20, 9, 68e-9)[0] == 0
    line = "Stage 1: C1=6.800000e-08 F, C2=6.800000e-08 F, R1=4.907645e+04 Ohms, R2=2.790547e+05 Ohms\n"
    assert capsys.readouterr().out == line
    assert not pyplot.get_fignums()


def test_given_resistors_are_used():
    h = LO(F, 800, 1, [1.84e-9, 2.15e-9, 100e3, 100e3], np.array([0.76e-9, 5.2e-9, 100e3, 100e3]))
    expected = by_hand(False, 1, 1.84e-9, 2.15e-9, 1e5, 1e5) * by_hand(False, 1, 0.76e-9, 5.2e-9, 1e5, 1e5)
    np.testing.assert_allclose(h, expected, rtol=1e-12)
    r2 = 1 / ((2 * np.pi * 20) ** 2 * 50e3 * 68e-9**2)
    np.testing.assert_allclose(HI(F, 20, 9, ["68n", "68n", "50k"]), by_hand(True, 9, 68e-9, 68e-9, 50e3, r2))


def butterworth(order, cutoff, kind="low"):
    return signal.freqs(*signal.butter(order, cutoff, kind, analog=True), F)[1]


def test_five_stages_and_the_linear_case_are_butterworth_to_four_decimals():
    np.testing.assert_allclose(HI(F, 100, 1, *[1e-7] * 5), butterworth(10, 100, "high"), rtol=5e-4)
    np.testing.assert_allclose(LO(F, 600, 2, 68e-9), 2 * butterworth(2, 600), rtol=1e-4)


def test_complex_resistors_warn_and_still_give_h(capsys):
    with pytest.warns(afe.AfeWarning, match="C2 must be at least 136 nF; 150 nF"):
        h = LO(F, 600, 1, 68e-9)
    np.testing.assert_allclose(h, butterworth(2, 600), rtol=1e-4)
    assert float(capsys.readouterr().out.split("R1=")[1].split()[0]) == pytest.approx(
        2758.30, abs=0.005
    )  # Octave


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((F, 20, 0.5, 1e-7), "A: .*1 or more"),
        ((F, 20, 1, []), "Stage1: has 0 values"),
        ((F, 20, 1, 1e-7, [1] * 5), "Stage2: has 5 values"),
        ((F, 20, 1, [1e-7, -1e-7]), "Stage1: C2: .*negative"),
        (([np.nan], 20, 1, 1e-7), "f: "),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(afe.InputError, match=message):
        HI(*arguments)


def test_the_plot_is_linear_with_the_cutoff_marked():
    figure, ax = pyplot.subplots()
    h = HI(F, 20.2, 9, 68e-9, ax=ax)
    pyplot.close(figure)
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "linear")
    np.testing.assert_allclose(ax.lines[0].get_ydata(), abs(h))
    assert ax.lines[1].get_xdata()[0] == 20.5


def test_in_amp_script_and_its_sweep():
    figure, ax = pyplot.subplots()
    h = afe.iamp_stage_v01(ax=ax)
    pyplot.close(figure)
    assert h[0] == 1
    assert h[2000] == pytest.approx(1 + 2 * 24.7e3 / (750 + 1 / (2j * np.pi * 20 * 10e-6)))
    assert ax.lines[1].get_ydata()[2] == pytest.approx(44.8, rel=1e-4)  # as published, at 20 Hz


def test_matlab_scalars_and_empty_stages_read_as_they_do_there():
    h = HI(F, np.array([[20.0]]), np.array([9]), np.array([[68e-9]]), [])
    assert h[1:] == pytest.approx(by_hand(True, 9, 68e-9, 68e-9, 49076.4509971286, 279054.671826955)[1:])
