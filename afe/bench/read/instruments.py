"""What some instruments leave unsaid in their headers, or say elsewhere."""

import json
import re
from contextlib import suppress
from itertools import pairwise

import numpy as np

from afe.bench.read.cells import SPACES, Notation, is_number, split
from afe.bench.read.quantities import RATIO, parse_suffix, parse_unit
from afe.bench.read.table import Column, Table
from afe.errors import InputError

_GAP = r"""[\s"':=,;]*(?:(?:CH\d|Analog):)?"""
_VALUE = r"(\d+(?:[.,]\d+)?(?:e[-+]?\d{1,3})?) ?([^\W\d_]*)"
_UNIT = r"(?: ?[(\[]([^)\]\n]{1,8})[)\]])?"
_RATE = re.compile(
    r"(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|acquisition rate|abtastrate|"
    rf"\bfs(?= ?[=:])){_UNIT}{_GAP}{_VALUE}",
    re.IGNORECASE,
)
_INTERVAL = re.compile(
    r"(?:sampl(?:e|ing)[ _]?(?:interval|period)|time interval|\b[tx]_?inc\w*|"
    rf"\bdelta[_ ]x){_UNIT}{_GAP}{_VALUE}",
    re.IGNORECASE,
)


def settings_beside(lines: list[str], separator: str) -> tuple[list[str], list[str]]:
    """Tektronix puts each channel's settings in three columns beside its first samples. Part the two."""
    start = next((i for i, line in enumerate(lines[:10]) if "record length" in line.lower()), None)
    first = [] if start is None or separator == SPACES else split(lines[start], separator)
    if start is None or len(first) < 5 or not (is_number(first[3]) and is_number(first[4])):
        return lines, []
    blocks = [i for i, cell in enumerate(first) if cell.lower() == "record length"]
    lines, settings = list(lines), []
    for number, line in enumerate(lines[start : start + 30], start):
        cells = split(line, separator)
        for i in blocks:
            settings.append(";".join(cells[i : i + 2]))
            cells[i : i + 3] = [""] * 3
        lines[number] = separator.join(f'"{cell}"' if separator in cell else cell for cell in cells)
    return lines, settings


def complete_headers(table: Table, file_name: str) -> None:
    """Give the columns the headers that the rest of the file implies, and find a stated sample rate."""
    filled = [column for column in table.columns if column.count]
    table.rate = table.rate or _stated_rate(table)
    if not any(column.header for column in filled):
        _name_from_settings(table, filled)
    _opensignals(table, filled)
    _openbci(table, filled)
    _multisim(table, filled, file_name)
    _wrdata(filled)
    _yokogawa(table, filled)
    units = _setting(table, "vertical units?")
    if len(set(units)) == 1 and parse_unit(units[0]):
        for column in filled:
            if re.fullmatch(r"(ch|math|ref) ?\d", column.header, re.IGNORECASE):
                column.header += f" ({units[0]})"


def _setting(table: Table, name: str) -> list[str]:
    """Each value of a setting, which may be given for several channels on one line or on many."""
    found = re.findall(rf"""(?:^|(?<=[,;\t]))[#%" ]*{name}["\s]*[:=,;\t]+(.*)""", table.preamble, re.I | re.M)
    cells = (cell.strip('" ') for values in found for cell in re.split(r"[,;\t]| ?CH\d:", values))
    return [cell for cell in cells if cell and not re.fullmatch(name, cell, re.IGNORECASE)]


def _stated_rate(table: Table) -> float | None:
    text = table.preamble[:100_000]
    # Rigol: "Start,Increment" in the header, with their values on the line below.
    for names, values in pairwise(line for line in text.lower().split("\n") if line.strip()):
        separator = next((mark for mark in "\t;|," if mark in names), SPACES)
        if "increment" in names and "start" in split(names, separator):
            below = dict(zip(split(names, separator), split(values, separator), strict=False))
            text = f"sample interval: {below.get('increment')}"
    for pattern, power in ((_RATE, 1), (_INTERVAL, -1)):
        if match := pattern.search(text):
            digits, spelt = match[2], match[3] or match[1] or ""
            with suppress(InputError):  # 1,000 could be either, so the rate is not known
                number = Notation(point=False, comma=False).number(digits)
                unit = parse_suffix(
                    re.sub(r"(?i)(sa?|samples?)(/s|ps)?$", "Hz", spelt) if power > 0 else spelt
                )
                value = number[0] * (unit.scale if unit else 1) if number else 0
                if 1e-15 < value < 1e15:
                    return float(value**power)
    return None


