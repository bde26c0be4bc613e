"""The schmitt stage."""

from dataclasses import dataclass

from afe.errors import InputError
from afe.stages.stage import Stage


@dataclass(frozen=True, repr=False)
class Schmitt(Stage):
    type = "schmitt"

    def __post_init__(self) -> None:
        raise InputError("this stage type is not available yet.")
