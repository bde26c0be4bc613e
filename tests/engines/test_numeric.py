import math

import numpy as np
import pytest

import afe
from afe.engines.numeric import Solver
from afe.errors import CircuitError, FloatingNodeError, UnstableError


def netlist(text, **keys):
    return afe.Design([afe.Netlist(text)], **keys)


def test_series_rlc_has_its_textbook_poles():
    (pole,) = Solver(netlist("R1 in a 10\nL1 a out 10m\nC1 out 0 1u").circuit()).poles()
    assert pole.frequency == pytest.approx(1 / (2 * math.pi * math.sqrt(10e-3 * 1e-6)))
    assert pole.q == pytest.approx(math.sqrt(10e-3 / 1e-6) / 10)


def test_a_long_ladder_matches_its_chain_matrices():
    count, f = 120, np.geomspace(0.01, 1e3, 11)
    nodes = ["in", *(f"n{k}" for k in range(1, count)), "out"]
    lines = [f"R{k} {nodes[k]} {nodes[k + 1]} 1k\nC{k} {nodes[k + 1]} 0 10n" for k in range(count)]
    steps = [np.array([[1 + 1e3 * y, 1e3], [y, 1]]) for y in 2j * np.pi * f * 10e-9]
    expected = [1 / np.linalg.matrix_power(step, count)[0, 0] for step in steps]
    assert Solver(netlist("\n".join(lines)).circuit()).ac(f) == pytest.approx(expected, rel=1e-9)


def test_a_floating_node_is_named():
    with pytest.raises(FloatingNodeError, match=r"node 'netlist.plus' \(at netlist.C1, netlist.X1\)"):
        afe.response(netlist("C1 in plus 1u\nX1 plus out out TL074"))


def test_an_in_amps_own_input_resistance_is_no_dc_path():
    with pytest.raises(FloatingNodeError, match=r"input-network\.out\.p"):
        afe.response(afe.Design([afe.InputNetwork(C="1u"), afe.InAmp("AD620", gain=10)]))


def test_two_outputs_on_one_node_are_explained():
    with pytest.raises(CircuitError, match=r"nothing sets the current through 'netlist\.E"):
        afe.response(netlist("E1 out 0 in 0 2\nE2 out 0 in 0 3"))


@pytest.mark.parametrize("opamp", ["ideal", "TL074"])
@pytest.mark.parametrize(("rf", "stable"), [("19k", True), ("22k", False)])
def test_equal_value_sallen_key_oscillates_past_gain_3(opamp, rf, stable):
    section = {"R1": "10k", "R2": "10k", "C1": "100n", "C2": "100n", "RF": rf, "RG": "10k"}
    design = afe.Design([afe.LowPass(sections=[section])], opamp=opamp)
    if stable:
        assert afe.response(design).gain == pytest.approx(29.04, rel=0.01)  # A·Q/√(1 − 1/4Q²), Q = 1/(3 − A)
    else:
        with pytest.raises(UnstableError, match=r"low-pass\.1.*oscillates at 159 Hz"):
            afe.response(design)


@pytest.mark.parametrize("opamp", ["ideal", "TL074"])
def test_swapped_op_amp_inputs_latch(opamp):
    with pytest.raises(UnstableError, match="runs off to a rail"):
        afe.response(netlist("X1 fb in out\nR1 out fb 10k\nR2 fb 0 1k", opamp=opamp))


@pytest.mark.parametrize("line", ["L1 in 0 1m", "L1 vp ref 1m", "E1 b 0 in 0 2\nL1 b 0 1m"])
def test_an_inductor_that_shorts_a_source_is_named(line):
    design = netlist(f"R1 in out 1k\n{line}")
    with pytest.raises(CircuitError, match=r"'netlist\.L1': it closes a loop"):
        afe.simulate(design, "sine")
    assert [finding.rule for finding in afe.check(design).findings] == ["no-solution"]
