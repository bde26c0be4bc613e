"""What a column's header says: its role, its unit and its trace, in the main European languages."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from afe.bench.read.quantities import DEGREES, DENSITY, RATIO, Unit, parse_unit, plain

# How sure a role is.
HINTED, GENERAL, NAMED, COMPUTED = range(4)


def _any(words: str) -> re.Pattern[str]:
    """Any of these whole words; a final * stands for any ending, and _ for a space or none."""
    choices = "|".join(words.split()).replace("*", r"\w*").replace("_", " ?")
    return re.compile(rf"\b(?:{choices})\b")


_FREQUENCY = _any(
    "freq* frec* frek* frq fre fr ^f ^ν ^fin ^fgen czestotliw* kmitoc* taajuus частот* συχνοτ* ^log_(10_)?f"
)
_ANGULAR = _any("^w$ ^ω ^omega pulsa* kreisfreq* angular")
_TIME = _any("time times timestamp* ^t$ zeit temps tiempo tempo tijd tid czas cas aika время elapsed millis")
_INDEX = _any(
    r"^index ^idx ^n$ ^no$ ^nr$ ^num$ ^samples?(_index|_number|_no)?$ ^points?$ sequence ^n_seq ^in_sa$ "
    r"^unnamed ^row$ ^muestra$"
)
_PHASE = _any(
    "phase* phas ph pha phi fase* faza faz fazis* vaihe* dephasage de[s]?fas* sfasa* angle angulo "
    "angolo winkel "
    "arg theta φ ϕ θ δφ δϕ d_phi ^cph фаз* φαση przesuniecie"
)
_LAG = _any("lag lagging")
_DELAY = _any(
    "delay ^d_t$ δ_t delta_t t_d time_(shift|diff*|lag|offset) retard* retraso ritardo atraso verzogerung "
    "zeitversch* zeitdiff* opoznienie задержка"
)
_GAIN = _any(
    "gain* ganancia guadagno ganho verstarkung* versterking forstarkning wzmocnienie zesileni vahvistus "
    "amplifica* усилени* κερδος transfer* ubertragung* response ^g$ ^g_[vu]$ ^vdb ^db s_21"
)
_LINEAR_GAIN = _any("ratio rapport rapporto verhaltnis ^h$ ^h_(f|s|j_w|jω)$ ^abs_h$ ^a_[vu]$ ^k$ ^k_u$")
_LOSS = _any("attenua* atenua* dampfung tlumienie loss")
_SIZE = _any(
    "magnitud* magn mag abs amplitud* ampl amp ampiezza betrag modul[eo]? level pegel volt voltage voltaje "
    "spannung tension* tensao spanning napiecie амплитуд* напряжени*"
)
_INPUT = _any(
    "(in|input)(?!_[0-9]) [uve]_(in|inp|input|i|e|ein|ent|we|g|gen|src|sig|source)(pp|rms)? ein eingang* "
    "entrada entree ingresso ingang* wejsci* vstup* вход* u_вх source generator stimulus drive"
)
_OUTPUT = _any(
    "out output [uve]_(out|output|o|0|aus|sal|wy|uit)(pp|rms)? u_a aus ausgang* salida sortie uscita saida "
    "uitgang* wyjsci* vystup* выход* u_вых onoise"
)
_SOURCE_OR_SORTIE = _any("^[uv]_s$")
_VOLTAGE = _any(r"^[uv]_\w{0,4}$ ^(ch|channel|canal|kanal)_\w$")
_NOISE = _any("noise [io]noise rausch* bruit ruido rumore ruis szum* шум* density psd asd ^e_n$")
_CMRR = _any("cmrr cmr rrmc trmc gleichtaktunterdr*")
_COMMON_MODE = _any("common_mode [ag]?_cm gleichtakt* mode_commun modo_comun*")
_REAL, _IMAGINARY = _any("real re reel* realteil"), _any("imag* im")
_ASIDE = _any(
    "err error* errore erreur erro fehler sigma σ* std* unc uncert* incert* unsicher* tol toler* deviation "
    "^(d|δ|delta)_[uvf](in|out|req*)? ^d_(fase|phase|gain) v_(cc|dd|ee)$ offset scale div group_delay "
    "period* "
    "^[us]_[uv](in|out) coherence thd margin impedance admittance"
)
_MODELLED = _any(
    "theor* teor* sim simul* calc* expected ideal predicted model* nominal fit berechnet soll max min"
)
_LOG = _any("log lg")
_MEASURE = (
    _any(r"[uv]?(in|out|i|o)?(pp|p_p|pk_pk|peak_to_peak)"),
    _any("[uv]?(in|out|i|o)?(rms|eff)"),
    _any("v?(pk|peak)"),
)

_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\}")
_BEFORE_UNIT = re.compile(
    r"(?:^|[ _])(?:in|en|em|w) |[ _/,:-]|(?<=\d)(?=m?V$)|(?<=[a-z])(?=dB$|(?i:[km]hz|mv)$|Hz$)|(?=°)"
)
_MULTIPLIER = re.compile(
    r"[x×*] ?\d{2}|10 ?\^|\d[eE][-+]?\d|/ ?(10|f_?[c0o]\b)|π|\b(pi|cyc\w*|rpm|kc)\b|(?i:normali[sz]ed freq)"
)
_PREFIXED = re.compile(r"(?<![^\W_])([mμu]v(pp|rms)?|[km]hz|ms)(?![^\W_])", re.IGNORECASE)
_BY_UNIT = {"Hz": "frequency", "s": "time", DEGREES: "phase", DENSITY: "noise", RATIO: "gain", "V": "vout"}
BASES = {
    "frequency": ("Hz",),
    "time": ("s",),
    "delay": ("s",),
    "phase": (DEGREES,),
    "lag": (DEGREES,),
    "noise": (DENSITY,),
    **dict.fromkeys(("gain", "loss", "cmrr"), (RATIO,)),
    **dict.fromkeys(("vin", "vout", "real", "imaginary"), ("V", RATIO)),
    "value": ("V", "A", "counts", "full scale"),
}


@dataclass(frozen=True)
class Meaning:
    """`name` is the header without its unit, and `trace` that without the words for the role."""

    role: str
    rank: int
    unit: Unit | None
    name: str
    trace: str


def words_of(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", plain(text))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))


def is_input(name: str) -> bool:
    words = words_of(name)
    return bool(_INPUT.search(words)) and not _OUTPUT.search(words)


def is_output(name: str) -> bool:
    return bool(_OUTPUT.search(words_of(name)))


def is_source_or_sortie(name: str) -> bool:
    """Vs is the source in English, and the output in French and Spanish."""
    return bool(_SOURCE_OR_SORTIE.search(words_of(name)))


def is_common_mode(name: str) -> bool:
    return bool(_COMMON_MODE.search(words_of(name)))


def has_multiplier(name: str) -> bool:
    return bool(_MULTIPLIER.search(name))


@lru_cache(maxsize=1024)
def meaning(header: str, cell_unit: Unit | None = None) -> Meaning:
    name, unit = _without_unit(unicodedata.normalize("NFKC", header[:200].replace("º", "°")).strip())
    words = words_of(name)
    if re.search(r"\bv?db\b|\b20 log", words) and not unit:
        unit = parse_unit("dB")
    role, rank, implied = _role(name, words, unit or cell_unit)
    unit = unit or (None if cell_unit else parse_unit(implied))
    if role == "frequency" and _LOG.search(words):
        unit, rank = (
            replace(unit or Unit("Hz", "Hz"), form="log", text=f"log {unit.text if unit else 'Hz'}"),
            0,
        )
    elif _LOG.search(words) and not (unit and unit.form == "dB"):
        role = ""  # to an unknown base and scale
    if role == "gain" and "power" in words.split() and not (unit and unit.form == "dB"):
        role = ""  # a ratio of powers, which is no ratio of voltages
    if role in ("vin", "vout") and not (unit and unit.to_peak):
        for pattern, spelling in zip(_MEASURE, ("Vpp", "Vrms", "Vpk"), strict=True):
            if pattern.search(words) and (measure := parse_unit(spelling)):
                unit = replace(unit or measure, to_peak=measure.to_peak)
                break
    return Meaning(
        role,
        HINTED - 1 if _MODELLED.search(words) or (has_multiplier(name) and role == "frequency") else rank,
        unit,
        name,
        _trace(name),
    )


def _without_unit(header: str) -> tuple[str, Unit | None]:
    for match in reversed(list(_BRACKETS.finditer(header))):
        name = f"{header[: match.start()].rstrip()} {header[match.end() :].lstrip()}".strip()
        inside = re.sub(r"^(in|en) ", "", match[match.lastindex or 0].strip())
        unit = parse_unit(inside)
        is_node = re.search(r"\bV$", header[: match.start()], re.IGNORECASE) or name.upper() == "H"
        if unit and not (is_node and len(inside) == 1 and unit.base != "V"):
            return name, unit
    if header not in ("a", "A", "x", "X", "ω") and (unit := parse_unit(header)):
        return "", unit
    if _LINEAR_GAIN.search(words_of(header)) and len(header) < 5:  # A_v is a gain, not A in volts
        return header, None
    for match in _BEFORE_UNIT.finditer(header):
        name, rest = header[: match.start()].strip(" _/,:-"), header[match.end() :].strip()
        if unit := parse_unit(rest):
            # A single letter is more often a subscript, as in V_s or Channel A.
            timed = unit.base == "s" and any(p.search(words_of(name)) for p in (_TIME, _DELAY))
            if (len(rest) > 1 and rest != "min") or rest in "VvВ°%" or timed or len(match[0]) > 1:
                return name, unit
    if stray := _PREFIXED.search(header):
        return header.replace(stray[0], "").strip(), parse_unit(stray[0])
    return header, None


def _role(name: str, words: str, unit: Unit | None) -> tuple[str, int, str]:
    """A role, how sure it is, and the unit that the words imply."""
    base = unit.base if unit else ""
    if name == "#" or _INDEX.search(words):
        return ("time", GENERAL, "") if base == "s" else ("index", NAMED, "")
    if _ASIDE.search(words) or "±" in name or base in ("A", "Ω", "counts", "full scale"):
        return "", HINTED, ""
    if not base and re.match(r"v?p\(", name, re.IGNORECASE):  # SPICE's phase of a node
        return "phase", NAMED, ""
    for role, pattern, implied in (
        ("cmrr", _CMRR, ""),
        ("delay", _DELAY, ""),
        ("lag", _LAG, ""),
        ("phase", _PHASE, ""),
        ("delay", _PHASE, ""),
        ("delay", _LAG, ""),
        ("lag", _DELAY, ""),
        ("real", _REAL, ""),
        ("imaginary", _IMAGINARY, ""),
        ("frequency", _ANGULAR, "rad/s"),
        ("frequency", _FREQUENCY, ""),
        ("time", _TIME, "ms" if words == "millis" else ""),
        ("loss", _LOSS, ""),
    ):
        if pattern.search(words) and base in ("", *BASES[role]):
            return role, NAMED, implied
    if base == DENSITY or _NOISE.search(words):
        return "noise", COMPUTED if is_output(name) else NAMED, "V^2/Hz" if "psd" in words else ""
    if base in ("Hz", "s", DEGREES):
        return _BY_UNIT[base], HINTED, ""
    return _size_role(name, words, base)


def _size_role(name: str, words: str, base: str) -> tuple[str, int, str]:
    top, slash, bottom = name.partition("/")
    if slash and (base or _SIZE.search(words) or all(_VOLTAGE.search(words_of(s)) for s in (top, bottom))):
        backwards = is_input(top) and not is_source_or_sortie(top) and is_output(bottom)
        return "loss" if backwards else "gain", COMPUTED, RATIO
    if slash and is_output(top) and is_input(bottom):
        return "gain", COMPUTED, RATIO
    if base != "V" and _LINEAR_GAIN.search(words):
        return "gain", NAMED, RATIO
    if base != "V" and _GAIN.search(words):
        return "gain", NAMED, ""
    if re.match(r"i[a-z]?\(", name, re.IGNORECASE):
        return "current", HINTED, ""
    if is_input(name) or is_output(name):
        return "vin" if is_input(name) else "vout", NAMED, ""
    if re.match(r"v\(", name, re.IGNORECASE):
        return "vout", GENERAL, ""
    if _SIZE.search(words):
        is_level = base == "V" or (not base and re.search(r"volt|spann|tens|napi|^ampl", words))
        return "vout" if is_level else "gain", GENERAL, ""
    return (
        _BY_UNIT.get(base, "vout" if _VOLTAGE.search(words) else "gain" if words == "a" else ""),
        HINTED,
        "",
    )


def _trace(name: str) -> str:
    """`Channel 2` from `Channel 2 Magnitude`. A node's name in brackets is kept whole."""
    roles = (_SIZE, _PHASE, _GAIN, _REAL, _IMAGINARY)
    pieces = re.findall(r"\w*\([^()]*\)|[^\W_]+|.", name)
    kept = [p for p in pieces if len(p) < 3 or "(" in p or not any(r.fullmatch(words_of(p)) for r in roles)]
    return " ".join("".join(kept).replace("()", "").split()).strip(" :_-")
