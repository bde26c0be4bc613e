"""`afe size` for the active filters, the RC filter and the notch."""

from typing import Annotated

import typer

from afe.cli.common import JsonOption
from afe.cli.size.options import Capacitors, Resistors, RunnersUp, Text, flag, run

_SECTION_KEYS = ("C1", "C2", "C3", "R1", "R2", "R3", "RF", "RG")

Opamp = Annotated[Text, flag("opamp", "The op-amp; default ideal.", "PART")]

commands = typer.Typer()


def _filter(name: str, example: str) -> None:
    @commands.command(
        name,
        help=f"An active {name}. A component takes one value for all sections, or a list.\n\n"
        f"Example: afe size {name} {example}",
    )
    def command(
        context: typer.Context,
        cutoff: Annotated[Text, flag("cutoff", "Where the gain is 3.01 dB under its peak.")] = None,
        order: Annotated[Text, flag("order", "1 to 10; default 2.", "N")] = None,
        gain: Annotated[Text, flag("gain", "The gain far inside the pass band.")] = None,
        family: Annotated[Text, flag("family", "Default butterworth; or bessel, say.", "NAME")] = None,
        ripple: Annotated[Text, flag("ripple", "A Chebyshev filter's ripple, in dB.")] = None,
        topology: Annotated[Text, flag("topology", "sallen-key, or multiple-feedback.", "NAME")] = None,
        C1: Annotated[Text, flag("C1", "A value to keep; so are the next seven.")] = None,
        C2: Annotated[Text, flag("C2", "")] = None,
        C3: Annotated[Text, flag("C3", "In a multiple-feedback high-pass.")] = None,
        R1: Annotated[Text, flag("R1", "")] = None,
        R2: Annotated[Text, flag("R2", "")] = None,
        R3: Annotated[Text, flag("R3", "In a multiple-feedback low-pass.")] = None,
        RF: Annotated[Text, flag("RF", "The gain is 1 + RF/RG. A lone value is the first section's.")] = None,
        RG: Annotated[Text, flag("RG", "")] = None,
        opamp: Opamp = None,
        resistors: Resistors = None,
        capacitors: Capacitors = None,
        runners_up: RunnersUp = 0,
        json: JsonOption = False,
    ) -> None:
        run(context, _SECTION_KEYS)


_filter("high-pass", "--cutoff 20 --gain 9 --C1 68n --C2 68n")
_filter("low-pass", "--cutoff 800 --order 4")


@commands.command()
def rc(
    context: typer.Context,
    cutoff: Annotated[Text, flag("cutoff", "1/(2πRC).")] = None,
    R: Annotated[Text, flag("R", "The resistor.")] = None,
    C: Annotated[Text, flag("C", "The capacitor.")] = None,
    type: Annotated[Text, flag("type", "low-pass, or high-pass for a larger R.", "NAME")] = None,
    resistors: Resistors = None,
    capacitors: Capacitors = None,
    runners_up: RunnersUp = 0,
    json: JsonOption = False,
) -> None:
    """Any of an RC filter's cutoff, R and C from the others.

    Example: afe size rc --cutoff 1Hz --R 1M
    """
    run(context)


@commands.command()
def notch(
    context: typer.Context,
    frequency: Annotated[Text, flag("frequency", "Where the null lies.")] = None,
    Q: Annotated[Text, flag("Q", "The frequency over the width at −3 dB.")] = None,
    C1: Annotated[Text, flag("C1", "A capacitor to keep.")] = None,
    C2: Annotated[Text, flag("C2", "The other.")] = None,
    opamp: Opamp = None,
    resistors: Resistors = None,
    capacitors: Capacitors = None,
    runners_up: RunnersUp = 0,
    json: JsonOption = False,
) -> None:
    """A Fliege notch for mains hum.

    Example: afe size notch --frequency 50 --Q 2
    """
    run(context)
