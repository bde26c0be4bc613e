"""The search for stock values, beside rounding each exact value as a calculator does.

python benchmarks/stock_values.py [CUTOFFS]

Prints the table of docs/stock-values.md, and fails if the search passes its stated limits.
"""

import math
import sys
import time

import numpy as np

import afe
from afe.sizing.cascade import search
from afe.sizing.stock import Stock

LIMITS_DB = {"E192": 0.03, "E96": 0.03, "E24": 0.15, "E12": None, "E6": None}
ORDERS = range(2, 9)
X = np.geomspace(0.1, 10, 401)


def error_db(stage) -> float:
    """The worst miss of the Butterworth formula, from the parts alone."""
    s, h = 2j * np.pi * stage.cutoff * X, np.ones(len(X), complex)
    for v in stage.sections:
        if v.C2 is None:
            top, bottom = s * v.R1 * v.C1, 1 + s * v.R1 * v.C1
        else:
            top = s * s * v.R1 * v.R2 * v.C1 * v.C2
            bottom = 1 + s * (v.R2 * (v.C1 + v.C2) if stage.high_pass else v.C1 * (v.R1 + v.R2)) + top
        h *= (top if stage.high_pass else 1) / bottom
    ideal = -10 * np.log10(1 + X ** (2 * stage.order * (-1 if stage.high_pass else 1)))
    return float(np.abs(20 * np.log10(np.abs(h)) - ideal).max())


def rounded(kind, cutoff: float, order: int, series: str):
    """Stock capacitors, exact resistors for them, and then each resistor to its nearest stock value."""
    exact = afe.Design([kind(cutoff, order)], resistors="exact").sized[0]
    nearest = Stock(series).nearest
    sections = [
        {name: nearest(value) if name[0] == "R" else value for name, value in section.given().items()}
        for section in exact.sections
    ]
    return kind(cutoff, order, sections=sections)


def searched(kind, cutoff: float, order: int, series: str):
    return afe.Design([kind(cutoff, order)], resistors=series).sized[0]


def main() -> int:
    cutoffs = np.geomspace(3, 2000, int(sys.argv[1]) if sys.argv[1:] else 40).tolist()
    cases = [(kind, f, order) for kind in (afe.LowPass, afe.HighPass) for order in ORDERS for f in cutoffs]
    print(f"{len(cases)} filters a row; errors in dB\n")
    print("| Resistors | Search, median | Search, worst | Rounding, median | Rounding, worst | Time ratio |")
    print("|---|---|---|---|---|---|")
    failed = False
    for series, limit in LIMITS_DB.items():
        errors, seconds = [], []
        for method in (searched, rounded):
            search.cache_clear()
            start = time.process_time()
            stages = [method(*case, series) for case in cases]
            seconds.append(time.process_time() - start)
            errors.append([error_db(stage) for stage in stages])
        cells = " | ".join(f"{figure(each):.3f}" for each in errors for figure in (np.median, max))
        ratio = f"{seconds[0] / seconds[1]:.1f} ({1e3 * seconds[0] / len(cases):.0f} ms a filter)"
        print(f"| {series} | {cells} | {ratio} |", flush=True)
        failed |= max(errors[0]) > (limit or math.inf)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
