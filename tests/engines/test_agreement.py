"""The three engines on one circuit: each is the others' reference."""

import subprocess

import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import afe
from afe.analysis.stability import unstable_poles
from afe.circuit.blocks import Modelling
from afe.circuit.models import expand
from afe.engines.ngspice.process import executable
from afe.engines.numeric import Solver

pytestmark = pytest.mark.filterwarnings("ignore::afe.errors.AfeWarning")

DIFFERENCE_AMPLIFIER = "R1 inp p 10k\nR2 p ref 101k\nR3 inn m 10k\nR4 m out 100k\nX1 p m out TL074"
SERVO = {"R1": "150k", "R2": "150k", "R3": "33k", "C1": "470n", "C2": "100n"}
CHAINS = {
    "in-amp": [afe.InAmp("AD620", gain=50, corner=1.6)],
    "ideal in-amp": [afe.InAmp(gain=50, corner=1.6)],
    "two-amplifier in-amp": [afe.InAmp("INA321", gain=100, corner=5)],
    "servo": [afe.InAmp("INA333", gain=100, servo=SERVO)],
    "input-network": [
        afe.InputNetwork(RS=["10k", "11k"], C="1n", RB="10M", CC="47p", CD="470p"),
        afe.InAmp("AD8220"),
    ],
    "buffers": [afe.Buffers(), afe.InAmp("INA128", gain=10)],
    "high-pass": [afe.HighPass(15, order=5, gain=4)],
    "low-pass": [afe.LowPass(800, order=10, gain=2)],
    "rc": [afe.RCHighPass(1), afe.RCLowPass(1000)],
    "gain": [afe.Gain(gains=[1, 4, 16], select=3, corner=2, switch_resistance=100)],
    "level-shift": [afe.LevelShift(1.65), afe.ADC(bits=12, range=[0, 3.3], rate=1000)],
    "netlist": [
        afe.Netlist(DIFFERENCE_AMPLIFIER),
        afe.Netlist("R1 in a 1k\nL1 a b 1\nC1 b 0 1u\nE1 out 0 b 0 -2"),
    ],
}

opamps = st.sampled_from(["ideal", "AD713", "LM348", "OPA170", "OPA333", "LT1491", "MCP6004", "LPV821"])
gains = st.floats(1, 12)
single_ended = st.one_of(
    st.builds(afe.HighPass, st.floats(0.05, 30), st.integers(1, 4), gains),
    st.builds(afe.LowPass, st.floats(100, 3000), st.integers(1, 4), st.just(1) | gains),
    st.builds(afe.Gain, st.floats(1.5, 50), corner=st.none() | st.floats(0.1, 10)),
    st.builds(afe.RCHighPass, st.floats(0.1, 10)),
    st.builds(afe.RCLowPass, st.floats(500, 5000)),
    st.builds(afe.LevelShift, st.floats(1.3, 2.5)),
)
in_amps = st.builds(
    afe.InAmp,
    st.sampled_from(["ideal", "AD620", "INA333", "AD8220", "INA128", "AD8221", "INA121", "INA321"]),
    gain=st.floats(6, 900),
    corner=st.none() | st.floats(0.1, 20),
)
designs = st.builds(
    lambda first, rest, **keys: afe.Design([first, *rest], **keys),
    in_amps | single_ended,
    st.lists(single_ended, min_size=1, max_size=4),
    opamp=opamps,
    supply=st.sampled_from(
        [afe.Supply(9, -9), afe.Supply(5), afe.Supply(5, R1="10k", R2="10k", buffer="OPA333")]
    ),
    input=st.sampled_from([{}, {"electrode": "wet"}]),
)


def assert_ngspice_agrees(design):
    check = afe.spice_check(design)
    assert check.gain_error_db < 0.01
    assert check.noise_error < 0.01
    assert (check.cmrr_error_db or 0) < 0.1
    assert check.dc_error_v < 1e-3
    return check


def assert_sympy_agrees(design):
    f = np.geomspace(0.3, 3e3, 9)
    numeric = Solver(expand(design.circuit(electrodes=False), Modelling(ideal=True))).ac(f)
    formula = afe.transfer_function(design).xreplace(
        {sympy.Symbol(k): v for k, v in design.components.items()}
    )
    symbolic = [complex(sympy.sympify(formula).subs("s", 2j * np.pi * point)) for point in f]
    assert numeric == pytest.approx(symbolic, rel=1e-6, abs=0)


@pytest.mark.parametrize("name", CHAINS)
def test_every_stage_type(name):
    design = afe.Design(CHAINS[name], opamp="AD713")
    check = assert_ngspice_agrees(design)
    assert (check.cmrr_error_db is not None) == (design.circuit().differential and name != "ideal in-amp")
    assert_sympy_agrees(design)


@settings(max_examples=25)
@given(designs)
def test_random_chains(design):
    assume(not unstable_poles(design.circuit()))
    assert_ngspice_agrees(design)
    assert_sympy_agrees(design)


def test_the_formula_is_the_textbooks():
    design = afe.Design([afe.InAmp("AD620", gain=10), afe.LowPass(100)])
    r1, r2, c1, c2 = (sympy.Symbol(f"low-pass.1.{key}") for key in ("R1", "R2", "C1", "C2"))
    s = sympy.Symbol("s")
    formula = afe.transfer_function(design, "low-pass")
    assert sympy.simplify(formula - 1 / (1 + s * c1 * (r1 + r2) + s**2 * r1 * r2 * c1 * c2)) == 0
    assert formula.subs(design.components).free_symbols == {s}
    assert (
        sympy.simplify(afe.transfer_function(design, "in-amp") - 1 - 49400 / sympy.Symbol("in-amp.RG")) == 0
    )


def test_the_printed_deck_runs_in_plain_ngspice(cli, tmp_path):
    (tmp_path / "rc.toml").write_text('[[stage]]\ntype = "rc-low-pass"\nR = "1M"\nC = "1n"')
    done = cli("netlist", "rc.toml", "--set", "rc-low-pass.C=2n")
    assert (done.returncode, done.stderr) == (0, "")
    (tmp_path / "rc.cir").write_text(done.stdout)
    printed = subprocess.run(
        [executable(), "-b", "rc.cir"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    rows = [
        words
        for line in printed.stdout.splitlines()
        if len(words := line.split()) == 4 and words[0].isdigit()
    ]
    f, gain_db = np.array(rows, float).T[1:3]
    assert len(f) > 100
    assert gain_db == pytest.approx(-10 * np.log10(1 + (2 * np.pi * f * 1e6 * 2e-9) ** 2), abs=1e-3)


def test_to_pyspice_gives_a_pyspice_circuit():
    from PySpice.Spice.Netlist import Circuit

    circuit = afe.to_pyspice(afe.Design([afe.RCLowPass(R="1k", C="1u")]))
    assert isinstance(circuit, Circuit)
    assert circuit["Rrc_low_pass_r"].resistance == 1000
