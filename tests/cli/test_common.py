from afe.cli.common import SPELT_OUT
from afe.report.words import shown
from afe.units import OHM


def test_a_narrow_console_keeps_signs_and_units():
    text = f"{shown(-3, 'dB')}, {shown(4700, OHM)}, {shown(1e-6, 'V')}, 增"
    assert text.encode("ascii", SPELT_OUT) == b"-3 dB, 4.7 kohm, 1 uV, ?"
