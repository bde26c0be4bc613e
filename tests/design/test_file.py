import contextlib
import tomllib

import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st

import afe
from afe.design.file import dumps
from afe.errors import AfeError, InputError
from afe.stages import STAGE_TYPES

CLEAN = """format = 1
name = "Café"
[defaults]
opamp = "TL074"
[[stage]]
type = "in-amp"
part = "AD620"
RG = "4.7k"
CG = "10µF"
"""
STAGE = '[[stage]]\ntype = "rc-low-pass"\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_file_as_people_save_it(tmp_path, encoding, line_end):
    (tmp_path / "a.toml").write_bytes(CLEAN.replace("\n", line_end).encode(encoding))
    assert afe.load(tmp_path / "a.toml") == afe.loads(CLEAN)


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("in-amp", "In-Amp"),
        ("in-amp", "INAMP"),
        ("AD620", "ad620"),
        ("TL074", "tl074"),
        ("4.7k", "4,7 kohm"),
        ("µ", "u"),
    ],
)
def test_a_file_as_people_type_it(clean, typed):
    assert afe.noise(afe.loads(CLEAN.replace(clean, typed))).sources == afe.noise(afe.loads(CLEAN)).sources


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STAGE + "cutof = 1", r"stage 1 \(rc-low-pass\): unknown key 'cutof'. Did you mean 'cutoff'"),
        (STAGE + 'R = "10nF"', r"stage 1 \(rc-low-pass\): R: '10nF' is a capacitance, not a resistance"),
        (STAGE + "R = -1", "R: -1 is negative"),
        (STAGE + "R = nan", "R: nan is not finite"),
        (STAGE + "R = 1e300", "out of range"),
        (STAGE + "R = 4k7", r"line 3.*needs quotes"),
        (STAGE + "R = “4k7”", "plain quotes"),
        (STAGE + "R = 1", "rc-low-pass: too little is given"),
        (STAGE * 101, "limit is 100"),
        ('[[stage]]\ntype = "lowpas"', "stage 1: unknown type 'lowpas'. Did you mean 'low-pass'"),
        ('[[stage]]\ntype = "low-pass"\norder = 11', "from 1 to 10"),
        ("[[stage]]\ncutoff = 1", "stage 1: needs a type"),
        ('[stage]\ntype = "gain"', "double brackets"),
        ("", "at least one stage"),
        ("format = 2\n" + STAGE, "Upgrade afe"),
        ('opamp = "TL074"\n' + STAGE, r"belongs under \[defaults\]"),
        (CLEAN + "[suply]", "Did you mean 'supply'"),
        (CLEAN + "[supply]\npositive = 9\nnegative = 9", "supply: negative: 9 V is above 0 V"),
        (CLEAN + "[spec]\ngain = [2, 1]", "spec: gain: .* must rise"),
        (CLEAN.replace('opamp = "TL074"', "resistor_tolerance = 1"), "write a tolerance like '1%'"),
        (CLEAN + 'tolerances = { RX = "1%" }', "unknown component 'RX'"),
    ],
)
def test_bad_input_names_the_place_and_the_cure(text, message):
    with pytest.raises(InputError, match=message):
        afe.loads(text)


def test_the_command_gives_status_2_and_no_traceback(cli, tmp_path):
    (tmp_path / "mine.toml").write_text(STAGE + "cutof = 1")
    for name, message in [
        ("mine.toml", "error: mine.toml: stage 1"),
        ("mien.toml", "no such file. Did you mean 'mine.toml'"),
        ("wireles-emg", "Did you mean 'wireless-emg'"),
    ]:
        done = cli("netlist", name)
        assert (done.returncode, done.stdout) == (2, "")
        assert message in done.stderr
        assert "Traceback" not in done.stderr


ohms, farads = st.floats(1, 1e8), st.floats(1e-12, 1e-3)
words = st.text(st.characters(exclude_categories=["Cs"]), min_size=1)
stages = st.one_of(
    st.builds(afe.RCLowPass, R=ohms, C=farads, note=words),
    st.builds(afe.RCHighPass, st.floats(1, 100), resistors=st.sampled_from(["exact", "E6", (1e3, 47e3)])),
    st.builds(afe.Gain, RF=ohms, RG=ohms | st.lists(ohms | st.just("open"), min_size=1, max_size=4)),
    st.builds(afe.InAmp, st.just("INA128"), st.floats(2, 500), tolerances=st.just({"RG": "0.1%"})),
    st.builds(afe.LowPass, st.sampled_from([100, 450.5]), st.integers(1, 3)),
    st.builds(afe.Netlist, st.just("R1 in out 1k\n\tC1 out 0 1u ; 'quoted' \"text\" \\")),
)


@pytest.mark.filterwarnings("ignore::afe.errors.AfeWarning")
@given(st.lists(stages, min_size=1, max_size=4), words, st.floats(1, 30))
def test_designs_survive_saving_and_loading(stages, name, volts):
    parts = {"my amp": {"like": "TL074", "gbw": 1.2345678912e6}}
    design = afe.Design(stages, name=name, supply=afe.Supply(volts), opamp="my amp", parts=parts)
    assert afe.loads(dumps(design)) == design
    assert afe.loads(dumps(design.filled())).components == design.components


atoms = st.sampled_from([0, 1, 2, -1, 0.5, 1e9, True, "", "1k", "open", "AD620", "wet", "10nF"])
junk = st.recursive(
    atoms,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["C1", "R1", "a"]), inner),
    max_leaves=4,
)


def table_of(kind, **fixed):
    return st.dictionaries(st.sampled_from(list(kind.schema())), junk, max_size=4).map(
        lambda keys: keys | fixed
    )


junk_stages = st.one_of(table_of(kind, type=name) for name, kind in STAGE_TYPES.items())
junk_files = st.builds(lambda stage: {"stage": [stage]}, junk_stages) | table_of(
    afe.Design, stage=tomllib.loads(CLEAN)["stage"]
)


@pytest.mark.filterwarnings("ignore::afe.errors.AfeWarning")
@given(st.text() | junk_files.map(tomlkit.dumps))
def test_any_text_gives_a_design_or_an_afe_error(text):
    with contextlib.suppress(AfeError):
        assert afe.loads(text).circuit().elements
