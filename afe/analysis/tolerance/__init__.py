"""Tolerances: Monte Carlo, yield, sensitivities, worst case, and the band round a response."""

from afe.analysis.tolerance.envelope import Band, tolerance_band
from afe.analysis.tolerance.monte_carlo import tolerance
from afe.analysis.tolerance.result import Advice, Corner, Metric, Tolerance
from afe.analysis.tolerance.variation import Variation, variations

__all__ = [
    "Advice",
    "Band",
    "Corner",
    "Metric",
    "Tolerance",
    "Variation",
    "tolerance",
    "tolerance_band",
    "variations",
]
