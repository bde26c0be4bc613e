"""Boards drawn at random. A table of boards has a row for each, and a column for each variation."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

from afe.analysis.tolerance.variation import Variation
from afe.circuit.circuit import Circuit
from afe.circuit.elements import CurrentSource, Primitive, VoltageSource
from afe.engines.numeric import Reals

Distribution: TypeAlias = Literal["uniform", "gaussian"]

BLOCK = 4096  # draws that share a random stream; changing it changes what a seed gives
_SIGMAS = 3.0


class Spread:
    """The variations as arrays."""

    def __init__(self, varied: Sequence[Variation], distribution: Distribution = "uniform") -> None:
        self.variations, self.distribution = tuple(varied), distribution
        self.nominal, self.low, self.high = (
            np.array([(v.nominal, v.low, v.high) for v in varied], float).reshape(-1, 3).T
        )

    def draw(self, seed: int, block: int, count: int = BLOCK) -> Reals:
        """The first `count` boards of a block, which depend on nothing but the seed and the block."""
        random = np.random.default_rng([seed, block])
        if self.distribution == "uniform":
            shares = random.random((len(self.nominal), BLOCK))
        else:
            shares = random.standard_normal((len(self.nominal), BLOCK))
            for index, row in enumerate(shares):
                again = np.random.default_rng([seed, block, index + 1])
                while (outside := np.flatnonzero(np.abs(row) > _SIGMAS)).size:  # the maker rejects these
                    row[outside] = again.standard_normal(outside.size)
            shares = (shares / _SIGMAS + 1) / 2
        shares = shares[:, :count]
        shares *= (self.high - self.low)[:, None]
        shares += self.low[:, None]
        return shares.T

    def board(self, seed: int, run: int) -> Reals:
        block, place = divmod(run, BLOCK)
        return np.array(self.draw(seed, block, place + 1)[place])

    def one_at_a_time(self, start: Reals, values: Reals) -> Reals:
        """A board for each variation: `start`, but with that one at its entry in `values`."""
        return np.where(np.eye(len(start), dtype=bool), values, start)


class Primitives:
    """Turns boards into values for the primitives `ids` of one modelled circuit.

    Sources' levels play no part in the matrix, so they are left out unless `sources` asks for them alone.
    """

    def __init__(self, spread: Spread, circuit: Circuit, sources: bool = False) -> None:
        nominal = {
            element.id: element.value
            for element in circuit.of(Primitive)
            if isinstance(element, CurrentSource | VoltageSource) == sources
        }
        self._effects = [
            (column, variation.nominal, effect)
            for column, variation in enumerate(spread.variations)
            for effect in variation.effects
            if effect.primitive in nominal
        ]
        self.ids = list(dict.fromkeys(effect.primitive for _, _, effect in self._effects))
        self._nominal = np.array([nominal[id] for id in self.ids])
        self._rows = {id: row for row, id in enumerate(self.ids)}

    def __call__(self, boards: Reals) -> Reals:
        values = np.repeat(self._nominal[:, None], len(boards), axis=1)
        for column, nominal, (primitive, below, above) in self._effects:
            change = boards[:, column] - nominal
            if above != below:
                change *= np.where(change > 0, above, below)
            elif below != 1:
                change *= below
            values[self._rows[primitive]] += change
        return values.T
