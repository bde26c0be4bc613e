"""A rule of the review that a design sets aside."""

from dataclasses import dataclass

from afe.tables import Table


@dataclass(frozen=True, repr=False)
class Waiver(Table):
    pass
