"""Whatever a file holds, the answer is a short message that cannot steer a terminal."""

import pytest

import afe
from afe.design.file import loads

STAGE = '[[stage]]\ntype = "rc-low-pass"\n'
CASES = {
    "hexadecimal": ("R = 0x" + "f" * 5000, "hundreds of digits"),
    "decimal": ("R = " + "9" * 5000, "hundreds of digits"),
    "dotted": ("R." + "a." * 2000 + "b = 1", "nested too deeply"),
    "brackets": ("R = " + "[" * 5000, "nested too deeply"),
    "long": ('R = "' + "x" * 100_000 + '"', "is not a resistance"),
    "escape": ('name = "\\u001b[2J"\ncutof = 1', r"\x1b[2J"),
    "no-break space": ("R =\xa01", "no-break space"),
    "fence": ("```", "backticks"),
}


@pytest.mark.parametrize(("line", "words"), CASES.values(), ids=CASES)
def test_odd_design_files(line, words):
    with pytest.raises(afe.InputError) as refusal:
        loads(STAGE + line + "\n")
    message = str(refusal.value)
    assert words in message
    assert message.isprintable()
    assert len(message) < 2000


def test_a_result_prints_no_control_character():
    design = afe.Design([afe.RCLowPass(R="1k", C="1u", name="a\x1b[2J\nb")])
    assert "\x1b" not in repr(afe.noise(design))
