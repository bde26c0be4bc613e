"""The input noise of many boards."""

import math

import numpy as np

from afe.analysis.converter import amplifies, converter
from afe.analysis.noise import DEFAULT_BAND
from afe.analysis.tolerance.draws import Primitives, Spread
from afe.analysis.tolerance.gauges import Gauge, NoSuchFigure
from afe.analysis.tolerance.passbands import RINGING_Q, Bands, resonances
from afe.analysis.tolerance.variation import modelled
from afe.circuit.caveats import NOISE, caveats
from afe.circuit.elements import FOUR_KT, NoiseSource, Resistor
from afe.design.design import Design
from afe.engines.batch.solver import Batch, pieces
from afe.engines.numeric import Reals, Solver

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(5)


class NoiseGauge(Gauge):
    """Output noise over the spec's band, or else between each board's own cutoffs, over its gain."""

    def __init__(self, design: Design, spread: Spread, nominal: Bands) -> None:
        circuit, self.caveats = modelled(design.circuit()), caveats(design.circuit(), NOISE)
        self._band, self._primitives = design.spec.noise_band, Primitives(spread, circuit)
        low, high = self._limits(nominal)[:, 0]
        # In e-folds of frequency: narrow enough for any pole that has no panels of its own.
        self._panel = 1 / max([0.75, *(min(pole.q, RINGING_Q) for pole in Solver(circuit).poles())])
        self._batch = Batch(circuit, self._primitives.ids, np.exp(np.linspace(low - 1, high + 1, 20)))
        self._resistors = [resistor for resistor in circuit.of(Resistor) if resistor.noisy]
        self._others = circuit.of(NoiseSource)
        self._converter_v, self._passed = 0.0, 1.0
        if amplifies(design) and (digitised := converter(design)) and digitised.noise_rms_v:
            # A PGA's noise is in its converter's table. Its filter passes the nominal share of the rest.
            self._converter_v = digitised.noise_rms_v * float(nominal.gain[0])
            analog = float(self._output(spread.nominal[None], nominal)[0] / nominal.gain[0])
            self._passed = digitised.analog_rms_v / analog if analog else 1.0
        elif unknown := [c.part for c in self.caveats if (c.figure, c.standing) == ("en", "missing")]:
            raise NoSuchFigure(f"the {unknown[0]} has no figure for its noise (en)")

    def __call__(self, boards: Reals, bands: Bands) -> Reals:
        return np.hypot(self._passed * self._output(boards, bands), self._converter_v) / bands.gain

    def _output(self, boards: Reals, bands: Bands) -> Reals:
        values, edges, power = self._primitives(boards), self._edges(bands), np.empty(len(boards))
        ids = [source.id for source in (*self._resistors, *self._others)]
        for part in pieces(len(boards), 2 * len(edges) * len(_POINTS)):
            half = np.diff(edges[:, part], axis=0)[:, None] / 2
            f = np.exp(edges[:-1, None, part] + half * (1 + _POINTS[:, None]))
            f, weights = (v.reshape(-1, f.shape[-1]) for v in (f, half * _WEIGHTS[:, None]))
            found = self._batch.transfers(values[part], ids, f, check_every=2 * len(_POINTS))
            gains = {id: np.abs(h) ** 2 for id, h in zip(ids, found, strict=True)}
            drawn = dict(zip(self._primitives.ids, values[part].T, strict=True))
            density = sum(gains[r.id] * (FOUR_KT / drawn.get(r.id, r.value)) for r in self._resistors)
            density += sum(gains[n.id] * (n.value**2 + n.flicker / f) for n in self._others)
            power[part] = (density * f * weights).sum(axis=0)
        return np.sqrt(power)

    def _limits(self, bands: Bands) -> Reals:
        """The log of each board's band, by the rule of `noise_band`."""
        if self._band:
            return np.repeat(np.log(self._band)[:, None], len(bands.gain), axis=1)
        low, high = (
            np.nan_to_num(bands.low, nan=DEFAULT_BAND[0]),
            np.nan_to_num(bands.high, nan=DEFAULT_BAND[1]),
        )
        decade = np.where(np.isnan(bands.low), [high / 10, high], [low, 10 * low])
        return np.log(np.where(low < high, [low, high], decade))

    def _edges(self, bands: Bands) -> Reals:
        """Each board's Gauss-Legendre panels, which narrow towards its resonances."""
        low, high = self._limits(bands)
        edges = [np.linspace(low, high, math.ceil((high - low).max() / self._panel) + 1)]
        for centre, width in zip(*resonances(bands.ringing), strict=True):
            if ((centre > low - 1) & (centre < high + 1)).any():
                count = int(np.clip(-np.log(width.min()) + 2, 2, 8))
                offsets = np.geomspace(np.minimum(width / 4, 0.2), 0.7, count)
                edges.append(np.clip(centre + np.vstack([offsets, -offsets]), low, high))
        return np.sort(np.vstack(edges), axis=0)
