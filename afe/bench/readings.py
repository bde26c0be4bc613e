"""What a bench file holds once it is read: a sweep, a capture, a noise spectrum or a CMRR sweep."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, ClassVar, TypeAlias

from afe.analysis.sweep import Sweep
from afe.display import Summarised
from afe.engines.numeric import Reals
from afe.errors import InputError
from afe.units import format_value

Rows: TypeAlias = Sequence[tuple[str, str]]
SHOWN_DROPS = 10


@dataclass(frozen=True)
class ColumnReading:
    """One column of a file, counted from 1, and what it was taken for."""

    number: int
    header: str
    read_as: str


@dataclass(frozen=True)
class DroppedRow:
    line: int
    reason: str


@dataclass(frozen=True)
class Account:
    """How a file was read. `notes` says what was assumed or left aside."""

    columns: tuple[ColumnReading, ...] = ()
    dropped: tuple[DroppedRow, ...] = ()
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "columns": [asdict(column) for column in self.columns],
            "dropped": [{"line": row.line, "reason": row.reason} for row in self.dropped],
            "notes": list(self.notes),
        }

    def rows(self) -> Rows:
        return [
            *(
                (f"column {c.number}", f"{c.header!r}: {c.read_as}" if c.header else c.read_as)
                for c in self.columns
            ),
            *(("note", note) for note in self.notes),
            *(("dropped", text) for text in self.drops()),
        ]

    def drops(self) -> list[str]:
        """The dropped rows in words, with each run of like neighbours as one."""
        runs: list[tuple[int, int, str]] = []
        for row in self.dropped:
            if runs and runs[-1][1:] == (row.line - 1, row.reason):
                runs[-1] = (runs[-1][0], row.line, row.reason)
            else:
                runs.append((row.line, row.line, row.reason))
        texts = [f"line {a}: {why}" if a == b else f"lines {a} to {b}: {why}" for a, b, why in runs]
        more = [f"and more, from line {runs[SHOWN_DROPS][0]} on"] if len(runs) > SHOWN_DROPS else []
        return texts[:SHOWN_DROPS] + more


@dataclass(frozen=True, eq=False, repr=False)
class MeasuredSweep(Sweep):
    """`input_v` is the drive at each point where the file gives it: peak, peak to peak or rms, as there."""

    kind: ClassVar[str] = "sweep"
    input_v: Reals | None = None
    account: Account = Account()

    def to_dict(self) -> dict[str, Any]:
        drive = None if self.input_v is None else self.input_v.tolist()
        return {"kind": self.kind, **super().to_dict(), "input_v": drive, **self.account.to_dict()}

    def summary(self) -> tuple[str, Rows]:
        phase = self.phase_deg
        span = "not measured" if phase is None else f"{phase.min():.1f}° to {phase.max():.1f}°"
        rows = [*super().summary()[1], ("phase", span), *self.account.rows()]
        return _title("Sweep", self.label), rows


@dataclass(frozen=True, eq=False, repr=False)
class Capture(Summarised):
    """Evenly spaced samples. A channel's unit is "V", "A", "counts", "full scale", or "" if unstated."""

    kind: ClassVar[str] = "capture"
    sample_rate_hz: float
    channels: Mapping[str, Reals]
    units: Mapping[str, str] = field(default_factory=dict)
    label: str = ""
    account: Account = Account()

    @property
    def samples(self) -> int:
        return len(next(iter(self.channels.values())))

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "sample_rate_hz": self.sample_rate_hz,
            "channels": {name: values.tolist() for name, values in self.channels.items()},
            "units": {name: self.units.get(name, "") for name in self.channels},
            **self.account.to_dict(),
        }

    def summary(self) -> tuple[str, Rows]:
        rate, length = self.sample_rate_hz, self.samples / self.sample_rate_hz
        rows = [("samples", f"{self.samples} at {format_value(rate, 'Hz', 5)}: {format_value(length, 's')}")]
        for name, values in self.channels.items():
            span = f"{values.min():.5g} to {values.max():.5g} {self.units.get(name, '')}"
            rows.append(("channel", f"{name!r}: {span.strip()}"))
        return _title("Capture", self.label), [*rows, *self.account.rows()]


@dataclass(frozen=True, eq=False, repr=False)
class NoiseSpectrum(Summarised):
    """Voltage noise density, in V/√Hz, at rising frequencies."""

    kind: ClassVar[str] = "noise"
    frequency_hz: Reals
    noise_v_rthz: Reals
    label: str = ""
    account: Account = Account()

    def to_dict(self) -> dict[str, Any]:
        points = {"frequency_hz": self.frequency_hz.tolist(), "noise_v_rthz": self.noise_v_rthz.tolist()}
        return {"kind": self.kind, **points, **self.account.to_dict()}

    def summary(self) -> tuple[str, Rows]:
        rows = [_points(self.frequency_hz), ("density", _span(self.noise_v_rthz, "V/√Hz"))]
        return _title("Noise spectrum", self.label), [*rows, *self.account.rows()]


@dataclass(frozen=True, eq=False, repr=False)
class CmrrSweep(Summarised):
    """Common-mode rejection at rising frequencies."""

    kind: ClassVar[str] = "cmrr"
    frequency_hz: Reals
    cmrr_db: Reals
    label: str = ""
    account: Account = Account()

    def to_dict(self) -> dict[str, Any]:
        points = {"frequency_hz": self.frequency_hz.tolist(), "cmrr_db": self.cmrr_db.tolist()}
        return {"kind": self.kind, **points, **self.account.to_dict()}

    def summary(self) -> tuple[str, Rows]:
        rows = [_points(self.frequency_hz), ("CMRR", _span(self.cmrr_db, "dB"))]
        return _title("CMRR sweep", self.label), [*rows, *self.account.rows()]


Reading: TypeAlias = MeasuredSweep | Capture | NoiseSpectrum | CmrrSweep


def inverted(reading: Reading) -> Reading:
    """The measurement with its input and output changed over."""
    if isinstance(reading, MeasuredSweep):
        gain, phase, drive = reading.gain_db, reading.phase_deg, reading.input_v
        return replace(
            reading,
            gain_db=0 - gain,
            phase_deg=None if phase is None else 0 - phase,
            input_v=None if drive is None else drive * 10 ** (gain / 20),
        )
    if isinstance(reading, CmrrSweep):
        return replace(reading, cmrr_db=0 - reading.cmrr_db)
    if isinstance(reading, Capture) and len(reading.channels) == 2:
        return replace(reading, channels=dict(reversed(list(reading.channels.items()))))
    raise InputError("--invert changes input and output over, so it needs a sweep or two channels.")


def _title(kind: str, label: str) -> str:
    return f"{kind}: {label}" if label else kind


def _points(frequency_hz: Reals) -> tuple[str, str]:
    return "points", f"{len(frequency_hz)}, from {_span(frequency_hz, 'Hz')}"


def _span(values: Reals, unit: str) -> str:
    return f"{format_value(values.min(), unit)} to {format_value(values.max(), unit)}"
