"""`afe bench`, and the options that say how to read a bench file, which other commands share."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import afe
from afe.cli.common import JsonOption, print_json
from afe.errors import InputError, at

if TYPE_CHECKING:
    from afe.design.design import Design


def _option(name: str, metavar: str | None, help: str) -> object:
    return typer.Option(name, metavar=metavar, help=help, rich_help_panel="Reading the bench file")


BenchOption = Annotated[
    list[Path] | None,
    typer.Option("--bench", metavar="FILE", help="A measurement of the whole chain. May be repeated."),
]
FromOption = Annotated[
    str | None, typer.Option("--from", metavar="STAGE", help="The first stage that --bench measured.")
]
ToOption = Annotated[
    str | None, typer.Option("--to", metavar="STAGE", help="The last stage that --bench measured.")
]
ColumnsOption = Annotated[
    str | None,
    _option(
        "--columns",
        "LIST",
        "The columns in order, each with an optional unit, as in frequency:kHz,vout:mV,vin,- (- skips one). "
        "Other names: gain, gain_db, phase, lag, delay, real, imaginary, noise, cmrr_db, time, value.",
    ),
]
VinOption = Annotated[
    str | None, _option("--vin", "V", "The input amplitude, measured as the output was, as in 100mV.")
]
TraceOption = Annotated[
    str | None, _option("--trace", "NAME", "The trace, channel, run or sheet to read, if there are several.")
]
InvertOption = Annotated[
    bool, _option("--invert", None, "Input and output were measured the other way round.")
]
RateOption = Annotated[str | None, _option("--rate", "HZ", "The sample rate of a capture without times.")]
DecimalOption = Annotated[
    str | None, _option("--decimal", "MARK", "point or comma: the decimal mark, where 1,000 is ambiguous.")
]


def with_bench(
    design: "Design",
    files: list[Path] | None,
    first: str | None,
    last: str | None,
    columns: str | None,
    vin: str | None,
    trace: str | None,
    invert: bool,
    rate: str | None,
    decimal: str | None,
) -> "Design":
    """The design with a `[[bench]]` entry added after its own for each `--bench` file."""
    from dataclasses import replace

    if not files:
        if columns or vin or trace or invert or rate or decimal:
            raise InputError(
                "--columns, --vin, --trace, --invert, --rate and --decimal say how to read a --bench file. "
                "For a file that the design names, write them as keys of its [[bench]]."
            )
        if first or last:
            raise InputError("--from and --to say which stages a --bench file measured; give one.")
        return design
    entry = partial(
        afe.Bench, columns=columns, vin=vin, trace=trace, invert=invert, rate=rate, decimal=decimal
    )
    added = [entry(file=file, from_=first, to=last) for file in files]
    with at("--from and --to"):
        design.run(first, last)
    return replace(design, bench=[*design.bench, *added])


def bench(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An instrument's export or a typed table.")],
    columns: ColumnsOption = None,
    vin: VinOption = None,
    trace: TraceOption = None,
    invert: InvertOption = False,
    rate: RateOption = None,
    decimal: DecimalOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show how a bench file is read: a sweep, a capture, a noise spectrum or a CMRR sweep.

    Example: afe bench sweep.csv --columns frequency:kHz,vout:mV --vin 100mV
    """
    reading = afe.read_bench(
        file, columns=columns, vin=vin, trace=trace, invert=invert, rate=rate, decimal=decimal
    )
    if as_json:
        print_json(reading.to_dict())
    else:
        print(reading)
