"""`afe check`."""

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
from afe.cli.common import FAILED_REVIEW, DesignArgument, JsonOption, SetOption, open_design, print_json


def check(
    design: DesignArgument,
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
    as_json: JsonOption = False,
) -> None:
    """Review a design, without plots or ngspice. The status is 1 if the review finds an error.

    Example: afe check wireless-emg --set in-amp.RG=499
    """
    opened = with_bench(
        open_design(design, settings), bench, first, last, columns, vin, trace, invert, rate, decimal
    )
    results = afe.check(opened)
    if as_json:
        print_json(results.to_dict())
    else:
        print(results)
    if not results.passed:
        raise typer.Exit(FAILED_REVIEW)
