"""The stock values worth trying for one filter section.

Two of the missing timing parts are solved for and then rounded each way; any others are tried at
every stock value.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from afe.errors import InputError
from afe.parts import Part
from afe.sizing.cautions import too_little_spread
from afe.sizing.preference import part_cost
from afe.sizing.prototypes import Shape
from afe.sizing.shelf import Column, Columns, Shelf, columns_of, count, rows, spoken
from afe.sizing.topologies import Topology
from afe.units import format_value

_DB = 20 / math.log(10)
_NEAR_ENOUGH = 0.1  # dB
_POOR = 1.0  # dB
_BUDGET = 16000  # with fewer candidates than this, rounding reaches further


@dataclass(frozen=True)
class Task:
    """A section to size. `tolerances`, of resistors and capacitors, must leave it stable."""

    topology: Topology
    target: Shape
    given: tuple[tuple[str, float], ...]
    tolerances: tuple[float, float]

    @property
    def missing(self) -> list[str]:
        return [name for name in self.topology.needed if name not in dict(self.given)]

    @property
    def omega(self) -> float:
        return 2 * math.pi * self.target.f0

    @property
    def q(self) -> float:
        return self.target.q or 1.0


@dataclass(frozen=True)
class Candidates:
    """`miss` is about each one's worst error in dB, and `cost` what else counts against it."""

    values: Columns
    miss: Column
    cost: Column
    nearest_unstable: float = math.inf

    @property
    def nearest(self) -> float:
        return float(self.miss.min(initial=math.inf))


def candidates(task: Task, shelf: Shelf, opamp: Part) -> Candidates:
    if not task.missing:
        return Candidates(columns_of(dict(task.given)), np.zeros(1), np.zeros(1))
    given = dict(task.given)
    gain = task.topology.gain(given, task.target.gain)
    if problem := too_little_spread(task.topology, given, task.q, gain, shelf):
        raise InputError(problem)
    found = _judged(task, _tried(task, shelf), opamp)
    # What rounding alone explains is no reason to leave the usual ranges.
    if found.nearest > max(_NEAR_ENOUGH, 10 / max(shelf.stock(name).per_decade for name in task.missing)):
        wide = _judged(task, _tried(task, replace(shelf, wide=True)), opamp)
        found = wide if wide.nearest < found.nearest / 2 or not len(found.miss) else found
    if found.nearest > max(_POOR, 2 * found.nearest_unstable):
        raise _too_touchy(task)
    if not len(found.miss):
        raise _no_values(task)
    return found


def _tried(task: Task, shelf: Shelf) -> Columns:
    topology, columns = task.topology, columns_of(dict(task.given))
    columns = _with_gain(task, shelf, columns)
    free = shelf.coarsest_first(name for name in topology.timing if name not in columns)
    while len(free) > topology.order:
        columns = _with_gain(task, shelf, shelf.every(columns, free.pop(0)))
    roots = None
    if len(free) == 2:
        columns, roots = _solved(task, columns, free[0], free[1], near_misses=not shelf.stock(free[0]).exact)
    reach = int(min(max((_BUDGET / max(count(columns), 1)) ** (1 / max(len(free), 1)) / 2, 1), 12))
    if roots is not None:
        columns = shelf.around(columns, free.pop(0), roots, reach)
    if free:
        columns = shelf.around(columns, free[0], _product_left(task, columns), reach)
    return _with_gain(task, shelf, columns)


def _with_gain(task: Task, shelf: Shelf, columns: Columns) -> Columns:
    """An inverting section's gain fixes one of its pair as soon as the other is known."""
    top, bottom = task.topology.gain_pair
    if not task.topology.inverts or (top in columns) == (bottom in columns):
        return columns
    if top in columns:
        return shelf.around(columns, bottom, columns[top] / task.target.gain)
    return shelf.around(columns, top, columns[bottom] * task.target.gain)


def _product_left(task: Task, columns: Columns) -> Column:
    """What the timing parts still missing must multiply to, for the target's f0."""
    known = math.prod(columns[name] for name in task.topology.timing if name in columns)
    return np.asarray(task.omega**-task.topology.order / known)


