import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import afe
from afe.errors import AfeError, AfeWarning, InputError

INVERTER = "* an inverting amplifier\nR1 IN m 4k7\nr2 m Out 1Meg ; feedback\nX1 ref m out"


def test_lines_become_components():
    design = afe.Design([afe.Netlist(INVERTER)])
    assert design.components == {"netlist.R1": 4700, "netlist.r2": 1e6}
    assert afe.response(design).gain == pytest.approx(1e6 / 4700)
    assert afe.response(design.with_values({"netlist.r2": "2.2M"})).gain == pytest.approx(2.2e6 / 4700)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("R3 in out 1M", "line 5: '1M' is ambiguous: SPICE reads M as milli"),
        ("C3 in out 1F", "SPICE reads F as femto"),
        (".control", r"'\.control' is not allowed"),
        (".include other.cir", r"'\.include' is not allowed"),
        ("*# echo hello", r"'\*#' is not allowed"),
        ("V1 in 0 1", "'V1' is not allowed"),
        ("R3 in out", "too few fields"),
        ("R3 in out 1k noisy=0", "too many fields"),
        ("R3 in out -1k", "negative"),
        ("R1 in out 1k", "R1 is on line 2 too"),
        ("X2 in m out TL047", "line 5: unknown op-amp 'TL047'. Did you mean 'TL074'"),
        ("R3 inp out 1k", "needs an input"),
    ],
)
def test_refusals(line, message):
    with pytest.raises(InputError, match=message):
        afe.Design([afe.Netlist(f"{INVERTER}\n{line}")])


def test_a_misspelt_node_warns():
    with pytest.warns(AfeWarning, match="only one pin is on node 'rev'. Did you mean 'ref'"):
        afe.Design([afe.Netlist("R1 in out 1k\nR2 out rev 1k")])


def test_a_single_ended_netlist_cannot_follow_two_legs():
    with pytest.raises(InputError, match="Put an in-amp between them"):
        afe.Design([afe.Buffers(), afe.Netlist(INVERTER)])


nodes = st.sampled_from(["in", "out", "a", "b", "0", "ref", "vp"])
lines = st.builds(
    "{}{} {} {} {}".format,
    st.sampled_from("RCL"),
    st.integers(1, 99),
    nodes,
    nodes,
    st.sampled_from(["1k", "1u", "1"]),
)
lines |= st.builds(
    "X{} {} {} {} {}".format, st.integers(1, 99), nodes, nodes, nodes, st.sampled_from(["", "TL074"])
)
lines |= st.builds("E{} {} {} {} {} 2".format, st.integers(1, 99), nodes, nodes, nodes, nodes)


@pytest.mark.filterwarnings("ignore::afe.errors.AfeWarning")
@given(
    st.text()
    | st.lists(lines, max_size=6).map(lambda rows: "\n".join(["R100 in a 1k", "R101 a out 1k", *rows]))
)
def test_any_text_gives_a_result_or_an_afe_error(text):
    with contextlib.suppress(AfeError):
        design = afe.Design([afe.Netlist(text)])
        assert afe.response(design).gain > 0
        assert afe.noise(design).input_rms_v >= 0


def test_setting_an_unknown_line_names_the_nearest():
    design = afe.Design([afe.Netlist("R1 in out 1k\nC1 out 0 1u")])
    with pytest.raises(afe.InputError, match="Did you mean 'R1'"):
        design.with_values({"netlist.r1": "2k"})


def test_a_dollar_starts_a_comment_as_in_ngspice():
    assert afe.Design([afe.Netlist("R1 in out 1k $ series")]).components == {"netlist.R1": 1e3}
