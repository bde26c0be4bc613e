"""Giving a table's columns their meanings, from their headers or from `--columns`; and their SI values."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from afe.analysis.sweep import decibels
from afe.bench.read.instruments import mark_reference
from afe.bench.read.quantities import RATIO, Unit, checked, parse_suffix, parse_unit
from afe.bench.read.table import Column, Mask, Table
from afe.bench.read.words import (
    BASES,
    COMPUTED,
    NAMED,
    has_multiplier,
    is_source_or_sortie,
    meaning,
    words_of,
)
from afe.engines.numeric import Reals
from afe.errors import InputError, at, unknown

_PLAIN = ("frequency", "vin", "vout", "phase", "lag", "delay", "real", "imaginary", "noise", "time", "value")
# Each name that `--columns` takes: its role, and the unit that it implies.
NAMES = {
    **{name: (name, "") for name in _PLAIN},
    "gain": ("gain", RATIO),
    "gain_db": ("gain", "dB"),
    "cmrr_db": ("cmrr", "dB"),
    "-": ("skip", ""),
}
GIVEN = COMPUTED + 1  # the rank of a column that the user has named

Choice = tuple[str, Unit | None]


def parse_columns(given: str) -> list[Choice]:
    choices = []
    for entry in given.split(","):
        name, _, spelt = (part.strip() for part in entry.partition(":"))
        if name.lower() not in NAMES:
            raise unknown("column", name, NAMES)
        role, implied = NAMES[name.lower()]
        unit = parse_unit(spelt or implied)
        if spelt and (unit is None or unit.base not in BASES.get(role, ())):
            raise InputError(f"{spelt!r} is not a unit of {name}. Write one like frequency:kHz or vout:mV.")
        choices.append((role, unit))
    return choices


def assign_roles(table: Table, choices: Sequence[Choice] | None) -> None:
    for column in table.columns:
        usual = 2 * sum(map(len, column.suffixes.values())) > column.count or not column.header
        found = meaning(column.header, unit_of(column) if usual else None)
        column.unit, column.name, column.trace, column.rank = found.unit, found.name, found.trace, found.rank
        column.role = column.role or (found.role if column.count else "skip")
        if found.role in BASES and found.rank >= NAMED and not (column.count or choices):
            for text in [text for text in column.texts.values() if re.search(r"\d", text)][:1]:
                table.warnings.append(f"{column} is skipped: its cells, such as {text!r}, are not numbers.")
        if column.role == "gain" and column.unit and column.unit.base == "V":  # Moku labels a ratio in dBm
            column.unit = parse_unit("dB" if column.unit.form == "dB" else RATIO)
    if choices:
        _assign_given(table, choices)
        return
    if table.doubt:
        raise InputError(f"{table.doubt}. If the columns are right, name them with --columns.")
    mark_reference(table)
    for column in table.having("vout"):
        if is_source_or_sortie(column.name):
            others = {c.role for c in table.having("vin", "vout") if c.rank >= NAMED}
            column.role, column.rank = "vin" if others == {"vout"} else "vout", NAMED


def _assign_given(table: Table, choices: Sequence[Choice]) -> None:
    filled = table.filled
    columns = filled if len(choices) <= len(filled) else table.columns
    if any(role != "skip" for role, _ in choices[len(columns) :]):
        raise InputError(f"--columns names {len(choices)} columns, but the table has {len(filled)}.")
    if any(column.count for column in columns[len(choices) :]):
        table.warnings.append(
            f"--columns names {len(choices)} of {len(columns)} columns; the rest are skipped."
        )
    for column in set(table.columns) - set(columns[: len(choices)]):
        column.role = "skip"
    for column, (role, unit) in zip(columns, choices, strict=False):
        if role in BASES and column.unit and column.unit.base not in BASES[role]:
            table.warnings.append(f"{column} is read as {role}, as --columns says, against its header.")
        if role != "skip" and not column.count:
            raise InputError(f"--columns: {column} holds no numbers, so it cannot be the {role}.")
        stated = column.unit if column.unit and column.unit.base in BASES.get(role, ()) else None
        if unit and stated and (unit.scale, unit.form) != (stated.scale, stated.form):
            table.warnings.append(
                f"{column} is read in {unit.text}, as --columns says, and not {stated.text}."
            )
        column.role, column.unit, column.rank = role, unit or stated, GIVEN


def unit_of(column: Column) -> Unit | None:
    """The header's unit, or else the cells' without its prefix."""
    units = [unit for suffix in column.suffixes if (unit := parse_suffix(suffix)) and unit.base]
    if column.unit or not units:
        return column.unit
    return units[0] if units[0].form == "dB" else replace(units[0], text=units[0].base, scale=1.0)


def in_si(table: Table, column: Column) -> Reals:
    """The column's values in SI units. A cell's own unit goes before the header's."""
    unit = unit_of(column) or Unit("", "")
    with at(str(column)):
        if has_multiplier(column.name) and column.rank != GIVEN:
            example = {"frequency": "frequency:kHz", "phase": "phase:rad"}.get(column.role, "vout:mV")
            raise InputError(
                f"its header holds a factor. Say what the unit is with --columns, as in {example}."
            )
        values, bare = checked(unit).to_si(column.values), np.isfinite(column.values)
        for suffix, lines in column.suffixes.items():
            rows = np.isin(table.lines, lines)
            with at(f"line {lines[0]}"):
                values[rows] = _cell_unit(suffix, unit, column.role).to_si(column.values[rows])
            bare &= ~rows
        if not column.unit and column.suffixes and bare.any():
            _check_bare_cells(table, column, int(table.lines[bare][0]))
        if column.suffixes and not (column.unit and column.rank == GIVEN):
            _check_prefix_left_off(table, column, values, bare)
    if (unit.scale != 1 or column.suffixes) and len(values) < 100_000:
        return np.array([float(f"{value:.15g}") for value in values])  # 1.1 kHz is 1100 Hz exactly
    return values


