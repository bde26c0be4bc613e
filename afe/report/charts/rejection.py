"""What keeps interference out: CMRR, input impedance, the driven leg's loop and supply rejection."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from afe.analysis.interference.cmrr import Cmrr
from afe.analysis.interference.impedance import InputImpedance
from afe.analysis.interference.mains import Hum
from afe.analysis.interference.psrr import Psrr
from afe.analysis.sweep import Sweep
from afe.engines.numeric import Reals
from afe.report.chart import BLUE, FREQUENCY, GREEN, ORANGE, PURPLE, Axis, Chart, Guide, Panel, Series, Style
from afe.report.words import shown
from afe.units import OHM

# The third is dashed because it may lie on the second.
_LOOKS: tuple[tuple[Style, str], ...] = (("line", BLUE), ("line", PURPLE), ("dashed", ORANGE))


def cmrr(result: Cmrr, spice: Sweep | None = None) -> Chart | None:
    curves = {
        "typical": result.typical_curve_db,
        "guaranteed": result.minimum_curve_db,
        "system, worst case": result.system_curve_db,
    }
    confirmed = []
    if spice and result.typical_curve_db is not None:
        confirmed = [Series("ngspice, typical", spice.frequency_hz, spice.gain_db, "dotted", GREEN)]
    return _at_mains("Common-mode rejection", Axis("CMRR", "dB"), result, curves, confirmed)


def impedance(result: InputImpedance) -> Chart | None:
    curves = {
        "differential": result.differential_curve_ohm,
        "common mode, each lead": result.common_mode_curve_ohm,
        "one electrode": result.electrode_curve_ohm,
    }
    return _at_mains("Input impedance", Axis("Impedance", OHM, log=True), result, curves)


def psrr(result: Psrr) -> Chart | None:
    curves = {"positive rail": result.positive_curve_db, "negative rail": result.negative_curve_db}
    return _at_mains("Supply rejection", Axis("PSRR at the input", "dB"), result, curves, looks=_LOOKS[::2])


def _at_mains(
    title: str,
    axis: Axis,
    result: Cmrr | InputImpedance | Psrr,
    curves: Mapping[str, Reals | None],
    more: Sequence[Series] = (),
    looks: Sequence[tuple[Style, str]] = _LOOKS,
) -> Chart | None:
    """The curves that exist, with the mains frequency marked; None if none does."""
    series = [
        Series(label, result.frequency_hz, curve, style, colour)
        for (label, curve), (style, colour) in zip(curves.items(), looks, strict=False)
        if curve is not None
    ]
    if not series:
        return None
    if not axis.log:  # so that a flat curve is not stretched until its rounding shows
        levels = np.concatenate([np.asarray(each.y) for each in series])
        axis = replace(axis, limits=(float(levels.min()) - 5, float(levels.max()) + 5))
    mains = Guide(shown(result.at_hz, "Hz"), result.at_hz)
    return Chart(title, FREQUENCY, [Panel(axis, [*series, *more], [mains], 0.85)])


def leg_loop(hum: Hum) -> Chart | None:
    loop = hum.loop
    if loop is None or loop.phase_deg is None:
        return None
    guides = [Guide("", y=0.0)]
    if hum.crossover_hz:
        guides.append(Guide(f"{shown(hum.phase_margin_deg, '°')} of margin", hum.crossover_hz))
    gain, phase = (Series("loop", loop.frequency_hz, curve) for curve in (loop.gain_db, loop.phase_deg))
    panels = [
        Panel(Axis("Loop gain", "dB"), [gain], guides, 0.6),
        Panel(Axis("Phase", "°"), [phase], (), 0.45),
    ]
    return Chart("The driven leg's loop", FREQUENCY, panels)
