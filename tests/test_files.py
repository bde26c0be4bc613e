from pathlib import Path

import pytest

from afe import InputError
from afe.files import decode, read_bytes, write_files


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_decode(encoding):
    assert decode("4,7 µF\r\nDéphasage °\rend".encode(encoding)) == "4,7 µF\nDéphasage °\nend"


def test_decode_tells_cyrillic_from_western_text():
    assert decode("Частота, Гц".encode("cp1251")) == "Частота, Гц"


def test_read_bytes_names_the_limit_and_the_nearest_file(tmp_path):
    (tmp_path / "sweep.csv").write_bytes(b"1234")
    assert read_bytes(tmp_path / "sweep.csv", 4) == b"1234"
    with pytest.raises(InputError, match="over the limit"):
        read_bytes(tmp_path / "sweep.csv", 3)
    with pytest.raises(InputError, match=r"Did you mean 'sweep\.csv'"):
        read_bytes(tmp_path / "swep.csv", 4)


@pytest.mark.parametrize("blocked", ["folder", "file/below"])
def test_files_are_written_all_or_none(tmp_path, blocked):
    (tmp_path / "folder").mkdir()
    (tmp_path / "file").write_text("old")
    with pytest.raises(InputError):
        write_files({tmp_path / "file": "new", tmp_path / blocked: "new"})
    assert (tmp_path / "file").read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["file", "folder"]


@pytest.mark.parametrize("page", ["cp1253", "cp932", "gbk", "cp949", "cp950"])
@pytest.mark.parametrize("text", ['R = "4.7kΩ"', 'C = "10μF"'])
def test_code_pages_that_have_ohms_and_micro(page, text):
    assert decode(text.encode(page)) == text


def test_a_stray_byte_does_not_spoil_the_values_of_utf_8():
    assert decode(b"# \xe9\n" + "4.7kΩ".encode()).endswith("4.7kΩ")


def test_an_interrupt_among_the_renames_leaves_no_mix(tmp_path, monkeypatch):
    rename = Path.replace

    def interrupted(draft, path):
        monkeypatch.undo()
        rename(draft, path)
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_files({tmp_path / "a": "new", tmp_path / "b": "new"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "new", "b": "new"}


def test_a_folder_is_no_file_and_a_file_no_folder(tmp_path):
    (tmp_path / "file").write_text("old")
    with pytest.raises(InputError, match="is a folder"):
        read_bytes(tmp_path, 10)
    with pytest.raises(InputError, match="file is a file"):
        write_files({tmp_path / "file" / "below" / "report.html": ""})
