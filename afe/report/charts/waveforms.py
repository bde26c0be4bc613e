"""A transient run: each stage against time, the spectrum, what follows the converter, and settling."""

import textwrap

import numpy as np

from afe.analysis.transient.result import Settling, Simulation
from afe.engines.numeric import Reals
from afe.report.chart import BLUE, FREQUENCY, GREEN, GREY, ORANGE, RED, Axis, Chart, Guide, Panel, Series
from afe.report.words import capitalised, one_line

_TIME = Axis("Time", "s")
_HEIGHT = 0.38
_COLUMNS = 2000
_SPECTRUM_RANGE = 1e-7  # of the highest line
_TRACE = "signal"  # one label for all, so that no panel gets a legend


def stages(run: Simulation) -> Chart:
    """A stage that clips is red. A Schmitt trigger passes its input on, so its own output is shown."""
    clipped = {clip.stage for clip in run.clipping}
    panels = [_panel("input", "V", run.time_s, run.input_v, GREY)]
    for name, volts in run.stages.items():
        if name in run.triggers:
            panels.append(_panel(name, "", run.time_s, run.triggers[name].high.astype(float), GREEN))
        else:
            panels.append(_panel(name, "V", run.time_s, volts, RED if name in clipped else BLUE))
    verdict = f"; red stages clip, {run.first_clipped} first" if run.first_clipped else ""
    return Chart(_title(run) + verdict, _TIME, panels)


def samples(run: Simulation) -> Chart | None:
    """The chain's output, the converter's samples and each step's result."""
    named = [("samples", run.adc), *run.processing.items()]
    panels = [
        _panel(name, each.unit, each.time_s, each.values, ORANGE if each is run.adc else GREEN)
        for name, each in named
        if each and len(each.values)
    ]
    output = _panel("output", "V", run.time_s, run.output_v, BLUE)
    return Chart(_title(run), _TIME, [output, *panels]) if panels else None


def spectrum(run: Simulation) -> Chart | None:
    """Without DC. A sine's is one DFT; anything else is averaged over quarters of the record."""
    from scipy.signal import welch

    traces = [
        ("input", run.rate_hz, run.input_v[:-1], GREY),
        ("output", run.rate_hz, run.output_v[:-1], BLUE),
    ]
    if run.adc and len(run.adc.values) > 64:
        traces.append(("samples", run.adc.rate_hz, run.adc.values[:-1], ORANGE))
    series, top = [], 0.0
    for label, rate, values, colour in traces:
        length = len(values) // (1 if run.frequency_hz else 4)
        f, power = welch(values, rate, "blackmanharris", nperseg=length, scaling="spectrum")
        series.append(Series(label, f[1:], np.sqrt(power[1:]), colour=colour))
        top = max(top, float(np.sqrt(power[1:].max())))
    if top < 1e-12:
        return None
    axis = Axis("Level in each bin, rms", "V", log=True, limits=(top * _SPECTRUM_RANGE, top * 3))
    return Chart(_title(run), FREQUENCY, [Panel(axis, series)])


def power_up(run: Simulation) -> Chart | None:
    return _settling("Power-up", run.power_up) if run.power_up else None


def recovery(run: Simulation) -> Chart | None:
    return _settling("After the overload", run.recovery) if run.recovery else None


def _settling(title: str, result: Settling) -> Chart:
    """Up to a little after nothing more is seen to move."""
    time = result.time_s
    moving = np.any([abs(v - v[-1]) > max(np.ptp(v) / 200, 1e-6) for v in result.stages.values()], axis=0)
    end = 1.3 * max(float(time[moving].max(initial=0.0)), result.settling_time_s or 0.0, -time[0]) or time[-1]
    shown = slice(int(np.searchsorted(time, end)) + 1)
    guides = [Guide("", x=result.settling_time_s)] if result.settling_time_s else []
    panels = [
        Panel(_axis(name, "V"), [Series(_TRACE, time[shown], volts[shown].round(9))], guides, _HEIGHT)
        for name, volts in result.stages.items()
    ]
    return Chart(f"{title}: {result}", _TIME, panels)


def _title(run: Simulation) -> str:
    return run.title if "." in run.signal else capitalised(run.title)  # a file's name keeps its case


def _axis(name: str, unit: str) -> Axis:
    return Axis(textwrap.fill(one_line(name), 13, max_lines=2, placeholder="…"), "" if unit == name else unit)


def _panel(name: str, unit: str, time: Reals, values: Reals, colour: str) -> Panel:
    if len(values) > 4 * _COLUMNS:  # the least and the most of each column draw the same picture
        starts = np.linspace(0, len(values), _COLUMNS, endpoint=False).astype(int)
        ends = np.c_[np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)]
        falling = np.diff(values[starts], append=values[-1]) < 0
        time, values = np.repeat(time[starts], 2), np.where(falling[:, None], ends[:, ::-1], ends).ravel()
    series = Series(_TRACE, time, values, "points" if len(values) < 2 else "line", colour)
    return Panel(_axis(name, unit), [series], height=_HEIGHT)
