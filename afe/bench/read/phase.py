"""A sweep's phase: which column holds it, and whether as an angle, a lag or a delay."""

import math

import numpy as np

from afe.bench.read.columns import GIVEN, describe, in_si, unit_of
from afe.bench.read.table import Column, Table, surest
from afe.bench.read.traces import suggested_columns
from afe.bench.read.words import is_input, is_output
from afe.engines.numeric import Reals
from afe.errors import InputError
from afe.tables import LARGEST

SLOPE_DB = 3  # a gain that moves this far must turn the phase by more than a few degrees


def phase_columns(table: Table, output: Column, source: Column | None) -> list[Column]:
    """The output's phase if there is one, and then the input's if it has its own."""
    columns = table.having("phase", "lag") or table.having("delay")
    of_input = [
        c
        for c in columns
        if source and c.role == "phase" and (is_input(c.name) or (c.trace and c.trace == source.trace))
    ]
    own = [c for c in columns if c not in of_input]
    sizes = table.having("gain", "vout", "vin", "reference", "current")
    others = {c.trace for c in sizes if c.trace and c.trace != output.trace}
    matching = [c for c in own if c.trace == output.trace or (is_output(c.name) and c.trace not in others)]
    own = matching or [c for c in own if c.trace not in others]
    if not own:
        return []
    best = surest(own)
    column = next((c for c in best if c.number >= output.number), best[0])
    if 2 * column.count <= output.count:
        table.warnings.append(f"{column} is mostly empty, so the phase is left out.")
        return []
    if len(best) > 1:
        table.notes.append(f"Of {len(best)} columns of phase, {column} is read.")
    return [column, *of_input[:1]]


def phase_of(
    table: Table, columns: list[Column], rows: np.ndarray, frequency: Reals, gain: Reals
) -> Reals | None:
    """The phase in degrees at `rows`, as the file wraps it."""
    if not columns:
        return None
    phase = _degrees(table, columns[0], rows, frequency, gain)
    if not np.all(np.abs(phase) < LARGEST):
        raise InputError(f"{columns[0]} is out of range for a phase. Skip it with --columns.")
    for column in columns[1:]:
        column.unit = column.unit or columns[0].unit
        describe(column, "the input's phase", "degrees")
        phase = (phase - in_si(table, column)[rows] + 180) % 360 - 180
    return phase


def _degrees(table: Table, column: Column, rows: np.ndarray, frequency: Reals, gain: Reals) -> Reals:
    values: Reals = in_si(table, column)[rows]
    stated = unit_of(column) or column.rank == GIVEN

    def option(name: str) -> str:
        return f"--columns {suggested_columns(table, {column: name})}"

    if column.role == "delay":
        describe(column, "the output's delay", "s")
        if not stated and np.median(np.abs(values * frequency)) > 1:
            raise InputError(
                f"{column} has no unit, and is too long for seconds. Say so, as in {option('delay:us')}."
            )
        if column.rank != GIVEN:
            table.warnings.append(f"{column} is taken as the time by which the output follows the input.")
        return 0 - 360 * frequency * values
    describe(column, "phase lag" if column.role == "lag" else "phase", "degrees")
    if not stated and 0 < np.abs(values).max() <= math.tau and np.ptp(gain) > SLOPE_DB:
        raise InputError(
            f"{column} has no unit, and may be in radians or degrees. Say which, as in {option('phase:rad')}."
        )
    if column.role == "lag":
        return 0 - values
    falls = gain[0] > gain.max() - 1 and gain[-1] < gain[0] - SLOPE_DB
    if column.rank != GIVEN and falls and 0 <= values.min() <= values[0] < 30 < values[-1]:
        table.warnings.append(
            f"The phase rises as the gain falls. If {column} is a lag, pass {option('lag')}."
        )
    return values
