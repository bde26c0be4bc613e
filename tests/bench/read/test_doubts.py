"""Typed tables that could be read as something plausible and wrong."""

import pytest

import afe

THOUSAND = "f (Hz);gain (dB)\n10;0\n100;-3\n1,000;-20\n"


@pytest.mark.parametrize(
    ("text", "decimal", "frequencies"),
    [
        (THOUSAND, "point", [10, 100, 1000]),
        (THOUSAND, "comma", [1, 10, 100]),
        ("f (Hz);gain (dB)\n500;0\n1.250;-3\n2.500;-9\n", "comma", [500, 1250, 2500]),
    ],
)
def test_the_decimal_option_settles_a_thousand(read, text, decimal, frequencies):
    with pytest.raises(afe.InputError, match="--decimal point or --decimal comma"):
        read(text)
    assert list(read(text, decimal=decimal).frequency_hz) == frequencies


def test_decimal_is_an_option_of_the_commands(cli, tmp_path):
    (tmp_path / "rc.csv").write_text(THOUSAND)
    (tmp_path / "rc.toml").write_text('[[stage]]\ntype = "rc-low-pass"\nR = "10k"\nC = "159n"\n')
    done = cli("check", "rc.toml", "--bench", "rc.csv", "--decimal", "point")
    assert "within-tolerance" in done.stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("f (Hz),gain (dB)\n10,0\n100,-3\n1,000,-20\n10,000,-40\n", "Write 1000 or 1.000"),
        ("f (Hz),Vin,Vout\n10,1 V,1 V\n100,1 V,700 mV\n1000,1 V,100\n", "line 4 has no unit"),
        ("Normalized frequency,Gain (dB)\n0.1,0\n0.5,-3\n", "holds a factor"),
        ("f (Hz),Power gain\n10,1\n100,0.5\n1000,0.01\n", "plainly a gain"),
    ],
)
def test_what_is_in_doubt_is_refused(read, text, message):
    with pytest.raises(afe.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("f (Hz),gain (dB)\n500,0\n1k,-3\n2,-7\n", "line 4 has no unit"),
        ("f (Hz),gain (dB),phase\n10,0,(5.5)\n100,-3,(45)\n", "'(5.5)', are not numbers"),
        ("f (Hz),gain (dB)\n10k,-20\n1k,-3\n500,0\n", ""),
    ],
)
def test_what_is_odd_is_said(read, text, note):
    notes = " ".join(read(text).account.notes)
    assert note in notes if note else not notes
