"""`afe parts`."""

from typing import Annotated

import typer


def parts(name: Annotated[str | None, typer.Argument(help="Print this part's figures.")] = None) -> None:
    """List the built-in parts, or print one's figures in the form that a design file takes.

    Example: afe parts AD620
    """
    from afe.parts import built_in

    if not name:
        for part in built_in():
            print(f"{part.name:<12}{part.kind:<12}{part.description}")
        return

    import tomlkit

    from afe.design.file import parts_table
    from afe.parts.figures import FIGURES
    from afe.parts.part import STANDINGS, UNVERIFIED

    part = built_in().find(name)
    table = parts_table({part.name: part.to_dict()})
    for figure, standing in part.standing.items():
        doubt = f"; unverified: {STANDINGS[standing]}" if standing in UNVERIFIED else ""
        table[part.name].value.item(figure).comment(FIGURES[part.kind][figure].meaning + doubt)
    print(tomlkit.dumps({"parts": table}), end="")
