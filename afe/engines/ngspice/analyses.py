"""Operating point, AC and noise in ngspice."""

import math

import numpy as np

from afe.circuit.circuit import SIGNAL, Circuit
from afe.circuit.elements import GROUND
from afe.engines.ngspice.deck import Deck
from afe.engines.ngspice.process import run
from afe.engines.ngspice.raw import Plot
from afe.engines.numeric import Complexes, Reals
from afe.errors import SimulationError


def operating_point(circuit: Circuit) -> dict[str, float]:
    deck = Deck(circuit)
    plot = _plot(run(deck.text([".op"])), "Operating Point", 1)
    voltages = {node: float(plot.vectors[f"v({deck.nodes[node]})"][0].real) for node in deck.circuit.nodes}
    return {GROUND: 0.0} | voltages


def ac(
    circuit: Circuit, band: tuple[float, float], per_decade: int = 100, source: str = SIGNAL
) -> tuple[Reals, Complexes]:
    """Frequencies, and the transfer function from `source` to the output."""
    command, points = _sweep(band, per_decade)
    plot = _plot(
        run(Deck(circuit, drive=source).text([".save v(out)", f".ac {command}"])), "AC Analysis", points
    )
    return np.asarray(plot.vectors["frequency"], float), np.asarray(plot.vectors["v(out)"], complex)


def noise(circuit: Circuit, band: tuple[float, float], per_decade: int = 100) -> tuple[Reals, Reals]:
    """Frequencies that cover `band`, and the output noise density in V/√Hz."""
    deck = Deck(circuit)
    # ngspice stops at its last step inside the band.
    command, points = _sweep((band[0], band[1] * 10 ** (1.5 / per_decade)), per_decade)
    plot = _plot(run(deck.text([f".noise v(out) V{deck.names[SIGNAL]} {command}"])), "Noise Spectral", points)
    return np.asarray(plot.vectors["frequency"], float), np.asarray(plot.vectors["onoise_spectrum"], float)


def _sweep(band: tuple[float, float], per_decade: int) -> tuple[str, int]:
    low, high = float(band[0]), float(band[1])
    return f"dec {per_decade} {low!r} {high!r}", math.floor(per_decade * math.log10(high / low))


def _plot(plots: list[Plot], name: str, points: int) -> Plot:
    for plot in plots:
        if plot.name.startswith(name) and len(next(iter(plot.vectors.values()))) >= points:
            return plot
    raise SimulationError(f"ngspice returned no complete {name!r} result; it may have stopped early.")
