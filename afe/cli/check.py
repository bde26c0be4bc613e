"""`afe check`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

import afe
from afe.cli.bench import (
    BenchOption,
    ColumnsOption,
    DecimalOption,
    InvertOption,
    RateOption,
    TraceOption,
    VinOption,
    with_bench,
)
from afe.cli.common import FAILED_REVIEW, DesignArgument, JsonOption, SetOption, open_design, print_json
from afe.errors import InputError, at

if TYPE_CHECKING:
    from afe.design.design import Design

FromOption = Annotated[
    str | None, typer.Option("--from", metavar="STAGE", help="The first stage that --bench measured.")
]
ToOption = Annotated[
    str | None, typer.Option("--to", metavar="STAGE", help="The last stage that --bench measured.")
]


def measured_between(design: "Design", count: int, first: str | None, last: str | None) -> "Design":
    """The design with its last `count` bench entries taken from stage `first` to stage `last`."""
    if not (first or last):
        return design
    if not count:
        raise InputError("--from and --to say which stages a --bench file measured; give one.")
    with at("--from and --to"):
        design.run(first, last)
    placed = [replace(entry, from_=first, to=last) for entry in design.bench[-count:]]
    return replace(design, bench=[*design.bench[:-count], *placed])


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
    opened = with_bench(open_design(design, settings), bench, columns, vin, trace, invert, rate, decimal)
    results = afe.check(measured_between(opened, len(bench or ()), first, last))
    if as_json:
        print_json(results.to_dict())
    else:
        print(results)
    if not results.passed:
        raise typer.Exit(FAILED_REVIEW)
