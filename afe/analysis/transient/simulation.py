"""One transient run, from its conditions to its result."""

from collections.abc import Iterator, Sequence

import numpy as np

from afe.analysis.levels.headroom import owner
from afe.analysis.stability import FAST, describe
from afe.analysis.transient import firmware, signals, start
from afe.analysis.transient.conditions import Conditions, mid_band
from afe.analysis.transient.recorder import Recorder
from afe.analysis.transient.result import Output, Samples, Simulation
from afe.analysis.transient.settling import disturbed
from afe.analysis.transient.signals import Signal
from afe.analysis.transient.stimulus import Stimulus
from afe.analysis.transient.timing import MAX_POINTS, Timing
from afe.circuit.caveats import RESPONSE, Uses, caveats
from afe.circuit.circuit import SIGNAL
from afe.circuit.large_signal import LargeSignal, large_signal
from afe.design.chain import Chain
from afe.design.design import Design
from afe.display import Progress
from afe.engines.ngspice.transient import State, transient
from afe.engines.numeric import Pole, Solver
from afe.errors import InputError
from afe.stages.schmitt import Schmitt
from afe.tables import Value
from afe.units import format_value

_USES: Uses = {kind: [*figures, "slew"] for kind, figures in RESPONSE.items()} | {
    "comparator": ["hysteresis", "delay"]
}
_COMPARATOR_LAG = 1e-7  # s, where its part gives no delay
_IDEAL_MARGIN = 1e7  # an ideal amplifier's bandwidth over the sine's frequency, at least
_DRIFT = 2e-3  # of a clipped sine's peak to peak


def simulate(
    design: Design,
    signal: Signal = "sine",
    *,
    frequency: Value | None = None,
    amplitude: Value | None = None,
    rate: Value | None = None,
    duration: Value | None = None,
    offset: Value | None = None,
    hum: Value = 0.0,
    motion: Value = 0.0,
    noise: bool = False,
    seed: int = 0,
    worst_case: bool = False,
    power_up: bool = False,
    overload: Value = 0.0,
    overload_duration: Value = 0.1,
    progress: Progress | None = None,
) -> Simulation:
    """Play a signal through the design in ngspice, and on through its converter and `[[processing]]`.

    `signal` is "sine", "emg", "ecg", a recording's path, a capture from `read_bench`, or samples at
    `rate`. `amplitude` is its peak about its mean, and `offset` the electrodes' DC level. Both default
    to those of `[input]`, the offset with the sign that leaves less headroom; a sine's `frequency`
    defaults to mid-band. `hum` is the peak common mode at the mains frequency, and `motion` a step in
    the offset. `noise` adds the circuit's own, and `worst_case` the amplifiers' greatest offsets and
    bias currents.

    The record starts settled. `power_up` first runs from empty capacitors, and `overload` first holds
    that many volts more at the input for `overload_duration`; the record starts where they leave off.
    """
    asked = Conditions(
        frequency=frequency,
        amplitude=amplitude,
        rate=rate,
        duration=duration,
        offset=offset,
        hum=hum,
        motion=motion,
        noise=noise,
        seed=seed,
        worst_case=worst_case,
        power_up=power_up,
        overload=overload,
        overload_duration=overload_duration,
    )
    if not isinstance(design, Design):
        raise InputError(f"design: {design!r} is not a Design; open it with afe.load.")
    # Separate streams, so that adding noise leaves the synthetic signal as it was.
    for_signal, for_noise = np.random.default_rng(asked.seed).spawn(2)
    peak = design.input.amplitude if asked.amplitude is None else asked.amplitude
    recording = signals.to_play(signal, asked, peak, for_signal)
    chain = (start.with_imbalance(design) if asked.hum else design).chain()
    model = large_signal(chain.circuit, max(FAST, _IDEAL_MARGIN * (asked.frequency or 0.0)), _COMPARATOR_LAG)
    solver = Solver(model.circuit)
    poles, centre = solver.poles(), mid_band(design, solver)
    tone = centre if recording else asked.frequency or centre
    model = model.slewing_at_pins({node: float(abs(v[0])) for node, v in solver.voltages(tone).items()})
    levels = start.dc_levels(design, chain, model, asked, peak, tone)
    model, unstable = model.with_values(levels), start.unstable_among(chain, poles)
    state, growing = start.starting(model, unstable)
    stimulus = Stimulus(design, asked, solver, poles, peak, tone, centre, recording)
    timing = stimulus.timing(growing, start.has_rails(design, model, growing))
    steps = firmware.routes(design, 1 / timing.step)

    started, recovered, state = (None, None, state) if unstable else disturbed(stimulus, chain, model, state)
    recorder = _record(stimulus, chain, model, state, timing, for_noise, progress)
    if not unstable and (wait := _drift_time(stimulus, recorder)):
        timing = stimulus.timing(wait=wait)
        recorder = _record(stimulus, chain, model, state, timing, for_noise, progress)

    kept, met = recorder.grid >= 0, recorder.clips()
    clipping = tuple(clip for clip in met if clip.kind != "slew")
    triggers = {
        s.name: recorder.switching(s.name, s.inverting) for s in design.sized if isinstance(s, Schmitt)
    }
    sources = {name: Samples(1 / timing.step, each.high.astype(float)) for name, each in triggers.items()}
    notes = list(_notes(stimulus, chain, timing, unstable))
    if (adc := firmware.converter_of(design)) and (adc.rate or 0.0) * timing.duration > MAX_POINTS:
        notes.append(f"The converter is left out: it would take over {MAX_POINTS:,} samples.")
    elif adc:
        volts, random = recorder.stages[adc.name], for_noise if asked.noise else None
        sources[adc.name] = firmware.converted(design, adc, recorder.grid, volts, random)
    rested_on = {caveat for limit in model.limits for caveat in limit.caveats}
    return Simulation(
        signal=recording.label if recording else signals.SINE,
        frequency_hz=None if recording else tone,
        amplitude_v=peak,
        offset_v=levels[SIGNAL],
        seed=asked.seed,
        rate_hz=1 / timing.step,
        input_v=recorder.input[kept],
        stages={name: volts[kept] for name, volts in recorder.stages.items()},
        output=Output(recorder.least, recorder.most, bool(clipping)),
        clipping=clipping,
        slewing=tuple(clip for clip in met if clip.kind == "slew"),
        triggers=triggers,
        adc=sources.get(adc.name) if adc else None,
        processing=firmware.processed(steps, sources),
        power_up=started,
        recovery=recovered,
        notes=tuple(notes),
        caveats=tuple(sorted({*rested_on, *caveats(chain.circuit, _USES), *design.input.caveats})),
    )


