"""The figures that each kind of part may have."""

from dataclasses import dataclass
from typing import Literal

from afe.tables import Sign
from afe.units import OHM


@dataclass(frozen=True)
class Figure:
    """A `pair` is (low, high) or (above V−, below V+); `by gain` has a value for each of `gains`."""

    unit: str
    meaning: str
    shape: Literal["one", "pair", "list", "by gain"] = "one"
    sign: Sign = "positive"


def _headroom(meaning: str) -> Figure:
    return Figure("V", f"{meaning} (above V−, below V+)", "pair", "any")


_SUPPLIED = {
    "supply": Figure("V", "supply range, rail to rail", "pair"),
    "iq": Figure("A", "quiescent current, per channel"),
    "iq_max": Figure("A", "quiescent current, maximum"),
    "channels": Figure("", "channels in a package"),
}
_AMPLIFIER = {
    **_SUPPLIED,
    "slew": Figure("V/s", "slew rate"),
    "en": Figure("V/√Hz", "input voltage noise at 1 kHz", sign="non-negative"),
    "en_corner": Figure("Hz", "1/f corner of the voltage noise", sign="non-negative"),
    "en_10hz": Figure("V/√Hz", "input voltage noise at 10 Hz"),
    "noise_pp": Figure("V", "input noise from 0.1 to 10 Hz, peak to peak"),
    "current_noise": Figure("A/√Hz", "input current noise at 1 kHz", sign="non-negative"),
    "current_noise_corner": Figure("Hz", "1/f corner of the current noise", sign="non-negative"),
    "vos": Figure("V", "input offset", sign="non-negative"),
    "vos_max": Figure("V", "input offset, maximum", sign="non-negative"),
    "ib": Figure("A", "bias current", sign="non-negative"),
    "ib_max": Figure("A", "bias current, maximum", sign="non-negative"),
    "ios": Figure("A", "offset current", sign="non-negative"),
    "ios_max": Figure("A", "offset current, maximum", sign="non-negative"),
    "input_headroom": _headroom("input range, guaranteed where known"),
    "input_headroom_wide": _headroom("input range on more than ±5 V"),
    "output_headroom": _headroom("output swing, guaranteed where known"),
    "output_headroom_wide": _headroom("output swing on more than ±5 V"),
    "output_headroom_typical": _headroom("output swing, typical"),
}
_REGULATED = {
    "vref": Figure("V", "reference voltage"),
    "vref_range": Figure("V", "limits of the reference voltage", "pair"),
    "vref_resistor": Figure("", "which of R1 and R2 has the reference across it"),
    "divider_min": Figure(OHM, "least resistance across the reference"),
    "divider_max": Figure(OHM, "greatest resistance across the reference"),
    "preset_output": Figure("V", "output where none is asked for"),
    "input_range": Figure("V", "input range", "pair"),
    "output_range": Figure("V", "output range", "pair"),
    "max_load": Figure("A", "output current"),
    "dropout": Figure("V", "dropout"),
    "dropout_max": Figure("V", "dropout, maximum"),
    "dropout_load": Figure("A", "the load at which dropout is given, where it grows with the load"),
    "iq": Figure("A", "quiescent current"),
    "iq_max": Figure("A", "quiescent current, maximum"),
    "noise": Figure("Vrms", "rms output noise"),
    "psrr": Figure("dB", "ripple rejection"),
}
# What a converter's differential PGA has in common with an in-amp. A bandwidth marks a part that has one.
PGA_FIGURES = (
    *("bandwidth", "cmrr", "cmrr_min", "psrr", "gain_error", "gain_error_max"),
    *("r_common", "c_common", "vos", "vos_max", "ib", "ib_max", "internal_headroom"),
)

