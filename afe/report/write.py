"""The main job: a design's report, as a folder of five files."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from afe.analysis.schmitt import triggers
from afe.analysis.spice import netlist, spice_check
from afe.analysis.tolerance import tolerance, tolerance_band
from afe.bench.compare import OUTSIDE, SweepComparison
from afe.bench.diagnose import Diagnosis, diagnose_curve
from afe.bench.embed import embedded
from afe.design.design import Design
from afe.design.file import dumps
from afe.display import to_json
from afe.errors import AfeWarning, InputError, NgspiceMissingError
from afe.files import require_writable
from afe.report.bom import bill, to_csv
from afe.report.folder import RESULTS, fingerprint, require_apart, write_folder
from afe.report.page import render
from afe.report.results import Results, check, existing
from afe.report.symbolic import symbolic_check

PAGE, DECK, BILL, DESIGN = "report.html", "circuit.cir", "bom.csv", "design.toml"
FILES = (PAGE, RESULTS, DECK, BILL, DESIGN)
_NO_DECK = "* afe wrote no deck: the circuit has no solution. The findings in report.html say why.\n.end\n"


def write_report(
    design: Design,
    folder: str | PathLike[str],
    *,
    overwrite: bool = False,
    keep: Iterable[str | PathLike[str]] = (),
) -> Results:
    """Write report.html, results.json, circuit.cir, bom.csv and design.toml, and return the results.

    An earlier report's files are replaced; others of the same names, only if told to `overwrite`.
    The design's bench files and the paths in `keep` never are.
    """
    folder = Path(folder)
    require_writable(folder)
    results = check(design)
    require_apart(folder, FILES, map(Path, [*keep, *(entry.file for entry in design.bench if entry.file)]))
    results, design_file = _in_full(results), dumps(embedded(design).filled())
    files = {
        PAGE: render(results, fingerprint(design_file)),
        DECK: existing(netlist, design) or _NO_DECK,
        BILL: to_csv(bill(design)),
        DESIGN: design_file,
    }
    prints = {name: fingerprint(text) for name, text in files.items()}
    write_folder(folder, files | {RESULTS: to_json(results.to_dict() | {"files": prints}) + "\n"}, overwrite)
    return results


def _in_full(results: Results) -> Results:
    """With the other two engines and the tolerances, which `check` leaves out."""
    results = replace(results, diagnoses=tuple(_diagnoses(results)))
    design, built = results.design, results.response
    if built is None:
        return replace(results, symbolic=symbolic_check(design))
    try:
        results = replace(results, spice=spice_check(design), triggers=triggers(design, spice=True))
    except NgspiceMissingError as error:
        warnings.warn(f"{error} The report is written without it.", AfeWarning, stacklevel=3)
    # A quarter of the points draws a smooth band, except about a notch.
    f = built.frequency_hz[::4]
    for notch in results.notches:
        f = np.union1d(f, notch.frequency_hz * np.geomspace(1 / 1.3, 1.3, 41))
    return replace(
        results,
        symbolic=symbolic_check(design),
        tolerance=existing(tolerance, design),
        tolerance_band=existing(tolerance_band, design, f),
    )


def _diagnoses(results: Results) -> Iterator[Diagnosis]:
    for curve in results.bench:
        if isinstance(curve, SweepComparison) and curve.verdict == OUTSIDE:
            try:
                yield diagnose_curve(results.design, curve)
            except InputError as error:  # too many parts
                warnings.warn(f"{curve.label}: {error}", AfeWarning, stacklevel=4)
