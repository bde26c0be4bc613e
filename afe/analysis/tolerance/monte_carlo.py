"""The tolerance analysis: draw boards, measure them, and gather the result."""

import math
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from itertools import product

import numpy as np

from afe.analysis.tolerance.advice import advise
from afe.analysis.tolerance.draws import BLOCK, Distribution
from afe.analysis.tolerance.extremes import Influence, corners
from afe.analysis.tolerance.meter import Meter, Readings, failing, kinds_for
from afe.analysis.tolerance.result import Metric, Tolerance
from afe.analysis.tolerance.variation import LIMITS
from afe.circuit.caveats import RESPONSE, caveats
from afe.design.design import Design
from afe.display import Progress
from afe.errors import InputError, at
from afe.tables import Value, parse_choice
from afe.units import parse_value

MAX_RUNS = 10_000_000
_MAX_THREADS = 4  # more only queue for the interpreter
_LEAST_FOR_ADVICE = 1000


def tolerance(
    design: Design,
    runs: int = 1000,
    seed: int = 0,
    *,
    distribution: str = "uniform",
    metrics: Iterable[str] = (),
    target_yield: Value | None = 0.95,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Tolerance:
    """Monte Carlo over every part's tolerance, with yield, sensitivities, worst case and advice.

    A "gaussian" `distribution` has its 3σ at the tolerance, and is cut off there. `metrics` adds to
    gain, the cutoffs and what the spec limits: "noise", "cmrr", "offset", "notch", "impedance" or
    "current". Under `target_yield`, the result advises which parts to tighten. The runs go to
    `executor` in blocks, by default on threads; a seed's result does not depend on it.
    A design that is unstable at its nominal values raises `UnstableError`.
    """
    runs, seed = _whole("runs", runs, 1, MAX_RUNS), _whole("seed", seed, 0, 2**64 - 1)
    target = None if target_yield is None else _target(target_yield)
    kinds = kinds_for(design.spec, [metrics] if isinstance(metrics, str) else metrics)
    meter = Meter(design, kinds, _distribution(distribution))

    readings = _run(meter, runs, seed, executor, progress)
    misses, influence = meter.misses(readings), Influence(meter)
    passed = int(np.count_nonzero(~failing(misses)))
    failures = dict(sorted(((key, int(m.sum())) for key, m in misses.items()), key=lambda item: -item[1]))
    found, corners_stable = _metrics(design, meter, influence, readings, seed)
    advice = None
    if target and passed < target * runs:
        boards = meter.spread.draw(seed, 0, min(max(runs, _LEAST_FOR_ADVICE), BLOCK))
        advice = advise(meter, influence, boards, {key for key, count in failures.items() if count}, target)

    circuit = design.circuit()
    unsure = {*design.input.caveats, *caveats(circuit, RESPONSE), *caveats(circuit, LIMITS)}
    unsure.update(caveat for gauge in meter.gauges.values() for caveat in gauge.caveats)
    return Tolerance(
        runs,
        seed,
        meter.spread.distribution,
        passed,
        failures,
        found,
        meter.spread.variations,
        advice,
        tuple(_notes(meter, readings, corners_stable)),
        tuple(sorted(unsure)),
    )


def _run(
    meter: Meter, runs: int, seed: int, executor: Executor | None, progress: Progress | None
) -> Readings:
    blocks = math.ceil(runs / BLOCK)
    readings = Readings(np.empty(runs, bool), {kind.name: np.empty(runs) for kind in meter.kinds})
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_THREADS)) as threads:
        pending = {(executor or threads).submit(meter.read_block, seed, k, runs): k for k in range(blocks)}
        try:
            for future in as_completed(pending):
                start = pending.pop(future) * BLOCK
                stable, figures = future.result()
                readings.stable[start : start + BLOCK] = stable
                for name, values in figures.items():
                    readings.figures[name][start : start + BLOCK] = values
                if progress:
                    progress(1 - len(pending) / blocks)
        finally:  # an interrupted run stops at once
            for future in pending:
                future.cancel()
    return readings


def _metrics(
    design: Design, meter: Meter, influence: Influence, readings: Readings, seed: int
) -> tuple[dict[str, Metric], bool]:
    """The metrics, and whether every corner tried for them was stable."""
    starts = {}
    for (name, values), sign in product(readings.figures.items(), (-1, 1)):
        if not np.isnan(values).all():
            run = int(np.nanargmax(sign * values))
            starts[name, sign] = meter.spread.board(seed, run), float(values[run])
    worst, all_stable = corners(meter, influence, starts)
    found = {}
    for kind in meter.kinds:
        nominal = None if math.isnan(influence.nominal[kind.name]) else influence.nominal[kind.name]
        swings = zip(meter.spread.variations, influence.swings(kind.name).tolist(), strict=True)
        found[kind.name] = Metric(
            kind.label,
            kind.unit,
            nominal,
            readings.figures[kind.name],
            design.spec.limits(kind.key),
            # A part that is switched out of the circuit moves nothing.
            dict.fromkeys(design.passives, 0.0 if nominal else None) | influence.sensitivity(kind.name),
            {variation.id: swing for variation, swing in sorted(swings, key=lambda pair: -pair[1]) if swing},
            worst.get((kind.name, -1)),
            worst.get((kind.name, 1)),
        )
    return found, all_stable


def _notes(meter: Meter, readings: Readings, corners_stable: bool) -> Iterator[str]:
    limited = [kind for kind in meter.kinds if meter.spec.limits(kind.key) != (None, None)]
    if not limited:
        yield "The design has no [spec], so the yield is the share of boards that are stable."
    if not (corners_stable and readings.stable.all()):
        yield (
            "Some boards within tolerance are unstable. The figures leave them out, "
            "so the worst case is only that of the stable boards tried."
        )
    stable = int(readings.stable.sum())
    for kind in meter.kinds:
        lacking = stable - int(np.count_nonzero(~np.isnan(readings.figures[kind.name])))
        if absence := meter.absent.get(kind.name):
            outcome = f" So {'every' if absence.met else 'no'} board meets {kind.key}." * (kind in limited)
            yield f"The {kind.label} is not measured: {absence.reason}.{outcome}"
        elif 0 < lacking < stable:
            yield f"{lacking:,} stable boards have no {kind.label}, and are left out of its figures."


def _whole(name: str, value: object, least: int, most: int) -> int:
    if not isinstance(value, int | float | np.integer) or not least <= value <= most or value % 1:
        raise InputError(f"{name}: give a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def _target(value: Value) -> float:
    with at("target yield"):
        if not 0 < (target := parse_value(value, "%")) <= 1:
            raise InputError(f"{value!r} is no share of the boards; write it as 0.95 or 95%.")
    return target


def _distribution(word: str) -> Distribution:
    with at("distribution"):
        return (
            "uniform"
            if parse_choice(word, ("uniform", "gaussian"), "distribution") == "uniform"
            else "gaussian"
        )
