"""The `afe` command. Its modules import the library inside each command, so that `--help` is quick."""

import io
import sys
import warnings
from typing import Annotated

import typer

import afe
from afe.cli import bench, boards, check, design, diagnose, netlist, parts, report, simulate, size, tolerance
from afe.cli.common import BAD_INPUT, SPELT_OUT, orderly_exit, warn
from afe.errors import AfeError, AfeWarning

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    report.report,
    check.check,
    design.design,
    tolerance.tolerance,
    bench.bench,
    diagnose.diagnose,
    simulate.simulate,
    netlist.netlist,
    boards.boards,
    parts.parts,
):
    app.command()(_command)
app.add_typer(size.size, name="size")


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
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors=SPELT_OUT)
    shown: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            warn(str(message))

    with warnings.catch_warnings(), orderly_exit():
        warnings.simplefilter("always", AfeWarning)
        warnings.showwarning = show
        try:
            app(prog_name="afe")
        except AfeError as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(BAD_INPUT)
