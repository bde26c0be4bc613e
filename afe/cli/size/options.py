"""The options that the calculators share, and how they reach the library."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

import afe
from afe.cli.common import print_json
from afe.errors import InputError, at


def flag(key: str, meaning: str, metavar: str = "VALUE") -> Any:
    """Named as the design file's key, and in lower case too."""
    names = dict.fromkeys(f"--{word}" for word in (key.replace("_", "-"), key.lower().replace("_", "-"), key))
    return typer.Option(*names, help=meaning, metavar=metavar, show_default=False)


_STOCK = "A series (default {}), exact, a list of values, or a CSV file."

Text = str | None
Resistors = Annotated[Text, flag("resistors", _STOCK.format("E96"), "STOCK")]
Capacitors = Annotated[Text, flag("capacitors", _STOCK.format("E12"), "STOCK")]
RunnersUp = Annotated[int, typer.Option("--runners-up", metavar="N", help="Also show the next N choices.")]
Supply = Annotated[str, typer.Option("--supply", metavar="VOLTS", help="3.3 is single, and +-9 split.")]


def _split(text: str) -> list[str]:
    """Values parted by semicolons, commas or spaces."""
    if ";" in text or ", " in text:
        return [word.strip() for word in re.split(r";|, ", text) if word.strip()]
    if re.fullmatch(r"\s*[0-9]+,[0-9]+\s*[pnuµμkKMV]\w*\s*", text):
        raise InputError(
            f"{text!r} is ambiguous: the comma may mark decimals or part two values. "
            f"Write {text.replace(',', '.')} or {text.replace(',', ';')!r}."
        )
    return [word for word in re.split(r",|\s+(?=[-+.0-9]|open)", text.strip()) if word]


def run(context: typer.Context, lists: tuple[str, ...] = ()) -> None:
    """Pass a command's options to the function of its name. `lists` may hold several values."""
    keys = {key: value for key, value in context.params.items() if value not in (None, ())}
    as_json = keys.pop("json")
    for key in sorted(keys.keys() & {"resistors", "capacitors", *lists}):
        is_stock = key in ("resistors", "capacitors")
        if is_stock and (keys[key][:1].isalpha() or Path(keys[key]).suffix[1:].isalpha()):
            continue  # a series or a file
        with at(f"--{key}"):
            words = _split(keys[key])
        keys[key] = words if is_stock or key == "gains" or len(words) > 1 else keys[key]
    result = getattr(afe.size, str(context.info_name).replace("-", "_"))(**keys)
    if as_json:
        print_json(result.to_dict())
    else:
        print(result)
