"""What the firmware does with the samples."""

from dataclasses import dataclass

from afe.tables import Table


@dataclass(frozen=True, repr=False)
class Step(Table):
    pass
