"""How far gain and phase can stray from the nominal response."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from afe.analysis.response import frequencies
from afe.analysis.sweep import Sweep, decibels, degrees
from afe.analysis.tolerance.draws import Spread
from afe.analysis.tolerance.passbands import PassBands
from afe.analysis.tolerance.variation import variations
from afe.design.design import Design
from afe.engines.batch.solver import Batch
from afe.engines.batch.tape import bulk_arithmetic
from afe.engines.numeric import Complexes, Reals
from afe.errors import InputError

_DRAWS = 256  # beside the corners, for extremes that lie between them
_DRAWS_FOR_COVERAGE = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Band(Sweep):
    """The nominal gain and phase, and the least and most of each at every frequency."""

    phase_deg: Reals = None  # type: ignore[assignment]
    _: KW_ONLY
    gain_low_db: Reals
    gain_high_db: Reals
    phase_low_deg: Reals
    phase_high_deg: Reals

    def to_dict(self) -> dict[str, Any]:
        edges = ("gain_low_db", "gain_high_db", "phase_low_deg", "phase_high_deg")
        return super().to_dict() | {name: getattr(self, name).tolist() for name in edges}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        title, rows = super().summary()
        width = self.gain_high_db - self.gain_low_db
        return title, [*rows, ("width", f"{width.min():.2f} to {width.max():.2f} dB")]


def tolerance_band(
    design: Design,
    frequency: ArrayLike,
    first: str | None = None,
    last: str | None = None,
    *,
    coverage: float | None = None,
) -> Band:
    """The tolerance band of the chain, or of a run of stages as in `response`.

    By default it is the worst case: at each frequency, every part at the limit that pushes furthest.
    With `coverage=0.95` it holds the middle 95 % of boards instead. Unstable boards are left out.
    """
    if coverage is not None and not 0 < coverage <= 1:
        raise InputError("coverage: give a share over 0 and up to 1, such as 0.95.")
    f, spread = frequencies(frequency), Spread(variations(design, first, last))
    bands = PassBands(spread, design.circuit(first, last or first))
    primitives = bands.model.primitives
    batch = Batch(bands.model.circuit, primitives.ids, f)
    nominal = bands.model.solver.ac(f)

    def strays(boards: Reals) -> Complexes:
        """Decibels as the real part and degrees as the imaginary, from the nominal."""
        h = batch.ac(primitives(boards))
        return np.asarray(decibels(h) - decibels(nominal) + 1j * np.angle(h * nominal.conj(), deg=True))

    boards: Reals
    if coverage is None:
        lows, highs = (strays(spread.one_at_a_time(spread.nominal, end)) for end in (spread.low, spread.high))
        rises = np.hstack([(highs - lows).real, (highs - lows).imag]).T > 0
        corners = np.where(np.unique(np.vstack([rises, ~rises]), axis=0), spread.high, spread.low)
        boards = np.vstack([spread.nominal, corners, spread.draw(0, 0, _DRAWS)])
    else:
        boards = np.vstack([spread.nominal, spread.draw(0, 0, _DRAWS_FOR_COVERAGE)])
    with bulk_arithmetic():
        found = strays(boards[bands(boards).stable])
    tail = (1 - (coverage or 1.0)) / 2
    gain, phase = decibels(nominal), degrees(nominal)
    gains, phases = (np.quantile(part, [tail, 1 - tail], axis=0) for part in (found.real, found.imag))
    return Band(
        f,
        gain,
        phase,
        "worst case" if coverage is None else f"{100 * coverage:g} % of boards",
        gain_low_db=gain + gains[0],
        gain_high_db=gain + gains[1],
        phase_low_deg=phase + phases[0],
        phase_high_deg=phase + phases[1],
    )
