"""Binary formats, each written by another program; the limits; and files of any content."""

import io
import math
import struct
import subprocess
import wave
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

import afe
from afe import AfeError, InputError
from afe.bench.read import table, workbook
from afe.design.bench import LISTS


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def wav(width, frames):
    with wave.open(file := io.BytesIO(), "wb") as writer:
        writer.setparams((2, width, 8000, 0, "NONE", ""))
        writer.writeframes(frames)
    return file.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_wav_is_in_full_scale(read, width):
    half = 2 ** (8 * width - 2)
    codes = [code + 128 * (width == 1) for code in (half, -half, 0, -2 * half)]
    capture = read(wav(width, b"".join(code.to_bytes(width, "little", signed=width > 1) for code in codes)))
    data = capture.to_dict()
    assert (data["sample_rate_hz"], data["channels"]) == (8000, {"CH1": [0.5, 0], "CH2": [-0.5, -1]})
    assert data["units"]["CH1"] == "full scale"


def test_npy(read):
    assert list(read(npy(np.array([3, 1, 2], np.int16)), rate=100).channels["CH1"]) == [3, 1, 2]
    across = npy([[10, 100, 1000], [0, -3, -20]])
    assert list(read(across, columns="frequency,gain_db").gain_db) == [0, -3, -20]
    named = np.array([(10, 10j), (20, 1)], [("frequency", float), ("H", complex)])
    assert list(read(npy(named)).phase_deg) == [90, 0]


def test_npy_is_never_unpickled(read):
    with pytest.raises(InputError, match="array of numbers"):
        read(npy(np.array([{"a": 1}], object)), rate=1)


@pytest.mark.parametrize("counts", [[2048, 2050, 4095, 0], [2050] * 100, [0.25, -1.5e-3]])
def test_big_endian_float_log(read, counts):
    content = struct.pack(f">{len(counts)}f", *counts)
    with pytest.raises(InputError, match="--rate 1800"):
        read(content, "log.bin")
    assert read(content, "log.bin", rate=1800).channels["value"] == approx(counts)


@pytest.mark.parametrize("form", ["binary", "ascii"])
def test_ngspice_raw_files(read, tmp_path, form):
    """An RC low-pass at 1 kHz: the gain is 1/(1 + jf/fc), and the noise √(4kTR) times its size."""
    (tmp_path / "rc.cir").write_text(
        f"rc\nV1 in 0 ac 0.5 sin(0 1 10)\nR1 in out 1k\nC1 out 0 {1e-6 / math.tau}\n.control\n"
        f"set filetype={form}\n"
        "ac dec 1 100 10k\nwrite ac.raw\nnoise v(out) V1 dec 1 100 10k\nsetplot noise1\nwrite noise.raw\n"
        "tran 1m 0.1\nwrite tran.raw\nquit\n.endc\n.end\n"
    )
    subprocess.run(["ngspice", "-b", "rc.cir"], cwd=tmp_path, capture_output=True, check=True, timeout=60)
    sweep, noise, capture = (
        read((tmp_path / f"{name}.raw").read_bytes()) for name in ("ac", "noise", "tran")
    )
    h = 1 / (1 + 1j * np.array([0.1, 1, 10]))
    assert sweep.gain_db == approx(20 * np.log10(abs(h)))
    assert sweep.phase_deg == approx(np.angle(h, deg=True))
    assert noise.noise_v_rthz == approx(4.07e-9 * abs(h), rel=1e-3)
    time = np.arange(capture.samples) / capture.sample_rate_hz
    assert capture.channels["v(in)"] == approx(np.sin(math.tau * 10 * time), abs=1e-3)


