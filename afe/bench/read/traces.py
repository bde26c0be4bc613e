"""Choosing, among a sweep's columns, the output to read and the input to divide it by."""

from collections.abc import Mapping, Sequence

from afe.bench.read.columns import NAMES, describe, in_si, named, unit_of
from afe.bench.read.table import Column, Table, complex_columns
from afe.bench.read.words import NAMED, meaning
from afe.errors import InputError, unknown

_SIZES = ("gain", "loss", "vout", "vin", "reference", "current")


def suggested_columns(table: Table, names: Mapping[Column, str]) -> str:
    """A value for `--columns`: these names, the frequency and any phase, with the rest skipped."""

    def name(column: Column) -> str:
        kept = column.role in ("frequency", "phase", "lag") or (
            column.role in ("vin", "vout") and column.rank >= NAMED
        )
        return names.get(column, column.role if kept and column.role in NAMES else "-")

    return ",".join(name(column) for column in table.columns if column.header or column.count or column.texts)


def _label(column: Column) -> str:
    return column.trace or column.header or f"CH{column.number}"


def choose(table: Table, columns: Sequence[Column], trace: str | None) -> Column:
    """The column that `trace` names, or else the one that is plainly meant."""
    if trace:
        if not (matches := named(columns, trace)):
            raise unknown("trace", trace, dict.fromkeys(map(_label, columns)))
        columns = matches
    best = [column for column in columns if column.rank == max(c.rank for c in columns)]
    if len({column.trace for column in best}) == 1:  # one trace, in dB and as a ratio
        best = [column for column in best if column.unit and column.unit.form == "dB"] or best
    if len(best) == 1:
        return best[0]
    labels = list(dict.fromkeys(map(_label, best)))
    remedy = f"Choose one, as in --trace {labels[0]!r}" if len(labels) == len(best) else "Skip the others"
    if best[0].role == "vout" and len(best) == 2:
        pair = suggested_columns(table, {best[0]: "vin", best[1]: "vout"})
        remedy += f", or say which is the input, as in --columns {pair}"
    elif len(labels) < len(best):
        remedy += f", as in --columns {suggested_columns(table, {best[0]: 'gain_db'})}"
    raise InputError(f"there are several traces: {', '.join(repr(_label(c)) for c in best[:12])}. {remedy}.")


def find_trace(table: Table, trace: str | None, vin: float | None) -> tuple[Column, Column | None]:
    """The column of the gain or the output, and that of the input if it is to be divided by one."""
    _add_polar_forms(table)
    sizes, inputs = table.having(*_SIZES), table.having("vin")
    outputs, gains = table.having("vout"), table.having("gain", "loss")
    if trace and sizes and "/" in trace and not named(sizes, trace):
        top, _, bottom = trace.partition("/")
        return choose(table, sizes, top), choose(table, sizes, bottom)
    if not (outputs or gains or (trace and sizes)):
        headers = ", ".join(repr(column.header[:40]) for column in table.columns[:12] if column.count)
        raise InputError(
            f"none of the columns {headers} is plainly a gain or an output. Name them, as in "
            f"--columns frequency,gain_db,phase or --columns frequency,vin,vout."
        )
    measured = (inputs or vin) and any(column.rank >= NAMED for column in outputs)
    output = choose(table, sizes if trace else outputs if measured or not gains else gains, trace)
    if output.role != "vout" or not inputs:
        return output, None
    if vin is not None:
        table.warnings.append(f"--vin is used in place of {inputs[0]}.")
        return output, None
    return output, choose(table, inputs, None)


def _add_polar_forms(table: Table) -> None:
    """Add a magnitude and a phase for a real and an imaginary part, where the file lacks them."""
    has_size, has_phase = table.having("gain", "vout"), table.having("phase", "lag")
    seen = set()
    for real, imaginary in zip(table.having("real"), table.having("imaginary"), strict=False):
        values = in_si(table, real) + 1j * in_si(table, imaginary)
        if (has_size and has_phase) or values.tobytes() in seen:
            continue
        seen.add(values.tobytes())
        describe(real, "real part")
        describe(imaginary, "imaginary part")
        unit = unit_of(real)
        size, phase = complex_columns(real.number, real.trace, values)
        for column, role, present in ((size, "gain", has_size), (phase, "phase", has_phase)):
            if not present:
                role = "vout" if role == "gain" and unit and unit.base == "V" else role
                column.role, column.unit, column.trace = role, meaning(column.header).unit, real.trace
                column.derived = True
                table.columns.append(column)
