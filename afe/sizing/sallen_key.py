"""The Sallen-Key section's equations."""

import math


def resistors(
    high_pass: bool, f0: float, q: float, gain: float, c1: float, c2: float
) -> tuple[float, float] | None:
    """R1 and R2 for two capacitors, or None where no real ones exist."""
    w = 2 * math.pi * f0
    if high_pass:
        a, b, c = w**2 * c1 * c2**2 * (1 - gain), w * c1 * c2 / q, c1 + c2
    else:
        a, b, c = w**2 * c2 * (c1 + (1 - gain) * c2), w * c2 / q, 1.0
    if b * b < 4 * a * c:
        return None
    r1 = 2 * c / (b + math.sqrt(b * b - 4 * a * c))  # this form of the root holds at a = 0 too
    return r1, 1 / (w**2 * r1 * c1 * c2)