@pytest.mark.parametrize("scale", ["", "set wr_singlescale"])
def test_ngspice_wrdata_files(read, tmp_path, scale):
    """The same RC low-pass, from a source of 0.5 V."""
    (tmp_path / "rc.cir").write_text(
        f"rc\nV1 in 0 ac 0.5 30\nR1 in out 1k\nC1 out 0 {1e-6 / math.tau}\n.control\nset wr_vecnames\n"
        f"{scale}\nac dec 1 100 10k\nwrdata both v(out) v(in)\nwrdata one v(out)\nwrdata bare out\n"
        "quit\n.endc\n.end\n"
    )
    subprocess.run(["ngspice", "-b", "rc.cir"], cwd=tmp_path, capture_output=True, check=True, timeout=60)
    both, one, bare = ((tmp_path / name).read_bytes() for name in ("both", "one", "bare"))
    h = 1 / (1 + 1j * np.array([0.1, 1, 10]))
    assert read(both).phase_deg == approx(np.angle(h, deg=True))
    for sweep in read(both), read(one, vin=0.5):
        assert sweep.gain_db == approx(20 * np.log10(abs(h)), abs=1e-6)
    assert "taken as 1 V" in repr(read(one))
    with pytest.raises(InputError, match="--columns frequency,real,imaginary"):
        read(bare)


def test_a_workbook_gives_its_first_table_and_names_the_others(read):
    content = xlsx(
        parts=[["R1", 1000], ["R2", 2000]],
        first=[
            ["Board 1"],
            [],
            [None, "f", "dB"],
            [None, 10, 1.234],
            [None, "1,2k", -3],
            [None, 2000, "#DIV/0!"],
        ],
        second=[["f;dB"], ["10;6,5"], ["20;3"]],
    )
    sweep = read(content)
    assert [*sweep.frequency_hz, *sweep.gain_db] == [10, 1200, 1.234, -3]
    assert [row.line for row in sweep.account.dropped] == [6]
    assert "'second'" in sweep.account.notes[0]
    assert list(read(content, trace="second").gain_db) == [6.5, 3]


def test_limits(read, tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(table.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 1000 MB"):
        afe.read_bench(tmp_path / "huge.csv")
    (tmp_path / "huge.csv").unlink()
    with pytest.raises(InputError, match="columns; the limit"):
        read("1.5," * 2000 + "1\n")
    with pytest.raises(InputError, match="line is over the limit"):
        read("1" * 1_000_000)
    monkeypatch.setattr(table, "MAX_ROWS", 10)
    with pytest.raises(InputError, match="rows; the limit"):
        read("1\n" * 11, rate=1)
    monkeypatch.setattr(workbook, "MAX_UNPACKED", 1000)
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 1001)
    with pytest.raises(InputError, match="unpacks"):
        read(file.getvalue())


HEADERS = (
    "f|t|vin|Vout (mV)|dB|gain|phase|dt|noise|cmrr|real|imag|CH1|log f|Volt|#|x-axis|"
    "X--Trace 1::[a]|Y--Trace 1::[a]|"
)
CELLS = (
    '0|1|2|-3|1.5|0,5|1,000|1k|5 mV|3dB|1e29|1e-320|1e999|nan|x||(1.0dB,2.0°)|1.0,2.0|0:01|"|Step Information'
)
ROWS = st.lists(st.lists(st.sampled_from(CELLS.split("|")), min_size=1, max_size=4), max_size=6)
TABLES = st.builds(
    lambda header, rows, separator: "\n".join(map(separator.join, [header, *rows])).encode(),
    st.lists(st.sampled_from(HEADERS.split("|")), max_size=4),
    ROWS,
    st.sampled_from(",;\t "),
)
WHOLE = [
    wav(2, bytes(range(16))),
    npy(np.eye(3)),
    xlsx(a=[["f", "dB"], [1, 2]]),
    b"Title: a\nPlotname: b\nBinary:\n",
]
DAMAGED = st.builds(
    lambda whole, at, patch: whole[: at % len(whole)] + patch + whole[at % len(whole) + 2 :],
    st.sampled_from(WHOLE),
    st.integers(0, 10_000),
    st.binary(max_size=3),
)
OPTIONS = [
    {},
    {},
    {"rate": 1},
    {"vin": 1},
    {"invert": True},
    {"trace": "1/2"},
    {"columns": "frequency,vout,vin"},
]


@settings(max_examples=500, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(TABLES | TABLES | DAMAGED | st.binary() | st.text().map(str.encode), st.sampled_from(OPTIONS))
def test_any_file_gives_an_error_or_a_reading_that_a_design_can_hold(read, content, options):
    reading = None
    with suppress(AfeError):
        reading = read(content, **options)
    if reading:
        data = reading.to_dict()
        afe.Bench(rate=data.get("sample_rate_hz"), **{word: data.get(word) for word in (*LISTS, "channels")})
        assert reading.kind in repr(reading).lower()
