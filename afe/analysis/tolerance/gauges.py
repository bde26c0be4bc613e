"""The figures that are measured on request: each as its own analysis defines it, for many boards."""

from abc import ABC, abstractmethod

import numpy as np

from afe.analysis.interference.cmrr import PERFECT_DB, lacking
from afe.analysis.interference.impedance import input_impedance
from afe.analysis.interference.leads import chain_on, leads
from afe.analysis.interference.mismatch import DETUNING
from afe.analysis.notch import notch_stages
from afe.analysis.response import nominal_gain
from afe.analysis.supply.power import power
from afe.analysis.sweep import decibels
from afe.analysis.tolerance.draws import Primitives, Spread
from afe.analysis.tolerance.passbands import Bands
from afe.analysis.tolerance.variation import Variation, about_typical, modelled, passive
from afe.circuit.caveats import CMRR, caveats
from afe.circuit.circuit import COMMON_MODE, SIGNAL
from afe.circuit.devices import Device
from afe.circuit.elements import GROUND, VCVS, CurrentSource, Resistor, VoltageSource
from afe.design.design import Design
from afe.design.source import Electrode
from afe.engines.batch.solver import Batch
from afe.engines.numeric import Reals
from afe.parts import Caveat
from afe.units import OHM

_SHUNT_SHARE = 1e-5  # of the input impedance: too little to matter, and enough to read a current by
_OFFSETS = dict.fromkeys(("opamp", "inamp"), ("vos_max|vos", "ib_max|ib")) | {"regulator": ("vref_range",)}


class NoSuchFigure(Exception):
    """The design has nothing for a gauge to measure, for a `reason`. A limit on it is `met`, or cannot be."""

    def __init__(self, reason: str, met: bool = False) -> None:
        super().__init__(reason, met)
        self.reason, self.met = reason, met


class Gauge(ABC):
    caveats: tuple[Caveat, ...] = ()

    @abstractmethod
    def __init__(self, design: Design, spread: Spread, nominal: Bands) -> None:
        """Raises `NoSuchFigure` where the design has none."""

    @abstractmethod
    def __call__(self, boards: Reals, bands: Bands) -> Reals:
        """The figure for each of some stable boards."""

    @staticmethod
    def variations(design: Design) -> list[Variation]:
        """What varies outside the circuit, and matters to this figure alone."""
        return []


class CmrrGauge(Gauge):
    """At the mains frequency, from an ideal source."""

    def __init__(self, design: Design, spread: Spread, nominal: Bands) -> None:
        circuit = design.circuit(electrodes=False)
        if not circuit.differential:
            raise NoSuchFigure("the input is single-ended")
        if part := lacking(circuit, "cmrr_min"):
            raise NoSuchFigure(f"the {part.name} has no figure for its minimum CMRR (cmrr_min)")
        model, self.caveats = modelled(circuit), caveats(circuit, CMRR)
        self._primitives = Primitives(spread, model)
        self._batch = Batch(model, self._primitives.ids, design.input.mains * DETUNING)

    def __call__(self, boards: Reals, bands: Bands) -> Reals:
        signal, common = self._batch.transfers(self._primitives(boards), [SIGNAL, COMMON_MODE])
        return np.minimum(decibels(signal[0]) - decibels(common[0]), PERFECT_DB)


class OffsetGauge(Gauge):
    """How far the output rests from the nominal board's, with the electrode offset of the worse sign."""

    def __init__(self, design: Design, spread: Spread, nominal: Bands) -> None:
        model, self.caveats = modelled(design.circuit()), caveats(design.circuit(), _OFFSETS)
        self._primitives, self._sources = Primitives(spread, model), Primitives(spread, model, sources=True)
        self._levels = {s.id: s.value for s in (*model.of(VoltageSource), *model.of(CurrentSource))}
        self._batch, self._electrodes = Batch(model, self._primitives.ids, 0.0), abs(design.input.offset)
        self._rest = self._dc(spread.nominal[None])[0]

    def __call__(self, boards: Reals, bands: Bands) -> Reals:
        output, gain = self._dc(boards)
        return np.round(np.abs(output - self._rest) + np.abs(gain) * self._electrodes, 12)

    def _dc(self, boards: Reals) -> tuple[Reals, Reals]:
        """The output, and the gain to it."""
        levels = self._levels | dict(zip(self._sources.ids, self._sources(boards).T, strict=True))
        gains = dict(zip(levels, self._batch.transfers(self._primitives(boards), [*levels]), strict=True))
        output = np.sum([gains[id][0].real * level for id, level in levels.items()], axis=0)
        return output, gains[SIGNAL][0].real


