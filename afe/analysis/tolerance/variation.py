"""What differs from one board to the next, and by how much."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from afe.analysis.levels.swings import amplifier_errors
from afe.circuit import inamp_fit
from afe.circuit.blocks import Modelling
from afe.circuit.caveats import Uses
from afe.circuit.circuit import Circuit
from afe.circuit.devices import Device, InAmpDevice, OpAmpDevice, RegulatorDevice
from afe.circuit.elements import Primitive
from afe.circuit.models import expand
from afe.design.design import Design
from afe.units import from_db

LIMITS: Uses = {"opamp": ["aol_min"], "inamp": ["gain_error_max"]}


class Effect(NamedTuple):
    """How far a primitive's value moves for a unit of a variation, below and above the nominal."""

    primitive: str
    below: float
    above: float


@dataclass(frozen=True)
class Variation:
    """A component, or a figure of an active part such as `in-amp.U.gain_error`, from `low` to `high`.

    A `cmrr` figure is the common mode that leaks through, in V/V, since it can have either sign.
    """

    id: str
    nominal: float
    low: float
    high: float
    unit: str
    passive: bool = False
    effects: tuple[Effect, ...] = field(default=(), repr=False)


def variations(design: Design, first: str | None = None, last: str | None = None) -> tuple[Variation, ...]:
    """What varies in the chain, or in a run of stages as in `response`: the passives, then the rest."""
    circuit = design.circuit(first, last or first)
    typical, guaranteed = (
        _values(modelled(circuit, Modelling(cmrr=grade))) for grade in ("typical", "minimum")
    )
    found = [passive(design, id) for id in design.passives if id in typical]
    for device in circuit.of(Device):
        if isinstance(device, InAmpDevice) and not device.part.ideal:
            found += _inamp(device, typical, guaranteed)
        elif isinstance(device, OpAmpDevice) and not device.part.ideal:
            found += _opamp(device, typical)
        found += _dc_errors(device, circuit.rails, typical)
    return tuple(variation for variation in found if variation.passive or variation.low < variation.high)


def modelled(circuit: Circuit, how: Modelling | None = None) -> Circuit:
    """The circuit as primitives, with those that only a part at its limits has added at zero."""
    typical, guaranteed = (
        expand(circuit, replace(how or Modelling(), cmrr=g)) for g in ("typical", "minimum")
    )
    base = guaranteed if how and how.cmrr == "minimum" else typical
    present = _values(base)
    others = {e.id: e for c in (typical, guaranteed) for e in c.of(Primitive) if e.id not in present}
    return base.adding(replace(element, value=0.0) for element in others.values())


def _values(circuit: Circuit) -> dict[str, float]:
    return {element.id: element.value for element in circuit.of(Primitive)}


def passive(design: Design, id: str) -> Variation:
    part, share = design.passives[id], design.tolerance(id)
    low, high = part.value * (1 - share), part.value * (1 + share)
    return replace(_direct(id, part.value, low, high, part.unit), passive=True)


def about_typical(id: str, typical: float, most: float | None, unit: str) -> Variation:
    """A current with a maximum and no minimum goes as far under its typical value as over."""
    most = max(most or 0.0, typical)
    return _direct(id, typical, max(2 * typical - most, 0.0), most, unit)


def _direct(id: str, nominal: float, low: float, high: float, unit: str) -> Variation:
    """A variation that is one primitive's own value."""
    return Variation(id, nominal, low, high, unit, effects=(Effect(id, 1.0, 1.0),))


def _either_way(id: str, limit: float | None, unit: str, slopes: dict[str, float]) -> Variation:
    effects = tuple(Effect(primitive, slope, slope) for primitive, slope in slopes.items())
    return Variation(id, 0.0, -(limit or 0.0), limit or 0.0, unit, effects=effects)


def _opamp(amp: OpAmpDevice, typical: dict[str, float]) -> Iterator[Variation]:
    if least := amp.part.get("aol_min"):  # datasheets give no maximum
        aol = typical[f"{amp.id}.aol"]
        yield _direct(f"{amp.id}.aol", aol, min(least, aol), aol, "V/V")
    if least := amp.part.get("cmrr_min"):
        leak = typical[f"{amp.id}.cmrr"]
        most = max(from_db(-least), leak)
        yield _direct(f"{amp.id}.cmrr", leak, -most, most, "V/V")


def _inamp(amp: InAmpDevice, typical: dict[str, float], guaranteed: dict[str, float]) -> Iterator[Variation]:
    # Scaling one matched pair of internal resistors changes the gain and leaves the CMRR alone.
    base = amp.part.get("base_gain")
    pair, share = (("R1", "R4"), base / (base - 1)) if base else (("R2", "R4"), 1.0)
    slopes = {f"{amp.id}.{name}": share * typical[f"{amp.id}.{name}"] for name in pair}
    yield _either_way(f"{amp.id}.gain_error", amp.part.at_gain(amp.gain, "gain_error_max"), "%", slopes)

    if amp.part.values("cmrr_min"):
        leak, most = (_leak_at_mains(amp, at_limit) for at_limit in (False, True))
        effects = tuple(
            Effect(
                id,
                (typical[id] + worst) / (leak + most),
                (worst - typical[id]) / (most - leak) if most > 1.000001 * leak else 0.0,
            )
            for id, worst in guaranteed.items()
            if id.startswith(f"{amp.id}.cmrr.")
        )
        yield Variation(f"{amp.id}.cmrr", leak, -most, max(most, leak), "V/V", effects=effects)


def _leak_at_mains(amp: InAmpDevice, guaranteed: bool) -> float:
    inner, outer = inamp_fit.common_mode_leaks(amp.part, amp.gain, guaranteed)
    return math.hypot(inner.flat + outer.flat / amp.gain, 60 * (inner.slope + outer.slope / amp.gain))


def _dc_errors(device: Device, rails: tuple[float, float], typical: dict[str, float]) -> Iterator[Variation]:
    id, part = device.id, device.part
    if isinstance(device, RegulatorDevice):
        vref, iadj = typical[f"{id}.vref"], typical[f"{id}.iadj"]
        error = max(part.values("accuracy") or (0.0,))
        low, high = part.pair("vref_range") or (vref * (1 - error), vref * (1 + error))
        yield _direct(f"{id}.vref", vref, min(low, vref), max(high, vref), "V")
        yield about_typical(f"{id}.iadj", iadj, part.get("iadj_max"), "A")
    for cause, size, sources in amplifier_errors(device, rails):
        if sources.keys() <= typical.keys():
            yield _either_way(cause, size, "A" if f"{id}.ib.p" in sources else "V", sources)
