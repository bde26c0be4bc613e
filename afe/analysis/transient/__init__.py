"""The time domain: a signal played through the circuit in ngspice, and on through the converter."""

from afe.analysis.transient.result import Simulation
from afe.analysis.transient.simulation import simulate

__all__ = ["Simulation", "simulate"]
