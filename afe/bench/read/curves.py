"""A table with a frequency column, as a sweep, a noise spectrum or a CMRR sweep."""

import numpy as np

from afe.bench.read.columns import GIVEN, describe, in_db, in_si, unit_of
from afe.bench.read.phase import phase_columns, phase_of
from afe.bench.read.quantities import DENSITY, Unit, parse_unit
from afe.bench.read.table import Column, Table, surest
from afe.bench.read.traces import choose, find_trace, suggested_columns
from afe.bench.read.words import NAMED, is_common_mode
from afe.bench.readings import CmrrSweep, MeasuredSweep, NoiseSpectrum, Reading
from afe.engines.numeric import Reals
from afe.errors import InputError
from afe.tables import LARGEST, SMALLEST

MAX_DB = 400
AGREE_DB = 0.5


def read_curve(table: Table, vin: float | None, trace: str | None) -> Reading:
    if columns := table.having("cmrr"):
        return _cmrr(table, choose(table, columns, trace))
    gains = [column for column in table.having("gain") if column.rank != GIVEN]
    if not trace and (common := [column for column in gains if is_common_mode(column.name)]):
        return _cmrr_from_gains(table, [column for column in gains if column not in common], common)
    sizes = table.having("gain", "vin", "vout")
    if (columns := table.having("noise")) and not any(
        column.rank >= NAMED and column.unit for column in sizes
    ):
        return _noise(table, choose(table, columns, trace))
    return _sweep(table, *find_trace(table, trace, vin), vin)


def _points(table: Table, needed: list[Column], values: Reals, fault: str) -> tuple[Reals, np.ndarray]:
    """The frequencies in rising order, and the row of each. A row is dropped if its value is NaN."""
    axes = surest(table.having("frequency"))
    axes = [c for c in axes if "rad" not in (c.unit.text.lower() if c.unit else "")] or axes
    axis = next((c for c in reversed(axes) if c.number < needed[0].number), axes[0])
    describe(axis, "frequency", "Hz")
    frequency = in_si(table, axis)
    keep = table.complete([axis, *needed])
    table.drop(keep, ~(frequency > 0), "the frequency is not above zero")
    table.drop(keep, (frequency < SMALLEST) | (frequency > LARGEST), "the frequency is out of range")
    table.drop(keep, np.isnan(values), fault)
    table.drop(keep, np.abs(values) > LARGEST, "the value is out of range")
    if not keep.any():
        first = min(table.dropped, key=lambda row: row.line, default=None)
        cause = f" Line {first.line}: {first.reason}." if first else ""
        raise InputError(f"no row can be used.{cause} Name the columns with --columns.")
    rows = np.flatnonzero(keep)
    rows = rows[np.argsort(frequency[rows], kind="stable")]
    if repeats := int((np.diff(frequency[rows]) == 0).sum()):
        table.notes.append(f"{repeats} of the points repeat a frequency; all are kept.")
    return frequency[rows], rows


def _bounded(level_db: Reals) -> Reals:
    return np.where(np.abs(level_db) > MAX_DB, np.inf, level_db)


def _cmrr(table: Table, column: Column) -> CmrrSweep:
    describe(column, "CMRR", "dB")
    if not unit_of(column):
        if np.nanmax(column.values) > 200:
            raise InputError(
                f"{column} is too large for dB. If it is a ratio, name it cmrr_db:V/V in --columns."
            )
        column.unit = parse_unit("dB")
    level = in_db(table, column)
    frequency, rows = _points(table, [column], _bounded(level), "the ratio is not above zero")
    if np.median(level[rows]) < 0:
        table.notes.append("The CMRR is written as a negative level; its sign is changed.")
        level = 0 - level
    return CmrrSweep(frequency, level[rows])


def _cmrr_from_gains(table: Table, differential: list[Column], common: list[Column]) -> CmrrSweep:
    if not differential:
        raise InputError(
            f"{common[0]} is a common-mode gain, and CMRR needs the differential gain beside it. "
            "To read it as a plain sweep, name the columns with --columns."
        )
    columns = [choose(table, differential, None), choose(table, common, None)]
    level = _gain(table, columns[0]) - _gain(table, columns[1])
    for column, mode in zip(columns, ("differential", "common-mode"), strict=True):
        describe(column, f"{mode} gain")
    frequency, rows = _points(table, columns, _bounded(level), "a gain is not above zero")
    return CmrrSweep(frequency, level[rows])


def _noise(table: Table, column: Column) -> NoiseSpectrum:
    unit = unit_of(column)
    if unit.base != DENSITY if unit else not (0 <= np.nanmedian(in_si(table, column)) < 0.01):
        raise InputError(
            f"{column} is not plainly a noise density. Export it per √Hz, or give its unit, "
            f"as in --columns frequency,noise:nV/rtHz."
        )
    describe(column, "noise density", DENSITY)
    density = in_si(table, column)
    density = np.where(density < 0, np.nan, np.where(density < SMALLEST, 0, density))
    frequency, rows = _points(table, [column], density, "the density is negative")
    return NoiseSpectrum(frequency, density[rows])


