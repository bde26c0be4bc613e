"""Headroom: whether every pin and internal node stays in its linear range."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from afe.analysis.levels.diamond import Diamond, diamond
from afe.analysis.levels.swings import Swing, Swings
from afe.analysis.signal_band import signal_band
from afe.analysis.stability import require_stable
from afe.analysis.switches import Select, setting_text, switched_designs
from afe.circuit.caveats import Uses, caveats
from afe.circuit.devices import Device, InAmpDevice
from afe.circuit.limits import limits
from afe.design.chain import Chain
from afe.design.design import Design
from afe.display import Summarised
from afe.engines.numeric import Solver
from afe.parts import Caveat
from afe.units import format_value

_ERRORS = ["vos_max|vos", "ib_max|ib"]
_USES: Uses = {"opamp": _ERRORS, "inamp": _ERRORS}
_ROUNDING = 1e-6  # V


@dataclass(frozen=True)
class Level:
    """One node's swing, and its limits if it has any.

    `kind` is "input", "output", "internal" or "ref" on an amplifier, "adc" at a converter, and
    "stage" at the output of a stage.
    """

    stage: str
    kind: str
    node: str
    swing: Swing
    low_v: float | None = None
    high_v: float | None = None
    device: str | None = None
    part: str | None = None
    figure: str | None = None  # the datasheet figure behind the limits
    caveats: tuple[Caveat, ...] = ()

    @property
    def room_v(self) -> float:
        """From the resting level to the nearer limit."""
        if self.low_v is None or self.high_v is None:
            return float("inf")
        return min(self.swing.dc_v - self.low_v, self.high_v - self.swing.dc_v)

    @property
    def margin_v(self) -> float:
        return self.room_v - self.swing.reach_v

    @property
    def fits(self) -> bool:
        return self.margin_v > -_ROUNDING

    def to_dict(self) -> dict[str, Any]:
        names = ("dc_v", "offset_v", "error_v", "signal_v", "least_v", "most_v")
        return (
            {name: getattr(self, name) for name in ("stage", "device", "kind", "node", "low_v", "high_v")}
            | {name: getattr(self.swing, name) for name in names}
            | {"margin_v": None if self.low_v is None else self.margin_v}
        )


@dataclass(frozen=True)
class Setting:
    """The levels at one position of the gain switches. `stages` is the level diagram."""

    select: Select
    levels: tuple[Level, ...]
    stages: tuple[Level, ...]
    diamonds: tuple[Diamond, ...]

    @property
    def max_signal_v(self) -> float | None:
        """The largest peak input, on top of the design's offset; None if nothing limits it."""
        return self._largest((each, each.swing.signal_v, each.swing.signal_gain) for each in self.levels)

    @property
    def max_offset_v(self) -> float | None:
        """The largest electrode offset, under the design's signal; None if nothing limits it."""
        return self._largest((each, each.swing.offset_v, each.swing.dc_gain) for each in self.levels)

    @staticmethod
    def _largest(shares: Iterable[tuple[Level, float, float]]) -> float | None:
        return min(
            (max(level.margin_v + used, 0.0) / gain for level, used, gain in shares if gain), default=None
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "select": self.select,
            "max_signal_v": self.max_signal_v,
            "max_offset_v": self.max_offset_v,
            "levels": [level.to_dict() for level in self.levels],
            "stages": [level.to_dict() for level in self.stages],
            "diamonds": [asdict(each) for each in self.diamonds],
        }


@dataclass(frozen=True, eq=False, repr=False)
class Headroom(Summarised):
    """`settings` has one member for each gain setting, the design's own first. The figures hold at all."""

    settings: tuple[Setting, ...]
    band_hz: tuple[float, float]
    caveats: tuple[Caveat, ...]

    @property
    def max_signal_v(self) -> float | None:
        return min((s.max_signal_v for s in self.settings if s.max_signal_v is not None), default=None)

    @property
    def max_offset_v(self) -> float | None:
        return min((s.max_offset_v for s in self.settings if s.max_offset_v is not None), default=None)

    @property
    def margin_v(self) -> float | None:
        """The least distance from any node to its limit; negative where one is past it."""
        return min((level.margin_v for s in self.settings for level in s.levels), default=None)

    def to_dict(self) -> dict[str, Any]:
        figures = {name: getattr(self, name) for name in ("max_signal_v", "max_offset_v", "margin_v")}
        return figures | {"band_hz": list(self.band_hz), "settings": [s.to_dict() for s in self.settings]}

    def summary(self) -> tuple[str, Sequence[tuple[str, str]]]:
        rows = [
            (label, "no limit" if volts is None else format_value(volts, "V") + tail)
            for label, volts, tail in (
                ("largest signal", self.max_signal_v, " peak"),
                ("largest offset", self.max_offset_v, ""),
            )
        ]
        if found := [(level, setting) for setting in self.settings for level in setting.levels]:
            level, setting = min(found, key=lambda pair: pair[0].margin_v)
            kind = "input" if level.kind == "adc" else level.kind
            where = ", ".join(filter(None, [level.stage, kind, setting_text(setting.select)]))
            rows.append(("least margin", f"{format_value(level.margin_v, 'V')} ({where})"))
        return "Headroom", [*rows, *(("note", str(caveat)) for caveat in self.caveats)]


def headroom(design: Design) -> Headroom:
    """Every amplifier's pins and internal nodes against their limits, at every gain setting.

    The signal and offset are those of `[input]`. Amplifier offsets and bias currents are at their worst.
    """
    require_stable(design.circuit())
    band, settings = signal_band(design), []
    for select, switched in switched_designs(design):
        chain = switched.chain()
        require_stable(chain.circuit)
        swings = Swings(chain.circuit, Solver(chain.circuit), band, design.input)
        found = tuple(levels(switched, chain, swings))
        diamonds = (
            diamond(owner(design, amp.id), amp, design.supply.rails, swings)
            for amp in chain.circuit.of(InAmpDevice)
        )
        settings.append(Setting(select, found, tuple(_diagram(chain, swings, found)), tuple(diamonds)))
    rested_on = {caveat for level in settings[0].levels for caveat in level.caveats}
    return Headroom(
        tuple(settings), band.span, tuple(sorted({*rested_on, *caveats(design.circuit(), _USES)}))
    )


def owner(design: Design, id: str) -> str:
    """The name of the stage that an element or node is in; "supply" for the supply's own."""
    block = design.block_of(id)
    return block.name if block else id.partition(".")[0]


def levels(design: Design, chain: Chain, swings: Swings) -> Iterator[Level]:
    """Every node that has limits, down the chain."""
    for device in chain.circuit.of(Device):
        for limit in limits(device, chain.circuit.rails):
            yield Level(
                owner(design, device.id),
                limit.kind,
                limit.node,
                swings.across(limit.node),
                limit.low,
                limit.high,
                device.id,
                device.part.name,
                limit.figure,
                limit.caveats,
            )
    for stage in design.sized:
        if span := stage.input_range(design.library):
            port = chain.inputs[stage.name]
            yield Level(stage.name, "adc", port.p, swings.across(port.p, port.n), *span)


def _diagram(chain: Chain, swings: Swings, found: Sequence[Level]) -> Iterator[Level]:
    """Each stage's output, with the limits of the amplifier or converter that is there."""
    for name, port in chain.outputs.items():
        own = [e for e in found if e.stage == name and e.kind == "adc"]
        own += [e for e in found if (e.stage, e.kind, e.node) == (name, "output", port.p) and not port.n]
        yield own[0] if own else Level(name, "stage", port.p, swings.across(port.p, port.n))
