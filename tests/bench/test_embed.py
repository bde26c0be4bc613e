from dataclasses import replace

import pytest
from pytest import approx

import afe
from afe.bench import embed
from afe.bench.embed import embedded, reading_of

STAGE = '[[stage]]\ntype = "rc-low-pass"\ncutoff = 100\n'
FILES = {
    "sweep": (
        "0.1,500,-45\n0.01,1000,-6",
        'columns = "frequency:kHz,vout:mV,phase"\nvin = "0.1V"\ninvert = true',
    ),
    "capture": ("in.1 (mV),out\n1,2\n3,-4\n1,0", 'rate = "1k"'),
    "noise": ("f,noise (nV/rtHz)\n1,90\n10,30\n100,9", ""),
    "cmrr": ("f,cmrr\n1,100\n10,90", ""),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_saved_design_needs_no_bench_file(tmp_path, kind):
    content, options = FILES[kind]
    (tmp_path / "data.csv").write_text(content)
    design = afe.loads(f'{STAGE}[[bench]]\nfile = "data.csv"\nband = [1, 200]\n{options}', tmp_path)
    before = reading_of(design.bench[0]).to_dict()
    path = afe.save(design, tmp_path / "elsewhere" / "design.toml")
    (tmp_path / "data.csv").unlink()
    (entry,) = afe.load(path).bench
    assert (entry.name, entry.band, before["kind"]) == ("data.csv", (1, 200), kind)
    assert reading_of(entry).to_dict() == before | {"columns": [], "notes": []}


def test_listed_points_are_sorted_together():
    sweep = reading_of(afe.Bench(frequency_hz=["1k", 10], gain_db=[-20, 0], phase_deg=[-90, 0], invert=True))
    assert [*sweep.frequency_hz, *sweep.gain_db, *sweep.phase_deg] == approx([10, 1000, 0, 20, 0, 90])


def test_a_long_capture_is_named_by_its_full_path(tmp_path, monkeypatch):
    monkeypatch.setattr(embed, "MAX_EMBEDDED", 2)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "long.csv").write_text("1\n2\n1\n")
    design = replace(afe.loads(STAGE), bench=[afe.Bench(file="long.csv", rate=100)])
    with pytest.warns(afe.AfeWarning, match="Keep it in place"):
        assert embedded(design).bench[0].file == str((tmp_path / "long.csv").resolve())


def test_a_name_that_is_too_long_is_refused(tmp_path):
    design = afe.loads(STAGE)
    with pytest.raises(afe.InputError, match="cannot be written"):
        afe.save(design, tmp_path / f"{'x' * 300}.toml")
    with pytest.raises(afe.InputError, match="cannot be written"):
        afe.schematic(design).save(tmp_path / f"{'x' * 300}.svg")


def test_save_overwrites_only_when_asked(tmp_path):
    path = tmp_path / "design.toml"
    path.write_text("mine")
    with pytest.raises(afe.InputError, match="already exists"):
        afe.save(afe.loads(STAGE), path)
    assert path.read_text() == "mine"
    afe.save(afe.loads(STAGE), path, overwrite=True)
    assert afe.load(path) == afe.loads(STAGE)
