"""Each Schmitt trigger's trip points, by its equations and by a sweep in ngspice."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from afe.analysis.stability import FAST
from afe.circuit.caveats import caveats
from afe.circuit.circuit import COMMON_MODE, SIGNAL
from afe.circuit.large_signal import large_signal
from afe.design.design import Design
from afe.display import Summarised
from afe.engines.ngspice.transient import State, Waveform, transient
from afe.errors import SimulationError
from afe.parts import Caveat
from afe.sizing.schmitt import TripPoints
from afe.stages.schmitt import Schmitt
from afe.units import format_value

_USES = {"comparator": ["hysteresis", "vos_max|vos"]}
_STEPS = 4000  # in each direction of the sweep


@dataclass(frozen=True, repr=False)
class Trips(Summarised):
    """The voltages at the trigger's input where its output changes, with the part's own hysteresis.

    The part's offset may move both by up to `offset_v` either way. The `spice_` figures are None
    unless ngspice was asked.
    """

    stage: str
    part: str
    inverting: bool
    rising_v: float
    falling_v: float
    threshold_v: float
    hysteresis_v: float
    own_hysteresis_v: float | None
    offset_v: float | None
    spice_rising_v: float | None
    spice_falling_v: float | None
    caveats: tuple[Caveat, ...]

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if name != "caveats"}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        def trip(volts: float, swept: float | None) -> str:
            checked = "" if swept is None else f" (ngspice: {format_value(swept, 'V', 4)})"
            return format_value(volts, "V", 4) + checked

        own = f", of which the part's own is {format_value(self.own_hysteresis_v or 0, 'V')}"
        return f"{self.stage}: {'' if self.inverting else 'non-'}inverting Schmitt trigger", [
            ("trips rising at", trip(self.rising_v, self.spice_rising_v)),
            ("trips falling at", trip(self.falling_v, self.spice_falling_v)),
            ("threshold", format_value(self.threshold_v, "V", 4)),
            ("hysteresis", format_value(self.hysteresis_v, "V") + own * bool(self.own_hysteresis_v)),
            *(
                [("offset moves both by", f"up to ±{format_value(self.offset_v, 'V')}")]
                if self.offset_v
                else []
            ),
            *(("note", str(caveat)) for caveat in self.caveats),
        ]


def triggers(design: Design, spice: bool = False) -> tuple[Trips, ...]:
    """One result for each `schmitt` stage. `spice` also sweeps each up and down in ngspice."""
    return tuple(_trips(design, stage, spice) for stage in design.sized if isinstance(stage, Schmitt))


def _trips(design: Design, stage: Schmitt, spice: bool) -> Trips:
    context, part = design.context(stage), stage.find_part(design.library)
    points, offset = stage.trip_points(context), part.get("vos_max", "vos")
    swept = _sweep(design, stage, points) if spice else None
    return Trips(
        stage.name,
        part.name,
        stage.inverting,
        points.rising,
        points.falling,
        points.threshold,
        points.hysteresis,
        part.get("hysteresis"),
        offset and offset * stage.trigger(context).offset_gain(stage.ratio),
        swept.rising if swept else None,
        swept.falling if swept else None,
        caveats([part], _USES),
    )


def _sweep(design: Design, stage: Schmitt, expected: TripPoints) -> TripPoints:
    """A slow triangle, up and then down, into the stage's own resistors around a behavioural comparator.

    It is a transient run because a DC sweep cannot tell which of two stable states to follow.
    The comparator's state, from −1 to 1, lags by a tenth of a step.
    """
    circuit = design.circuit(stage.name, stage.name)
    model = large_signal(circuit, FAST, lag=0.1 / _STEPS, delays=False).with_values({COMMON_MODE: 0.0})
    margin, state = max(expected.hysteresis / 2, 0.01), model.switches[0].state
    start, turn = expected.falling - margin, expected.rising + margin
    ramp = Waveform(SIGNAL, np.array([0.0, 1.0, 2.0]), np.array([start, turn, start]))
    (piece,) = transient(model, State(), (-0.1, 2.0), 1 / _STEPS, [circuit.output], [ramp])
    volts, states = (piece.voltages[node][piece.time >= 0] for node in (circuit.output, state))
    changes = np.flatnonzero(np.diff(states > 0))
    if len(changes) != 2:
        raise SimulationError(
            f"{stage.name}: swept from {start:.4g} V to {turn:.4g} V and back in ngspice, the output "
            f"changed {len(changes)} times rather than twice."
        )
    rising, falling = (float(volts[k : k + 2].mean()) for k in changes)
    return TripPoints(rising, falling)
