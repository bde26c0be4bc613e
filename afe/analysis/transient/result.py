"""What a transient run gives."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from afe.display import Summarised
from afe.engines.numeric import Reals
from afe.parts import Caveat
from afe.units import format_value

_LIMITS = {
    "input": "input range",
    "ref": "REF range",
    "internal": "internal swing",
    "output": "output swing",
    "adc": "converter's range",
    "slew": "slew rate",
}


@dataclass(frozen=True)
class Output:
    """The chain's output once settled. It is `clipped` if any stage is, whether or not that shows here."""

    min_v: float
    max_v: float
    clipped: bool


@dataclass(frozen=True)
class Clip:
    """A limit that was met, first at `time_s` and for a `share` of the record.

    `kind` is "input", "ref", "internal", "output" or "slew" on an amplifier, and "adc" at the converter.
    """

    stage: str
    kind: str
    device: str | None
    time_s: float
    share: float

    def __str__(self) -> str:
        where = f" of {self.device}" if self.device and self.device != f"{self.stage}.U" else ""
        return f"{self.stage}: {_LIMITS[self.kind]}{where}, {format_value(self.share, '%', 2)} of the time"


@dataclass(frozen=True, eq=False)
class Samples:
    """Even samples from `start_s`. The converter's have `codes`, counted from the bottom of its range."""

    rate_hz: float
    values: Reals
    unit: str = "V"
    start_s: float = 0.0
    codes: NDArray[np.int64] | None = None

    @property
    def time_s(self) -> Reals:
        return self.start_s + np.arange(len(self.values)) / self.rate_hz

    def to_dict(self) -> dict[str, Any]:
        v = self.values
        figures = (float(v.min()), float(v.max()), float(v.mean())) if len(v) else (None, None, None)
        spread = dict(zip(("min", "max", "mean"), figures, strict=True))
        return {"rate_hz": self.rate_hz, "samples": len(v), "unit": self.unit, **spread}

    def __str__(self) -> str:
        if not len(self.values):
            return "no sample yet; it needs a longer run"
        least, most = float(self.values.min()), float(self.values.max())
        span = _span(least, most) if self.unit == "V" else f"{least:.4g} to {most:.4g} {self.unit}".strip()
        return f"{span}, {len(self.values):,} at {format_value(self.rate_hz, 'S/s')}"


@dataclass(frozen=True, eq=False)
class Switching:
    """A Schmitt trigger's output along the record, and its median input at each trip, before any delay."""

    high: NDArray[np.bool_]
    pulses: int
    rising_v: float | None
    falling_v: float | None

    def to_dict(self) -> dict[str, Any]:
        return {"pulses": self.pulses, "rising_v": self.rising_v, "falling_v": self.falling_v}

    def __str__(self) -> str:
        trips = {"rising": self.rising_v, "falling": self.falling_v}
        levels = [
            f"{way} at {format_value(volts, 'V', 4)}" for way, volts in trips.items() if volts is not None
        ]
        return ", ".join([f"{self.pulses} pulse{'s' * (self.pulses != 1)}", *levels])


@dataclass(frozen=True, eq=False)
class Settling:
    """Each stage's output with no signal, at uneven times.

    After `settling_time_s` the chain's output stays within `tolerance_v` of its resting level; it is
    None if that never comes. `latched` names the first stage that has come to rest somewhere else.
    """

    time_s: Reals
    stages: Mapping[str, Reals]
    settling_time_s: float | None
    tolerance_v: float
    latched: str | None

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("settling_time_s", "tolerance_v", "latched")}

    def __str__(self) -> str:
        if self.latched:
            return f"{self.latched} latches at {format_value(float(self.stages[self.latched][-1]), 'V')}"
        if self.settling_time_s is None:
            return f"has not settled after {format_value(float(self.time_s[-1]), 's')}"
        return f"within {format_value(self.tolerance_v, 'V')} after {format_value(self.settling_time_s, 's')}"


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Summarised):
    """`input_v` and each of `stages` lie along `time_s`. `clipping` starts with the limit met first."""

    signal: str
    frequency_hz: float | None
    amplitude_v: float
    offset_v: float
    seed: int
    rate_hz: float
    input_v: Reals
    stages: Mapping[str, Reals]
    output: Output
    clipping: tuple[Clip, ...]
    slewing: tuple[Clip, ...]
    triggers: Mapping[str, Switching]
    adc: Samples | None
    processing: Mapping[str, Samples]
    power_up: Settling | None
    recovery: Settling | None
    notes: tuple[str, ...]
    caveats: tuple[Caveat, ...]

    @property
    def time_s(self) -> Reals:
        return np.arange(len(self.input_v)) / self.rate_hz

    @property
    def output_v(self) -> Reals:
        return list(self.stages.values())[-1]

    @property
    def duration_s(self) -> float:
        return (len(self.input_v) - 1) / self.rate_hz

    @property
    def first_clipped(self) -> str | None:
        """The stage that clipped first."""
        return self.clipping[0].stage if self.clipping else None

    def to_dict(self) -> dict[str, Any]:
        """The figures, without the samples."""
        plain = ("signal", "frequency_hz", "amplitude_v", "offset_v", "seed", "duration_s", "rate_hz")
        return {name: getattr(self, name) for name in plain} | {
            "output": asdict(self.output),
            "first_clipped": self.first_clipped,
            "clipping": [asdict(clip) for clip in self.clipping],
            "slewing": [asdict(clip) for clip in self.slewing],
            "stages": {n: {"min_v": float(v.min()), "max_v": float(v.max())} for n, v in self.stages.items()},
            "triggers": {name: each.to_dict() for name, each in self.triggers.items()},
            "adc": self.adc and self.adc.to_dict(),
            "processing": {name: each.to_dict() for name, each in self.processing.items()},
            "power_up": self.power_up and self.power_up.to_dict(),
            "recovery": self.recovery and self.recovery.to_dict(),
            "notes": list(self.notes),
            "caveats": [str(caveat) for caveat in self.caveats],
        }

    @property
    def title(self) -> str:
        tone = f" at {format_value(self.frequency_hz, 'Hz', 5)}" if self.frequency_hz else ""
        offset = f" on {format_value(self.offset_v, 'V')} of offset" if self.offset_v else ""
        return f"{self.signal}{tone}, {format_value(self.amplitude_v, 'V')} peak{offset}"

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        return f"Transient: {self.title}, for {format_value(self.duration_s, 's')}", list(self._rows())

    def _rows(self) -> Iterator[tuple[str, str]]:
        yield "output", _span(self.output.min_v, self.output.max_v)
        yield ("clips first", str(self.clipping[0])) if self.clipping else ("clipping", "none")
        yield from (("also clips", str(clip)) for clip in self.clipping[1:])
        yield from (("slews", str(clip)) for clip in self.slewing)
        named: list[tuple[str, object]] = [
            *self.triggers.items(),
            ("samples", self.adc),
            *self.processing.items(),
        ]
        named += [("power-up", self.power_up), ("after overload", self.recovery)]
        yield from ((label, str(each)) for label, each in named if each)
        yield from (("note", note) for note in self.notes)
        if parts := sorted({caveat.part for caveat in self.caveats}):
            yield (
                "note",
                f"Rests on unverified or missing figures of {', '.join(parts)}; `caveats` lists them.",
            )


def _span(least: float, most: float) -> str:
    ends = (format_value(volts, "V", 4) for volts in (least, most))
    return f"{' to '.join(ends)} ({format_value(most - least, 'V', 4)} peak to peak)"
