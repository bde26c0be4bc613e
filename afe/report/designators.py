"""The designators that the schematic and the bill of materials share: R1, C3, U1A."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from string import ascii_uppercase

from afe.circuit.devices import Device, InAmpDevice
from afe.design.design import Design
from afe.parts import Part
from afe.stages.adc import ADC
from afe.stages.components import OPEN
from afe.stages.gain import Gain
from afe.stages.regulator import Regulator
from afe.stages.stage import Block
from afe.units import OHM

_LETTERS = {OHM: "R", "F": "C", "H": "L"}
_SELECTOR = Part("switch", "switch")  # a gain switch for which the design names no part


@dataclass(frozen=True)
class Package:
    """One chip or switch to buy, and the `ids` of the channels in use."""

    designator: str
    part: Part
    channels: int
    ids: tuple[str, ...] = ()

    @property
    def unused(self) -> int:
        return self.channels - len(self.ids)


@dataclass(frozen=True, eq=False)
class Designators(Mapping[str, str]):
    """Each component's and device's designator, by id. Iteration is in signal order."""

    by_id: Mapping[str, str]
    packages: tuple[Package, ...]

    def __getitem__(self, id: str) -> str:
        return self.by_id[id]

    def __iter__(self) -> Iterator[str]:
        return iter(self.by_id)

    def __len__(self) -> int:
        return len(self.by_id)


def designators(design: Design) -> Designators:
    """Numbered along the signal, then the supply's parts, then the regulators'.

    Channels of one part fill a package before the next is opened. Beside the circuit's devices, a
    converter or a regulator is `<name>.U`, and a gain switch's leg is `<name>.switch.<setting>`.
    """
    devices = design.circuit(electrodes=False).of(Device)
    devices.sort(key=lambda device: not isinstance(device, InAmpDevice))  # ahead of its own servo
    owners = {id: design.block_of(id) for id in (*design.passives, *(device.id for device in devices))}
    names: dict[str, str] = {}
    counts: Counter[str] = Counter()
    packages: list[Package] = []
    for block in (*design.sized, None, *design.sized_regulators):
        for id in (id for id in design.passives if owners[id] is block):
            letter = _LETTERS[design.passives[id].unit]
            counts[letter] += 1
            names[id] = f"{letter}{counts[letter]}"
        parts = {device.id: device.part for device in devices if owners[device.id] is block}
        for id, part in (parts | _unwired(design, block)).items():
            names[id] = _take_channel(packages, id, part, block)
    return Designators(names, tuple(packages))


def switched_legs(stage: Gain) -> dict[int, str]:
    """The id of the switch in each leg, by setting. An open leg needs none."""
    if not (isinstance(stage.RG, tuple) or stage.switch_resistance or stage.switch):
        return {}
    return {k: f"{stage.name}.switch.{k}" for k, leg in enumerate(stage.legs, 1) if leg != OPEN}


def _unwired(design: Design, block: Block | None) -> dict[str, Part]:
    """The parts to buy that are no device of the simulated circuit."""
    if isinstance(block, ADC | Regulator):
        return {f"{block.name}.U": block.find_part(design.library)}
    if isinstance(block, Gain):
        part = design.library.find(block.switch, "switch") if block.switch else _SELECTOR
        return dict.fromkeys(switched_legs(block).values(), part)
    return {}


def _take_channel(packages: list[Package], id: str, part: Part, block: Block | None) -> str:
    """Put `id` in a package that has room, or in a new one, and return its designator."""
    selector = part is _SELECTOR
    channels = max(1, int(part.figures.get("channels", (1,))[0]))
    if selector and isinstance(block, Gain):
        channels = len(switched_legs(block))
    shared = part.kind != "adc"  # a converter's spare inputs are listed, but never lettered
    index = next((k for k, p in enumerate(packages) if shared and p.part == part and p.unused), len(packages))
    if index == len(packages):
        prefix = "SW" if selector else "U"
        number = 1 + sum(package.designator.startswith(prefix) for package in packages)
        packages.append(Package(f"{prefix}{number}", part, channels))
    package = packages[index]
    packages[index] = replace(package, ids=(*package.ids, id))
    return package.designator + (_letter(len(package.ids)) if shared and channels > 1 else "")


def _letter(index: int) -> str:
    """A to Z, then AA."""
    rest, last = divmod(index, len(ascii_uppercase))
    return (_letter(rest - 1) if rest else "") + ascii_uppercase[last]
