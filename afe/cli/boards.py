"""`afe boards`."""

import tomllib
from typing import Annotated

import typer

import afe


def boards(
    name: Annotated[str | None, typer.Argument(help="Print this board's design file.")] = None,
) -> None:
    """List the published boards, or print one's design file.

    Example: afe boards wireless-emg > mine.toml
    """
    if name:
        print(afe.boards.text(name), end="")
        return
    for board in afe.boards.names():
        print(f"{board:<16}{tomllib.loads(afe.boards.text(board))['name']}")
