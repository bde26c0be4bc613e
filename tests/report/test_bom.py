import csv
import io

import afe
from afe.report.bom import bill, to_csv
from afe.report.designators import designators


def rows(design):
    return list(csv.DictReader(io.StringIO(to_csv(bill(design)).removeprefix("\ufeff"))))


def test_like_parts_share_a_line_unless_their_tolerances_differ():
    stages = [
        afe.RCLowPass(R="4k7", C="10u", inferred=["C"]),
        afe.RCLowPass(R="4k7", C="10u", tolerances={"R": "0.1%"}),
        afe.RCLowPass(100, R=750),
    ]
    found = [
        (r["designators"], r["quantity"], r["value"], r["tolerance"], r["origin"])
        for r in rows(afe.Design(stages))
    ]
    assert found == [
        ("R3", "1", "750R", "1%", "given"),
        ("R2", "1", "4.7k", "0.1%", "given"),
        ("R1", "1", "4.7k", "1%", "given"),
        ("C3", "1", "2.2uF", "5%", "sized"),  # 1/(2π·750·100) = 2.12 µF
        ("C1, C2", "2", "10uF", "5%", "inferred, given"),
    ]


def test_five_op_amps_take_two_quad_packages():
    chips = [row for row in rows(afe.Design([afe.Gain(2)] * 5, opamp="AD713")) if row["value"] == "AD713"]
    assert [(row["designators"], row["quantity"]) for row in chips] == [("U1, U2", "2")]
    assert "3 unused" in chips[0]["description"]


def test_every_designator_of_the_schematic_is_on_the_bill_once():
    stages = [afe.InAmp("AD620", gain=10), afe.Gain(gains=[2, 5], switch="ADG711"), afe.ADC("nRF52840")]
    design = afe.Design(stages, regulators=[{"part": "LM317", "output": 5}])
    lines = bill(design)
    assert sorted((use.id, use.designator) for line in lines for use in line.uses) == sorted(
        designators(design).items()
    )
    assert {"AD620", "ADG711", "nRF52840", "LM317"} <= {line.value for line in lines}


def test_no_cell_starts_a_formula_or_breaks_a_line():
    names = ["=1+1", "+a", "-b", "@c", "\t=d", "e\n=f", "g;=h"]
    stages = [afe.RCLowPass(R=1000 + k, C="1n", name=name) for k, name in enumerate(names)]
    design = afe.Design([*stages, afe.Gain(2)], opamp="=AMP", parts={"=AMP": {"kind": "opamp", "gbw": 1e6}})
    cells = [cell for row in rows(design) for cell in row.values()]
    assert "'=1+1.R" in cells
    assert "'=AMP" in cells
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@")) or set(cell) & set("\n;")]


def test_the_file_is_ascii_unless_a_name_is_not():
    assert to_csv(bill(afe.Design([afe.RCLowPass(R="1k", C="1u")]))).isascii()
    assert to_csv(bill(afe.Design([afe.RCLowPass(R="1k", C="1u", name="Tiefpaß")]))).startswith("\ufeff")
