"""Pocket calculators: one stage or regulator, as exact values, stock values and what those give.

Each takes the keys of its table in a design file, and keeps what is given. `resistors` and
`capacitors` are a series such as "E24", or a list of values. `runners_up` asks for that many
further choices.
"""

from afe.synthesis.size.amplifiers import gain, in_amp, level_shift, schmitt
from afe.synthesis.size.filters import high_pass, low_pass, notch, rc
from afe.synthesis.size.regulators import lm317, lm27762, max768

__all__ = [
    "gain",
    "high_pass",
    "in_amp",
    "level_shift",
    "lm317",
    "lm27762",
    "low_pass",
    "max768",
    "notch",
    "rc",
    "schmitt",
]
