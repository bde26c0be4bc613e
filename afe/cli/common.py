"""Arguments and output that several commands share."""

import codecs
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any

import typer

import afe
from afe.display import Progress, to_json
from afe.errors import InputError, at, printable

if TYPE_CHECKING:
    from afe.design.design import Design

FAILED_REVIEW, BAD_INPUT = 1, 2
SPELT_OUT = "afe-spelt-out"  # the `errors` of a stream that may lack a sign
_SIGNS = {"−": "-", "–": "-", "—": "-", "Ω": "ohm", "µ": "u", "μ": "u", "±": "+/-", "×": "x", "√": "rt"}
_SIGNS |= {"°": " deg", "σ": "sigma", "→": "->", "∥": "||", "≥": ">=", "≤": "<="}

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
            values[id.strip()] = _value(value.strip())
        return design.with_values(values)


def _value(text: str) -> str | list[str]:
    """A list is typed in square brackets, with or without quotes round its members."""
    if text.startswith("[") and text.endswith("]"):
        return [member.strip().strip("\"'") for member in text[1:-1].split(",")]
    return text.strip("\"'")


def _spell_out(error: UnicodeError) -> tuple[str | bytes, int]:
    """A console without a true minus sign must not show −3 dB as ?3 dB."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    if "\udc80" <= letter <= "\udcff" and sys.platform != "win32":  # a byte of a file's name
        return os.fsencode(letter), error.start + 1
    return _SIGNS.get(letter, "?"), error.start + 1


codecs.register_error(SPELT_OUT, _spell_out)


def print_json(data: object) -> None:
    print(to_json(data))


def warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)


@contextmanager
def orderly_exit() -> Iterator[None]:
    """Being told to stop unwinds as Ctrl-C does, so ngspice and drafts go too. A closed pipe is quiet."""
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        try:
            print(end="", flush=True)
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again at exit
            if not isinstance(error, BrokenPipeError):
                print(f"error: the output cannot be written ({error.strerror}).", file=sys.stderr)
                sys.exit(BAD_INPUT)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar on standard error, which shows only once the work has taken a second."""
    start = monotonic()
    shown: list[tuple[Any, Any]] = []
    with ExitStack() as stack:

        def advance(done: float) -> None:
            if not shown and done < 1 and monotonic() - start > 1:
                from rich import console, progress

                bar = progress.Progress(console=console.Console(stderr=True), redirect_stdout=False)
                shown.append((stack.enter_context(bar), bar.add_task(label, total=1.0)))
            for bar, task in shown:
                bar.update(task, completed=done)

        yield advance
