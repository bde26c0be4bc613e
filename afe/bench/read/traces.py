"""Choosing, among a sweep's columns, the output to read and the input to divide it by."""

from collections.abc import Mapping, Sequence

from afe.bench.read.columns import NAMES, describe, in_si, named, unit_of
from afe.bench.read.quantities import RATIO
from afe.bench.read.table import Column, Table, complex_columns, surest
from afe.bench.read.words import COMPUTED, NAMED, meaning
from afe.errors import InputError, unknown

_SIZES = ("gain", "loss", "vout", "vin", "reference", "current")


def suggested_columns(table: Table, names: Mapping[Column, str]) -> str:
    """A value for `--columns`: these names, and the columns whose meaning is plain. The rest are skipped."""

    def name(column: Column) -> str:
        is_plain = column.read_as or (len(table.having(column.role)) == 1 and column.rank >= NAMED)
        return _column_name(column) if is_plain or column.role == "frequency" else "-"

    return ",".join(names.get(column) or name(column) for column in table.filled)


def _column_name(column: Column) -> str:
    in_db = f"{column.role}_db"
    if in_db in NAMES and (column.role not in NAMES or (column.unit and column.unit.form == "dB")):
        return in_db
    return column.role if column.role in NAMES else "-"


def _label(column: Column) -> str:
    return column.trace or column.header or f"CH{column.number}"


def choose(table: Table, columns: Sequence[Column], trace: str | None) -> Column:
    """The column that `trace` names, or else the one that is plainly meant."""
    if trace:
        if not (matches := named(columns, trace)):
            raise unknown("trace", trace, dict.fromkeys(map(_label, columns)))
        columns = matches
    best = surest(columns)
    if len({column.trace for column in best}) == 1 or best[0].rank == COMPUTED:  # in dB and as a ratio
        best = [column for column in best if column.unit and column.unit.form == "dB"] or best
    if len(best) == 1:
        return best[0]
    labels = [_label(column) for column in best]
    first, second = best[:2]
    if len(set(labels)) < len(labels):
        remedy = f"Skip all but one, as in --columns {suggested_columns(table, {first: _column_name(first)})}"
        if second.number == first.number + 1 and first.header == second.header:
            parts = suggested_columns(table, {first: "real", second: "imaginary"})
            remedy += f"; if they are one complex number's parts, pass --columns {parts}"
    else:
        remedy = f"Choose one, as in --trace {labels[0]!r}"
        if first.role == "vout":
            remedy += f", or an output and its input, as in --trace {f'{labels[1]}/{labels[0]}'!r}"
            if len(table.having("phase")) < 2:
                remedy += f" or --columns {suggested_columns(table, {first: 'vin', second: 'vout'})}"
    raise InputError(f"there are several traces: {', '.join(map(repr, labels[:12]))}. {remedy}.")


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
    unit = unit_of(output)
    if unit and unit.base == RATIO:  # in plain dB, it is already relative to an input in volts
        inputs = [column for column in inputs if (own := unit_of(column)) and own.base == RATIO]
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
        size.role, phase.role = "vout" if unit and unit.base == "V" else "gain", "phase"
        if (node := meaning(real.trace)).role in ("vin", "vout"):  # a simulator's, such as v(in)
            size.role, size.rank = node.role, node.rank
        for column, present in ((size, has_size), (phase, has_phase)):
            if not present:
                column.unit, column.trace = meaning(column.header).unit, real.trace
                column.derived = True
                table.columns.append(column)
