import pytest

import afe
from afe.design.file import dumps

STAGE = '[[stage]]\ntype = "gain"\ngain = 2\n[[processing]]\n'


def test_steps_survive_saving():
    design = afe.loads(STAGE + 'type = "Notch"\nfrequency = [50, "60Hz"]\nwidth = 8.2\nzero_phase = true')
    assert afe.loads(dumps(design)).processing == design.processing
    assert design.processing == (afe.Step("notch", frequency=[50, 60], width=8.2, zero_phase=True),)


def test_a_notch_is_at_the_mains_frequency_unless_told():
    assert abs(afe.Step("notch").processor(1000, mains=50).response(50)) < 1e-9


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ('type = "envelop"', "Did you mean 'envelope'"),
        ("cutoff = 3", "needs a type"),
        ('type = "low-pass"', "needs its cutoff"),
        ('type = "rectify"\ncutoff = 3', "cutoff: a step of type 'rectify' has no such key"),
        ('type = "low-pass"\ncutoff = 3\nripple = 1', "chebyshev"),
    ],
)
def test_bad_steps_are_explained(lines, words):
    with pytest.raises(afe.InputError, match=f"processing: entry 1: .*{words}"):
        afe.loads(STAGE + lines)
