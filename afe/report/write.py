"""The main job: a design's report, as a folder of five files."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path

from afe.analysis.spice import netlist, spice_check
from afe.bench.embed import embedded
from afe.design.design import Design
from afe.design.file import dumps
from afe.display import to_json
from afe.errors import AfeWarning, NgspiceMissingError
from afe.report.folder import RESULTS, fingerprint, require_apart, write_folder
from afe.report.page import render
from afe.report.results import Results, check, existing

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
    require_apart(folder, FILES, map(Path, [*keep, *(entry.file for entry in design.bench if entry.file)]))
    results = check(design)
    if results.response:
        try:
            results = replace(results, spice=spice_check(design))
        except NgspiceMissingError as error:
            warnings.warn(f"the results are not confirmed: {error}", AfeWarning, stacklevel=2)
    files = {DECK: existing(netlist, design) or _NO_DECK, BILL: "", DESIGN: dumps(embedded(design).filled())}
    files[PAGE] = render(results)
    files[RESULTS] = to_json(results.to_dict() | {"files": {n: fingerprint(t) for n, t in files.items()}}) + "\n"
    write_folder(folder, files, overwrite)
    return results
