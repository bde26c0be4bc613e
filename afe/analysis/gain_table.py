"""Gain, band and noise at each position of a gain switch."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from afe.analysis.noise import noise_totals
from afe.analysis.passband import passband
from afe.analysis.response import nominal_gain
from afe.design.design import Design
from afe.display import Summarised
from afe.errors import CircuitError
from afe.parts import Caveat
from afe.stages.gain import Gain
from afe.units import OHM, format_value


@dataclass(frozen=True)
class Setting:
    """`RG`, `CG`, `stage_gain` and `corner_hz` are the leg's, with the switch's resistance counted.

    The rest are the whole chain's, as `response` and `noise` define them; they are None at a
    setting where the circuit is unstable.
    """

    select: int
    RG: float | None
    CG: float | None
    stage_gain: float
    corner_hz: float | None
    nominal_gain: float | None
    gain: float | None = None
    low_cutoff_hz: float | None = None
    high_cutoff_hz: float | None = None
    input_rms_v: float | None = None

    def __str__(self) -> str:
        leg = f"RG {format_value(self.RG, OHM, 4) if self.RG else 'open'}"
        if self.gain is None or self.input_rms_v is None:
            return f"{leg}: the circuit has no steady response"
        low = format_value(self.low_cutoff_hz, "Hz") if self.low_cutoff_hz else "DC"
        high = format_value(self.high_cutoff_hz, "Hz") if self.high_cutoff_hz else "no limit"
        rms = format_value(self.input_rms_v, "V")
        return f"{leg}: gain {format_value(self.gain, digits=4)}, {low} to {high}, {rms} rms"


@dataclass(frozen=True, repr=False)
class GainTable(Summarised):
    """One switch at each of its positions, with any other left where the design has it."""

    stage: str
    selected: int
    switch_resistance: float | None
    settings: tuple[Setting, ...]
    caveats: tuple[Caveat, ...]

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if name != "caveats"}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        return f"Settings of {self.stage}", [
            *((f"{s.select}{' (selected)' * (s.select == self.selected)}", str(s)) for s in self.settings),
            *(("note", str(caveat)) for caveat in self.caveats),
        ]


def gain_tables(design: Design) -> tuple[GainTable, ...]:
    """One table for each `gain` stage that has more than one setting."""
    switched = [stage for stage in design.sized if isinstance(stage, Gain) and len(stage.legs) > 1]
    return tuple(_table(design, stage) for stage in switched)


def _table(design: Design, stage: Gain) -> GainTable:
    filled, settings, caveats = design.filled(), [], set(stage.caveats(design.context(stage)))
    for select, leg in enumerate(stage.legs, 1):
        at_setting = filled.with_values({f"{stage.name}.select": select})
        own = replace(stage, select=select)
        rg = leg if math.isfinite(leg) else None
        setting = Setting(select, rg, own.capacitor, own.real_gain, own.real_corner, nominal_gain(at_setting))
        try:
            heard, band = noise_totals(at_setting), passband(at_setting.circuit())
        except CircuitError:
            settings.append(setting)
            continue
        settings.append(
            replace(
                setting,
                gain=band.gain,
                low_cutoff_hz=band.low,
                high_cutoff_hz=band.high,
                input_rms_v=heard.input_rms_v,
            )
        )
        caveats.update(heard.caveats)
    return GainTable(
        stage.name, stage.select, stage.switch_resistance, tuple(settings), tuple(sorted(caveats))
    )
