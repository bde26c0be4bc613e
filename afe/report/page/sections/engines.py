"""How well the three engines agree."""

from typing import Any

from afe.analysis.spice import DEPTH_DB
from afe.report.chart import FREQUENCY, GREEN, Axis, Chart, Guide, Panel, Series
from afe.report.results import Results

TITLE = "Agreement of the engines"

# The agreement that afe is tested to.
GAIN_DB, NOISE, CMRR_DB, SYMBOLIC = 0.01, 0.01, 0.1, 1e-6


def content(results: Results) -> dict[str, Any]:
    spice, symbolic = results.spice, results.symbolic
    rows: list[tuple[str, str, float | None, float | None, str]] = []
    if spice:
        engine = f"ngspice {spice.version}"
        rows += [
            (engine, f"gain, to {DEPTH_DB:g} dB under the peak", spice.gain_error_db, GAIN_DB, "dB"),
            (engine, "total noise", spice.noise_error, NOISE, "%"),
            (engine, "CMRR", spice.cmrr_error_db, CMRR_DB, "dB"),
            (engine, "DC point, at every node", spice.dc_error_v, None, "V"),
        ]
    if symbolic:
        rows.append(("SymPy", "each stage's H(s), relative", symbolic.error, SYMBOLIC, ""))
    return {"rows": [row for row in rows if row[2] is not None], "chart": _residual(results)}


def _residual(results: Results) -> Chart | None:
    if not (results.spice and results.response):
        return None
    f, error = results.spice.sweep.frequency_hz, results.spice.residual_db
    reach = 1.2 * max(GAIN_DB, results.spice.gain_error_db)
    limits = [Guide("tested to", y=GAIN_DB), Guide("", y=-GAIN_DB)]
    series = Series("ngspice less built-in", f, error, colour=GREEN)
    panel = Panel(Axis("Residual", "dB", limits=(-reach, reach)), [series], limits, 0.45)
    return Chart("Gain in ngspice, less the built-in solver's", FREQUENCY, [panel])
