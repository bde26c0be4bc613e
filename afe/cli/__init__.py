"""The `afe` command. Its modules import the library inside each command, so that `--help` is quick."""

import io
import sys
import warnings
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated

import typer

import afe
from afe.cli.common import BAD_INPUT, warn
from afe.errors import AfeError, AfeWarning

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name in "report check netlist size design tolerance bench diagnose simulate boards parts".split():  # noqa: SIM905
    if find_spec(f"afe.cli.{_name}"):
        _command = getattr(import_module(f"afe.cli.{_name}"), _name)
        if isinstance(_command, typer.Typer):
            app.add_typer(_command, name=_name)
        else:
            app.command(_name)(_command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"afe {afe.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Design and verify analog front ends for EMG, ECG and EEG.

    Example: afe report wireless-emg
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # What is piped to a file is UTF-8, whatever the locale; a terminal shows what it can.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    shown: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            warn(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", AfeWarning)
        warnings.showwarning = show
        try:
            app(prog_name="afe")
        except AfeError as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(BAD_INPUT)
