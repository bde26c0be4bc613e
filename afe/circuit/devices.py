"""Active parts as a schematic shows them. `models.expand` turns each into primitives."""

from dataclasses import dataclass

from afe.parts import Part


@dataclass(frozen=True)
class Device:
    """Every device is powered from the circuit's rails, and drives `out`."""

    id: str
    part: Part
    plus: str
    minus: str
    out: str

    @property
    def nodes(self) -> tuple[str, ...]:
        return self.plus, self.minus, self.out

    @property
    def lacks_pole(self) -> bool:
        """Whether it is an amplifier of unlimited speed: ideal, or of no known bandwidth."""
        return False

    @property
    def driven(self) -> tuple[str, ...]:
        """The pins to which the device itself gives a DC path."""
        return (self.out,)


@dataclass(frozen=True)
class OpAmpDevice(Device):
    @property
    def lacks_pole(self) -> bool:
        return self.part.get("gbw") is None


@dataclass(frozen=True)
class InAmpDevice(Device):
    """`gain` is the gain in use, at which the model is fitted to the datasheet's tables.

    RG goes between `rg_plus` and `rg_minus`. A two-amplifier part has one such pin, its
    output amplifier's feedback input, and both name it.
    """

    ref: str
    rg_plus: str
    rg_minus: str
    gain: float

    @property
    def lacks_pole(self) -> bool:
        return self.part.get("bandwidth") is None

    @property
    def two_amplifier(self) -> bool:
        return self.part.get("base_gain") is not None

    @property
    def nodes(self) -> tuple[str, ...]:
        return *super().nodes, self.ref, self.rg_plus, self.rg_minus

    @property
    def driven(self) -> tuple[str, ...]:
        return (self.out,) if self.two_amplifier else (self.out, self.rg_plus, self.rg_minus)


@dataclass(frozen=True)
class RegulatorDevice(Device):
    """A three-terminal regulator: `plus` is its input, `minus` its adjust pin."""


@dataclass(frozen=True)
class ComparatorDevice(Device):
    """In small-signal analyses its output is a fixed level, `high` or low."""

    high: bool = False