class NotchGauge(Gauge):
    """The depth at the mains frequency of the deepest `notch` stage, or else `netlist` stage, on its own."""

    def __init__(self, design: Design, spread: Spread, nominal: Bands) -> None:
        self._stages: list[tuple[Primitives, Batch, float]] = []
        for name in notch_stages(design):
            model = modelled(design.circuit(name, name))
            primitives, level = Primitives(spread, model), nominal_gain(design, name, name) or 1.0
            self._stages.append(
                (primitives, Batch(model, primitives.ids, design.input.mains * DETUNING), level)
            )
        if not self._stages:
            raise NoSuchFigure("the design has no notch")

    def __call__(self, boards: Reals, bands: Bands) -> Reals:
        gains = [
            np.abs(batch.ac(primitives(boards))[:, 0]) / level for primitives, batch, level in self._stages
        ]
        return np.minimum(-decibels(np.min(gains, axis=0)), PERFECT_DB)


class ImpedanceGauge(Gauge):
    """From lead to lead at the mains frequency, read from the drop across a small resistor in each."""

    def __init__(self, design: Design, spread: Spread, nominal: Bands) -> None:
        impedance = input_impedance(design)
        if impedance.differential_ohm is None:
            raise NoSuchFigure("nothing known loads the input", met=True)
        shunt = _SHUNT_SHARE * impedance.differential_ohm
        chain = chain_on(design, Electrode(RS=shunt))
        total, probes = GROUND, []
        for sign, end in zip((1.0, -1.0), leads(chain), strict=False):
            start = next(resistor.p for resistor in chain.circuit.of(Resistor) if resistor.n == end)
            probes.append(VCVS(f"{end}#drop", f"{end}#drop", total, sign, start, end))
            total = probes[-1].p
        model, self.caveats = modelled(chain.circuit.adding(probes)), impedance.caveats
        self._primitives, self._resistance = Primitives(spread, model), shunt * len(probes)
        self._batch = Batch(model, self._primitives.ids, design.input.mains, total)

    def __call__(self, boards: Reals, bands: Bands) -> Reals:
        drop = self._batch.ac(self._primitives(boards))[:, 0]
        return np.asarray(self._resistance * np.abs((1 - drop) / drop))


class CurrentGauge(Gauge):
    """The larger rail's current. Each is taken as linear in every conductance and quiescent current."""

    def __init__(self, design: Design, spread: Spread, nominal: Bands) -> None:
        design, typical = design.filled(), power(design)
        if typical.current_a is None:
            raise NoSuchFigure("no part's quiescent current is known")
        self.caveats, self._rails = typical.caveats, np.array([*typical.rails_a.values()])
        self._nominal, self._exponents = spread.nominal, np.zeros(len(spread.nominal))
        self._slopes = np.zeros((len(self._rails), len(spread.nominal)))
        devices = {device.id: device.part.name for device in design.circuit().of(Device)}
        for column, v in enumerate(spread.variations):
            if v.passive and v.unit == OHM:
                rails = power(design.with_values({v.id: v.nominal / 1.001})).rails_a
                self._exponents[column] = -1
                self._slopes[:, column] = (np.array([*rails.values()]) - self._rails) / 0.001
            for draw in typical.draws:
                if v.id == f"{devices.get(draw.id, draw.id.removesuffix('.unused'))}.iq":
                    self._exponents[column] = 1
                    self._slopes[:, column] += (draw.positive_a, draw.negative_a)[: len(self._rails)]

    def __call__(self, boards: Reals, bands: Bands) -> Reals:
        used = np.flatnonzero(self._exponents)
        changes = (boards[:, used] / self._nominal[used]) ** self._exponents[used] - 1
        return np.asarray((self._rails + np.einsum("rv,bv->br", self._slopes[:, used], changes)).max(axis=1))

    @staticmethod
    def variations(design: Design) -> list[Variation]:
        """The regulators' dividers, and the quiescent current of each kind of part, as `AD620.iq`."""
        found = [
            passive(design, f"{r.name}.{key}") for r in design.sized_regulators for key in r.components()
        ]
        for part in dict.fromkeys(device.part for device in design.circuit().of(Device)):
            if {"iq", "iq_max"} <= part.figures.keys():
                found.append(about_typical(f"{part.name}.iq", part.get("iq") or 0.0, part.get("iq_max"), "A"))
        return found
