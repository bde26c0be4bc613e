"""Every way to meet the requirements, best first, judged by quick estimates."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from operator import attrgetter

from afe.circuit.elements import FOUR_KT
from afe.parts import Part
from afe.synthesis.amplifiers import EFFORTS, UTMOST, Effort, part_cost, room, suited
from afe.synthesis.band import bands
from afe.synthesis.front import Front, fronts
from afe.synthesis.layout import Backend, Slot
from afe.synthesis.levels import Levels, choices
from afe.synthesis.requirements import Requirements, rounded

FILL = 0.8  # of the output's range, for a gain that is left free
SLACK = 1.03  # an estimate this far past a limit may still prove to be inside it
_CMRR_SLACK = 0.1  # dB
PROTECTION = (10e3, 4.7e3, 1e3, 0.0)
CUTOFF_RANGE = (1e-3, 50e3)
_SUPPLY_USE = 0.95
_GAIN_SHARES = (1, 0.5, 0.1, 0.02)


@dataclass(frozen=True)
class Plan:
    """A chain before it is sized. `protection` is the resistor in each lead; `figures` are estimates."""

    levels: Levels
    front: Front
    protection: float
    backend: Backend
    layout: tuple[Slot, ...]
    gain: float
    amplitude: float
    figures: Mapping[str, float]
    cost: float
    compromise: bool


def plans(asked: Requirements) -> Iterator[Plan]:
    """Sound plans come before compromises, and a free gain is lowered only when nothing else will do."""
    for gain, amplitude in _sizes(asked):
        compromises = []
        for effort in EFFORTS:
            found = sorted(_at_effort(asked, gain, amplitude, effort), key=attrgetter("cost"))
            yield from (plan for plan in found if not plan.compromise)
            compromises += [plan for plan in found if plan.compromise]
        yield from sorted(compromises, key=attrgetter("cost"))


def has_plan(asked: Requirements) -> bool:
    """Quicker than `plans`, since it ranks none."""
    return any(any(_at_effort(asked, *size, effort)) for size, effort in product(_sizes(asked), EFFORTS))


def _sizes(asked: Requirements) -> list[tuple[float, float]]:
    """The gains to try, each with the signal's amplitude."""
    widest = _widest_swing(asked)
    if widest <= 0 or asked.cutoffs[0] < CUTOFF_RANGE[0] or asked.cutoffs[1] > CUTOFF_RANGE[1]:
        return []
    amplitude = asked.amplitude or asked.usual.amplitude
    if not asked.gain:
        gains = (rounded(max(share * FILL * widest / amplitude, 1.0), 2, up=False) for share in _GAIN_SHARES)
        return [(gain, amplitude) for gain in dict.fromkeys(gains)]
    fitting = max(rounded(FILL * widest / asked.gain, 2, up=False), asked.usual.least_amplitude)
    return [(asked.gain, asked.amplitude or min(amplitude, fitting))]


def _widest_swing(asked: Requirements) -> float:
    """How far the output can go each way, with the op-amp that goes furthest."""
    opamps = suited("opamp", asked.supply.rails, asked.opamp)
    swings = (_output_swing(asked, levels, opamp) for levels in choices(asked) for opamp in opamps)
    return max(swings, default=0.0)


def _swing(opamp: Part, rails: tuple[float, float], level: float) -> float:
    """A filter's op-amp is a follower, so its inputs go as far as its output."""
    return min(room(opamp, "input", rails, level), room(opamp, "output", rails, level))


def _output_swing(asked: Requirements, levels: Levels, opamp: Part) -> float:
    rails = asked.supply.rails
    swing = min(
        levels.gain * _swing(opamp, rails, levels.reference), room(opamp, "output", rails, levels.output)
    )
    return min(swing, levels.output - asked.adc[0], asked.adc[1] - levels.output) if asked.adc else swing


def _at_effort(asked: Requirements, gain: float, amplitude: float, effort: Effort) -> Iterator[Plan]:
    rails = asked.supply.rails
    for levels, band in product(choices(asked), bands(asked)):
        opamps = suited("opamp", rails, asked.opamp)
        tails = [_Tail(asked, levels, Backend(opamp, band, effort), gain, amplitude) for opamp in opamps]
        tails = [tail for tail in tails if tail.spare >= 0]
        whole = gain / band.peak / levels.gain
        for front in fronts(asked, levels.reference, amplitude, whole, effort) if tails else ():
            noise = front.noise(band, asked.electrode)
            if front.cmrr >= (asked.min_cmrr or 0.0) - _CMRR_SLACK and _within(noise**0.5, asked.max_noise):
                on_skin = front.noise(band, asked.electrode or "wet")
                rest = 1.0 if front.limit == "whole" else whole / front.gain
                for tail in tails if rest >= 1 else ():
                    yield from tail.after(front, rest, noise, on_skin)


