"""One section of an active filter: its parts and their wiring."""

from dataclasses import dataclass

from afe.circuit.elements import REFERENCE
from afe.sizing.topologies import Topology
from afe.stages.wiring import Wiring
from afe.tables import MaybeNumber, Table, capacitor, resistor


@dataclass(frozen=True, repr=False)
class Section(Table):
    """One op-amp's worth of a filter. Below is a low-pass; in a high-pass, R and C change places.

    Sallen-Key: R1 from the input to node `a`, R2 on to `plus`, C1 from there to the reference, and
    C2 from `a` to the output. RF from the output to `minus` and RG on to the reference give gain.

    Multiple feedback: R1 from the input to `a`, R2 from there to the output, R3 on to `minus`, C1
    from `a` to the reference, and C2 from `minus` to the output. The + pin is at the reference.

    First order, in either topology: R1 from the input to `plus`, C1 to the reference; RF and RG.
    """

    C1: MaybeNumber = capacitor()
    C2: MaybeNumber = capacitor()
    C3: MaybeNumber = capacitor()
    R1: MaybeNumber = resistor()
    R2: MaybeNumber = resistor()
    R3: MaybeNumber = resistor()
    RF: MaybeNumber = resistor()
    RG: MaybeNumber = resistor()

    def wire(self, w: Wiring, number: int, topology: Topology, high_pass: bool, start: str, out: str) -> None:
        a, plus, minus = (w.node(f"{number}.{name}") for name in ("a", "plus", "minus"))
        if topology.inverts:
            places = {
                "R1": (start, a),
                "R2": (a, out),
                "R3": (a, minus),
                "C1": (a, REFERENCE),
                "C2": (minus, out),
            }
        elif topology.order == 2:
            places = {"R1": (start, a), "R2": (a, plus), "C1": (plus, REFERENCE), "C2": (a, out)}
        else:
            places = {"R1": (start, plus), "C1": (plus, REFERENCE)}
        for name, nodes in places.items():
            is_resistor = (name[0] == "R") != high_pass
            key = f"{'R' if is_resistor else 'C'}{name[1]}"
            (w.resistor if is_resistor else w.capacitor)(f"{number}.{key}", *nodes, getattr(self, key))
        if topology.inverts:
            w.opamp(f"{number}.U", REFERENCE, minus, out)
        else:
            w.amplifier(f"{number}.", plus, out, self.RF, self.RG)
