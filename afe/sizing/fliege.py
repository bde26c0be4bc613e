"""The Fliege notch: its equations, and stock values for the deepest null at the wanted frequency.

With k = RF/RG and Y = s·C1 + k/(s·R1·R2·C2), H = (Y + 1/RA − k/RB)/(Y + 1/RA + 1/RB).
So the null's depth rests on four resistors alone, and the capacitors only place it.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from afe.errors import InputError
from afe.parts import Part
from afe.sizing.pairs import ratio_pair
from afe.sizing.preference import feedback_resistance, part_cost
from afe.sizing.shelf import Column, Columns, Shelf, columns_of, count
from afe.sizing.topologies import Values

TIMING = ("C1", "C2", "R1", "R2")
PARTS = (*TIMING, "RA", "RB", "RF", "RG")
_DEEP_ENOUGH = 1e-3  # 60 dB; the best parts' tolerance allows no more


def omega(v: Values) -> Any:
    return (v["RF"] / v["RG"] / math.prod(v[name] for name in TIMING)) ** 0.5


def quality(v: Values) -> Any:
    return omega(v) * v["C1"] / (1 / v["RA"] + 1 / v["RB"])


def gain(v: Values, frequency: float) -> Any:
    w = math.tau * frequency
    y = 1j * v["C1"] * (w - omega(v) ** 2 / w)
    return abs((y + 1 / v["RA"] - v["RF"] / v["RG"] / v["RB"]) / (y + 1 / v["RA"] + 1 / v["RB"]))


@lru_cache(maxsize=64)
def size(
    frequency: float | None, q: float | None, given: tuple[tuple[str, float], ...], shelf: Shelf, opamp: Part
) -> dict[str, float]:
    """`frequency` may be None where every timing part is given, and `q` where RA or RB is."""
    values = dict(given)
    values |= _feedback(values, shelf, opamp)
    frequency = frequency or omega(values) / math.tau
    best: tuple[float, dict[str, float]] | None = None
    for wide in (False, True):
        reach = replace(shelf, wide=wide)
        columns = _with_divider(_with_timing(values, frequency, q, reach), q, reach)
        if count(columns):
            miss, cost = _judged(columns, frequency, q, opamp)
            row = int(np.argmin(np.round(np.log(miss) + cost / 2, 3)))
            # The usual ranges are left only for a much better notch.
            if best is None or miss[row] < best[0] / 10:
                best = miss[row], {name: float(column[row]) for name, column in columns.items()}
    if best is None:
        raise InputError("no parts that can be had give this notch. Check its frequency, Q and given values.")
    return best[1]


def _feedback(v: dict[str, float], shelf: Shelf, opamp: Part) -> dict[str, float]:
    """RF and RG, in the ratio of RB to RA. Equal parts match best, so a lone given one is repeated."""
    ratio = v["RB"] / v["RA"] if "RA" in v and "RB" in v else 1.0
    near = feedback_resistance(opamp)
    if ratio == 1:
        value = v.get("RF") or v.get("RG") or shelf.resistors.nearest(near)
        return {"RF": v.get("RF", value), "RG": v.get("RG", value)}
    rf, rg = ratio_pair(ratio, shelf.resistors, v.get("RF"), v.get("RG"), near)
    return {"RF": rf, "RG": rg}


def _with_timing(v: dict[str, float], frequency: float, q: float | None, shelf: Shelf) -> Columns:
    """Values near the balanced ones, C2 = C1 and R1 = R2; the last that is free sets the frequency."""
    w, k, columns = math.tau * frequency, v["RF"] / v["RG"], columns_of(v)
    ra = v.get("RA") or v.get("RB", 0) / k
    if q and ra and "C1" not in v and any(name not in v for name in TIMING[1:]):
        columns = shelf.around(columns, "C1", np.array(q * (1 + 1 / k) / (w * ra)), 2)
    free = shelf.coarsest_first(name for name in TIMING if name not in columns)
    for name in free[:-1]:
        kin = [columns[other] for other in TIMING if other in columns and other[0] == name[0]]
        others = [columns[other] for other in TIMING if other in columns and other[0] != name[0]]
        if name == free[0] and count(columns) == 1:
            columns = shelf.every(columns, name)
        else:
            reach = max(round(min(shelf.stock(name).per_decade, 96) / 6), 2)
            columns = shelf.around(columns, name, kin[0] if kin else 1 / (w * others[0]), reach)
    if not free:
        return columns
    return shelf.around(columns, free[-1], (omega(columns | {free[-1]: 1.0}) / w) ** 2)


def _with_divider(columns: Columns, q: float | None, shelf: Shelf) -> Columns:
    """RA and RB, for Q and for a full null."""
    if not count(columns):
        return columns
    k = float(columns["RF"][0] / columns["RG"][0])
    if q and "RA" not in columns and "RB" not in columns:
        columns = shelf.around(columns, "RA", q * (1 + 1 / k) / (omega(columns) * columns["C1"]))
    for name, other, ratio in (("RB", "RA", k), ("RA", "RB", 1 / k)):
        if name not in columns:
            wanted = columns[other] * ratio
            columns = columns | {name: wanted} if k == 1 else shelf.around(columns, name, wanted)
    return columns


def _judged(v: Columns, frequency: float, q: float | None, opamp: Part) -> tuple[Column, Column]:
    """What each candidate lets through or misses Q by, and what else counts against it."""
    miss = gain(v, frequency) + _DEEP_ENOUGH + (np.abs(np.log(quality(v) / q)) / 20 if q else 0)
    # Far from balance, the second op-amp swings more than the signal does.
    w = math.tau * frequency
    imbalance = np.log(w * v["R2"] * v["C2"]) ** 2 + np.abs(np.log(v["C1"] / v["C2"]))
    return miss, imbalance + part_cost({name: v[name] for name in (*TIMING, "RA")}, opamp, frequency)
