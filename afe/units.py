"""Values in and out: text as engineers type it, and SI floats inside."""

import math
import re
import unicodedata
from numbers import Real

from quantiphy import Quantity

from afe.errors import InputError

OHM = "Ω"

_PREFIXES = {
    **dict.fromkeys("f", -15),
    **dict.fromkeys("pP", -12),
    **dict.fromkeys("nN", -9),
    **dict.fromkeys("uUμ", -6),
    **dict.fromkeys("m", -3),
    **dict.fromkeys("kK", 3),
    **dict.fromkeys(["M", "Meg", "MEG", "meg"], 6),
    **dict.fromkeys("Gg", 9),
    **dict.fromkeys("T", 12),
    "": 0,
}
_ROOT_HERTZ = ("/√hz", "/rthz", "/sqrthz", "/sqrt(hz)", "")
# Unit: (what it measures, an example, {spelling in lower case: power of ten}).
_UNITS: dict[str, tuple[str, str, dict[str, int]]] = {
    OHM: ("a resistance", "4.7k", dict.fromkeys(["ω", "ohm", "ohms", "r"], 0)),
    "F": ("a capacitance", "68nF", dict.fromkeys(["f", "farad", "farads"], 0)),
    "H": ("an inductance", "10mH", {"h": 0}),
    "Hz": ("a frequency", "100Hz", dict.fromkeys(["hz", "s/s", "sps", "sa/s"], 0)),
    "V": ("a voltage", "250mV", dict.fromkeys(["v", "volt", "volts"], 0)),
    "Vrms": ("an rms voltage", "1uV", {"v": 0, "vrms": 0}),
    "A": ("a current", "5mA", {"a": 0}),
    "Ah": ("a charge", "220mAh", {"ah": 0}),
    "s": ("a time", "130ms", {"s": 0, "sec": 0}),
    "dB": ("a level in dB", "80dB", {"db": 0}),
    "V/V": ("a gain", "50", {"v/v": 0, "x": 0, "×": 0}),
    "%": ("a fraction", "1%", {"%": -2, "ppm": -6}),
    "V/√Hz": ("a voltage noise density", "9nV/√Hz", {f"v{tail}": 0 for tail in _ROOT_HERTZ}),
    "A/√Hz": ("a current noise density", "100fA/√Hz", {f"a{tail}": 0 for tail in _ROOT_HERTZ}),
    "V/s": ("a slew rate", "0.5V/us", {"v/s": 0, "v/ms": 3, "v/us": 6, "v/μs": 6}),
    "": ("a plain number", "0.707", {}),
}
_NUMBER = re.compile(r"([+-]?)([0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE]([+-]?[0-9]{1,3}))? ?(.*)", re.DOTALL)
_INFIX = re.compile(r"([+-]?[0-9]+)(meg|[pnuμmkgrv])([0-9]+)(.*)", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")


def parse_value(value: object, unit: str = "") -> float:
    """A finite SI float from a number, or from text such as `4k7`, `4.7 kΩ`, `68n` or `1%`."""
    what, example, _ = _UNITS[unit]
    if isinstance(value, str):
        number = _parse_text(value, unit)
    elif isinstance(value, Real) and not isinstance(value, bool):
        number = math.inf if isinstance(value, int) and value.bit_length() > 1000 else float(value)
    else:
        raise InputError(f"{value!r} is not {what}; write one like {example!r}.")
    if not math.isfinite(number):
        raise InputError(f"{value!r} is not finite; write {what} like {example!r}.")
    return number


def _parse_text(text: str, unit: str) -> float:
    what, example, _ = _UNITS[unit]
    clean = " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())
    clean = re.sub(r"^[Rr](?=[0-9])", "0R", clean)
    if infix := _INFIX.fullmatch(clean):
        whole, letter, fraction, rest = infix.groups()
        clean = f"{whole}.{fraction}{letter}{rest}"
    match = _NUMBER.fullmatch(clean)
    if not match:
        raise InputError(f"{text!r} is not {what}; write one like {example!r}.")
    sign, digits, exponent, suffix = match.groups()
    if _THOUSANDS.fullmatch(digits):
        raise InputError(
            f"{text!r} is ambiguous: the comma may mark thousands or decimals. "
            f"Write {digits.replace(',', '')} or {digits.replace(',', '.')}."
        )
    digits, suffix = sign + digits.replace(",", "."), suffix.replace(" ", "")
    if unit == "V/V" and suffix.lower() == "db":
        return from_db(min(float(f"{digits}e{exponent or 0}"), 6000))
    power = _power(suffix, unit)
    if power is None:
        other = next((_UNITS[u][0] for u in _UNITS if _power(suffix, u) is not None), None)
        found = f"is {other}, not {what}" if other else f"is not {what}"
        raise InputError(f"{text!r} {found}; write one like {example!r}.")
    if suffix == "mhz" or (unit in ("F", "V", "Vrms", "A", "H") and suffix[:1] == "M"):
        raise InputError(f"{text!r} is ambiguous: m is milli and M is mega. Write it like {example!r}.")
    # One conversion from decimal text, so that "68n" is exactly 68e-9.
    return float(f"{digits}e{int(exponent or 0) + power}")


def _power(suffix: str, unit: str) -> int | None:
    """The power of ten that a prefix and unit stand for, or None if they do not fit `unit`."""
    spellings = {"": 0, **_UNITS[unit][2]}
    for prefix in sorted(_PREFIXES, key=len):
        rest = suffix[len(prefix) :].lower()
        if suffix.startswith(prefix) and rest in spellings and not (prefix and unit in ("dB", "%")):
            return _PREFIXES[prefix] + spellings[rest]
    return None


def format_value(value: float, unit: str = "", digits: int = 3) -> str:
    """A value for people to read: `4.7 kΩ`, `68 nF`, `1 %`, `103 dB`."""
    if unit == "%":
        return f"{_plain(100 * value, digits)} %"
    if unit in ("", "V/V", "dB"):
        return f"{_plain(value, digits)} dB" if unit == "dB" else _plain(value, digits)
    if unit == "V/s":
        return f"{_plain(value / 1e6, digits)} V/µs"
    text = Quantity(value, "V" if unit == "Vrms" else unit).render(prec=digits - 1)
    return str(text).replace(" u", " µ")


def _plain(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):.12g}"


def exact_text(value: float, unit: str) -> str | float:
    """The value as a design file holds it: short text where that reads back exactly, else the number."""
    if unit not in ("", "V/V", "dB") and 1e-15 <= abs(value) < 1e14:
        text = format_value(value, unit, 7).replace(" ", "").replace("µ", "u").replace(OHM, "")
        text = text.replace("√", "rt")
        if abs(value) < 1e6 or unit in (OHM, "Hz", "V/s"):
            if text[-1].isdigit():
                return _number(value)
            if _parse_text(text, unit) == value:
                return text
    return _number(value)


def _number(value: float) -> float:
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def to_db(ratio: float) -> float:
    """A voltage ratio in decibels."""
    return 20 * math.log10(ratio) if ratio > 0 else -math.inf


def from_db(level: float) -> float:
    """Decibels as a voltage ratio."""
    return math.pow(10, level / 20)
