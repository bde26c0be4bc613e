import pytest
from hypothesis import given
from hypothesis import strategies as st

from afe.errors import InputError
from afe.units import OHM, exact_text, format_value, parse_value

UNITS = [OHM, "F", "H", "Hz", "V", "A", "%", "V/V", "dB", "V/s", "V/√Hz", "A/√Hz", "s", "Ah", ""]


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("4k7", OHM, 4700),
        ("4K7", OHM, 4700),
        ("4.7 kΩ", OHM, 4700),
        ("4.7 k\u2126", OHM, 4700),
        ("4.7\u00a0kOhm", OHM, 4700),
        ("4,7k", OHM, 4700),
        ("4R7", OHM, 4.7),
        ("R47", OHM, 0.47),
        ("470R", OHM, 470),
        ("1M", OHM, 1e6),
        ("1Meg", OHM, 1e6),
        ("2M2", OHM, 2.2e6),
        ("2.2e3", OHM, 2200),
        ("68n", "F", 68e-9),
        ("2n2", "F", 2.2e-9),
        ("10\u00b5F", "F", 10e-6),
        ("10\u03bcF", "F", 10e-6),
        ("10UF", "F", 10e-6),
        ("0,470uF", "F", 470e-9),
        ("3V3", "V", 3.3),
        ("−9 V", "V", -9),
        ("250mV", "V", 0.25),
        ("2.2MHz", "Hz", 2.2e6),
        ("500mHz", "Hz", 0.5),
        ("10kS/s", "Hz", 1e4),
        ("1%", "%", 0.01),
        ("40dB", "V/V", 100),
        ("0.5V/µs", "V/s", 5e5),
        ("9 nV/√Hz", "V/√Hz", 9e-9),
    ],
)
def test_values_as_engineers_type_them(text, unit, value):
    assert parse_value(text, unit) == value


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("10nF", OHM, "is a capacitance, not a resistance"),
        ("1kΩ", "Hz", "is a resistance, not a frequency"),
        ("1,000", OHM, "thousands or decimals"),
        ("4,700k", OHM, "thousands or decimals"),
        ("10MF", "F", "m is milli and M is mega"),
        ("2.2mhz", "Hz", "m is milli and M is mega"),
        ("10kk", OHM, "not a resistance"),
        ("", OHM, "not a resistance"),
        ("nan", "V", "not a voltage"),
        ("1e999", "V", "not finite"),
        (float("inf"), "V", "not finite"),
        (True, "V", "not a voltage"),
    ],
)
def test_refusals_give_the_cause(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        parse_value(text, unit)


def test_printing():
    assert format_value(4700, OHM) == "4.7 kΩ"
    assert format_value(1e-5, "F") == "10 µF"
    assert format_value(0.005, "%") == "0.5 %"
    assert format_value(25600.0) == "25600"


values = st.floats(1e-17, 1e14) | st.floats(-1e14, -1e-17) | st.sampled_from([0.0, 68e-9, 4700.0, 1e6, 0.01])


@given(values, st.sampled_from(UNITS))
def test_values_survive_writing_exactly(value, unit):
    assert parse_value(exact_text(value, unit), unit) == value


@given(st.floats(1e-14, 1e5), st.sampled_from(UNITS))
def test_values_survive_printing(value, unit):
    assert parse_value(format_value(value, unit, 9), unit) == pytest.approx(value, rel=1e-8)


@given(st.text() | st.text("0123456789.,eE+-kKmMuRV%Ω dB"), st.sampled_from(UNITS))
def test_any_text_gives_a_finite_value_or_an_input_error(text, unit):
    try:
        value = parse_value(text, unit)
    except InputError:
        return
    assert abs(value) < float("inf")
