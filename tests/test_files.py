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
