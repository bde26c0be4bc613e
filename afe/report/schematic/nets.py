"""How nets show: the rails' symbols, and names that are the same in every drawing."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from afe.circuit.elements import GROUND, NEGATIVE, POSITIVE, REFERENCE
from afe.design.supply import Supply
from afe.report.schematic import symbols
from afe.report.schematic.geometry import DOWN, UP, Point, printable
from afe.report.schematic.sheet import Item, Sheet, value
from afe.stages.wiring import Port

RAILS = (GROUND, POSITIVE, NEGATIVE, REFERENCE)
_SIGNALS = {"out": "", "out.p": "+", "out.n": "−"}


@dataclass
class Nets:
    supply: Supply
    labels: dict[str, tuple[str, ...]] = field(default_factory=dict)
    _taken: set[str] = field(default_factory=lambda: {"vref"})
    _numbers: dict[str, int] = field(default_factory=dict)

    def end(self, net: str, sheet: Sheet) -> tuple[Item, Point | None]:
        """What stands for the rest of a net, and the way that it usually points. A rail at 0 V is ground."""
        if net not in RAILS:
            return self._port(net, sheet), None
        low, high = self.supply.rails
        if net == POSITIVE:
            return Item("", symbols.RAIL, (net,), (f"+{value(high, 'V')}",)), UP
        if net == NEGATIVE and low:
            return Item("", symbols.RAIL, (net,), (value(low, "V"),)), DOWN
        if net == REFERENCE and (self.supply.common or self.supply.R1):
            return Item("", symbols.COMMON, (net,), ("VREF",)), DOWN
        return Item("", symbols.EARTH, (net,), ()), DOWN

    def _port(self, net: str, sheet: Sheet) -> Item:
        """A signal between stages is SIG1, SIG2 and so on; any other net keeps its name in the stage."""
        if net not in self.labels:
            local = net.removeprefix(f"{sheet.draft.name}.")
            end = next((end for end in _SIGNALS if f".{local}".endswith(f".{end}")), None)
            if net in sheet.names:
                self._name(net, *sheet.names[net])
            elif end:
                number = self._numbers.setdefault(net.removesuffix(end), len(self._numbers) + 1)
                self._name(net, f"SIG{number}{_SIGNALS[end]}")
            else:
                self._name(net, printable(local, 16))
        return Item("", symbols.PORT, (net,), self.labels[net])

    def name_ends(self, first: Port, last: Port) -> None:
        for name, port in (("IN", first), ("OUT", last)):
            for net, sign in ((port.p, "+" if port.n else ""), (port.n, "−")):
                if net and net not in self.labels:
                    self._name(net, name + sign)

    def _name(self, net: str, name: str, *more: str) -> None:
        choices = (name if k == 1 else f"{name}_{k}" for k in range(1, len(self._taken) + 2))
        free = next(choice for choice in choices if _as_read(choice) not in self._taken)
        self._taken.add(_as_read(free))
        self.labels[net] = (free, *more)


def _as_read(name: str) -> str:
    """Names that a reader could take for one another come out the same."""
    return name.casefold().replace("−", "-")


def flag_crossings(sheets: Sequence[Sheet]) -> None:
    """Name each net that goes on to another drawing, wherever it was given no port."""
    counts = Counter(net for sheet in sheets for net in sheet.nets)
    for sheet in sheets:
        shared = {net for net in sheet.nets if counts[net] > 1 and net not in RAILS}
        sheet.flagged |= shared - {net for net, _ in sheet.ports}
