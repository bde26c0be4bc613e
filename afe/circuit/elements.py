"""The primitive elements. Each has an id, terminals `p` and `n`, and one `value` in SI units."""

from dataclasses import dataclass

GROUND, POSITIVE, NEGATIVE, REFERENCE = "0", "vp", "vn", "ref"
MID_SUPPLY = "mid"  # where amplifiers' offsets are specified; not a node of the board

TEMPERATURE = 300.15  # 27 °C, as in SPICE
FOUR_KT = 4 * 1.380649e-23 * TEMPERATURE


@dataclass(frozen=True)
class Primitive:
    id: str
    p: str
    n: str
    value: float

    @property
    def nodes(self) -> tuple[str, ...]:
        return self.p, self.n


@dataclass(frozen=True)
class Resistor(Primitive):
    noisy: bool = True


@dataclass(frozen=True)
class Capacitor(Primitive):
    pass


@dataclass(frozen=True)
class Inductor(Primitive):
    pass


@dataclass(frozen=True)
class VoltageSource(Primitive):
    """`value` is the DC level. Any source can be named as the one that drives an AC analysis."""


@dataclass(frozen=True)
class CurrentSource(Primitive):
    """`value` flows from `p` through the source into `n`, as in SPICE."""


@dataclass(frozen=True)
class NoiseSource(Primitive):
    """A current of spectral density value² + flicker/f, in A²/Hz."""

    flicker: float = 0.0


@dataclass(frozen=True)
class Controlled(Primitive):
    """Driven by the voltage from `plus` to `minus`."""

    plus: str
    minus: str

    @property
    def nodes(self) -> tuple[str, ...]:
        return self.p, self.n, self.plus, self.minus


@dataclass(frozen=True)
class VCVS(Controlled):
    pass


@dataclass(frozen=True)
class VCCS(Controlled):
    pass


@dataclass(frozen=True)
class Nullor(Controlled):
    """An ideal amplifier: it drives `p` until `plus` equals `minus`. `value` is its gain in SPICE."""
