import itertools

import numpy as np
import pytest

import afe
from afe.analysis.notch import notch_depth
from afe.engines.ngspice import analyses
from afe.engines.numeric import Solver

PARTS = {"C1": 47e-9, "C2": 47e-9, "R1": 56e3, "R2": 56e3, "RA": 560e3, "RB": 560e3, "RF": 10e3, "RG": 10e3}


def test_a_mismatched_divider_by_hand():
    depth = notch_depth(afe.Design([afe.Notch(**PARTS | {"RB": 571.2e3})]))
    assert depth.frequency_hz == pytest.approx(1 / (2 * np.pi * 56e3 * 47e-9), rel=1e-7)
    assert depth.depth_db == pytest.approx(20 * np.log10(2.02 / 0.02), abs=1e-6)  # (RB + RA)/(RB − RA)


def test_real_op_amps_against_ngspice():
    design = afe.Design([afe.Gain(10), afe.Notch(**PARTS)], opamp="LT1491")
    depth, circuit = notch_depth(design), design.circuit("notch", "notch")
    f, h = analyses.ac(circuit, (60, 61), 400_000)
    assert depth.mains_depth_db == pytest.approx(-20 * np.log10(abs(h[0])), abs=0.01)
    assert depth.depth_db == pytest.approx(-20 * np.log10(abs(h).min()), abs=0.1)
    assert depth.frequency_hz == pytest.approx(f[abs(h).argmin()], abs=0.002)


def test_the_worst_depth_is_that_of_the_worst_corner():
    design = afe.Design([afe.Notch(50, 3)], input=afe.Input(mains=50))
    circuit, values = design.circuit(), design.components
    corners = (
        {id: v * (1 + s * design.tolerance(id)) for (id, v), s in zip(values.items(), signs, strict=True)}
        for signs in itertools.product((-1, 1), repeat=8)
    )
    most = max(abs(Solver(circuit.with_values(corner)).ac(50)[0]) for corner in corners)
    assert notch_depth(design).worst_mains_depth_db == pytest.approx(-20 * np.log10(most), abs=0.01)


def test_a_twin_t_drawn_as_a_netlist():
    text = "R1 in a 27k\nR2 a out 27k\nC3 a ref 200n\nC1 in b 100n\nC2 b out 100n\nR3 b ref 13.5k"
    design = afe.Design([afe.Netlist(text)])
    assert notch_depth(design, "netlist").frequency_hz == pytest.approx(1 / (2 * np.pi * 27e3 * 100e-9))
    with pytest.raises(afe.InputError, match="no notch"):
        notch_depth(design)
