"""`afe report`."""

from pathlib import Path
from typing import Annotated

import typer

import afe
from afe.cli.bench import (
    BenchOption,
    ColumnsOption,
    DecimalOption,
    FromOption,
    InvertOption,
    RateOption,
    ToOption,
    TraceOption,
    VinOption,
    with_bench,
)
from afe.cli.common import DesignArgument, JsonOption, SetOption, open_design

FolderOption = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="DIR", help="Where to write. Default: ./NAME-report.")
]
ForceOption = Annotated[
    bool, typer.Option("--force", help="Replace files that no report wrote, or that you changed since.")
]


def report(
    design: DesignArgument,
    folder: FolderOption = None,
    bench: BenchOption = None,
    first: FromOption = None,
    last: ToOption = None,
    columns: ColumnsOption = None,
    vin: VinOption = None,
    trace: TraceOption = None,
    invert: InvertOption = False,
    rate: RateOption = None,
    decimal: DecimalOption = None,
    settings: SetOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Size, solve, simulate and review a design, and write its report.

    Writes report.html, results.json, circuit.cir, bom.csv and design.toml.

    Example: afe report mine.toml --bench sweep.csv -o review
    """
    from afe.report.folder import RESULTS
    from afe.report.write import FILES, PAGE

    opened = with_bench(
        open_design(design, settings), bench, first, last, columns, vin, trace, invert, rate, decimal
    )
    folder = folder or Path(f"{Path(design).stem}-report")
    results = afe.write_report(opened, folder, overwrite=force, keep=[design])
    if as_json:
        print((folder / RESULTS).read_text(encoding="utf-8"), end="")
    else:
        others = ", ".join(name for name in FILES if name != PAGE)
        print(f"{results}\n\nOpen {folder / PAGE}\nBeside it: {others}")
