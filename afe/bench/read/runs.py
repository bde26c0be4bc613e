"""Choosing one table of a file, and one run of a table. `--trace` may name each, as in `run 2, V(out)`."""

import re
from itertools import pairwise

import numpy as np

from afe.bench.read.table import Table
from afe.bench.read.words import words_of
from afe.errors import InputError


def _taken(trace: str | None, names: list[list[str]]) -> tuple[int | None, str | None]:
    """Which of the things with these names a part of `trace` names, and the rest of `trace`."""
    parts = [trace] if trace and any(trace in known for known in names) else (trace or "").split(",")
    for i, part in enumerate(parts):
        for index, known in enumerate(names):
            if part.strip() and words_of(part) in map(words_of, known):
                return index, ",".join(parts[:i] + parts[i + 1 :]).strip() or None
    return None, trace


def chosen_tables(tables: list[Table], trace: str | None) -> tuple[list[Table], str | None]:
    index, trace = _taken(trace, [[table.name] for table in tables])
    return tables if index is None else [tables[index]], trace


def chosen_run(table: Table, trace: str | None) -> tuple[Table, str | None]:
    """A new run starts where a line of words is followed by a frequency or a time that starts again."""
    axis = next(iter(table.having("frequency") or table.having("time")), None)
    if axis is None or not table.breaks or axis.count < 2:
        return table, trace
    known = np.isfinite(axis.values)
    values, lines = axis.values[known], table.lines[known]
    starts = {0: (0, "")}  # by first row: its line and its title
    for line, title in sorted(table.breaks.items()):
        row = int(np.searchsorted(lines, line))
        if row in starts:
            starts[row] = (starts[row][0], title or starts[row][1])
        elif 1 < row < len(values) and values[row] == values[0]:
            starts[row] = (line, title)
    runs = list(starts.values())
    names = [[f"run {n}", f"step {n}", re.sub(r"\(.*", "", title)] for n, (_, title) in enumerate(runs, 1)]
    index, trace = _taken(trace, names)
    if index is None and re.match(r"(run|step) ?\d+", trace or "", re.IGNORECASE) and len(runs) > 1:
        raise InputError(f"there is no {trace!r}; the runs go from 'run 1' to 'run {len(runs)}'.")
    if len(runs) == 1:
        return table, trace
    if index is None:
        title = f" ({runs[0][1]})" if runs[0][1] else ""
        table.warnings.append(
            f"Only the first of {len(runs)} runs{title} is read. For another, pass --trace 'run 2'."
        )
    bounds = list(pairwise([*(line for line, _ in runs), int(table.lines[-1]) + 1]))
    run = table.between(*bounds[index or 0])
    for column in run.columns:
        column.role = column.role if column.count else "skip"
    return run, trace
