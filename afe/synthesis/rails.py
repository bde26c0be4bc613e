"""A supply from one short phrase, as a command line gives it."""

from afe.design.supply import Supply
from afe.errors import at
from afe.stages.regulator import BOTH_SIGNS
from afe.tables import Value, parse_number


def parse_supply(given: Value | Supply) -> Supply:
    """`3.3` is a single supply, and `+-9` or `±9` a split one."""
    if isinstance(given, Supply):
        return given
    size = BOTH_SIGNS.sub("", given) if isinstance(given, str) else given
    with at("supply"):
        volts = parse_number(size, "V")
    return Supply(volts, 0.0 if size == given else -volts)
