"""How often a diagnosis names the true part, and how often it accuses a healthy board.

python benchmarks/diagnosis.py [BOARDS [DESIGN ...]]

BOARDS faulty and BOARDS healthy boards are drawn for each design and each way of sweeping. Prints
the table of docs/bench.md, and fails under 90 % found or at 5 % accused.
"""

import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import afe

NOISE_DB, NOISE_DEG = 0.05, 0.33  # the same share of the signal
SWEEPS = {
    "61 points, gain and phase": (61, True),
    "61 points, gain": (61, False),
    "12 points, gain": (12, False),
}
TWIN_T = """
R1 in a 56k\nR2 a p 56k\nC3 a fb 94n\nC1 in b 47n\nC2 b p 47n\nR3 b fb 28k
X1 p out out\nRA out k 2k\nRB k ref 10k\nX2 k fb fb
"""
BAND_PASS = "RIN in a 30k\nCIN a m 1u\nRF m out 1Meg\nCF m out 1n\nX1 ref m out"


def designs():
    """Each with the span of its sweep."""
    for name, span in {
        "wireless-emg": (1, 1e4),
        "wireless-ecg": (0.05, 2e3),
        "wired-emg": (1, 1e4),
        "atc-emg": (1, 5e3),
    }.items():
        yield name, afe.load(name), span
    stages = [
        afe.InAmp("AD620", gain=20),
        afe.HighPass(20, order=4),
        afe.Gain(gain=10),
        afe.LowPass(500, order=8),
    ]
    yield "orders 4 and 8", afe.Design(stages, opamp="AD713"), (3, 2e3)
    stages = [
        afe.HighPass(5, gain=2),
        afe.Notch(frequency=60),
        afe.LowPass(300, order=3, topology="multiple-feedback"),
    ]
    yield "notch, multiple feedback", afe.Design(stages), (0.5, 3e3)
    stages = [afe.Netlist(text=BAND_PASS), afe.Netlist(text=TWIN_T)]
    yield "netlists: band-pass, twin-T", afe.Design(stages, opamp="AD713"), (0.5, 3e3)


def swept(design, values, f):
    """From a generator, by the plain solver: not the engine that the diagnosis fits with."""
    return afe.response(
        design.with_values(values), design.stages[0].name, design.stages[-1].name, frequency=f
    )


def boards(design, f, faulty, random):
    """(the wrong part or None, its response). One healthy board in four has every part at a limit."""
    run = design.stages[0].name, design.stages[-1].name
    band = afe.tolerance_band(design, f, *run)
    ids = [id for id in design.components if not id.startswith("supply.")]
    nominal, tolerances = np.array([(design.components[id], design.tolerance(id)) for id in ids]).T
    while True:
        shares = random.uniform(-1, 1, len(ids))
        if not faulty and random.random() < 0.25:
            shares = np.sign(shares)
        values, wrong = dict(zip(ids, nominal * (1 + tolerances * shares), strict=True)), None
        if faulty:
            wrong = ids[random.integers(len(ids))]
            values[wrong] = design.components[wrong] * random.uniform(2, 10) ** random.choice([-1, 1])
        try:
            built = swept(design, values, f)
        except afe.AfeError:  # unstable, or a gain that the in-amp does not have
            continue
        if not faulty or ((built.gain_db < band.gain_low_db) | (built.gain_db > band.gain_high_db)).any():
            yield wrong, built


def tally(design, span, points, phase, count, seed):
    random, f, counts = np.random.default_rng(seed), np.geomspace(*span, points), Counter()
    for faulty in (True, False):
        for _, (wrong, built) in zip(range(count), boards(design, f, faulty, random), strict=False):
            gain, angle = random.normal([built.gain_db, built.phase_deg], [[NOISE_DB], [NOISE_DEG]])
            start = time.process_time()
            found = afe.diagnose(design, afe.Sweep(f, gain, angle if phase else None))
            counts["seconds"] += time.process_time() - start
            first = [suspect.component for suspect in found.suspects if suspect.group == 1]
            hit = found.verdict == "component" and wrong in first
            if faulty:
                counts.update(faults=1, found=int(hit), group=len(first) * hit)
            else:
                counts.update(healthy=1, accused=int(found.verdict != "within-tolerance"))
            if not (hit if faulty else found.verdict == "within-tolerance"):
                print(f"  missed: {wrong or 'healthy'} gave {found.verdict}, {first}", file=sys.stderr)
    return counts


def row(label, counts):
    cells = (
        f"{counts['found']} of {counts['faults']}",
        f"{counts['group'] / max(counts['found'], 1):.1f}",
        f"{counts['accused']} of {counts['healthy']}",
        f"{counts['seconds'] / (counts['faults'] + counts['healthy']):.2f} s",
    )
    print(f"| {label} | {' | '.join(cells)} |", flush=True)


def main(count=10, *names):
    print("| | True part in group 1 | Mean size of group 1 | Healthy accused | Time |\n|---|---|---|---|---|")
    by_sweep = {label: Counter() for label in SWEEPS}
    with ProcessPoolExecutor() as pool:
        jobs = {
            name: [
                pool.submit(tally, design, span, *way, int(count), [n, k])
                for k, way in enumerate(SWEEPS.values())
            ]
            for n, (name, design, span) in enumerate(designs())
            if not names or name.startswith(names)
        }
        for name, ways in jobs.items():
            for counts, job in zip(by_sweep.values(), ways, strict=True):
                counts.update(job.result())
            row(name, sum((job.result() for job in ways), Counter()))
    for label, counts in by_sweep.items():
        row(f"All: {label}", counts)
    return any(
        c["found"] < 0.9 * c["faults"] or c["accused"] >= 0.05 * c["healthy"] for c in by_sweep.values()
    )


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
