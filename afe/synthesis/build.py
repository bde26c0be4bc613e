"""From a plan to a design of stock values, trimmed against the whole circuit."""

import math
from dataclasses import replace
from typing import Any

from afe.analysis.passband import passband
from afe.design.body import REFERENCE_ELECTRODE, Body
from afe.design.design import Design
from afe.design.source import Input
from afe.review.knobs import unwarned
from afe.sizing.pairs import ratio_pair, rc_pair
from afe.sizing.stock import CAPACITOR_RANGE, RESISTOR_RANGE, Stock
from afe.stages.adc import ADC
from afe.stages.filters import HighPass, LowPass
from afe.stages.gain import Gain
from afe.stages.in_amp import InAmp
from afe.stages.input_network import InputNetwork
from afe.stages.level_shift import LevelShift
from afe.stages.rc import RCHighPass, RCLowPass
from afe.stages.regulator import Regulator
from afe.stages.stage import Stage
from afe.synthesis.band import Band
from afe.synthesis.front import BELOW_BAND
from afe.synthesis.layout import Slot
from afe.synthesis.plans import Plan
from afe.synthesis.requirements import Requirements

_CLOSE = 0.004  # a miss under this is lost in the parts' tolerance
_HOPELESS = 0.06  # a miss over this that moves no value is not the stock's rounding
_ROUNDS = 10
_RF_CAPACITOR = 100e-12  # any more would load the electrodes
_RF_MARGIN = 20.0  # the least ratio of the RF filter's corner to the high cutoff
_WINDOW = 2.3  # a high-pass's capacitors lie within this factor of the planned size


def trimmed(asked: Requirements, plan: Plan) -> tuple[Design, float]:
    """The design whose peak gain and cutoffs come nearest, and its worst miss as a fraction.

    Each round measures the whole circuit, and moves the aims by what it missed.
    """
    wanted = (plan.gain, *asked.cutoffs)
    aims: tuple[float, ...] = wanted
    tried: list[tuple[Design, float]] = []
    for turn in range(_ROUNDS):
        band = replace(plan.backend.band, low=aims[1], high=aims[2])
        design = _built(asked, plan, band, aims[0] / plan.gain * plan.backend.band.peak / band.peak)
        found = passband(design.circuit())
        ratios = [
            (got or math.inf) / aim
            for got, aim in zip((found.gain, found.low, found.high), wanted, strict=True)
        ]
        tried.append((design, miss := max(abs(ratio - 1) for ratio in ratios)))
        repeated = (
            any(design.components == earlier.components for earlier, _ in tried[-3:-1]) and miss > _HOPELESS
        )
        if repeated or miss < _CLOSE * (1 + turn // 3) or not all(0.4 < ratio < 2.5 for ratio in ratios):
            break
        # Later steps are shorter, so as not to hop to and fro between two stock values.
        aims = tuple(aim / ratio ** (1 if turn < 3 else 0.6) for aim, ratio in zip(aims, ratios, strict=True))
        if aims[1] >= aims[2]:
            break
    return min(tried, key=lambda pair: pair[1])


def _built(asked: Requirements, plan: Plan, band: Band, trim: float) -> Design:
    """`trim` multiplies the gain of the last stage that has any."""
    layout, levels, opamp = list(plan.layout), plan.levels, plan.backend.opamp
    knob = max((k for k, slot in enumerate(layout) if slot.gain > 1), default=None)
    if knob is not None:
        layout[knob] = layout[knob]._replace(gain=max(layout[knob].gain * trim, 1.001))
    stages = [*_front(asked, plan, trim if knob is None else 1.0)]
    stages += [_stage(asked, plan, band, slot) for slot in layout]
    if levels.regulator:
        offset = levels.output - levels.gain * levels.reference
        stages.append(LevelShift(_tidy(offset), _tidy(levels.gain), regulator=levels.regulator.name))
    if asked.adc:
        stages.append(ADC(range=asked.adc))
    with unwarned():  # the finished design's values are remarked on, once
        design = Design(
            stages,
            supply=levels.supply(asked, opamp),
            input=Input(plan.amplitude, asked.electrode_offset, electrode=asked.electrode, mains=asked.mains),
            body=Body(third_electrode=REFERENCE_ELECTRODE),
            opamp=opamp.name,
            resistors=asked.resistors,
            capacitors=asked.capacitors,
            regulators=[Regulator(levels.source.name, name="reference")] if levels.source else [],
        ).filled()
        return replace(design, stages=[replace(stage, capacitors=None) for stage in design.stages])


def _front(asked: Requirements, plan: Plan, trim: float) -> tuple[InputNetwork, InAmp]:
    front, resistors, capacitors = plan.front, Stock(asked.resistors), Stock(asked.capacitors)
    network: dict[str, Any] = {"RB": _stocked(resistors, front.bias, 10.1)}
    if plan.protection:
        network["RS"] = _stocked(resistors, plan.protection)
        across = _stocked(capacitors, _RF_CAPACITOR)
        if 2 * network["RS"] * across * math.tau * asked.cutoffs[1] * _RF_MARGIN < 1:
            network["CD"] = across
    capacitor = front.capacitor and _stocked(capacitors, front.capacitor)
    if front.coupling == "input capacitors":
        network["C"], capacitor = capacitor, None
    least, most = front.part.pair("gain_range") or (1.0, math.inf)
    gain = min(max(_tidy(front.gain * trim), least), most)
    return InputNetwork(**network), InAmp(
        front.part.name, least if gain < 1.004 * least else gain, CG=capacitor
    )


def _stage(asked: Requirements, plan: Plan, band: Band, slot: Slot) -> Stage:
    resistors, capacitors, backend = Stock(asked.resistors), Stock(asked.capacitors), plan.backend
    low, high = map(_tidy, band.corners)
    if slot.kind == "gain":
        rf, rg = ratio_pair(slot.gain - 1, resistors, near=backend.gain_resistor(slot.gain))
        return Gain(_tidy(slot.gain), RF=rf, RG=rg)
    if slot.kind == "block":
        corner = asked.cutoffs[0] / BELOW_BAND
        capacitor = capacitors.nearest(backend.coupling_capacitor(corner))
        return RCHighPass(R=resistors.nearest(1 / (math.tau * corner * capacitor)), C=capacitor)
    shape: dict[str, Any] = {"order": band.order, "family": band.family, "ripple": band.ripple}
    shape["gain"] = _tidy(slot.gain) if slot.gain > 1 else None
    if slot.kind == "low-pass":
        return LowPass(high, **shape) if band.order > 1 else RCLowPass(high)
    capacitor = backend.coupling_capacitor(asked.cutoffs[0])
    if band.order == 1:
        # Straight after the low-pass, it must be a light load.
        near = RESISTOR_RANGE[1] if plan.layout[-1] == slot else 1 / (math.tau * low * capacitor)
        return RCHighPass(low, *rc_pair(low, resistors, capacitors, near=near))
    window = capacitors.between(capacitor / _WINDOW, min(capacitor * _WINDOW, CAPACITOR_RANGE[1]))
    return HighPass(low, **shape, capacitors=window or None)


def _stocked(stock: Stock, value: float, within: float = 2.5) -> float:
    """The nearest in stock. A drawer may hold nothing near, and then the part must be bought."""
    nearest = stock.nearest(value)
    return nearest if 1 / within <= nearest / value <= within else Stock("E6").nearest(value)


def _tidy(target: float) -> float:
    """Targets stay in the file, so they are kept short."""
    return float(f"{target:.4g}")