FIGURES: dict[str, dict[str, Figure]] = {
    "opamp": {
        "gbw": Figure("Hz", "gain-bandwidth product"),
        "aol": Figure("V/V", "open-loop gain"),
        "aol_min": Figure("V/V", "open-loop gain, minimum"),
        "rout": Figure(OHM, "open-loop output impedance", sign="non-negative"),
        "cmrr": Figure("dB", "typical CMRR"),
        "cmrr_min": Figure("dB", "minimum CMRR"),
        "psrr": Figure("dB", "typical PSRR"),
        "psrr_min": Figure("dB", "minimum PSRR"),
        **_AMPLIFIER,
    },
    "inamp": {
        "gain_resistance": Figure(OHM, "K in gain = 1 + K/RG, for a three-amplifier part"),
        "base_gain": Figure("V/V", "B in gain = B·(1 + RF/RG), for a two-amplifier part"),
        "gain_range": Figure("V/V", "gain range", "pair"),
        "gains": Figure("V/V", "the gains at which figures by gain are given", "list"),
        "gain_error": Figure("%", "gain error", "by gain", "non-negative"),
        "gain_error_max": Figure("%", "gain error, maximum", "by gain", "non-negative"),
        "bandwidth": Figure("Hz", "bandwidth", "by gain"),
        "cmrr": Figure("dB", "typical CMRR at DC", "by gain"),
        "cmrr_60hz": Figure("dB", "typical CMRR at 60 Hz", "by gain"),
        "cmrr_1khz": Figure("dB", "typical CMRR at 1 kHz", "by gain"),
        "cmrr_10khz": Figure("dB", "typical CMRR at 10 kHz", "by gain"),
        "cmrr_min": Figure("dB", "minimum CMRR, DC to 60 Hz", "by gain"),
        "cmrr_min_high": Figure("dB", "minimum CMRR at cmrr_min_high_at", "by gain"),
        "cmrr_min_high_at": Figure("Hz", "where cmrr_min_high holds"),
        "psrr": Figure("dB", "typical PSRR", "by gain"),
        "psrr_min": Figure("dB", "minimum PSRR", "by gain"),
        "eno": Figure("V/√Hz", "output voltage noise at 1 kHz", sign="non-negative"),
        "eno_corner": Figure("Hz", "1/f corner of the output noise", sign="non-negative"),
        "en_max": Figure("V/√Hz", "input voltage noise, maximum"),
        "eno_max": Figure("V/√Hz", "output voltage noise, maximum"),
        "voso": Figure("V", "output offset", sign="non-negative"),
        "voso_max": Figure("V", "output offset, maximum", sign="non-negative"),
        "voso_max_narrow": Figure("V", "output offset, maximum, on ±5 V or less", sign="non-negative"),
        "r_differential": Figure(OHM, "differential input resistance"),
        "c_differential": Figure("F", "differential input capacitance"),
        "r_common": Figure(OHM, "common-mode input resistance, each input"),
        "c_common": Figure("F", "common-mode input capacitance, each input"),
        "ref_resistance": Figure(OHM, "resistance into REF"),
        "ref_headroom": _headroom("REF range"),
        "level_shift": Figure("V", "shift from an input to its first-stage output", sign="any"),
        "internal_headroom": _headroom("swing of the first-stage outputs"),
        **_AMPLIFIER,
    },
    "regulator": {
        **_REGULATED,
        "accuracy": Figure("%", "error of a fixed output, maximum"),
        "iadj": Figure("A", "current out of the adjust pin"),
        "iadj_max": Figure("A", "current out of the adjust pin, maximum"),
        "min_load": Figure("A", "load needed to regulate"),
        "min_load_max": Figure("A", "load needed to regulate, maximum"),
        "differential_range": Figure("V", "recommended input minus output", "pair"),
        "noise_ratio": Figure("%", "rms noise from 10 Hz to 10 kHz, as a share of the output"),
    },
    "charge-pump": {
        **_REGULATED,
        "pump_gain": Figure("", "the pump's output over its input, ahead of the regulators"),
        "vref_negative": Figure("V", "size of the negative rail's reference"),
        "vref_range_negative": Figure("V", "limits of the negative rail's reference", "pair"),
        "dropout_negative": Figure("V", "dropout of the negative rail"),
        "switching": Figure("Hz", "switching frequency"),
    },
    "comparator": {
        "hysteresis": Figure("V", "built-in hysteresis", sign="non-negative"),
        "delay": Figure("s", "propagation delay"),
        **{name: _AMPLIFIER[name] for name in ("vos", "vos_max", "input_headroom", "output_headroom")},
        **_SUPPLIED,
    },
    "switch": {
        "ron": Figure(OHM, "on resistance"),
        "ron_max": Figure(OHM, "on resistance, maximum"),
        "ron_3v": Figure(OHM, "on resistance on a supply under 4 V"),
        "leakage": Figure("A", "leakage current"),
        **_SUPPLIED,
    },
}
FIGURES["adc"] = {
    "bits": Figure("", "resolution"),
    "bit_choices": Figure("", "resolutions to choose from", "list"),
    "bits_by_rate": Figure("", "resolution at each of rates", "list"),
    "enob": Figure("", "effective number of bits"),
    "reference": Figure("V", "internal reference"),
    "gains": Figure("V/V", "gain settings", "list"),
    "max_rate": Figure("Hz", "highest sample rate"),
    "rates": Figure("Hz", "data rates", "list"),
    "rates_low_power": Figure("Hz", "data rates in low-power mode", "list"),
    "modulator_rate": Figure("Hz", "sample rate of a sigma-delta modulator"),
    "modulator_rate_low_power": Figure("Hz", "sample rate of the modulator in low-power mode"),
    "sinc_order": Figure("", "order of the decimation filter"),
    "noise": Figure("Vrms", "rms noise at the input: for each of rates, a value for each of gains", "list"),
    "noise_low_power": Figure("Vrms", "rms noise at the input in low-power mode", "list"),
    **{name: FIGURES["inamp"][name] for name in PGA_FIGURES},
    **_SUPPLIED,
}
