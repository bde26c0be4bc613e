import pytest

from afe import Bench, InputError

SWEEP = {"frequency_hz": [1, 2], "gain_db": [0, -1]}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "needs a file"),
        ({"frequency_hz": [1]}, "needs a file"),
        (SWEEP | {"file": "a.csv"}, "not both"),
        (SWEEP | {"phase_deg": [0]}, "phase_deg has 1 values and frequency_hz has 2"),
        (SWEEP | {"cmrr_db": [90, 80]}, "of its own"),
        (SWEEP | {"vin": 1}, "no file is named"),
        ({"frequency_hz": [], "gain_db": []}, "at least 1"),
        ({"frequency_hz": [1], "cmrr_db": [90], "phase_deg": [0]}, "goes with gain_db"),
        ({"channels": {"a": [1, 2]}}, "sample rate"),
        ({"channels": {"a": [1, 2], "b": [1]}, "rate": 1}, "b has 1 values"),
        ({"channels": {"a": [1, 2]}, "rate": 1, "units": {"b": "V"}}, "no channel 'b'"),
    ],
)
def test_an_entry_holds_one_whole_measurement(keys, message):
    with pytest.raises(InputError, match=message):
        Bench(**keys)