def _name_from_settings(table: Table, filled: list[Column]) -> None:
    """Tektronix and GW Instek have no header, but a time and a value for each source. BioSPPy has labels."""
    sources, labels = _setting(table, "source"), _setting(table, "labels")
    if _setting(table, "horizontal units") and len(filled) == 2 * max(len(sources), 1):
        for time, value, name in zip(filled[::2], filled[1::2], sources or ["CH1"], strict=True):
            time.header, value.header = "Time (s)", name
    elif len(labels) == len(filled):
        for column, label in zip(filled, labels, strict=True):
            column.header = f"{label} (counts)" if _setting(table, "resolution") else label


def _opensignals(table: Table, filled: list[Column]) -> None:
    """A JSON comment names the columns. Those that are not labelled are a counter and digital pins."""
    if "opensignals" not in table.preamble.lower() or not (
        found := re.search(r"^\W{0,5}?(\{.*\})", table.preamble, re.M)
    ):
        return
    with suppress(ValueError, KeyError, TypeError, AttributeError, RecursionError):
        devices = sorted(json.loads(found[1]).values(), key=lambda device: device.get("position", 0))
        names = [(name, name in device["label"]) for device in devices for name in device["column"]]
        for column, (name, is_signal) in list(zip(filled, names, strict=True)):
            whole = np.array_equal(column.values, column.values.round(), equal_nan=True)
            column.header = f"{name} (counts)" if is_signal and whole else str(name)
            column.role = "" if is_signal else "skip"


def _openbci(table: Table, filled: list[Column]) -> None:
    """The channels are in microvolts. Older files have no header: a counter, the channels, three axes."""
    if "%openbci" not in table.preamble.lower():
        return
    if not any(column.header for column in filled):
        channels = max((n for n in (4, 8, 16) if n < len(filled)), default=0)
        for number, column in enumerate(filled[1 : channels + 1]):
            column.header = f"EXG Channel {number}"
    for column in filled:
        if column.header.upper().startswith("EXG"):
            column.header += " (µV)"
        else:
            column.role = "skip"


def _multisim(table: Table, filled: list[Column], name: str) -> None:
    """X and Y have no units. A transient starts at zero, which a sweep cannot."""
    is_sweep = False
    for column in filled:
        if not (match := re.fullmatch(r"([XY])--Trace \d+::\[(.*)\]", column.header, re.IGNORECASE)):
            continue
        values = column.values[np.isfinite(column.values)]
        if match[1] in "Xx":
            is_sweep = values.min() > 0 and values.max() > 1
            column.header += " frequency (Hz)" if is_sweep else " time (s)" if values.min() == 0 else ""
            continue
        if is_sweep and (values.min() < 0 or "phase" in name.lower()):
            table.doubt = "this looks like Multisim's phase or dB export; give the file of linear magnitudes"
        table.notes.append(f"Multisim states no units; Y is taken as {'a ratio' if is_sweep else 'volts'}.")
        column.header = f"{match[2]} ({RATIO if is_sweep else 'V'})"


def _wrdata(filled: list[Column]) -> None:
    """ngspice's `wrdata` gives a complex vector two columns of one name, and each vector its frequency."""
    if not filled or filled[0].header != "frequency":
        return
    for real, imaginary in pairwise(filled):
        if real.header == imaginary.header and re.fullmatch(r"v\(.*\)", real.header, re.IGNORECASE):
            real.header, imaginary.header = f"{real.header} real", f"{real.header} imaginary"


def _yokogawa(table: Table, filled: list[Column]) -> None:
    """There is no header: the last setting only looks like one."""
    names, units = _setting(table, "tracename"), _setting(table, "vunit")
    if len(names) == len(units) == len(filled):
        for column, name, unit in zip(filled, names, units, strict=True):
            column.header = f"{name} ({unit})"


def mark_reference(table: Table) -> None:
    """WaveForms measures its other channels against channel 1, and divides by it unless told not to."""
    sizes = [c for c in table.columns if re.match(r"(channel |c)\d magnitude", c.header, re.IGNORECASE)]
    sizes.sort(key=lambda column: column.trace)
    if len(sizes) < 2 or not sizes[0].trace.endswith("1") or "moku" in table.preamble.lower():
        return
    reference, *others = sizes
    relative = [word.lower() for word in _setting(table, "relative")]
    if relative[1:2] == ["no"] or any(column.role == "vout" for column in others):
        reference.role = "vin"
        for column in others:
            column.role = "vout"
    else:
        reference.role, reference.read_as = "reference", "the reference, already divided out"
        if not relative:
            table.notes.append(
                f"{others[0].trace} is taken as already relative to {reference.trace}, "
                "as WaveForms saves it. "
                f"If it is not, pass --trace '{others[0].trace}/{reference.trace}'."
            )
