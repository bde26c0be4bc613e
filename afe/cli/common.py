"""Arguments and output that several commands share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

import afe
from afe.display import Progress, to_json
from afe.errors import InputError, at

if TYPE_CHECKING:
    from afe.design.design import Design

FAILED_REVIEW, BAD_INPUT = 1, 2

DesignArgument = Annotated[str, typer.Argument(metavar="DESIGN", help="A design file, or a board's name.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="ID=VALUE", help="Try a value without editing the file, as in in-amp.RG=1k."
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON alone.")]


def open_design(name: str, settings: list[str] | None) -> "Design":
    design, values = afe.load(name), {}
    with at("--set"):
        for setting in settings or ():
            id, equals, value = setting.rpartition("=")
            if not equals:
                raise InputError(f"{setting!r} has no value; write ID=VALUE, as in in-amp.RG=1k.")
            values[id.strip()] = value.strip()
        return design.with_values(values)


def print_json(data: object) -> None:
    print(to_json(data))


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar on standard error, which shows only once the work has taken a second."""
    from time import monotonic

    from rich import progress
    from rich.console import Console

    bar, start = progress.Progress(console=Console(stderr=True), redirect_stdout=False), monotonic()
    task = bar.add_task(label, total=1.0)

    def advance(done: float) -> None:
        bar.update(task, completed=done)
        if done < 1 and monotonic() - start > 1:
            bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
