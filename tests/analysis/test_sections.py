"""Expected values are the textbook formulas for each circuit."""

import math

import pytest

import afe
from afe.analysis.sections import sections

F0 = 1 / (2 * math.pi * 10e3 * 10e-9)
EQUAL = {"C1": "10n", "C2": "10n", "R1": "10k", "R2": "10k"}


@pytest.mark.parametrize(
    ("stage", "expected"),
    [
        (afe.HighPass(20, 5, resistors="exact"), [(20, 0.618034), (20, 1.618034), (20, None)]),
        (afe.LowPass(sections=[EQUAL]), [(F0, 0.5)]),
        (afe.LowPass(sections=[EQUAL | {"R1": "2.5k", "R2": "40k"}]), [(F0, 10 / 42.5)]),
        (afe.LowPass(sections=[EQUAL | {"RF": "10k", "RG": "10k"}] * 2), [(F0, 1), (F0, 1)]),
        (afe.LowPass(sections=[EQUAL] * 2), [(F0, 0.5), (F0, 0.5)]),
        (afe.LowPass(sections=[EQUAL | {"RF": "22k", "RG": "10k"}]), [(F0, 1 / (3 - 3.2))]),
        (afe.Notch(50, 4, resistors="exact"), [(50, 4)]),
        (afe.InAmp("AD620", RG="10k", CG="10n"), [(F0, None)]),
        (afe.Gain(5), []),
        (afe.Netlist("R1 in a 100\nL1 a out 1\nC1 out ref 1u"), [(1000 / (2 * math.pi), 10)]),
        # Its common-mode pole, at 1/(2π·RS·CC), is not in the signal's path.
        (afe.InputNetwork(RS="10k", CC="2n", CD="4n"), [(F0, None)]),
        (afe.InputNetwork(C="10n", RB="10k"), [(F0, None)]),
    ],
)
def test_corners(stage, expected):
    (found,) = sections(afe.Design([stage])).by_stage.values()
    assert [corner.f0_hz for corner in found] == pytest.approx([f0 for f0, _ in expected])
    assert [corner.q for corner in found] == [q and pytest.approx(q) for _, q in expected]


def test_a_divider_for_a_reference_does_not_mix_the_sections():
    supply = afe.Supply(5, R1="10k", R2="10k")
    design = afe.Design([afe.LowPass(600, order=5, topology="multiple-feedback")], supply=supply)
    corners = afe.sections(design).by_stage["low-pass"]
    assert [corner.f0_hz for corner in corners] == pytest.approx([600] * 3, rel=0.02)  # Butterworth
    assert [corner.q for corner in corners[:2]] == pytest.approx([0.618, 1.618], rel=0.02)
