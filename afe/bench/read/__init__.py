"""Reading bench files as instruments and people save them.

A file becomes tables of numbers (`text`, `workbook`, `binary`); their columns get meanings (`words`,
`instruments`, `columns`); and one table becomes a curve (`curves`) or a capture (`captures`).
"""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from afe.bench.read.captures import read_capture
from afe.bench.read.columns import Choice, assign_roles, parse_columns
from afe.bench.read.curves import read_curve
from afe.bench.read.formats import tables_in
from afe.bench.read.header import names_axis
from afe.bench.read.instruments import complete_headers
from afe.bench.read.runs import chosen_run, chosen_tables
from afe.bench.read.table import MAX_BYTES, Table
from afe.bench.readings import Reading, inverted
from afe.design.bench import Bench
from afe.errors import AfeWarning, InputError, at
from afe.files import read_bytes


def read_bench(
    path: str | PathLike[str],
    *,
    columns: str | Sequence[str] | None = None,
    vin: float | str | None = None,
    trace: str | None = None,
    invert: bool = False,
    rate: float | str | None = None,
    decimal: str | None = None,
) -> Reading:
    """Read a sweep, a capture, a noise spectrum or a CMRR sweep; its `account` says how.

    `columns` names the columns in order, as in "frequency:kHz,vout,vin,-". `vin` is the input's
    amplitude, and `rate` the sample rate, where the file lacks them. `trace` chooses among traces,
    channels, runs or sheets. `invert` changes input and output over. `decimal` is "point" or
    "comma", and settles what 1,000 means.
    """
    file = Path(path)
    options = Bench(
        file=file, columns=columns, vin=vin, trace=trace, invert=invert, rate=rate, decimal=decimal
    )
    with at("columns"):
        choices = parse_columns(options.columns) if options.columns else None
    with np.errstate(all="ignore"):
        data = read_bytes(file, MAX_BYTES)
        with at(str(file)):
            tables = tables_in(data, options.decimal)
            del data
            table, reading = _first_readable(tables, options, choices, file.name)
            reading = replace(reading, label=file.name, account=table.account())
            reading = inverted(reading) if options.invert else reading
    for message in table.warnings:
        warnings.warn(f"{file}: {message}", AfeWarning, stacklevel=2)
    if dropped := len(reading.account.dropped):
        message = f"{file}: dropped {dropped} row{'s' * (dropped > 1)}: {'; '.join(reading.account.drops())}."
        warnings.warn(message, AfeWarning, stacklevel=2)
    return reading


def _first_readable(
    tables: list[Table], options: Bench, choices: list[Choice] | None, file_name: str
) -> tuple[Table, Reading]:
    """The first table that has a frequency or a time. Others, such as a sheet of notes, are passed over."""
    tables, trace = chosen_tables(tables, options.trace)
    for table in tables:
        complete_headers(table, file_name)
    table = next((table for table in tables if names_axis([c.header for c in table.columns])), tables[0])
    if others := [other.name for other in tables if other is not table]:
        table.warnings.append(
            f"Only {table.name!r} is read. For another, "
            f"pass --trace with its name: {', '.join(map(repr, others))}."
        )
    assign_roles(table, choices)
    table, trace = chosen_run(table, trace)
    is_curve = any(
        np.nanmax(c.values) > np.nanmin(c.values) or not table.having("time")
        for c in table.having("frequency")
    )
    if not is_curve:
        if options.vin and (table.having("time") or table.rate or options.rate):
            table.warnings.append("--vin is for sweeps, and is not used for a capture.")
        return table, read_capture(table, options.rate, trace)
    if options.rate:
        raise InputError("--rate is for captures, but this has frequencies. Leave it out, or use --columns.")
    return table, read_curve(table, options.vin, trace)
