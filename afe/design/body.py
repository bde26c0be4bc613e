"""The body's coupling to mains and earth."""

from dataclasses import dataclass

from afe.tables import Table


@dataclass(frozen=True, repr=False)
class Body(Table):
    pass
