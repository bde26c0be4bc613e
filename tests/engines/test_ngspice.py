import os
import re

import pytest

import afe
from afe.engines.ngspice.process import run
from afe.errors import NgspiceMissingError, SimulationError

RC = afe.Design([afe.RCLowPass(R="1k", C="1u")])


def test_a_missing_program_says_how_to_install_it(monkeypatch):
    monkeypatch.setenv("AFE_NGSPICE", "no-such-program")
    with pytest.raises(NgspiceMissingError, match="apt install ngspice"):
        afe.spice_check(RC)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("time.sleep(60)", "did not finish in 2 s"),
        ("sys.exit(3)", "status 3"),
        ("pass", "no readable results"),
    ],
)
def test_a_program_that_hangs_dies_or_says_nothing(monkeypatch, tmp_path, code, message):
    script = tmp_path / "ngspice"
    script.write_text(f"#!{os.sys.executable}\nimport sys, time\n{code}\n")
    script.chmod(0o755)
    monkeypatch.setenv("AFE_NGSPICE", str(script))
    monkeypatch.setenv("AFE_NGSPICE_TIMEOUT", "2" if "sleep" in code else "60")
    with pytest.raises(SimulationError, match=message):
        afe.spice_check(RC)


def test_a_singular_circuit_is_no_result_although_ngspice_exits_with_0():
    with pytest.raises(SimulationError, match="singular"):
        run("title\nV1 a 0 1\nC1 a b 1u\nC2 b 0 1u\n.op\n.end\n")


def test_users_text_never_reaches_the_deck():
    text = "x\n.control\necho hello\n.endc\n*# echo hello"
    stages = [
        afe.RCLowPass(R="1k", C="1u", name=name, note=text) for name in (text, "A b", "a-B", "Ω", "error")
    ]
    design = afe.Design(stages, name=text)
    title, *lines = afe.netlist(design).splitlines()
    assert re.fullmatch(r"\.title [\w :]+", title)
    assert all(re.fullmatch(r"[RCV]\w+ [\w .+-]+|\.(op|ac|print|end)\b.*", line) for line in lines if line)
    assert afe.spice_check(design).gain_error_db < 1e-6


def test_a_title_keeps_the_point_of_a_number_and_no_other():
    deck = afe.netlist(afe.Design([afe.Gain(2)], name="2.5 V.end"))
    assert deck.splitlines()[0] == ".title afe: 2.5 V end"
