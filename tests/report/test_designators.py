"""Expected designators and packages are counted by hand."""

import afe
from afe.report.designators import designators


def packages(design):
    return [(p.designator, p.part.name, len(p.ids), p.unused) for p in designators(design).packages]


def test_numbers_follow_the_signal_then_the_supply_and_regulators():
    design = afe.Design(
        [afe.InAmp("AD620", gain=10, corner=1, servo={"R1": "1M", "C2": "1u"}), afe.RCLowPass(100)],
        supply=afe.Supply(9, R1="10k", R2="10k", buffer="OPA333"),
        regulators=[{"part": "LM317", "output": 9}],
    )
    assert designators(design) == {
        **{"in-amp.RG": "R1", "in-amp.CG": "C1", "in-amp.servo.R1": "R2", "in-amp.servo.C2": "C2"},
        **{"in-amp.U": "U1", "in-amp.servo.U": "U2", "rc-low-pass.R": "R3", "rc-low-pass.C": "C3"},
        **{"supply.R1": "R4", "supply.R2": "R5", "supply.U": "U3"},
        **{"regulator.R1": "R6", "regulator.R2": "R7", "regulator.U": "U4"},
    }


def test_a_quad_is_shared_across_stages_and_its_spare_channels_counted():
    stages = [afe.Gain(2), afe.Gain(2, opamp="OPA333"), *[afe.Gain(2)] * 4]
    design = afe.Design(stages, opamp="AD713")
    names = designators(design)
    assert [names[f"{stage.name}.U"] for stage in design.sized] == ["U1A", "U2", "U1B", "U1C", "U1D", "U3A"]
    assert packages(design) == [("U1", "AD713", 4, 0), ("U2", "OPA333", 1, 0), ("U3", "AD713", 1, 3)]


def test_switches_and_converters():
    stages = [afe.Gain(gains=[1, 2, 4]), afe.Gain(gains=[2, 3, 4, 5, 6], switch="ADG711"), afe.ADC("ADS1298")]
    assert packages(afe.Design(stages)) == [
        ("U1", "ideal", 1, 0),
        ("SW1", "switch", 2, 0),
        ("U2", "ideal", 1, 0),
        ("U3", "ADG711", 4, 0),
        ("U4", "ADG711", 1, 3),
        ("U5", "ADS1298", 1, 7),
    ]


def test_the_setting_and_the_electrodes_change_no_designator():
    design = afe.Design([afe.Gain(gains=list(range(1, 30)))])
    other = design.with_values({"gain.select": 5, "input.electrode": "dry"})
    assert designators(design) == designators(other)
    assert designators(design)["gain.switch.29"] == "SW1AB"
