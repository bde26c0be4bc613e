"""A design's transfer function as a formula."""

from typing import Any

from afe.design.design import Design
from afe.engines import symbolic


def transfer_function(design: Design, first: str | None = None, last: str | None = None) -> Any:
    """H(s) with ideal amplifiers, as a plain SymPy expression in `Symbol("s")` and the components' ids.

    It is that of the chain, of the stage `first` alone, or of the stages `first` to `last`,
    driven by an ideal source and left unloaded. `H.subs(design.components)` puts the values in.
    """
    circuit = design.circuit(first, last or first, electrodes=False)
    return symbolic.transfer_function(circuit, design.components)
