"""Schematics with values.

A family places a stage's parts on a `Sheet`, and `automatic` does so for any other circuit. The
wires are then routed from the stage's own nets, so that a drawing cannot differ from the circuit.
"""

from afe.report.schematic.svg import Drawing
from afe.report.schematic.whole import Schematic, drawings, schematic

__all__ = ["Drawing", "Schematic", "drawings", "schematic"]
