"""Whether a circuit settles. An AC sweep cannot tell: only the poles can."""

from functools import lru_cache

from afe.circuit.blocks import Modelling
from afe.circuit.circuit import Circuit
from afe.circuit.devices import Device
from afe.circuit.models import expand
from afe.engines.numeric import Pole, Solver
from afe.errors import UnstableError
from afe.units import format_value

FAST = 1e9  # Hz
_ORIGIN = 1e-7  # rad/s


def unstable_poles(circuit: Circuit) -> list[Pole]:
    return list(_unstable_poles(circuit))


@lru_cache(maxsize=128)
def _unstable_poles(circuit: Circuit) -> list[Pole]:
    poles = [pole for pole in Solver(circuit).poles() if not pole.stable]
    if not poles and any(device.lacks_pole for device in circuit.of(Device)):
        # An ideal amplifier's equations are the same with its inputs swapped; a real one's latch.
        fast = Solver(expand(circuit, Modelling(ideal_bandwidth=FAST)))
        poles = [pole for pole in fast.poles() if pole.s.real > 1e-6 and not pole.s.imag]
    return poles


def describe(pole: Pole) -> str:
    if pole.s.imag:
        return f"it oscillates at {format_value(pole.frequency, 'Hz')}"
    return "its output runs off to a rail"


def require_stable(circuit: Circuit) -> None:
    if not (poles := unstable_poles(circuit)):
        return
    pole, advice = poles[0], "Lower that stage's gain or Q, or check that its feedback goes to the − input."
    if abs(pole.s) < _ORIGIN:
        advice = "It is an integrator with no feedback at DC: put a resistor across the capacitor."
    raise UnstableError(
        f"the circuit is unstable around {pole.element.removesuffix('.pole')}: {describe(pole)}. {advice}"
    )