def _record(
    stimulus: Stimulus,
    chain: Chain,
    model: LargeSignal,
    state: State,
    timing: Timing,
    random: np.random.Generator,
    progress: Progress | None,
) -> Recorder:
    recorder = Recorder(stimulus.design, chain, model, timing.grid)
    drives = stimulus.drives(timing, random)
    for piece in transient(model, state, timing.span, timing.step, recorder.nodes, drives):
        recorder.add(piece)
        if progress:
            progress(recorder.filled / len(recorder.grid))
    return recorder


def _drift_time(stimulus: Stimulus, recorder: Recorder) -> float:
    """How much longer a sine must run: uneven clipping makes DC, which slow corners then follow."""
    asked, limited = stimulus.asked, any(clip.kind != "adc" for clip in recorder.clips())
    if stimulus.recording or asked.motion or not limited or not stimulus.poles:
        return 0.0
    slowest = max(-1 / pole.s.real for pole in stimulus.poles)
    output = list(recorder.stages.values())[-1][recorder.grid >= 0]
    cycle = min(round(1 / stimulus.frequency / (recorder.grid[1] - recorder.grid[0])), len(output) // 2)
    drift = abs(float(output[-cycle:].mean() - output[:cycle].mean())) * max(slowest / recorder.grid[-1], 1.0)
    excess = drift / (_DRIFT * max(recorder.most - recorder.least, 1e-6))
    return slowest * (float(np.log(excess)) + 1) if excess > 1 else 0.0


def _notes(stimulus: Stimulus, chain: Chain, timing: Timing, unstable: Sequence[Pole]) -> Iterator[str]:
    asked = stimulus.asked
    if unstable:
        stage = owner(stimulus.design, unstable[0].element)
        skipped = ", so power-up and recovery are not timed" if asked.power_up or asked.overload else ""
        yield f"{stage} is unstable: {describe(unstable[0])}. It never settles{skipped}."
    elif timing.wanted_lead > timing.lead + timing.step:
        yield (
            f"The output may not have settled: the signal ran for {format_value(timing.lead, 's')} "
            f"before the record, and the slowest corner needs {format_value(timing.wanted_lead, 's')}."
        )
    if not unstable and not stimulus.resolved(timing):
        yield "So little of the sine comes through that its size may be over 1 % off; see the response."
    if asked.hum and not chain.circuit.differential:
        yield "The input is single-ended, so the hum adds straight to the signal."
