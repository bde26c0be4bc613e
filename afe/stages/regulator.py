"""A supply regulator: sized and listed with the design, but outside its signal path."""

from dataclasses import dataclass

from afe.errors import InputError
from afe.stages.stage import Block


@dataclass(frozen=True, repr=False)
class Regulator(Block):
    type = "regulator"

    def __post_init__(self) -> None:
        raise InputError("regulators are not available yet.")
