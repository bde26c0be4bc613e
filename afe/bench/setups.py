"""The design as it stood on the bench."""

from typing import NamedTuple

from afe.circuit.circuit import Circuit
from afe.design.changes import is_target
from afe.design.design import Design
from afe.design.setup import Setup
from afe.errors import at


class OnBench(NamedTuple):
    """A run of stages, which an ideal source drives as a signal generator would."""

    design: Design
    first: str
    last: str

    def circuit(self) -> Circuit:
        return self.design.circuit(self.first, self.last)


def on_bench(design: Design, setup: Setup) -> OnBench:
    with at("set"):
        # Only a new target sizes a stage again: another part or switch leaves a board's values as they are.
        targets = {id: value for id, value in setup.set if is_target(design, id)}
        others = {id: value for id, value in setup.set if id not in targets}
        changed = design.with_values(targets)
        changed = changed.filled().with_values(others) if others else changed
    run = changed.run(setup.from_, setup.to)
    return OnBench(changed, run[0].name, run[-1].name)
