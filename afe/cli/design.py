"""`afe design`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import afe
from afe.cli.common import FAILED_REVIEW, JsonOption, print_json, progress_bar, warn
from afe.cli.size.options import Supply, Text


def _option(name: str, metavar: str, meaning: str) -> Any:
    return typer.Option(f"--{name}", metavar=metavar, help=meaning, show_default=False)


Pair = tuple[str, str] | None


def design(
    context: typer.Context,
    signal: Annotated[
        str, _option("signal", "emg|ecg|eeg", "Supplies the usual values for what is not given.")
    ],
    supply: Supply,
    band: Annotated[Pair, _option("band", "LO HI", "The cutoffs, in hertz.")] = None,
    gain: Annotated[
        Text, _option("gain", "G", "The peak gain. Left out, it fills the output's range.")
    ] = None,
    amplitude: Annotated[Text, _option("amplitude", "V", "The largest signal, peak.")] = None,
    offset: Annotated[Text, _option("offset", "V", "The electrodes' DC offset, of either sign.")] = None,
    max_noise: Annotated[Text, _option("max-noise", "V", "Rms over the band, at the input.")] = None,
    min_cmrr: Annotated[Text, _option("min-cmrr", "DB", "Guaranteed, at the mains frequency.")] = None,
    max_current: Annotated[Text, _option("max-current", "A", "From the supply, at rest.")] = None,
    adc: Annotated[Pair, _option("adc", "LO HI", "The converter's input range, in volts.")] = None,
    order: Annotated[Text, _option("order", "N", "Of each filter. Left out, 2 where that will do.")] = None,
    family: Annotated[Text, _option("family", "NAME", "butterworth, bessel or chebyshev.")] = None,
    electrode: Annotated[Text, _option("electrode", "wet|dry", "Count their noise and loading too.")] = None,
    mains: Annotated[Text, _option("mains", "HZ", "The mains frequency (default 60).")] = None,
    inamp: Annotated[Text, _option("inamp", "PART", "Use this in-amp.")] = None,
    opamp: Annotated[Text, _option("opamp", "PART", "Use this op-amp.")] = None,
    resistors: Annotated[
        Text, _option("resistors", "STOCK", "A series (default E96), or a CSV file.")
    ] = None,
    capacitors: Annotated[
        Text, _option("capacitors", "STOCK", "A series (default E12), or a CSV file.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The design file. Left out, it is printed."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
    as_json: JsonOption = False,
) -> None:
    """From a specification to a design file. The status is 1 if it cannot be met.

    Example: afe design --signal ecg --band 0.5 40 --supply 3.3 --adc 0 3.3 -o ecg.toml
    """
    from afe.synthesis.refusal import UnmetSpecError
    from afe.synthesis.result import require_free

    if output:
        require_free(output, force, "--force")
    keys = {
        key: value
        for key, value in context.params.items()
        if key not in ("output", "force", "as_json") and value != ()
    }
    try:
        with progress_bar("Designing") as progress:
            result = afe.synthesize(**keys, progress=progress)
    except UnmetSpecError as error:
        print(f"error: {error}", file=sys.stderr)
        if as_json:
            print_json(error.to_dict())
        raise typer.Exit(FAILED_REVIEW) from None
    if output:
        result.save(output, force)
    if as_json:
        print_json(result.to_dict())
    elif output:
        print(f"{result}\nWrote {output}. Next: afe report {output}")
    else:
        print(result.text, end="")
        for caution in result.cautions:
            warn(caution)
