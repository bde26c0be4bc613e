"""`afe size` for regulators."""

from typing import Annotated, Any

import typer

from afe.cli.common import JsonOption
from afe.cli.size.options import Resistors, RunnersUp, Text, flag, run

Load = Annotated[Text, flag("load", "The current drawn from each output.")]
Input = Annotated[Text, flag("input", "The voltage that feeds it.")]

commands = typer.Typer()


@commands.command()
def lm317(
    context: typer.Context,
    output: Annotated[Text, flag("output", "The output voltage.")] = None,
    part: Annotated[Text, flag("part", "LM317 (the default) or LM317L.", "PART")] = None,
    R1: Annotated[Text, flag("R1", "From the output to the adjust pin.")] = None,
    R2: Annotated[Text, flag("R2", "From the adjust pin to 0 V.")] = None,
    load: Load = None,
    input: Input = None,
    resistors: Resistors = None,
    runners_up: RunnersUp = 0,
    json: JsonOption = False,
) -> None:
    """An LM317's divider, with Iadj and the minimum load.

    Example: afe size lm317 --output 1.8
    """
    run(context)


def _charge_pump(name: str, sense: tuple[str, str]) -> None:
    def resistor(key: str, rail: str) -> Any:
        return flag(key, f"The {rail} divider's {'lower' if key in sense else 'upper'} resistor.")

    @commands.command(
        name,
        help=f"Both dividers of the {name.upper()} charge pump.\n\nExample: afe size {name} --output 4.3",
    )
    def command(
        context: typer.Context,
        output: Annotated[Text, flag("output", "One size for both rails, or both, as in 5,-3.3.")] = None,
        R1: Annotated[Text, resistor("R1", "positive")] = None,
        R2: Annotated[Text, resistor("R2", "positive")] = None,
        R3: Annotated[Text, resistor("R3", "negative")] = None,
        R4: Annotated[Text, resistor("R4", "negative")] = None,
        load: Load = None,
        input: Input = None,
        resistors: Resistors = None,
        runners_up: RunnersUp = 0,
        json: JsonOption = False,
    ) -> None:
        run(context, ("output",))


_charge_pump("max768", ("R1", "R3"))
_charge_pump("lm27762", ("R2", "R4"))
