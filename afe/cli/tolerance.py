"""`afe tolerance`."""

from typing import Annotated

import typer

import afe
from afe.cli.common import DesignArgument, JsonOption, SetOption, open_design, print_json, progress_bar


def tolerance(
    design: DesignArgument,
    runs: Annotated[
        int, typer.Option(metavar="N", help="How many boards to draw, up to ten million.")
    ] = 10_000,
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed draws the same boards.")] = 0,
    distribution: Annotated[
        str, typer.Option(metavar="NAME", help="uniform, or gaussian with 3σ at the tolerance.")
    ] = "uniform",
    metrics: Annotated[
        list[str] | None,
        typer.Option(
            "--metric", metavar="NAME", help="Also measure noise, cmrr, offset, notch, impedance or current."
        ),
    ] = None,
    target_yield: Annotated[
        str, typer.Option(metavar="SHARE", help="Under this yield, say which parts to tighten.")
    ] = "95%",
    settings: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Draw boards within their parts' tolerances: spread, yield, sensitivities and worst case.

    Example: afe tolerance wireless-emg --runs 100000 --metric offset
    """
    loaded = open_design(design, settings)
    with progress_bar("Monte Carlo") as progress:
        result = afe.tolerance(
            loaded,
            runs,
            seed,
            distribution=distribution,
            metrics=[word.strip() for listed in metrics or () for word in listed.split(",")],
            target_yield=target_yield,
            progress=progress,
        )
    if json:
        print_json(result.to_dict())
    else:
        print(result)
