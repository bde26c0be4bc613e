"""How deep a notch is, as built."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from afe.analysis.response import nominal_gain
from afe.analysis.stability import require_stable
from afe.circuit.caveats import RESPONSE, caveats
from afe.circuit.circuit import Circuit
from afe.circuit.models import expand
from afe.design.design import Design
from afe.display import Summarised
from afe.engines.numeric import Reals, Solver
from afe.errors import InputError
from afe.parts import Caveat
from afe.stages.netlist import Netlist
from afe.stages.notch import Notch
from afe.units import format_value, to_db

_DEEPEST = 1e-10  # 200 dB; a perfect null is rounding noise under this


@dataclass(frozen=True, repr=False)
class NotchDepth(Summarised):
    """Depths are in dB under the pass band. `depth_db` is at the null, which lies at `frequency_hz`.

    `worst_mains_depth_db` has every part at the worse end of its tolerance.
    """

    stage: str
    frequency_hz: float
    depth_db: float
    mains_hz: float
    mains_depth_db: float
    worst_mains_depth_db: float
    caveats: tuple[Caveat, ...]

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "caveats"}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        mains = format_value(self.mains_hz, "Hz")
        return f"Notch depth of {self.stage}", [
            ("at its null", f"{self.depth_db:.1f} dB, at {format_value(self.frequency_hz, 'Hz', 5)}"),
            (f"at {mains}", f"{self.mains_depth_db:.1f} dB"),
            (f"at {mains}, worst tolerances", f"{self.worst_mains_depth_db:.1f} dB"),
            *(("note", str(caveat)) for caveat in self.caveats),
        ]


def notch_depth(design: Design, name: str | None = None) -> NotchDepth:
    """Of the first `notch` stage, or of the stage `name`, which may be a notch drawn as a `netlist`.

    The stage has its real op-amps, an ideal source and no load.
    """
    stage = design.stage(name) if name else next((s for s in design.sized if isinstance(s, Notch)), None)
    if stage is None:
        raise InputError('the design has no notch. Add a stage with type = "notch", or name a stage.')
    circuit, mains = design.circuit(stage.name, stage.name), design.input.mains
    require_stable(circuit)
    solver, level = Solver(circuit), nominal_gain(design, stage.name, stage.name) or 1.0
    null = _null(solver, stage.shape().f0 if isinstance(stage, Notch) else mains)
    tolerances = {f"{stage.name}.{id}": design.tolerance(f"{stage.name}.{id}") for id in stage.components()}

    def depth(gain: float) -> float:
        return -to_db(max(gain / level, _DEEPEST))

    at_null, at_mains = np.abs(solver.ac([null, mains]))
    worst = _most_gain(expand(circuit), design.components, tolerances, mains)
    return NotchDepth(
        stage.name, null, depth(at_null), mains, depth(at_mains), depth(worst), caveats(circuit, RESPONSE)
    )


def _null(solver: Solver, near: float) -> float:
    """Where the gain is least, within an octave each side."""
    from scipy.optimize import minimize_scalar  # slow to import, and the Monte Carlo does without

    f = near * 2 ** (np.linspace(-1, 1, 401) ** 3)  # closest at the centre, for a narrow notch
    k = min(max(int(np.argmin(np.abs(solver.ac(f)))), 1), len(f) - 2)
    found = minimize_scalar(
        lambda offset: abs(solver.ac(f[k] + offset)[0]) ** 2,
        bounds=(f[k - 1] - f[k], f[k + 1] - f[k]),
        options={"xatol": near * 1e-12},
    )
    return float(f[k] + found.x)


def _most_gain(circuit: Circuit, values: dict[str, float], tolerances: dict[str, float], f: float) -> float:
    """The greatest |H| at a corner of the tolerances.

    Each part pushes H a little in the complex plane. Start from the best of the corners that push it
    furthest in some direction, then turn single parts round for as long as that gains.
    """

    @cache
    def h(shares: tuple[float, ...]) -> complex:
        parts = zip(tolerances.items(), shares, strict=True)
        moved = {id: values[id] * (1 + share * tolerance) for (id, tolerance), share in parts}
        return complex(Solver(circuit.with_values(moved)).ac(f)[0])

    def best_of(corners: Reals) -> Reals:
        return np.asarray(max(corners, key=lambda corner: abs(h(tuple(corner)))))

    each = np.eye(len(tolerances))
    pushes = np.array([h(tuple(1e-3 * one)) - h(tuple(0 * one)) for one in each])
    directions = np.exp(1j * math.tau * (np.arange(12) + 0.5) / 12)
    corner = best_of(np.sign((pushes * directions[:, None]).real))
    while ((turned := best_of(np.vstack([corner, corner * (1 - 2 * each)]))) != corner).any():
        corner = turned
    return abs(h(tuple(corner)))


def notch_stages(design: Design) -> list[str]:
    """The stages that `min_notch_depth` is about: the `notch` stages, or else the `netlist` ones."""
    kind = Notch if any(isinstance(stage, Notch) for stage in design.sized) else Netlist
    return [stage.name for stage in design.sized if isinstance(stage, kind)]
