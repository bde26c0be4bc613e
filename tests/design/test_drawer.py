import pytest

import afe
from afe.design.drawer import read_drawer

RESISTORS, CAPACITORS = [470, 4700, 10e3], [2.2e-9, 100e-9]


def saved(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "drawer.csv"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize(
    "text",
    [
        "470\n4k7\n10k\n2n2\n100n\n",
        "470, 4.7k, 10k, 2.2nF, 0.1µF",
        "470R,4k7,10k\r\n\r\n2n2,100n,\r\n",
        "My parts, as of May\n# counted\nValue,Qty\n470,5\n4k7,10\n10 kΩ,\n22k,0\n0,9\n2.2n,3\n100nF,3\n",
        "sep=;\nResistance (kΩ);Capacitance (nF)\n0,47;2,2\n4,7;100\n10;\n",
        "value\n470\n4,7k\n10k\n2,2n\n100n",
        'Type,Value,Unit\nresistor,470,\nR,"4,7",k\nR,10,kohm\ncapacitor,2.2,nF\nC,.1,uF\n',
        "Resistors\n470\n4700\n1e4\n\nCapacitors (uF)\n0.0022\n0.1\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_people_save_them(tmp_path, text, encoding):
    path = saved(tmp_path, text, encoding)
    assert (read_drawer(path, "ohm"), read_drawer(str(path), "F")) == (RESISTORS, CAPACITORS)


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("10k,25\n22k,10\n", "Ω", "line 1: '25' may be a value, a count"),
        ("4,7k\n10k\n", "Ω", "line 1: '4' may be"),
        ("4,7k,10k", "Ω", "line 1: '4' may be"),
        ("value\n1,000\n", "Ω", "line 2: .*ambiguous"),
        ("value,qty\n4,7k,3\n", "Ω", "line 2: has more cells"),
        ("10k\n22z\n", "Ω", "line 2: '22z' is not a resistance"),
        ("10k\n-22k\n", "Ω", "line 2: .*negative"),
        ("capacitors\n100\n", "F", "line 2: .*Give its unit"),
        ("value (k?)\n10\nvalue (kiloohm)\n22\n", "Ω", "line 4: the unit in"),
        ("value;qty\n4.700;1\n", "Ω", "line 2: .*may mark thousands"),
        ("value\n#N/A\n10k\n", "Ω", "line 2: '#N/A'"),
        ("10k\n", "F", "lists no capacitors"),
        ("", "Ω", "lists no resistors"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, text, unit, message):
    with pytest.raises(afe.InputError, match=message):
        read_drawer(saved(tmp_path, text), unit)


def test_a_design_file_names_its_drawer(tmp_path):
    saved(tmp_path, "11.3k\n22.6k\n47n\n100n\n200n\n")
    path = tmp_path / "design.toml"
    text = '[defaults]\nresistors = "drawer.csv"\n'
    text += '[[stage]]\ntype = "low-pass"\ncutoff = 100\ncapacitors = "drawer.csv"'
    path.write_text(text)
    # R = 1/(√2·2π·100 Hz·100 nF) = 11.25 kΩ
    assert sorted(afe.load(path).components.values()) == [100e-9, 200e-9, 11.3e3, 11.3e3]
    path.write_text(text.removesuffix('wer.csv"') + 'wr.csv"')
    with pytest.raises(afe.InputError, match=r"stage 1: capacitors: .*no such file.*drawer.csv"):
        afe.load(path)
