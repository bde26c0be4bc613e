"""A sound board driven too hard: a sine is cut off at one node, and what is left passes on to the output."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from afe.analysis.sweep import Sweep, decibels
from afe.bench.diagnose.board import Board
from afe.bench.diagnose.hypotheses import Hypothesis, Prediction
from afe.bench.meter import DB
from afe.bench.readings import MeasuredSweep
from afe.circuit.devices import Device
from afe.circuit.limits import limits
from afe.engines.numeric import Complexes, Reals

_ORDERS = np.arange(1, 32, 2)
_WAVES = np.exp(1j * np.outer(_ORDERS, np.linspace(0, math.pi, 96, endpoint=False)))
_STEP_DB = 0.01
_LARGEST = 0.5  # the amplifiers share their rails, so only one with nearly the largest swing clips first


@dataclass(frozen=True, eq=False)
class Clipping(Hypothesis):
    """Its size is the log of the amplitude at which `board.nodes[node]` stops, in the unit of `drive`.

    An analyser reads the fundamental, and a scope the peak. For the peak, `onward` is each harmonic's
    gain from the node to the output, over the fundamental's; it is None if the node is the output.
    """

    node: int
    drive: Reals
    reads_peak: bool
    onward: Complexes | None = None

    @property
    def amplifier(self) -> Device | None:
        return next((a for a in self.board.amplifiers if a.out == self.board.nodes[self.node]), None)

    def loss_db(self, over_db: Reals) -> Reals:
        """How the reading changes when the node would swing `over_db` past its limit."""
        kept = 10 ** (-np.maximum(over_db, 0) / 20)
        if self.reads_peak and self.onward is None:
            return decibels(kept)
        # The Fourier series of a sine that is cut off from this angle on.
        angle, n = np.arcsin(kept)[..., None], _ORDERS if self.reads_peak else _ORDERS[:1]
        series = (
            2
            / math.pi
            * angle
            / n
            * (np.sinc((n - 1) * angle / math.pi) + np.sinc((n + 1) * angle / math.pi))
        )
        if self.onward is None:
            return decibels(series[..., 0])
        return np.where(kept < 1, decibels(np.abs(((series * self.onward) @ _WAVES).imag).max(axis=-1)), 0.0)

    def swing_db(self) -> Reals:
        """The node's amplitude on the nominal board, if nothing clipped."""
        return decibels(self.board.ports.h[:, self.node] * self.drive)

    def predict(self, shifts: Reals, size: float) -> Prediction:
        levels, by_shift, _ = self.board.solve(shifts, {}, (0, self.node))
        over = levels[:, 1].real + decibels(self.drive) - DB * size
        loss = self.loss_db(over)
        slope = (self.loss_db(over + _STEP_DB) - loss) / _STEP_DB
        by_shift = by_shift[:, 0] + slope[:, None] * by_shift[:, 1].real
        # A saturated amplifier has no feedback, so its phase is not the linear circuit's.
        return Prediction(levels[:, 0] + loss, by_shift, np.asarray(-DB * slope, complex), over > 0)


def drive_of(board: Board, measured: Sweep) -> Reals | None:
    """The input in volts, if known. Readings with no unit that are far past the rails are millivolts."""
    if not isinstance(measured, MeasuredSweep) or measured.input_v is None:
        return None
    low, high = board.circuit.rails
    largest = (measured.input_v * 10 ** (measured.gain_db / 20)).max()
    return measured.input_v / (1e3 if largest > 5 * (high - low) else 1.0)


def ways_to_clip(board: Board, measured: Sweep) -> Iterator[Clipping]:
    given = drive_of(board, measured)
    drive = np.ones(len(board.frequency)) if given is None else given
    swings = (np.abs(board.ports.h) * drive[:, None]).max(axis=0)
    yield from (Clipping(board, 0, drive, reads_peak) for reads_peak in (True, False))
    inner = [
        k
        for k, node in enumerate(board.nodes)
        if node != board.nodes[0] and swings[k] > _LARGEST * swings.max()
    ]
    if not inner:
        return
    harmonics = np.outer(board.frequency, _ORDERS)
    grid = np.geomspace(harmonics.min(), harmonics.max(), 120)
    volts = board.solver.voltages(grid)
    for k in inner:
        ratio = volts[board.nodes[0]] / volts[board.nodes[k]]
        onward = np.exp(
            np.interp(
                np.log(harmonics),
                np.log(grid),
                np.log(np.abs(ratio) + 1e-20) + 1j * np.unwrap(np.angle(ratio)),
            )
        )
        yield Clipping(board, k, drive, True, onward / onward[:, :1])
        yield Clipping(board, k, drive, False)


def flat_topped(clipping: Clipping, size: float, measured: Sweep) -> bool:
    """Whether the output's readings stop dead at one level: at an amplifier's swing, or on a slope."""
    board, drive = clipping.board, drive_of(clipping.board, measured)
    if drive is None:
        return False
    output_db, swing_db = measured.gain_db + decibels(drive), clipping.swing_db()
    flat = (output_db > output_db.max() - 0.1) & (swing_db - DB * size > 2)
    if np.count_nonzero(flat) < 3:
        return False
    if np.ptp((board.nominal.real + decibels(drive))[flat]) > 0.7:
        return True
    if (amplifier := clipping.amplifier) is None:
        return False
    rails, rest = board.circuit.rails, board.solver.dc()[amplifier.out]
    limit = next(limit for limit in limits(amplifier, rails) if limit.kind == "output")
    least, most = min(limit.high - rest, rest - limit.low), (rails[1] - rails[0]) / 2
    # As peak, peak to peak or rms.
    return any(0.85 * least <= math.exp(size) / scale <= 1.1 * most for scale in (1, 2, math.sqrt(0.5)))
