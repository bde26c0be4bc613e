"""The review's rules by code, and a design's way to set one aside."""

from dataclasses import dataclass

from afe.errors import InputError
from afe.tables import Key, MaybeText, Table, parse_choice, text

RULES = (
    "no-bias-path",
    "no-solution",
    "unstable",
    "supply-range",
    "input-range",
    "output-saturation",
    "internal-saturation",
    "ref-range",
    "adc-range",
    "regulator-range",
    "crossed-corners",
    "spec",
    "gain-range",
    "ref-impedance",
    "loading",
    "hum",
    "bandwidth",
    "slew",
    "aliasing",
    "min-load",
    "switch-resistance",
    "hysteresis",
    "feed-through",
    "polarity",
)


@dataclass(frozen=True, repr=False)
class Waiver(Table):
    """Sets aside the findings of one `rule`, at one `stage` or at all. The report shows the `reason`."""

    rule: Key[str, str] = Key(lambda word: parse_choice(word, RULES, "rule"), "")
    reason: Key[str, str] = text("")
    stage: MaybeText = text()

    def __post_init__(self) -> None:
        if not self.rule:
            raise InputError('needs the rule to set aside, as in rule = "aliasing".')
        if not self.reason.strip():
            raise InputError(f'needs a reason why {self.rule} does not matter here, as in reason = "...".')
