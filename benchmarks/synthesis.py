"""`afe design` over seeded spreads of specifications, judged in ngspice.

    python benchmarks/synthesis.py [COUNT] [SEED]

The first spread is random: each specification must be met, or be refused with a nearest figure that
is then met. The second looks for false refusals: it draws chains that pass the review, and asks for
their own figures. The time is given as a ratio to that of `afe.check` on the designs made.
"""

import math
import random
import sys
import time
import warnings
from collections import Counter

import numpy as np

import afe
from afe.engines.ngspice import analyses
from afe.parts import built_in
from afe.review import review
from afe.synthesis.rails import parse_supply
from afe.synthesis.refusal import UnmetSpecError

SUPPLIES = (3, 3.3, 3.6, 5, 9, 12, "+-1.5", "+-2.5", "+-5", "+-9", "+-12", "+-15")
RANGES = {  # of the low cutoff, the high cutoff and the amplitude
    "emg": ((5, 100), (150, 3000), (2e-4, 1e-2)),
    "ecg": ((0.05, 5), (15, 250), (5e-4, 1e-2)),
    "eeg": ((0.05, 10), (12, 200), (2e-5, 1e-3)),
}
ADCS = ((0, 3.3), (0, 5), (0, 2.5), (0, 1.8), (0, 1.2), (0.5, 2.5), (-2.5, 2.5))


def between(draw, least, most):
    return float(f"{math.exp(draw.uniform(math.log(least), math.log(most))):.3g}")


def random_spec(draw):
    signal = draw.choice(list(RANGES))
    low, high, amplitude = (between(draw, *ends) for ends in RANGES[signal])
    optional = {
        "gain": float(f"{between(draw, 0.05, 3) / amplitude:.3g}"),
        "amplitude": amplitude,
        "offset": draw.choice([0, 0.05, 0.3, 0.5]),
        "max_noise": between(draw, 1e-7, 1e-5),
        "min_cmrr": draw.randrange(70, 125),
        "max_current": between(draw, 5e-5, 3e-2),
        "adc": draw.choice(ADCS),
    }
    spec = {"signal": signal, "supply": draw.choice(SUPPLIES), "band": (low, high)}
    return spec | {key: value for key, value in optional.items() if draw.random() < 0.5}


def witnessed_spec(draw):
    """The figures of a chain put together at random, once one passes the review."""
    names = {kind: [part.name for part in built_in() if part.kind == kind] for kind in ("inamp", "opamp")}
    while True:
        signal, supply = draw.choice(list(RANGES)), draw.choice(SUPPLIES)
        low, high, amplitude = (between(draw, *ends) for ends in RANGES[signal])
        inamp, opamp = (draw.choice(names[kind]) for kind in names)
        rails, offset, order = parse_supply(supply), draw.choice([0, 0.05, 0.3]), draw.choice([2, 2, 4])
        span = rails.positive - rails.negative
        ranges = [built_in().find(name).pair("supply") for name in (inamp, opamp)]
        if not all(least <= span <= most for least, most in ranges):
            continue
        if not rails.negative:
            rails = afe.Supply(rails.positive, R1="1M", R2="1M", C="1u", buffer=opamp)
        stages = [
            afe.InputNetwork(RB="10M", C=draw.choice([None, None, "2.2u"])),
            afe.InAmp(inamp, between(draw, 6, 500), draw.choice([None, low / 3])),
            afe.HighPass(low, order, gain=draw.choice([1, 1, 3])),
            *[afe.Gain(between(draw, 2, 200))] * draw.choice([0, 1, 1]),
            afe.LowPass(high, order, gain=draw.choice([1, 1, 3])),
        ]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", afe.AfeWarning)
            design = afe.Design(stages, supply=rails, opamp=opamp, input=afe.Input(amplitude, offset))
        if max(part.value for part in design.passives.values() if part.unit == "F") > 470e-6:
            continue
        if review(design, fixes=False).passed:
            response = afe.response(design)
            return {
                "signal": signal,
                "supply": supply,
                "band": (response.low_cutoff_hz, response.high_cutoff_hz),
                "gain": response.gain,
                "amplitude": amplitude,
                "offset": offset,
                "max_noise": 1.01 * afe.noise(design).input_rms_v,
                "min_cmrr": afe.cmrr(design).minimum_db - 0.1,
                "max_current": 1.01 * afe.power(design).current_a,
            }


def spice_miss(spec, text):
    """The worst miss of gain and cutoffs for a design file, whose every other limit is asserted."""
    design, (low, high) = afe.loads(text), spec["band"]
    assert afe.check(design).passed
    circuit = design.circuit()
    f, h = analyses.ac(circuit, (low / 30, high * 30), 400)
    gain = np.abs(h).max()
    passing = np.flatnonzero(np.abs(h) >= gain / math.sqrt(2))
    edges = [
        np.interp(gain / math.sqrt(2), np.abs(h[[outside, inside]]), f[[outside, inside]])
        for inside, outside in ((passing[0], passing[0] - 1), (passing[-1], passing[-1] + 1))
    ]
    if "max_noise" in spec:
        f, density = analyses.noise(circuit, (low, high), 400)
        grid = np.geomspace(low, high, 2000)
        power = np.interp(grid, f, density) ** 2
        assert math.sqrt(np.diff(grid) @ (power[1:] + power[:-1]) / 2) / gain <= 1.003 * spec["max_noise"]
    assert afe.cmrr(design).minimum_db >= spec.get("min_cmrr", 0) - 1e-3
    assert afe.power(design).current_a <= spec.get("max_current", 1)
    if "adc" in spec:
        least, most = spec["adc"]
        rest, peak = analyses.operating_point(circuit)[circuit.output], gain * design.input.amplitude
        assert abs(rest - (least + most) / 2) <= 0.02 * (most - least)
        assert least <= rest - peak and rest + peak <= most
    wanted = (spec.get("gain", sum(design.spec.gain) / 2), low, high)
    return max(abs(got / aim - 1) for got, aim in zip((gain, *edges), wanted, strict=True))


def met_or_nearest(spec):
    """The specification that was met in the end, its design, and the refusal on the way if any."""
    try:
        return spec, afe.synthesize(**spec), None
    except UnmetSpecError as refusal:
        assert refusal.nearest, refusal
        nearest = spec | refusal.nearest
        return nearest, afe.synthesize(**nearest), refusal


def run(title, specs):
    counts, worst, designing, checking = Counter(), 0.0, 0.0, 0.0
    for spec in specs:
        start = time.process_time()
        met, result, refusal = met_or_nearest(spec)
        made = time.process_time()
        afe.check(result.design)
        if refusal:
            print(f"  {spec}\n    {refusal}", flush=True)
        else:
            designing, checking = designing + made - start, checking + time.process_time() - made
        worst = max(worst, spice_miss(met, result.text))
        counts["refused" if refusal else "met"] += 1
        counts["with a warning"] += any(f.severity == "warning" for f in result.review.findings)
    print(f"{title}: {dict(counts)}; worst miss {worst:.2%}; {designing / checking:.1f} times afe.check")
    assert worst <= 0.02


if __name__ == "__main__":
    count, seed = (int(word) for word in [*sys.argv[1:], *("100", "0")[len(sys.argv) - 1 :]])
    draw = random.Random(seed)
    run("random", [random_spec(draw) for _ in range(count)])
    run("witnessed", [witnessed_spec(draw) for _ in range(count)])
