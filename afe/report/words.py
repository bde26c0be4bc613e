"""Figures in words, alike on the page and in the terminal."""

import math
from collections.abc import Mapping

from afe.units import format_value

NONE = "—"


def shown(value: float | None, unit: str = "", digits: int = 3) -> str:
    """`format_value` with a true minus sign, and a dash for a figure that does not exist."""
    if value is None or not math.isfinite(value):
        return NONE
    if unit == "°":
        text = f"{format_value(value, '', digits)}°"
    elif unit in ("", "dB", "%") and 0 < abs(size := 100 * value if unit == "%" else value) < 1e-4:
        text = f"{size:.1e} {unit}".replace("e-0", "e-").strip()
    else:
        text = format_value(value, unit, digits)
    return text.replace("-", "−")


def span(least: float | None, most: float | None, unit: str = "", digits: int = 3) -> str:
    """A range, of which an end may be open."""
    low, high = shown(least, unit, digits), shown(most, unit, digits)
    if least is None:
        return NONE if most is None else f"at most {high}"
    return f"at least {low}" if most is None else f"{low} to {high}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def settings(values: Mapping[str, float]) -> str:
    """The options that try `values` on the command line."""
    pairs = (f"{id}={value:.12g}" for id, value in values.items())
    return " ".join(f'--set "{pair}"' if " " in pair else f"--set {pair}" for pair in pairs)


def one_line(text: str) -> str:
    """A user's text without line breaks or control characters."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def capitalised(words: str) -> str:
    """Unlike `str.capitalize`, this leaves "CMRR" alone."""
    return words[:1].upper() + words[1:]


def inert(cell: str) -> str:
    """A spreadsheet would run a cell that starts like a formula, and may start one at a semicolon."""
    line = one_line(cell).replace(";", ",")
    return f"'{line}" if line.startswith(("=", "+", "-", "@")) else line
