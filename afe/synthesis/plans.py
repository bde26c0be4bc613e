"""Every way to meet the requirements, best first, judged by quick estimates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from operator import attrgetter

from afe.circuit.elements import FOUR_KT
from afe.parts import Part
from afe.synthesis.amplifiers import EASY, TIGHT, UTMOST, Effort, part_cost, room, suited
from afe.synthesis.band import Band, bands
from afe.synthesis.front import Front, fronts
from afe.synthesis.layout import Backend, Slot
from afe.synthesis.levels import Levels, choices
from afe.synthesis.requirements import Requirements, rounded

FILL = 0.8  # of the output's range, for a gain that is left free
SLACK = 1.05  # an estimate this far past a limit may still prove to be inside it
PROTECTION = (10e3, 4.7e3, 1e3, 0.0)
_LOWEST_CUTOFF = 1e-3
_LESSER_GAINS = (0.5, 0.1, 0.02)


@dataclass(frozen=True)
class Plan:
    """A chain before it is sized. `protection` is the resistor in each lead; the figures are estimates."""

    levels: Levels
    front: Front
    protection: float
    backend: Backend
    layout: tuple[Slot, ...]
    gain: float
    amplitude: float
    noise: float
    current: float
    cost: float
    compromise: bool

    @property
    def figures(self) -> dict[str, float]:
        return {"max_noise": self.noise, "min_cmrr": self.front.cmrr, "max_current": self.current}


def plans(asked: Requirements) -> Iterator[Plan]:
    """Sound plans come before compromises, and a free gain is lowered only when nothing else will do."""
    widest = widest_swing(asked)
    if widest <= 0 or asked.cutoffs[0] < _LOWEST_CUTOFF:
        return
    amplitude = asked.amplitude or asked.usual.amplitude
    if asked.gain and not asked.amplitude:
        fitting = rounded(FILL * widest / asked.gain, 2, up=False)
        amplitude = max(min(amplitude, fitting), asked.usual.least_amplitude)
    full = max(FILL * widest / amplitude, 1.0)
    free = dict.fromkeys(rounded(max(full * share, 1.0), 2, up=False) for share in (1, *_LESSER_GAINS))
    for gain in [asked.gain] if asked.gain else free:
        compromises = []
        for effort in (EASY, TIGHT, UTMOST):
            found = sorted(_at_effort(asked, gain, amplitude, effort), key=attrgetter("cost"))
            yield from (plan for plan in found if not plan.compromise)
            compromises += [plan for plan in found if plan.compromise]
        yield from sorted(compromises, key=attrgetter("cost"))


def widest_swing(asked: Requirements) -> float:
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
    rails, peak = asked.supply.rails, gain * amplitude
    for levels, band in product(choices(asked), bands(asked)):
        backends = [
            Backend(opamp, band, effort)
            for opamp in suited("opamp", rails, asked.opamp)
            if peak <= _output_swing(asked, levels, opamp)
        ]
        whole = gain / band.peak / levels.gain
        for front in fronts(asked, levels.reference, amplitude, whole, effort) if backends else ():
            if _may_do(asked, front, band):
                for backend in backends:
                    yield from _joined(asked, levels, front, backend, gain, amplitude)


def _may_do(asked: Requirements, front: Front, band: Band) -> bool:
    return (
        front.cmrr >= (asked.min_cmrr or 0.0) - 0.1
        and (front.part.get("iq") or math.inf) <= (asked.max_current or math.inf)
        and front.noise(band, asked.electrode) <= (SLACK * (asked.max_noise or math.inf)) ** 2
    )


def _joined(
    asked: Requirements, levels: Levels, front: Front, backend: Backend, gain: float, amplitude: float
) -> Iterator[Plan]:
    rails, opamp, band, effort = asked.supply.rails, backend.opamp, backend.band, backend.effort
    rest = 1.0 if front.limit == "whole" else gain / band.peak / levels.gain / front.gain
    spare = _output_swing(asked, levels, opamp) - gain * amplitude
    swing = _swing(opamp, rails, levels.reference)
    own_noise, on_skin = front.noise(band, asked.electrode), front.noise(band, asked.electrode or "wet")
    fixed_current = (front.part.get("iq") or 0.0) + levels.current(rails, opamp)
    channels = opamp.get("channels") or 1
    for layout in backend.layouts(rest) if rest >= 1 else ():
        walk = backend.walk(layout, amplitude * front.gain, front.error, swing)
        if walk is None or walk.error * levels.gain > spare:
            continue
        opamps = walk.opamps + levels.opamps
        current = fixed_current + math.ceil(opamps / channels) * channels * (opamp.get("iq") or math.inf)
        later = walk.noise / front.gain**2
        noises = {r: math.sqrt(own_noise + later + band.noise(2 * FOUR_KT * r)) for r in PROTECTION}
        if current > SLACK * (asked.max_current or math.inf) or noises[0] > SLACK * (
            asked.max_noise or math.inf
        ):
            continue
        # The most protection that leaves the noise a margin; a limit that is only usual never takes it all.
        last = PROTECTION[-1 if asked.max_noise else -2]
        protection = next((r for r in PROTECTION if noises[r] * SLACK <= asked.noise_aim), last)
        noise = noises[protection]
        warned = _warnings(asked, levels, front, backend, gain * amplitude if walk.opamps else 0.0)
        unusual = (noise > asked.noise_aim and not asked.max_noise) + (front.cmrr < asked.cmrr_aim - 0.1)
        lesser_order = band.order == 1 and not asked.order
        cost = levels.cost + front.cost + (part_cost(opamp) if opamps else 0.0)
        cost += math.log(on_skin + later) / 2 + math.log(current) / 4 + 0.1 * opamps + 0.05 * len(layout)
        cost += 4 * walk.error / (spare + gain * amplitude) + 0.4 * PROTECTION.index(protection)
        cost += sum(math.log(slot.gain) / 4 for slot in layout if slot.kind != "gain")
        cost += noise * SLACK > asked.noise_aim
        cost += 2 * unusual + 2 * lesser_order + 4 * warned + (EASY, TIGHT, UTMOST).index(effort)
        compromise = bool(unusual or lesser_order or warned or not protection)
        yield Plan(
            levels, front, protection, backend, layout, gain, amplitude, noise, current, cost, compromise
        )


def _warnings(asked: Requirements, levels: Levels, front: Front, backend: Backend, peak: float) -> int:
    """How many of the review's warnings to expect: of bandwidth, of slew rate, and of what drives REF."""
    opamp, part, omega = backend.opamp, front.part, math.tau * backend.band.high
    slews = omega * peak > (opamp.get("slew") or math.inf)
    buffer = (opamp.get("rout") or 0.0) * asked.mains / (opamp.get("gbw") or math.inf) * levels.divided
    share = buffer / (part.get("ref_resistance") or math.inf)
    return (backend.effort == UTMOST) + slews + (share > min(0.01, front.gain * 10 ** (-front.cmrr / 20)))
