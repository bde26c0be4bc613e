"""A converter's differential PGA, wired as an in-amp so that every analysis knows it."""

from afe.circuit.devices import InAmpDevice
from afe.circuit.elements import GROUND, Resistor
from afe.parts import Part
from afe.parts.figures import PGA_FIGURES
from afe.stages.wiring import Port, Wiring

_GAIN_RESISTANCE = 100e3  # inside the part; only its ratio to the gain resistor shows
_UNLIMITED = (-100.0, -100.0)
_MODEL = {
    "gain_resistance": (_GAIN_RESISTANCE,),
    "ref_resistance": (_GAIN_RESISTANCE,),
    # The PGA's two outputs go straight to the modulator. Their difference, which the model gives
    # as one node, is no pin: it has no rail to meet and no error of its own.
    "output_headroom": _UNLIMITED,
    "ref_headroom": _UNLIMITED,
    "input_headroom": (0.0, 0.0),
    **dict.fromkeys(("level_shift", "voso", "voso_max", "eno", "eno_corner", "en_corner"), (0.0,)),
}


def wire_pga(w: Wiring, converter: Part, gain: float) -> Port:
    """The output is gain × the difference of the inputs, measured from 0 V.

    It has no noise here: the converter's noise table holds the PGA's, and is counted once, there.
    """
    shared = [name for name in ("gains", "iq", "iq_max", *PGA_FIGURES) if name in converter.figures]
    figures = {name: converter.figures[name] for name in shared} | _MODEL
    standing = {name: converter.standing.get(name, "user") for name in figures}
    part = Part(converter.name, "inamp", figures, standing, converter.source, converter.description)
    rg_plus, rg_minus = w.node("rg.p"), w.node("rg.n")
    w.add(InAmpDevice(w.id("U"), part, *w.inputs, w.out, GROUND, rg_plus, rg_minus, gain))
    if gain > 1:
        w.add(Resistor(w.id("U.RG"), rg_plus, rg_minus, _GAIN_RESISTANCE / (gain - 1), noisy=False))
    return Port(w.out)
