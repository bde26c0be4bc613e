"""A table of samples, as a capture: its channels, and its rate from their times."""

import numpy as np

from afe.bench.read.columns import GIVEN, describe, in_si, named, unit_of
from afe.bench.read.table import Column, Table
from afe.bench.read.words import is_input, is_output
from afe.bench.readings import Capture
from afe.engines.numeric import Reals
from afe.errors import InputError, unknown
from afe.tables import LARGEST, SMALLEST
from afe.units import format_value


def read_capture(table: Table, rate: float | None, trace: str | None) -> Capture:
    clock = _clock(table)
    if not (clock or rate or table.rate):
        raise InputError(_no_axis(table))
    columns = _channels(table, clock, trace)
    values = [in_si(table, column) for column in columns]
    keep = table.complete([*([clock] if clock else []), *columns])
    for samples in values:
        table.drop(keep, ~(np.abs(samples) <= LARGEST), "a value is out of range")
    if keep.sum() < 2:
        raise InputError("a capture needs two or more complete rows. Choose a channel with --trace.")
    if np.any(np.diff(np.flatnonzero(keep)) > 1):
        table.notes.append("Where a row is dropped, the samples on either side are joined up.")
    values = [samples[keep] for samples in values]
    if clock:
        rate, values = _timed(table, clock, keep, values, rate)
    elif not rate:
        table.notes.append("The sample rate is the one that the file states.")
    elif table.rate and not np.isclose(rate, table.rate, rtol=0.01):
        table.warnings.append(f"--rate is used, though the file states {format_value(table.rate, 'Hz')}.")
    rate = rate or table.rate or 0
    if not SMALLEST < rate < LARGEST:
        raise InputError("its times give no usable sample rate. Give one with --rate.")
    channels, units = {}, {}
    for column, samples in zip(columns, values, strict=True):
        name = _name(column)
        name = f"{name} (column {column.number})" if name in channels else name
        unit = unit_of(column)
        channels[name], units[name] = samples, unit.base if unit else ""
        describe(column, "samples")
    return Capture(float(f"{rate:.10g}"), channels, units)


def _no_axis(table: Table) -> str:
    filled = [column for column in table.columns if column.count]
    if len(filled) == 1:
        return (
            f"holds samples, but no times and no sample rate. {table.hint or 'Give it, as in --rate 1kHz.'}"
        )
    headers = ", ".join(repr(column.header[:40]) for column in filled[:12] if column.header)
    cause = f"none of {headers} is plainly a frequency or a time" if headers else "has no header"
    return (
        f"{cause}. Name its {len(filled)} columns in order, as in --columns frequency,vin,vout or "
        f"frequency,gain_db,phase or time,value; or, if all are samples, give --rate."
    )


def _name(column: Column) -> str:
    if column.rank == GIVEN and column.role in ("vin", "vout"):
        return column.role
    name = column.name or column.header
    return f"CH{name or column.number}" if name.isdigit() or not name else name


def _clock(table: Table) -> Column | None:
    clocks = table.having("time")
    return max(clocks, key=lambda column: (not column.suffixes, column.rank)) if clocks else None


def _channels(table: Table, clock: Column | None, trace: str | None) -> list[Column]:
    columns = [c for c in table.columns if c.count and c.role not in ("time", "index", "skip")]
    if not clock and len(columns) > 1 and columns[0].rank != GIVEN and not unit_of(columns[0]):
        steps = np.diff(columns[0].values)
        if (
            len(steps) > 1
            and np.median(steps) > 0
            and np.mean(np.isclose(steps, np.median(steps), 0.01)) > 0.9
        ):
            columns.pop(0).read_as = "skipped, as it only counts the rows"
    if not columns:
        raise InputError("has no column of samples. Name the columns, as in --columns time,value.")
    if trace:
        names = [trace] if named(columns, trace) and "," not in trace else trace.split(",")
        chosen = [
            named(columns, name) or [c for c in columns if _name(c).lower() == name.lower()] for name in names
        ]
        for name, matches in zip(names, chosen, strict=True):
            if not matches:
                raise unknown("channel", name, map(_name, columns))
        return list(dict.fromkeys(column for matches in chosen for column in matches))
    most = max(column.count for column in columns)
    for column in [column for column in columns if 2 * column.count < most]:
        table.warnings.append(f"{column} is mostly empty, and is left out. Read it alone with --trace.")
        columns.remove(column)
    if len(columns) == 2 and is_output(_name(columns[0])) and is_input(_name(columns[1])):
        columns.reverse()
    return columns


def _timed(
    table: Table, clock: Column, keep: np.ndarray, values: list[Reals], rate: float | None
) -> tuple[float | None, list[Reals]]:
    """The sample rate, and the channels in order of time and evenly spaced."""
    describe(clock, "time", "s")
    time, place = in_si(table, clock)[keep], np.flatnonzero(keep)
    if (goes_back := np.diff(time) < 0).any():
        order = np.argsort(time)
        if np.all(np.diff(time[order]) > 0):
            table.notes.append("The rows are put in order of time.")
            time, place, values = time[order], np.arange(len(time)), [samples[order] for samples in values]
        elif not rate:
            line = table.lines[keep][np.argmax(goes_back) + 1]
            raise InputError(f"line {line}: the time goes back. To take the rows as they stand, give --rate.")
    span, steps = time[-1] - time[0], np.diff(time)
    step = span / (place[-1] - place[0])
    wander = np.abs(time - time[0] - step * (place - place[0])).max()
    is_even = step > 0 and wander <= 0.25 * step
    in_doubt = not unit_of(clock) and clock.rank != GIVEN and step >= 1
    if rate:
        if step > 0 and not in_doubt and not np.isclose(rate * step, 1, rtol=0.01):
            table.warnings.append(f"--rate is used, though the times give {format_value(1 / step, 'Hz')}.")
        return rate, values
    if table.rate and (in_doubt or not step > 0 or (not is_even and np.isclose(table.rate * step, 1, 0.05))):
        table.notes.append("The sample rate is the one that the file states, as its times are coarse.")
        return table.rate, values
    if in_doubt or not step > 0:
        cause = "has no unit, and its steps are long for seconds" if in_doubt else "does not advance"
        raise InputError(f"{clock} {cause}. Give its unit, as in --columns time:ms,value, or give --rate.")
    if is_even:
        return 1 / step, values
    if np.mean(steps == 0) > 0.02 and wander <= 2 * steps.max() < span / 2:
        table.notes.append("The times are rounded, so the sample rate is taken from the first and the last.")
        return 1 / step, values
    return _evened(table, time, table.lines[keep], values)


def _evened(table: Table, time: Reals, lines: np.ndarray, values: list[Reals]) -> tuple[float, list[Reals]]:
    """A recording that lost some samples keeps its rate; a simulator's varying steps are interpolated."""
    steps = np.diff(time)
    usual = np.median(steps)
    regular = np.isclose(steps, usual, rtol=0.01, atol=0)
    if usual > 0 and regular.mean() > 0.75 and steps.min() > 0.99 * usual:
        line = lines[np.argmin(regular) + 1]
        table.warnings.append(f"Samples are missing in {np.sum(~regular)} places, first before line {line}.")
        return 1 / steps[regular].mean(), values
    table.warnings.append("The times are uneven, so the samples are interpolated to as many even steps.")
    even = np.linspace(time[0], time[-1], len(time))
    return (len(time) - 1) / (time[-1] - time[0]), [np.interp(even, time, samples) for samples in values]
