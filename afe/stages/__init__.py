"""One file per stage type. A stage knows its design equations and its wiring, and nothing of analysis."""

from collections.abc import Mapping

from afe.errors import InputError, at
from afe.stages.adc import ADC
from afe.stages.buffers import Buffers
from afe.stages.filters import HighPass, LowPass
from afe.stages.gain import Gain
from afe.stages.in_amp import InAmp
from afe.stages.input_network import InputNetwork
from afe.stages.level_shift import LevelShift
from afe.stages.load import Load
from afe.stages.netlist import Netlist
from afe.stages.notch import Notch
from afe.stages.rc import RCHighPass, RCLowPass
from afe.stages.schmitt import Schmitt
from afe.stages.stage import Stage
from afe.tables import parse_choice

STAGE_TYPES: dict[str, type[Stage]] = {
    kind.type: kind
    for kind in (
        InputNetwork,
        Buffers,
        InAmp,
        HighPass,
        LowPass,
        RCHighPass,
        RCLowPass,
        Load,
        Gain,
        Notch,
        LevelShift,
        Schmitt,
        ADC,
        Netlist,
    )
}


def parse_stage(data: object, number: int) -> Stage:
    """A stage from its `[[stage]]` table, the `number`th of the file."""
    if isinstance(data, Stage):
        return data
    with at(f"stage {number}"):
        if not isinstance(data, Mapping) or "type" not in data:
            raise InputError(f"needs a type, one of: {', '.join(STAGE_TYPES)}.")
        kind = STAGE_TYPES[parse_choice(data["type"], STAGE_TYPES, "type")]
    with at(f"stage {number} ({data.get('name', kind.type)})"):
        return kind.from_dict({word: value for word, value in data.items() if word != "type"})
