"""Telling a file's format from its content, whatever its name."""

import re

from afe.bench.read.binary import float_log, npy_table, raw_tables, wav_table
from afe.bench.read.layout import HEAD_LINES
from afe.bench.read.table import Table
from afe.bench.read.text import text_tables
from afe.bench.read.workbook import workbook_tables
from afe.errors import InputError
from afe.files import decode

_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as xlsx or CSV",
    b"MATLAB": "a MATLAB file. Save its table with writematrix",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"\x89PNG": "a picture. Export the data as CSV",
    b"\xff\xd8\xff": "a picture. Export the data as CSV",
    b"%PDF": "a PDF. Export the data as CSV",
    "Title:".encode("utf-16-le"): "an LTspice raw file. Use File, Export data as text",
}


def tables_in(data: bytes, decimal: str | None) -> list[Table]:
    """Every table that has rows; there is at least one."""
    tables = [table for table in _tables(data, decimal) if any(column.count for column in table.columns)]
    if not tables:
        raise InputError(
            f"holds no table of numbers in its first {HEAD_LINES} lines. It needs a row for each point."
        )
    for number, table in enumerate(tables, 1):
        table.name = table.name or f"table {number}"
    return tables


def _tables(data: bytes, decimal: str | None) -> list[Table]:
    for mark, what in _UNREAD.items():
        if data.startswith(mark):
            raise InputError(f"is {what}.")
    if data.startswith(b"PK\x03\x04"):
        return workbook_tables(data, decimal)
    if data.startswith((b"RIFF", b"RIFX", b"RF64")):
        return [wav_table(data)]
    if data.startswith(b"\x93NUMPY"):
        return [npy_table(data)]
    if data.startswith(b"Title:") and b"\nPlotname:" in data[:10_000]:
        return raw_tables(data)
    head = decode(data[:4000]).rstrip("\0")
    is_text = len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", head)) <= len(head) / 50 and (
        bool(head) or not data
    )
    if log := float_log(data, is_text):
        return [log]
    if not is_text:
        raise InputError(
            "is not text, xlsx, WAV, .npy, an ngspice raw file or big-endian floats. Export it as CSV."
        )
    return text_tables(decode(data).rstrip("\0\x1a").replace("\0", "\ufffd"), decimal)
