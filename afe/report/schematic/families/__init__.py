"""Where an engineer puts each stage's parts. A part that a stage lacks is skipped, and its gap wired over."""

from collections.abc import Callable
from typing import Any

from afe.report.schematic.families import amplifiers, filters, in_amp, inputs, outputs
from afe.report.schematic.sheet import Draft
from afe.stages.adc import ADC
from afe.stages.buffers import Buffers
from afe.stages.filters import HighPass, LowPass
from afe.stages.gain import Gain
from afe.stages.in_amp import InAmp
from afe.stages.input_network import InputNetwork
from afe.stages.level_shift import LevelShift
from afe.stages.notch import Notch
from afe.stages.rc import RCHighPass, RCLowPass
from afe.stages.schmitt import Schmitt
from afe.stages.stage import Stage

FAMILIES: dict[type[Stage], Callable[[Draft, Any], None]] = {
    InputNetwork: inputs.network,
    Buffers: inputs.buffers,
    InAmp: in_amp.in_amp,
    HighPass: filters.sections,
    LowPass: filters.sections,
    RCHighPass: filters.rc,
    RCLowPass: filters.rc,
    Notch: filters.notch,
    Gain: amplifiers.gain,
    LevelShift: amplifiers.level_shift,
    Schmitt: outputs.schmitt,
    ADC: outputs.adc,
}
