"""`afe size`: one command for each function of `afe.size`."""

import typer

from afe.cli.size import amplifiers, filters, regulators

size = typer.Typer(
    no_args_is_help=True,
    help="Size one stage or regulator: the exact values, the stock values and what those give.\n\n"
    "Example: afe size in-amp --part AD620 --gain 50",
)
for _group in (amplifiers, filters, regulators):
    size.add_typer(_group.commands)
