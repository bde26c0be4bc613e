"""The design as it stood on the bench."""

from typing import NamedTuple

from afe.design.design import Design
from afe.design.setup import Setup
from afe.errors import at


class OnBench(NamedTuple):
    """A run of stages, which an ideal source drives as a signal generator would."""

    design: Design
    first: str
    last: str


def on_bench(design: Design, setup: Setup) -> OnBench:
    with at("set"):
        changed = design.with_values(dict(setup.set))
    run = changed.run(setup.from_, setup.to)
    return OnBench(changed, run[0].name, run[-1].name)
