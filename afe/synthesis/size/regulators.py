"""Calculators for regulators' dividers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from afe.analysis.supply.regulators import regulators
from afe.design.design import Design
from afe.design.supply import Supply
from afe.errors import InputError
from afe.parts import built_in
from afe.stages.regulator import Regulator
from afe.synthesis.size.calculator import Calculator, given
from afe.synthesis.size.result import Choice, Outcome, Sizing
from afe.tables import Value

RULES = ("min-load", "regulator-range")
_NO_RAIL = Supply(1)  # under any output, so that the review does not take it for the regulator's input


def lm317(output: Value | None = None, *, part: str = "LM317", runners_up: int = 0, **keys: Any) -> Sizing:
    """R1 from the output to the adjust pin and R2 on to 0 V; `part` may be "LM317L"."""
    regulator = Regulator.from_dict(given(keys, part=part, output=output))
    if len(regulator.dividers(regulator.find_part(built_in()))) != 1:
        raise InputError(f"part: the {part} is no three-terminal adjustable regulator; use LM317 or LM317L.")
    return _solve(regulator, runners_up)


def max768(output: Value | Sequence[Value] | None = None, *, runners_up: int = 0, **keys: Any) -> Sizing:
    """Both rails' dividers; `output` is one size for both, or [positive, negative]."""
    return _solve(Regulator.from_dict(given(keys, output=output) | {"part": "MAX768"}), runners_up)


def lm27762(output: Value | Sequence[Value] | None = None, *, runners_up: int = 0, **keys: Any) -> Sizing:
    """Both rails' dividers; `output` is one size for both, or [positive, negative]."""
    return _solve(Regulator.from_dict(given(keys, output=output) | {"part": "LM27762"}), runners_up)


def regulation(design: Design, word: str = "output") -> Choice:
    """What a design's one regulator gives; `word` names a single output."""
    (found,), own = regulators(design), design.sized_regulators
    outcomes = []
    for rail in found.rails:
        negative = rail.voltage_v < 0
        name = word if len(found.rails) == 1 else "negative" if negative else "positive"
        size = own[0].target(negative) if own else None
        outcomes.append(Outcome(f"{name}_v", name, rail.voltage_v, "V", -size if size and negative else size))
        for end, label, volts in zip(("min", "max"), ("least", "most"), rail.limits_v or (), strict=False):
            outcomes.append(Outcome(f"{name}_{end}_v", f"{name}, at {label}", volts, "V"))
    if len(found.rails) == 1 and (current := found.rails[0].divider_current_a):
        outcomes.append(Outcome("divider_current_a", "divider draws", current, "A"))
    if least := max(rail.least_input_v or 0.0 for rail in found.rails):
        outcomes.append(Outcome("least_input_v", "least input", least, "V"))
    return Choice(design, tuple(outcomes), found.caveats)


def _solve(regulator: Regulator, runners_up: int) -> Sizing:
    part = regulator.find_part(built_in())
    dividers = regulator.dividers(part)
    if not (regulator.output or regulator.components()):
        raise regulator.needs("an output, or the divider's resistors")

    def rivals(best: Choice, count: int) -> Iterator[Regulator]:
        """Each rail's next best pair, inside the datasheet's range."""
        stock, ranked = best.design.context(best.block).resistors, {}
        for divider in dividers:
            if (target := regulator.target(divider.negative)) and None in regulator.values(divider):
                ranked[divider.keys] = divider.pairs(
                    target, stock, *regulator.values(divider), regulator.load or 0
                )
        for k in range(1, count + 1):
            values: dict[str, Any] = {}
            for keys, pairs in ranked.items():
                values |= dict(zip(keys, pairs[min(k, len(pairs) - 1)], strict=True))
            yield replace(regulator, **values)

    pairs = [divider.keys for divider in dividers]
    calculator = Calculator(
        part.name, regulator, lambda design, _: regulation(design), pairs, _NO_RAIL, RULES
    )
    return calculator.solve(runners_up, rivals)