def _sweep(table: Table, output: Column, source: Column | None, vin: float | None) -> MeasuredSweep:
    drive = None if vin is None else np.full(len(table.lines), vin)
    if source:
        gain, drive = _ratio(table, output, source)
    elif output.role in ("gain", "loss"):
        gain, drive = _gain(table, output), _stated_drive(table) if drive is None else drive
    else:
        gain = _level(table, output, vin)
    phases = phase_columns(table, output, source)
    needed = [output, *([source] if source else []), *phases]
    frequency, rows = _points(table, needed, _bounded(gain), "an amplitude or ratio is not above zero")
    if output.role == "vout" and output.rank != GIVEN:
        _check_against_stated_gain(table, gain)
    phase = phase_of(table, phases, rows, frequency, gain[rows])
    usable = drive is not None and np.all((drive[rows] > SMALLEST) & (drive[rows] < LARGEST))
    return MeasuredSweep(
        frequency, gain[rows], phase, input_v=drive[rows] if drive is not None and usable else None
    )


def _gain(table: Table, column: Column) -> Reals:
    if not unit_of(column):
        values = column.values[np.isfinite(column.values)]
        # Only a level goes below zero, and only a ratio creeps down towards it.
        is_level = values.min() < 0 and (values.max() > -1 or values.min() < 1.5 * values.max())
        creeps = np.sum((values > 0) & (values < 1)) > 1 and 0 <= values.min() < values.max() / 2
        if column.role == "loss" or not (is_level or creeps):
            raise InputError(
                f"{column} may be in dB or a plain ratio. Say which with --columns "
                f"{suggested_columns(table, {column: 'gain_db'})} or "
                f"{suggested_columns(table, {column: 'gain'})}."
            )
        column.unit = parse_unit("dB" if is_level else "V/V")
        table.warnings.append(
            f"{column} has no unit; its values look like {'dB' if is_level else 'a plain ratio'}. "
            "If they are "
            f"not, pass --columns {suggested_columns(table, {column: 'gain' if is_level else 'gain_db'})}."
        )
    gain = in_db(table, column)
    if column.role == "loss" and ("/" in column.name or np.any(gain > 1)):  # some write a loss as a gain
        describe(column, "attenuation")
        return 0 - gain
    describe(column, "gain")
    return gain


def _level(table: Table, column: Column, vin: float | None) -> Reals:
    """An output with no input beside it: against `vin`, or, from a simulator, against its 1 V source."""
    unit = unit_of(column)
    if vin is None and (unit is None or unit.base == "V"):
        raise InputError(
            f"{column} is an output, but nothing gives the input. Give its amplitude, as in --vin 100mV, "
            f"or name the columns with --columns."
        )
    describe(column, "output", "V")
    if vin is None and column.derived:
        table.notes.append("The input is taken as 1 V. If it was not, pass --vin.")
    elif vin is None:
        column.read_as += ", for an input of 1"
    elif unit and unit.base == "V" and unit.form == "dB":
        table.notes.append(f"{unit.text} is an rms level, so --vin is taken as rms too.")
    return in_db(table, column) - 20 * float(np.log10(vin or 1))


def _ratio(table: Table, output: Column, source: Column) -> tuple[Reals, Reals | None]:
    """The gain in dB, and the input in volts."""
    above, below = unit_of(output), unit_of(source)
    for bare, unit in ((output, below), (source, above)):
        if unit and not unit_of(bare) and (unit.scale != 1 or unit.form == "dB") and bare.rank != GIVEN:
            raise InputError(
                f"{bare} has no unit, while the other amplitude is in {unit.text}. Say what it is with "
                f"--columns {suggested_columns(table, {bare: f'{bare.role}:{unit.text}'})}."
            )
    describe(output, "output", "V" if below else "the input's unit")
    describe(source, "input", "V" if above else "the output's unit")
    if source.count == 1 and output.count > 1:
        table.notes.append(f"The one value in {source} is taken for every row.")
        value = np.nanmax(in_si(table, source))
        source.values, source.suffixes = np.full(len(table.lines), value), {}
        source.unit = below and Unit(below.base, below.base, to_peak=below.to_peak)
    gain = in_db(table, output) - in_db(table, source)
    if above and below and above.to_peak and below.to_peak and above.to_peak != below.to_peak:
        table.notes.append(f"{above.text} and {below.text} are brought to one measure, as for a sine.")
        gain = gain + 20 * np.log10(above.to_peak / below.to_peak)
    return gain, in_si(table, source) if not below or below.base == "V" else None


def _stated_drive(table: Table) -> Reals | None:
    """An analyser lists its generator's amplitude beside the gain. An output would not be constant."""
    for column in table.having("vin", "vout"):
        unit = unit_of(column)
        steady = column.rank < NAMED and column.count > 1 and np.ptp(column.values) == 0
        if unit and unit.base == "V" and (column.role == "vin" or steady):
            describe(column, "input")
            return in_si(table, column)
    return None


def _check_against_stated_gain(table: Table, gain: Reals) -> None:
    for column in table.having("gain"):
        if column.rank >= NAMED and column.unit and not column.suffixes and not column.read_as:
            miss = np.nan_to_num(np.abs(in_db(table, column) - gain), posinf=0)
            if np.median(miss) > AGREE_DB:
                table.warnings.append(
                    f"{column} differs from output over input by up to {miss.max():.1f} dB. To read it "
                    f"instead, pass --trace {column.name or column.header!r}."
                )
