"""A single measured figure, as a design file holds it."""

from dataclasses import dataclass

from afe.design.setup import Setup


@dataclass(frozen=True, repr=False, kw_only=True)
class Measured(Setup):
    pass
