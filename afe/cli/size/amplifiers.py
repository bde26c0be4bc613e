"""`afe size` for the in-amp, the gain stage, the level shifter and the Schmitt trigger."""

from typing import Annotated

import typer

from afe.cli.common import JsonOption
from afe.cli.size.options import Capacitors, Resistors, RunnersUp, Supply, Text, flag, run

commands = typer.Typer()


@commands.command("in-amp")
def in_amp(
    context: typer.Context,
    part: Annotated[Text, flag("part", "The in-amp, as `afe parts` names it; default ideal.", "PART")] = None,
    gain: Annotated[Text, flag("gain", "The gain.")] = None,
    corner: Annotated[Text, flag("corner", "The corner of RG and CG, under which the gain falls.")] = None,
    RG: Annotated[Text, flag("RG", "The gain resistor.")] = None,
    CG: Annotated[Text, flag("CG", "The capacitor in series with RG.")] = None,
    RF: Annotated[Text, flag("RF", "The feedback resistor of an INA321.")] = None,
    resistors: Resistors = None,
    capacitors: Capacitors = None,
    runners_up: RunnersUp = 0,
    json: JsonOption = False,
) -> None:
    """An in-amp's gain resistor and capacitor.

    Example: afe size in-amp --part AD620 --gain 50 --corner 1.6Hz
    """
    run(context)


@commands.command()
def gain(
    context: typer.Context,
    gain: Annotated[Text, flag("gain", "The gain, 1 + RF/RG.")] = None,
    gains: Annotated[Text, flag("gains", "A gain for each position of a switch.", "LIST")] = None,
    corner: Annotated[Text, flag("corner", "The corner of RG and CG, under which the gain falls.")] = None,
    RF: Annotated[Text, flag("RF", "The feedback resistor.")] = None,
    RG: Annotated[Text, flag("RG", "The gain resistor, or a list that may hold open.")] = None,
    CG: Annotated[Text, flag("CG", "The capacitor in series with RG, or a list.")] = None,
    switch: Annotated[Text, flag("switch", "The switch, such as ADG711.", "PART")] = None,
    switch_resistance: Annotated[Text, flag("switch_resistance", "The switch's on resistance.")] = None,
    supply: Supply = "+-9",
    resistors: Resistors = None,
    capacitors: Capacitors = None,
    runners_up: RunnersUp = 0,
    json: JsonOption = False,
) -> None:
    """A non-inverting amplifier, with one gain or a switch between several.

    Example: afe size gain --gains 1,2,4,8,16 --RF 300k
    """
    run(context, ("gains", "RG", "CG"))


@commands.command("level-shift")
def level_shift(
    context: typer.Context,
    offset: Annotated[Text, flag("offset", "The voltage to add.")] = None,
    adc: Annotated[
        tuple[str, str] | None,
        typer.Option("--adc", "--range", metavar="LOW HIGH", help="Or a range to centre the signal in."),
    ] = None,
    gain: Annotated[Text, flag("gain", "The gain; default 1.")] = None,
    regulator: Annotated[Text, flag("regulator", "LM317L (the default), LM317 or LT6656.", "PART")] = None,
    RA: Annotated[Text, flag("RA", "From the signal to the + pin.")] = None,
    RB: Annotated[Text, flag("RB", "From the regulator to the + pin.")] = None,
    RF: Annotated[Text, flag("RF", "The feedback resistor.")] = None,
    RG: Annotated[Text, flag("RG", "From the − pin to 0 V.")] = None,
    R1: Annotated[Text, flag("R1", "From the regulator's output to its adjust pin.")] = None,
    R2: Annotated[Text, flag("R2", "From the adjust pin to 0 V.")] = None,
    supply: Supply = "+-9",
    resistors: Resistors = None,
    runners_up: RunnersUp = 0,
    json: JsonOption = False,
) -> None:
    """A summer and its regulator: out = gain × in + offset.

    Example: afe size level-shift --adc 0 3.3
    """
    run(context)


@commands.command()
def schmitt(
    context: typer.Context,
    threshold: Annotated[Text, flag("threshold", "Midway between the trip points.")] = None,
    hysteresis: Annotated[Text, flag("hysteresis", "The gap between them, with the part's own.")] = None,
    part: Annotated[Text, flag("part", "The comparator, such as TLV3691; default ideal.", "PART")] = None,
    inverting: Annotated[bool, typer.Option("--inverting", help="The signal goes to the − pin.")] = False,
    adjustable: Annotated[bool, typer.Option("--adjustable", help="The level comes from a source.")] = False,
    level: Annotated[Text, flag("level", "That source's voltage.")] = None,
    R1: Annotated[Text, flag("R1", "Into the + pin.")] = None,
    R2: Annotated[Text, flag("R2", "The feedback resistor.")] = None,
    R3: Annotated[Text, flag("R3", "From the positive rail to the level.")] = None,
    R4: Annotated[Text, flag("R4", "From the level to the negative rail.")] = None,
    supply: Supply = "+-9",
    resistors: Resistors = None,
    runners_up: RunnersUp = 0,
    json: JsonOption = False,
) -> None:
    """A Schmitt trigger's resistors from its threshold and hysteresis, or the reverse.

    Example: afe size schmitt --threshold 1.4 --hysteresis 44mV --part TLV3691 --supply 2.5
    """
    run(context)
