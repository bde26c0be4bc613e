"""`afe netlist`."""

import afe
from afe.cli.common import DesignArgument, SetOption, open_design


def netlist(design: DesignArgument, settings: SetOption = None) -> None:
    """Print a deck that runs in plain ngspice: 1 V AC of differential input, output node `out`.

    Example: afe netlist wireless-emg > emg.cir && ngspice -b emg.cir
    """
    print(afe.netlist(open_design(design, settings)), end="")
