"""What the firmware does with the samples: the steps of `[[processing]]`."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from afe import digital
from afe.digital.arguments import MAX_WINDOW
from afe.digital.filters import FAMILIES, MAX_NOTCHES, MAX_ORDER
from afe.errors import InputError
from afe.tables import (
    Key,
    MaybeNumber,
    MaybeText,
    Table,
    Value,
    choice,
    flag,
    integer,
    number,
    parse_choice,
    parse_list,
    parse_number,
    text,
)


@dataclass(frozen=True)
class _Kind:
    """`build` takes the sample rate, and the keys as arguments of the same names."""

    build: Callable[..., digital.Processor]
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()


_EDGE = ("order", "family", "ripple", "zero_phase")
_KINDS = {
    "high-pass": _Kind(digital.high_pass, ("cutoff",), _EDGE),
    "low-pass": _Kind(digital.low_pass, ("cutoff",), _EDGE),
    "notch": _Kind(digital.notch, (), ("frequency", "width", "zero_phase")),
    "comb": _Kind(digital.comb, (), ("frequency", "width", "harmonics", "zero_phase")),
    "difference": _Kind(digital.difference),
    "rectify": _Kind(digital.rectify),
    "decimate": _Kind(digital.decimate, ("factor",), ("average",)),
    "subtract-floor": _Kind(digital.subtract_floor, ("floor",)),
    "envelope": _Kind(digital.envelope, (), ("cutoff", "low_cutoff", "factor")),
    "amplitude": _Kind(digital.amplitude, (), ("cutoff", "low_cutoff", "factor", "floor")),
    "compress": _Kind(digital.compress, (), ("block",)),
    "crossings": _Kind(digital.crossing_counts, (), ("threshold", "hysteresis", "window")),
}
_COMMON = ("type", "name", "from", "note")

Frequencies = Key[Value | Sequence[Value] | None, float | tuple[float, ...] | None]


def _frequencies() -> Frequencies:
    def parse(value: object) -> float | tuple[float, ...]:
        if isinstance(value, list | tuple):
            return parse_list(value, lambda each: parse_number(each, "Hz"))
        return parse_number(value, "Hz")

    return Key(parse, unit="Hz")


@dataclass(frozen=True, repr=False)
class Step(Table):
    """One step after the converter. Its keys are the arguments of its function in `afe.digital`.

    It takes the result of the step before. `from` starts a branch instead: it names an earlier
    step, the `adc` stage, or a `schmitt` stage, whose output is then 0 or 1.
    """

    type: Key[str, str] = Key(lambda value: parse_choice(value, _KINDS, "type"))
    _: KW_ONLY
    name: MaybeText = text()
    from_: MaybeText = text()
    note: MaybeText = text()
    cutoff: MaybeNumber = number("Hz")
    low_cutoff: MaybeNumber = number("Hz")
    order: Key[int | None, int | None] = integer(1, MAX_ORDER)
    family: MaybeText = choice(FAMILIES)
    ripple: MaybeNumber = number("dB")
    frequency: Frequencies = _frequencies()
    width: Frequencies = _frequencies()
    harmonics: Key[int | None, int | None] = integer(1, MAX_NOTCHES)
    zero_phase: Key[bool, bool] = flag()
    factor: Key[int | None, int | None] = integer(1, MAX_WINDOW)
    average: Key[bool, bool] = flag()
    floor: MaybeNumber = number("V", sign="non-negative")
    block: Key[int | None, int | None] = integer(1, MAX_WINDOW)
    threshold: MaybeNumber = number("V", sign="any")
    hysteresis: MaybeNumber = number("V", sign="non-negative")
    window: MaybeNumber = number("s")

    def __post_init__(self) -> None:
        if not self.type:
            raise InputError(f"needs a type. Choose from: {', '.join(_KINDS)}.")
        kind = _KINDS[self.type]
        own = (*kind.required, *kind.optional)
        for word in self._arguments:
            if word not in own:
                keys = ", ".join([*own, *_COMMON[1:]])
                raise InputError(f"{word}: a step of type {self.type!r} has no such key. Its keys: {keys}.")
        for word in kind.required:
            if word not in self._arguments:
                raise InputError(f"a step of type {self.type!r} needs its {word}.")
        if self.ripple and self.family != "chebyshev":
            raise InputError('ripple: only family = "chebyshev" has one; leave it out.')

    @property
    def _arguments(self) -> dict[str, Any]:
        return {word: value for word, value in self.given().items() if word not in _COMMON}

    def removes(self, mains: float) -> bool:
        """Whether the step has a notch at the mains frequency."""
        notches = self.frequency if isinstance(self.frequency, tuple) else (self.frequency or mains,)
        return self.type in ("notch", "comb", "amplitude") and mains in notches

    def processor(self, rate: float, mains: float = 60.0, logic: bool = False) -> digital.Processor:
        """The step for samples at `rate`. `logic` says that they are a comparator's 0 and 1."""
        implied: dict[str, Any] = {}
        if self.type in ("notch", "comb"):
            implied["frequency"] = mains
        elif self.type == "amplitude":
            implied["mains"] = mains
        elif self.type == "crossings":
            if logic == (self.threshold is not None):
                raise InputError("needs either a threshold, or `from` with the name of a schmitt stage.")
            implied["threshold"] = 0.5
        return _KINDS[self.type].build(rate, **implied | self._arguments)