def _within(estimate: float, limit: float | None) -> bool:
    return limit is None or estimate <= SLACK * limit


class _Tail:
    """All of a plan but its in-amp and its layout. `spare` is the output's room beyond the signal."""

    def __init__(
        self, asked: Requirements, levels: Levels, backend: Backend, gain: float, amplitude: float
    ) -> None:
        self.asked, self.levels, self.backend, self.gain, self.amplitude = (
            asked,
            levels,
            backend,
            gain,
            amplitude,
        )
        opamp, rails = backend.opamp, asked.supply.rails
        self.room = _output_swing(asked, levels, opamp)
        self.spare = self.room - gain * amplitude
        self.swing = _swing(opamp, rails, levels.reference)
        self.channels, self.iq = opamp.get("channels") or 1, opamp.get("iq") or math.inf
        self.other_current = levels.current(rails, opamp)
        # A part at the very top of its supply range leaves the regulator no tolerance.
        marginal = rails[1] - rails[0] > _SUPPLY_USE * (opamp.pair("supply") or rails)[1]
        self.opamp_cost = part_cost(opamp) + marginal
        self.slews = math.tau * backend.band.high * gain * amplitude > (opamp.get("slew") or math.inf)
        self.reference_resistance = (opamp.get("rout") or 0.0) * asked.mains / (opamp.get("gbw") or math.inf)

    def _current(self, front: Front, opamps: int) -> float:
        """Op-amps are bought by the package."""
        bought = math.ceil((opamps + self.levels.opamps) / self.channels) * self.channels
        return front.current + self.other_current + bought * self.iq

    def after(self, front: Front, rest: float, own_noise: float, on_skin: float) -> Iterator[Plan]:
        """The plans that give `rest` more gain. The noises are the front's power, as judged and in use."""
        asked, levels, backend, band = self.asked, self.levels, self.backend, self.backend.band
        if not _within(self._current(front, band.order // 2 * 2), asked.max_current):
            return
        unusual_cmrr, lesser_order = (
            front.cmrr < asked.cmrr_aim - _CMRR_SLACK,
            band.order == 1 and not asked.order,
        )
        warned = (backend.effort == UTMOST) + (levels.divided and self.reference_resistance > front.stiffness)
        for layout in backend.layouts(rest):
            if levels.regulator and layout[-1].kind == "high-pass":
                continue  # a bare RC high-pass cannot drive a level shifter
            walk = backend.walk(layout, self.amplitude * front.gain, front.error, self.swing)
            if walk is None or walk.error * levels.gain > self.spare:
                continue
            current, later = self._current(front, walk.opamps), walk.noise / front.gain**2
            if not (
                _within(current, asked.max_current) and _within((own_noise + later) ** 0.5, asked.max_noise)
            ):
                continue
            protection, noise = self._protected(own_noise + later)
            unusual = unusual_cmrr + (noise > asked.noise_aim and not asked.max_noise)
            flaws = 2 * (unusual + lesser_order) + 4 * (warned + (self.slews and walk.opamps > 0))
            cost = levels.cost + front.cost + self.opamp_cost * bool(walk.opamps + levels.opamps)
            cost += (
                math.log(on_skin + later) / 2 + math.log(current) / 4 + 0.1 * walk.opamps + 0.05 * len(layout)
            )
            cost += 4 * walk.error / self.room + 0.4 * PROTECTION.index(protection)
            cost += sum(math.log(slot.gain) / 4 for slot in layout if slot.kind != "gain")
            cost += flaws + (noise * SLACK > asked.noise_aim) + EFFORTS.index(backend.effort)
            figures = {"max_noise": noise, "min_cmrr": front.cmrr, "max_current": current}
            compromise = bool(flaws or not protection)
            yield Plan(
                levels,
                front,
                protection,
                backend,
                layout,
                self.gain,
                self.amplitude,
                figures,
                cost,
                compromise,
            )

    def _protected(self, power: float) -> tuple[float, float]:
        """The largest lead resistor that leaves the noise a margin, and the noise with it."""
        for resistor in PROTECTION[
            : None if self.asked.max_noise else -1
        ]:  # a usual limit never takes it all
            noise = math.sqrt(power + self.backend.band.noise(2 * FOUR_KT * resistor))
            if noise * SLACK <= self.asked.noise_aim:
                break
        return resistor, noise
