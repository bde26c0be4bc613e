"""A measured curve, as a design file holds it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike, fspath
from typing import Any

from afe.design.setup import Setup
from afe.errors import InputError
from afe.tables import (
    Entries,
    Key,
    MaybeNumber,
    MaybeNumbers,
    MaybeRange,
    MaybeText,
    choice,
    entries,
    flag,
    interval,
    number,
    numbers,
    parse_list,
    parse_text,
    text,
)

CURVES = ("gain_db", "noise_v_rthz", "cmrr_db")
BESIDE_GAIN = ("phase_deg", "input_v")
LISTS = ("frequency_hz", *CURVES, *BESIDE_GAIN)
FILE_ONLY = ("columns", "vin", "trace", "decimal")


def _parse_path(given: object) -> str:
    return parse_text(fspath(given) if isinstance(given, PathLike) else given)


def _parse_columns(given: object) -> str:
    return given if isinstance(given, str) else ",".join(parse_list(given, parse_text))


@dataclass(frozen=True, repr=False, kw_only=True)
class Bench(Setup):
    """A `file` with the options of `afe bench`, or the points themselves. `band` limits the comparison.

    The points are `frequency_hz` with one of `gain_db`, `noise_v_rthz` and `cmrr_db`; or, for a
    capture, `channels` and `rate`. `referred` says whether a noise spectrum is the output's or the input's.
    """

    file: Key[str | PathLike[str] | None, str | None] = Key(_parse_path)
    columns: Key[str | Sequence[str] | None, str | None] = Key(_parse_columns)
    vin: MaybeNumber = number("V")
    trace: MaybeText = text()
    invert: Key[bool, bool] = flag()
    rate: MaybeNumber = number("Hz")
    decimal: MaybeText = choice(("point", "comma"))
    band: MaybeRange = interval("Hz", "non-negative")
    referred: Key[str, str] = choice(("output", "input"), "output")
    frequency_hz: MaybeNumbers = numbers("Hz")
    gain_db: MaybeNumbers = numbers("dB", "any")
    phase_deg: MaybeNumbers = numbers("", "any")
    input_v: MaybeNumbers = numbers("V")
    noise_v_rthz: MaybeNumbers = numbers("V/√Hz", "non-negative")
    cmrr_db: MaybeNumbers = numbers("dB", "any")
    units: Key[Mapping[str, Any] | Entries, Entries] = entries(parse_text)
    channels: Key[Mapping[str, Any] | Entries, Entries] = entries(numbers("", "any").parse)

    def __post_init__(self) -> None:
        given = self.given()
        if self.file:
            _refuse(given, (*LISTS, "channels", "units"), "give a file or the points themselves, not both")
            return
        _refuse(given, FILE_ONLY, "it says how to read a file, and no file is named")
        if self.channels:
            self._check_capture(given)
        else:
            self._check_curve(given)

    def _check_capture(self, given: Mapping[str, Any]) -> None:
        _refuse(given, LISTS, "a capture and a curve each need a [[bench]] of their own")
        if self.rate is None:
            raise InputError('channels need their sample rate, as in rate = "1kHz".')
        _check_lengths(dict(self.channels), 2)
        if strays := dict(self.units).keys() - dict(self.channels).keys():
            raise InputError(f"units: there is no channel {min(strays)!r}.")

    def _check_curve(self, given: Mapping[str, Any]) -> None:
        curves = [word for word in CURVES if word in given]
        if "frequency_hz" not in given or not curves:
            raise InputError(
                f'needs a file, as in file = "sweep.csv", or the list frequency_hz with one of '
                f"{', '.join(CURVES)}."
            )
        _refuse(given, curves[1:], f"it needs a [[bench]] of its own, apart from {curves[0]}")
        _refuse(given, ("rate", "units"), "it goes with a capture's channels")
        if curves != ["gain_db"]:
            _refuse(given, (*BESIDE_GAIN, "invert"), "it goes with gain_db")
        _check_lengths({word: given[word] for word in LISTS if word in given}, 1)


def _refuse(given: Mapping[str, Any], words: Sequence[str], why: str) -> None:
    for word in words:
        if word in given:
            raise InputError(f"{word}: {why}.")


def _check_lengths(lists: Mapping[str, Sequence[float]], least: int) -> None:
    (first, values), *others = lists.items()
    if len(values) < least:
        raise InputError(f"{first} has {len(values)} values; it needs at least {least}.")
    for word, other in others:
        if len(other) != len(values):
            raise InputError(
                f"{word} has {len(other)} values and {first} has {len(values)}; give both for every point."
            )
