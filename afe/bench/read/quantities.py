"""Units as instruments and people write them in a header or a cell."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from afe.engines.numeric import Reals
from afe.errors import InputError

RATIO, DENSITY, DEGREES = "V/V", "V/√Hz", "°"
PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "μ": 1e-6, "m": 1e-3, "k": 1e3, "meg": 1e6, "g": 1e9}

Form = Literal["linear", "dB", "log", "squared"]


@dataclass(frozen=True)
class Unit:
    """`base` is the SI unit; empty for a bare prefix. `to_peak` is set if volts say how they were taken."""

    text: str
    base: str
    scale: float = 1.0
    form: Form = "linear"
    to_peak: float | None = None

    def to_si(self, values: Reals) -> Reals:
        if self.form == "squared":
            values = np.sqrt(values)
        elif self.form != "linear":
            values = 10 ** (values / (20 if self.form == "dB" else 1))
        return values * self.scale if self.scale >= 1 else values / (1 / self.scale)


_RMS = math.sqrt(2)
_PER_ROOT = r"(rms)?[/_]?(per_?)?((√|\?|v|rt|sqrt|root)_?\(?hz\)?|hz\^?\(?(1.2|0?\.5)\)?)"
_VOLT = "(v|volts?|voltios?|в)"
# Spelling in lower case: base, scale, form, factor to peak. These take a prefix...
_SCALED: dict[str, tuple[str, float, Form, float | None]] = {
    "hz|hertz|гц": ("Hz", 1, "linear", None),
    r"rad(ians?)?[/_]?(per_?)?s(ec)?|rad[.*·]?s\^?-1": ("Hz", 1 / math.tau, "linear", None),
    "s|secs?|seconds?|sekunden?|segundos?|secondes?|secondi|с": ("s", 1, "linear", None),
    f"{_VOLT}(ac)?": ("V", 1, "linear", None),
    f"{_VOLT}[_,]?(p-?p|pk-?pk|peak-?(to)?-?peak|ss|cc)": ("V", 1, "linear", 0.5),
    f"{_VOLT}[_,]?(p|pk|peak)": ("V", 1, "linear", 1),
    f"{_VOLT}[_,]?(rms|eff?)": ("V", 1, "linear", _RMS),
    f"v{_PER_ROOT}": (DENSITY, 1, "linear", None),
    r"v(\^|\*\*)?2[/_]hz": (DENSITY, 1, "squared", None),
    f"(a|amps?|amperes?)({_PER_ROOT})?": ("A", 1, "linear", None),
    "ω|ohms?": ("Ω", 1, "linear", None),
    "v[/_]v": (RATIO, 1, "linear", None),
    "rad|radians?|radianti|radianes|рад": (DEGREES, 180 / math.pi, "linear", None),
}
# ...and these do not. dBm is taken into 50 Ω.
_FIXED: dict[str, tuple[str, float, Form, float | None]] = {
    "db|dbr|decibels?|дб": (RATIO, 1, "dB", None),
    "x|×|ratio|lin|linear|times|veces|volte": (RATIO, 1, "linear", None),
    "%": (RATIO, 0.01, "linear", None),
    "v/mv": (RATIO, 1e3, "linear", None),
    "dbv(rms)?": ("V", 1, "dB", _RMS),
    "dbmv": ("V", 1e-3, "dB", _RMS),
    "db[uμ]v": ("V", 1e-6, "dB", _RMS),
    "dbu": ("V", math.sqrt(0.6), "dB", _RMS),
    "dbm": ("V", math.sqrt(0.05), "dB", _RMS),
    rf"dbv({_PER_ROOT}|\^?2?/hz)": (DENSITY, 1, "dB", None),
    "dbm/hz": (DENSITY, math.sqrt(0.05), "dB", None),
    r"a?°|\ufffd|degs?|degrees?|degres?|grad|grados?|gradi|graus?|graden|stopnie|град": (
        DEGREES,
        1,
        "linear",
        None,
    ),
    "full ?scale": ("full scale", 1, "linear", None),
    "min|minutes": ("s", 60, "linear", None),
    "counts?|lsb|codes?|adu": ("counts", 1, "linear", None),
}
_SPELT_PREFIXES = {
    "milli": "m",
    "micro": "u",
    "kilo": "k",
    "mega": "meg",
    "мк": "u",
    "к": "k",
    "м": "m",
    "?": "u",
}


def plain(text: str) -> str:
    """Text without accents or typographic variants."""
    for sign, usual in (("º", "°"), ("˚", "°"), ("Âµ", "µ"), ("−", "-"), ("–", "-"), ("∆", "Δ"), ("ł", "l")):
        text = text.replace(sign, usual)
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    """The unit that the whole of `text` spells, in any letter case."""
    letters = "".join(plain(text).split()).rstrip(".")
    word = letters.lower()
    if letters in ("Ua", "UA", "ua", "Us"):  # voltages by name, not microamperes and microseconds
        return None
    for spelling, meaning in (*_FIXED.items(), *_SCALED.items()):
        if re.fullmatch(spelling, word):
            return Unit(text.strip(), *meaning)
    for prefix in (*_SPELT_PREFIXES, *PREFIXES):
        for spelling, (base, scale, form, to_peak) in _SCALED.items():
            if word.startswith(prefix) and re.fullmatch(spelling, word[len(prefix) :]):
                factor = PREFIXES[_SPELT_PREFIXES.get(prefix, prefix)]
                if prefix in "mм" and base == "Hz":  # nothing else here comes in both milli and mega
                    factor = math.nan if letters.islower() else 1e6 if letters[0].isupper() else 1e-3
                return Unit(text.strip(), base, scale * factor, form, to_peak)
    return None


def parse_suffix(text: str) -> Unit | None:
    """What follows the number in a cell: a unit, or a bare prefix as in 1.2k."""
    word = plain(text).lower()
    if word in PREFIXES:
        return Unit(text, "", 1e6 if text == "M" else PREFIXES[word])
    return parse_unit(text)


def checked(unit: Unit) -> Unit:
    if math.isnan(unit.scale):
        raise InputError(
            f"{unit.text!r} may be millihertz or megahertz. Write mHz or MHz, "
            "as in --columns frequency:MHz,..."
        )
    return unit
