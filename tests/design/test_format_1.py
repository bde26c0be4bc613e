"""A design file stored with a release opens whole in every later one.

The expected values are typed from the frozen file, not taken from what the reader makes of it.
"""

import tomllib
from pathlib import Path

import pytest

import afe

FILE = Path(__file__).parent / "format-1" / "every-table.toml"

COMPONENTS = {
    "supply": {"R1": 47e3, "R2": 47e3, "C": 10e-6},
    "input-network": {"RS.p": 10e3, "RS.n": 10.1e3, "C.p": 1e-6, "C.n": 1e-6, "RB.p": 10e6, "RB.n": 10e6}
    | {"CC.p": 47e-12, "CC.n": 47e-12, "CD": 470e-12},
    "front": {"RG": 4990, "CG": 47e-6, "servo.R1": 1e6, "servo.C2": 1e-6},
    "front.driven_leg": {"RA.p": 100e3, "RA.n": 100e3, "RI": 10e3, "RF": 390e3, "CF": 1e-9, "RO": 100e3},
    "load": {"R": 100e3, "C": 100e-12},
    "high-pass.1": {"C1": 100e-9, "C2": 100e-9, "R1": 110e3, "R2": 110e3, "RF": 10e3, "RG": 10e3},
    "high-pass.2": {"C1": 100e-9, "R1": 110e3},
    "rc-high-pass": {"R": 160e3, "C": 1e-6},
    "gain": {"RF": 300e3, "RG.2": 300e3, "RG.3": 100e3, "CG": 1e-6},
    "notch": {"C1": 47e-9, "C2": 47e-9, "R1": 68e3, "R2": 68e3}
    | {"RA": 680e3, "RB": 680e3, "RF": 10e3, "RG": 10e3},
    "low-pass.1": {"R1": 10e3, "R2": 10e3, "R3": 10e3, "C1": 47e-9, "C2": 10e-9},
    "netlist": {"R1": 4.7e3, "L1": 10e-3, "C1": 1e-9},
    "level-shift": {"RA": 75e3, "RB": 75e3, "RF": 200e3, "RG": 200e3, "R1": 300, "R2": 100},
    "rc-low-pass": {"R": 4.7e3, "C": 2.2e-9},
    "schmitt": {"R1": 10e3, "R2": 1e6, "R3": 100e3, "R4": 220e3},
    "rails": {"R1": 100e3, "R2": 300e3, "R3": 100e3, "R4": 300e3},
}


@pytest.fixture(scope="module")
def design():
    return afe.load(FILE)


def test_it_loads_to_the_same_components(design):
    expected = {f"{owner}.{key}": value for owner, own in COMPONENTS.items() for key, value in own.items()}
    assert design.components == pytest.approx(expected, rel=1e-12, abs=0)


def test_the_other_tables_keep_their_meaning(design):
    assert design.note == "Two lines,\nwith µ and Ω."
    assert (design.supply.rails, design.supply.battery) == ((-5, 5), 2.6)
    assert (design.input.amplitude, design.input.offset, design.input.imbalance) == (2e-3, 0.1, 0.2)
    assert (design.body.third_electrode, design.body.to_earth) == ("driven", 300e-12)
    tolerances = [design.tolerance(id) for id in ("front.RG", "load.R", "load.C", "low-pass.1.C1")]
    assert tolerances == [0.001, 0.005, 0.1, 0.02]
    assert (design.stage("gain").select, design.stage("adc").range) == (2, (0, 3.3))
    assert (design.spec.high_cutoff, design.spec.max_noise) == ((500, 1000), 10e-6)
    assert [waiver.rule for waiver in design.waivers] == ["aliasing"]
    assert [step.type for step in design.processing] == ["notch", "envelope", "crossings"]
    assert [entry.value for entry in design.measured] == pytest.approx([10 ** (32 / 20), -4.98])
    assert [design.library.find(name).get("gbw") for name in ("MYAMP", "SLOW")] == [2.2e6, 1e6]


def test_its_bench_file_is_found_beside_it(design):
    inline, beside = afe.compare(design)
    assert list(inline.measured.gain_db) == [33.5, 34.0]
    assert beside.measured.frequency_hz == pytest.approx([100, 200, 400])
    assert 10 ** (beside.measured.gain_db / 20) == pytest.approx([41, 43, 42])


def test_no_table_or_stage_is_lost_in_saving(design, tmp_path):
    afe.save(design, tmp_path / "again.toml")
    before, after = (tomllib.loads(path.read_text("utf-8")) for path in (FILE, tmp_path / "again.toml"))
    assert after.keys() == before.keys()
    assert afe.load(tmp_path / "again.toml").stages == design.stages
