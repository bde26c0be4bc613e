"""The error and warning types, and the helpers that word them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_LONGEST = 2000


def printable(text: str) -> str:
    """Text that cannot steer a terminal: control characters, other than line ends, are spelt out."""
    return CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


class AfeError(Exception):
    """Anything that `afe` refuses or fails to do. The message is written for the user."""

    def __str__(self) -> str:
        text = super().__str__()
        if len(text) > _LONGEST:  # it quotes something huge; the place is at its start, the advice at its end
            text = f"{text[: _LONGEST // 4]} ... {text[-_LONGEST // 4 :]}"
        return printable(text)


class InputError(AfeError, ValueError):
    """A value, key, file or option that cannot be used as given."""


class CircuitError(AfeError):
    """A circuit that has no solution, or none that a bench would show."""


class FloatingNodeError(CircuitError):
    """Nodes with no DC path to a source."""

    def __init__(self, message: str, nodes: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.nodes = nodes


class UnstableError(CircuitError):
    """A circuit that oscillates or latches, so that its small-signal figures mean nothing."""


class SimulationError(AfeError):
    """ngspice failed, or returned something that cannot be trusted."""


class NgspiceMissingError(SimulationError):
    """ngspice is not installed."""


class AfeWarning(UserWarning):
    """A result was returned, but the user should know something about it."""


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` ahead of the message of any input error raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise


def suggestion(word: object, known: Iterable[str]) -> str:
    """A sentence that names the one of `known` nearest to `word`, or nothing if none is near."""
    by_fold = {name.casefold(): name for name in known}
    nearest = get_close_matches(str(word).casefold()[:100], by_fold, n=1, cutoff=0.5)
    return f" Did you mean {by_fold[nearest[0]]!r}?" if nearest else ""


def unknown(what: str, word: object, known: Iterable[str]) -> InputError:
    """The error for a word that is not one of `known`, naming the nearest that is."""
    names = list(known)
    choices = f" Choose from: {', '.join(names)}." if 0 < len(names) <= 40 else ""
    return InputError(f"unknown {what} {word!r}.{suggestion(word, names)}{choices}")