def _cell_unit(suffix: str, header: Unit, role: str) -> Unit:
    unit = checked(parse_suffix(suffix) or header)
    if not unit.base:
        if header.text and header.text[0] != header.base[0] and header.scale != 1:
            raise InputError(
                f"the prefix {suffix!r} is ambiguous under a header in {header.text}. Write one only."
            )
        factor = 1e-3 if suffix == "M" and role in ("vin", "vout", "value", "time", "delay") else unit.scale
        return (
            replace(header, scale=header.scale * factor)
            if header.form == "linear"
            else _refuse(suffix, header)
        )
    if unit.base != header.base or header.form == "log" or (role in BASES and unit.base not in BASES[role]):
        return _refuse(suffix, header)
    if unit.to_peak and header.to_peak:
        return replace(unit, scale=unit.scale * unit.to_peak / header.to_peak)
    return unit


def _refuse(suffix: str, header: Unit) -> Unit:
    raise InputError(
        f"a value in {suffix!r} does not belong in it. Mend the cell, or name the columns with --columns."
    )


def _check_bare_cells(table: Table, column: Column, line: int) -> None:
    """A unit typed once at the top may be meant for the cells below it too."""
    (suffix, lines), *others = column.suffixes.items()
    unit = parse_suffix(suffix)
    if unit and unit.base and unit.scale != 1:
        if not others and len(lines) == 1 and lines[0] < line:
            raise InputError(
                f"line {lines[0]} is in {suffix}, but line {line} has no unit. "
                f"Say what it is with --columns, as in {column.role}:{suffix}."
            )
        table.notes.append(f"In {column}, cells with no unit, as on line {line}, are taken as {unit.base}.")


def _check_prefix_left_off(table: Table, column: Column, values: Reals, bare: Mask) -> None:
    """After 700 mV, a bare 100 follows on far better as millivolts; so does 2 after 1k."""
    for suffix, lines in column.suffixes.items():
        scale = (parse_suffix(suffix) or Unit("", "")).scale
        after = np.flatnonzero(np.isin(table.lines[:-1], lines) & bare[1:]) + 1
        as_read, carried = (
            np.abs(np.log10(v[after] / values[after - 1])) for v in (values, column.values * scale)
        )
        for line in table.lines[after[(as_read > 2) & (carried < 1)]][:1]:
            doubt = f"line {line} has no unit, and the line above it is in {suffix}. Write each cell's unit"
            if not column.unit and column.role in ("vin", "vout"):
                raise InputError(f"{doubt}, or give one with --columns, as in {column.role}:mV.")
            if (message := f"In {column}, {doubt} if it is meant for both.") not in table.warnings:
                table.warnings.append(message)


def in_db(table: Table, column: Column) -> Reals:
    """The column's values in dB of the SI unit. A size that is not above zero has none."""
    unit = unit_of(column)
    if unit and unit.form == "dB" and unit.scale == 1 and all(s.lower() == "db" for s in column.suffixes):
        return column.values
    values = in_si(table, column)
    return np.where(values > 0, decibels(values), np.nan)


def describe(column: Column, what: str, assumed: str = "") -> None:
    unit = unit_of(column)
    if column.suffixes and not column.unit:
        column.read_as = f"{what}, with units in its cells"
    elif unit:
        column.read_as = f"{what} in {unit.text}"
    else:
        column.read_as = f"{what}, taken as {assumed}" if assumed else what


def _key(name: str) -> str:
    words = re.sub(r"^(channel|chan|ch|c|trace|tr) (?=\w$)", "", words_of(name))
    return words.replace(" ", "")


def named(columns: Sequence[Column], name: str) -> list[Column]:
    """The columns of the trace `name`. CH2, C2, 2 and Channel 2 are one name, as are out and V(out)."""
    key = _key(name)
    if not key:
        return []
    exact = [
        c
        for c in columns
        if key in map(_key, (c.header, c.name, c.trace or f"ch{c.number}" * (not c.header)))
    ]
    return exact or [
        c for c in columns if "/" not in name and f" {words_of(name)} " in f" {words_of(c.header)} "
    ]
