"""The pair of filters that makes a band. Where it is narrow, each eats into the other's pass band."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from afe.sizing.prototypes import cascade_response, prototype
from afe.synthesis.requirements import Requirements

RIPPLE = 0.5  # dB, of a Chebyshev filter
_LEAST_SPACING = 1.6  # to the power of the order; any closer, and the band narrows no further
_ORDERS = (2, 4, 6, 8)


@dataclass(frozen=True)
class Band:
    """A high-pass and a low-pass of one family and order, together 3.01 dB down at `low` and `high`."""

    family: str
    order: int
    low: float
    high: float

    @property
    def ripple(self) -> float | None:
        return RIPPLE if self.family == "chebyshev" else None

    def _size(self, spacing: float, f: NDArray[np.float64]) -> NDArray[np.float64]:
        size, centre = np.ones(len(f)), math.sqrt(self.low * self.high)
        for high_pass, cutoff in ((True, centre / spacing**0.5), (False, centre * spacing**0.5)):
            shapes = prototype(self.family, self.order, cutoff, high_pass, self.ripple or 0.0)
            size *= np.abs(cascade_response(shapes, high_pass, f))
        return size

    @cached_property
    def grid(self) -> NDArray[np.float64]:
        return np.geomspace(self.low, self.high, 201)

    @cached_property
    def spacing(self) -> float:
        """The ratio of the filters' own cutoffs; 1 where they cannot make so narrow a band."""
        least, most = 1.0, 1.5 * self.high / self.low
        while most > least * 1.0002:
            middle = math.sqrt(least * most)
            size = self._size(middle, self.grid)
            least, most = (least, middle) if size[0] * math.sqrt(2) > size.max() else (middle, most)
        return least

    @property
    def possible(self) -> bool:
        return self.spacing**self.order >= _LEAST_SPACING

    @property
    def corners(self) -> tuple[float, float]:
        """The high-pass's own cutoff, and the low-pass's."""
        centre, half = math.sqrt(self.low * self.high), math.sqrt(self.spacing)
        return centre / half, centre * half

    @cached_property
    def peak(self) -> float:
        """The pair's greatest gain, where each filter's own is 1."""
        return float(self._size(self.spacing, self.grid).max())

    @cached_property
    def _power(self) -> NDArray[np.float64]:
        """What each point of the grid adds to a noise power, in hertz."""
        widths = np.diff(self.grid)
        shares = (np.r_[widths, 0] + np.r_[0, widths]) / 2
        return np.asarray((self._size(self.spacing, self.grid) / self.peak) ** 2 * shares)

    def noise_power(self, density: NDArray[np.float64]) -> float:
        """Of a power density on `grid`, between the cutoffs and referred to the input."""
        return float(self._power @ density)

    @cached_property
    def _widths(self) -> tuple[float, float]:
        return float(self._power.sum()), self.noise_power(1 / self.grid)

    def noise(self, white: float, flicker: float = 0.0) -> float:
        """`noise_power` of the density white + flicker/f."""
        return white * self._widths[0] + flicker * self._widths[1]


@lru_cache(maxsize=16)
def bands(asked: Requirements) -> tuple[Band, ...]:
    """The gentlest filters that can make the band; then, unless an order is given, plain RC ones."""
    families = [asked.family] if asked.family else ["butterworth", "chebyshev"]
    orders = [asked.order] if asked.order else _ORDERS
    choices = (Band(family, order, *asked.cutoffs) for family in families for order in orders)
    found = [next((band for band in choices if band.possible), None)]
    if not (asked.order or asked.family):
        found.append(Band("butterworth", 1, *asked.cutoffs))
    return tuple(band for band in found if band and band.possible)