def _solved(task: Task, columns: Columns, x: str, y: str, near_misses: bool) -> tuple[Columns, Column]:
    """Each candidate once for each real, positive x that gives the target's f0 and Q.

    `a` is linear in each part and x·y is fixed, so that a = constant + p·x + r/x: a quadratic.
    `near_misses` adds those that just fall short of Q, which rounding may favour, if any has a root.
    """
    product, gain = _product_left(task, columns), task.topology.gain(columns, task.target.gain)

    def a(x_value: Column | float, y_value: Column | float) -> Column:
        return np.asarray(task.topology.a(columns | {x: x_value, y: y_value}, gain))

    # Probing at each part's own scale keeps the differences clear of rounding.
    scale = np.sqrt(product) if x[0] == y[0] else np.full(product.shape, 1e4 if x[0] == "R" else 1e-7)
    neither, x_alone, y_alone = a(0, 0), a(scale, 0), a(0, product / scale)
    p, r = x_alone - neither, y_alone - neither
    b = 1 / (task.q * task.omega) - (a(scale, product / scale) - p - r)
    discriminant = b * b - 4 * p * r
    real = discriminant > -1e-9 * b * b
    real |= (discriminant > -b * b / 2) & (near_misses and real.any())
    with np.errstate(all="ignore"):
        half = np.where(real, b + np.copysign(np.sqrt(np.maximum(discriminant, 0)), b), np.nan) / 2
        roots = np.stack([scale * r / half, scale * half / p])
    which, row = np.nonzero(np.isfinite(roots) & (roots > 0))
    return rows(columns, row), roots[which, row]


def _judged(task: Task, columns: Columns, opamp: Part) -> Candidates:
    """The candidates that stay stable at the worst corner of their tolerances."""
    topology = task.topology
    tolerance = {name: task.tolerances[name[0] == "C"] for name in columns}
    damping = topology.damping(columns)
    shifts = {
        name: topology.damping(columns | {name: column * (1 + tolerance[name])}) - damping
        for name, column in columns.items()
    }
    corner = {
        name: column * (1 - np.sign(shifts[name]) * tolerance[name]) for name, column in columns.items()
    }
    stable = (damping > 0) & (topology.damping(corner) > 0)

    slope = max(topology.order, 1 + task.q) if task.target.q else 1
    f0_miss, q_miss = np.log(topology.omega(columns) / task.omega), np.log(np.maximum(damping * task.q, 1e-9))
    miss = _DB * np.hypot(slope * f0_miss, q_miss)
    if topology.inverts:
        miss = np.hypot(miss, _DB * np.log(topology.gain(columns) / task.target.gain) / 4)
    scatter = sum(shift[stable] ** 2 for shift in shifts.values()) / damping[stable] ** 2
    columns = rows(columns, stable)
    cost = np.log1p(scatter / max(task.tolerances[1], 0.01) ** 2)
    cost += part_cost({name: columns[name] for name in topology.needed}, opamp, task.target.f0)
    return Candidates(columns, miss[stable], cost, miss[~stable].min(initial=math.inf))


def _no_values(task: Task) -> InputError:
    f0, q, gain = task.target
    given = ", ".join(f"{name} = {spoken(name, value)}" for name, value in task.given)
    return InputError(
        f"no values of {', '.join(task.missing)} that can be bought give f0 = {format_value(f0, 'Hz')}"
        + (f" and Q = {q:.3g}" if q else "")
        + f" at gain {format_value(gain)}"
        + (f" with {given}. Leave out one of those, or check" if given else ". Check")
        + " the cutoff and the values in stock."
    )


def _too_touchy(task: Task) -> InputError:
    resistors, capacitors = (format_value(tolerance, "%") for tolerance in task.tolerances)
    return InputError(
        f"at gain {format_value(task.target.gain)} and Q = {task.q:.3g}, {resistors} resistors and "
        f"{capacitors} capacitors can make it oscillate. Move gain to a gain stage, use topology = "
        '"multiple-feedback", give fewer values, or set a tighter capacitor_tolerance on this stage.'
    )
