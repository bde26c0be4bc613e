"""Each stage's H(s) from SymPy, and how well the built-in solver agrees with it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from afe.analysis.sweep import log_grid
from afe.analysis.transfer import transfer_function
from afe.circuit.blocks import Modelling
from afe.circuit.models import expand
from afe.design.design import Design
from afe.engines.numeric import Solver
from afe.engines.symbolic import s
from afe.errors import CircuitError

_DEPTH = 1e-3  # compared down to this share of the peak


@dataclass(frozen=True)
class SymbolicCheck:
    """`by_stage` has H(s), and `lacking` says why a stage has none. `error` is the worst relative one."""

    by_stage: dict[str, Any]
    lacking: dict[str, str]
    error: float | None

    def to_dict(self) -> dict[str, Any]:
        return {"stages": list(self.by_stage), "error": self.error}


def symbolic_check(design: Design) -> SymbolicCheck:
    """Each stage alone, with ideal amplifiers."""
    by_stage, lacking, errors = {}, {}, []
    for stage in design.sized:
        try:
            h = transfer_function(design, stage.name)
            errors.append(_error(design, stage.name, h))
            by_stage[stage.name] = h
        except CircuitError as error:
            lacking[stage.name] = str(error)
    return SymbolicCheck(by_stage, lacking, max(errors, default=None))


def _error(design: Design, name: str, h: Any) -> float:
    f = 1.0123 * log_grid(0.01, 1e6, 5)  # off the round frequencies at which an ideal circuit may ring
    circuit = expand(design.circuit(name, name, electrodes=False), Modelling(ideal=True))
    numeric = Solver(circuit).ac(f)
    values = {sympy.Symbol(id): sympy.Float(value) for id, value in design.components.items()}
    exact = sympy.lambdify(s, h.xreplace(values), "math")
    formula = np.array([complex(exact(2j * np.pi * each)) for each in f])
    compared = np.abs(numeric) > _DEPTH * np.abs(numeric).max()
    return float(np.abs(formula[compared] / numeric[compared] - 1).max(initial=0.0))
