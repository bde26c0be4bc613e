"""An xlsx workbook's sheets, each as text for the general reader."""

import io
import warnings
import zipfile

from afe.bench.read.table import MAX_COLUMNS, MAX_UNPACKED, Table
from afe.bench.read.text import text_tables
from afe.errors import InputError, at

MAX_SHEET_ROWS = 1 << 20  # Excel's own limit


def workbook_tables(data: bytes, decimal: str | None) -> list[Table]:
    tables = []
    for name, text in _sheets(data).items():
        with at(f"sheet {name!r}"):
            # A CSV file opened under the wrong locale has whole lines in its first column.
            found = text_tables(text, decimal, "\t" if "\t" in text else None)
        for number, table in enumerate(found, 1):
            table.name = f"{name} table {number}" if number > 1 else name
        tables += found
    return tables


def _sheets(data: bytes) -> dict[str, str]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise InputError(f"unpacks to over the limit of {MAX_UNPACKED / 1e6:g} MB. Save it as CSV.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            texts = {}
            for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
                sheet.reset_dimensions()  # some programs state them wrongly
                rows = sheet.iter_rows(max_row=MAX_SHEET_ROWS, values_only=True)
                lines = ("\t".join(map(_text, row[: MAX_COLUMNS + 1])).rstrip("\t") for row in rows)
                texts[sheet.title] = "\n".join(lines).rstrip("\n")
            return texts
    except InputError:
        raise
    except Exception as error:  # a damaged file raises whatever the parser trips on
        raise InputError(f"cannot be read as an xlsx workbook ({error}). Save it as xlsx or CSV.") from None


def _text(value: object) -> str:
    if isinstance(value, float):  # with an exponent, 1.234 is never taken for thousands
        return repr(value) if "e" in repr(value) else f"{value!r}e0"
    return "" if value is None else " ".join(str(value).replace('"', "").split())
