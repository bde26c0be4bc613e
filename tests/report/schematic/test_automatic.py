"""Circuits with no drawing of their own. Expected nets are the simulated circuit's."""

import random
import warnings
from dataclasses import dataclass, replace

import pytest

import afe
from afe.circuit.elements import REFERENCE, VCCS, CurrentSource
from afe.report.schematic import drawings
from afe.stages.stage import Stage
from afe.stages.wiring import Port

TEXTBOOK = {
    "three-amplifier in-amp": "X1 inp a o1;X2 inn b o2;R1 a b 1k;R2 a o1 25k;R3 b o2 25k;R4 o1 p 10k;"
    "R5 p ref 10k;R6 o2 m 10k;R7 m out 10k;X3 p m out",
    "difference": "R1 inp p 10k;R2 p ref 10k;R3 inn m 10k;R4 m out 10k;X1 p m out",
    "Sallen-Key": "R1 in a 10k;R2 a p 10k;C1 p 0 1n;C2 a out 2n;X1 p m out;RF out m 10k;RG m 0 10k",
    "twin T": "R1 in a 10k;R2 a p 10k;C3 a fb 2n;C1 in b 1n;C2 b p 1n;R3 b fb 5k;X1 p out out;"
    "R4 out d 1k;R5 d 0 9k;X2 d fb fb",
    "state variable": "R1 in m 10k;R2 out m 10k;R3 hp m 10k;X1 p m hp;R4 hp m2 10k;C1 m2 bp 1n;X2 0 m2 bp;"
    "R5 bp m3 10k;C2 m3 out 1n;X3 0 m3 out;R6 bp p 10k;R7 p 0 5k",
    "ladder": "R1 in a 50;L1 a b 1m;C1 b 0 1u;L2 b out 1m;C2 out 0 1u;R2 out 0 50;R3 vp out 1Meg",
    "isolator": "E1 a 0 in ref 1;R1 a out 1k;C1 out 0 1n",
}


def netlist(text, **keys):
    with warnings.catch_warnings(action="ignore", category=afe.AfeWarning):  # of a node with one pin
        return afe.Design([afe.Netlist(text=text.replace(";", "\n"))], **keys)


def random_lines(seed):
    rng = random.Random(seed)
    nodes = ["in", "out", "0", "ref", "vp", *(f"n{k}" for k in range(rng.randint(1, 10)))]
    lines = [f"Rin in {rng.choice(nodes)} 1k", f"Rout {rng.choice(nodes)} out 1k"]
    for k in range(rng.randint(0, 20)):
        letter = rng.choice("RRRRCCLXXE")
        pins = " ".join(rng.choices(nodes, k={"X": 3, "E": 4}.get(letter, 2)))
        lines.append(f"{letter}{k} {pins} {'' if letter == 'X' else '4.7m'}")
    return ";".join(lines)


@pytest.mark.parametrize("name", TEXTBOOK)
def test_a_textbook_circuit_is_one_drawing_wired_throughout(name, faithful):
    design = netlist(TEXTBOOK[name], supply=afe.Supply(5))
    assert len(drawings(design)) == 2
    names = {member for net in faithful(design).nets for member in net if isinstance(member, str)}
    assert names <= {"IN", "IN+", "IN−", "OUT", "VREF", "+5 V", "ground"}


@pytest.mark.parametrize("seed", range(60))
def test_any_tangle(seed, faithful):
    faithful(netlist(random_lines(seed), supply=afe.Supply(5, -5, 1)))


def test_a_long_circuit_is_cut_into_drawings_that_chain(faithful):
    rungs = [f"R{k} n{k} n{k + 1} 1k;C{k} n{k + 1} 0 1n" for k in range(100)]
    design = netlist(";".join(["Rin in n0 1k", *rungs, "Rout n100 out 1k"]))
    pictures = drawings(design)
    faithful(design, pictures)
    assert max(picture.width for picture in pictures) < 1000


def test_names_that_are_alike_stay_apart(faithful):
    """Cut short, or the same as a rail's or another stage's, they must not join two nets."""
    nodes = [
        "in",
        *(f"{'n' * 50}{k}" for k in range(30)),
        "vref",
        "sig1",
        *(f"m{k}" for k in range(30)),
        "out",
    ]
    text = "\n".join(f"R{k} {nodes[k]} {nodes[k + 1]} 1k" for k in range(len(nodes) - 1))
    faithful(afe.Design([afe.Netlist(text=text), afe.Netlist(text=text)], supply=afe.Supply(5)))


@dataclass(frozen=True, repr=False)
class Transconductor(Stage):
    type = "transconductor"

    def wire(self, w):
        w.add(VCCS(w.id("G"), w.node("a"), REFERENCE, 1e-3, w.input, REFERENCE))
        w.add(CurrentSource(w.id("I"), w.node("a"), REFERENCE, 1e-6))
        w.resistor("R", w.node("a"), REFERENCE, 1e3)
        w.amplifier("", w.node("a"), w.out, None, None)
        return Port(w.out)


def test_a_new_stage_type_gets_a_schematic(faithful):
    assert faithful(afe.Design([Transconductor(), afe.Gain(2)])).parts["transconductor.G"].words == [
        "G",
        "1 mS",
    ]


def test_a_part_that_its_family_does_not_know_is_drawn_all_the_same(faithful, monkeypatch):
    wire = afe.InAmp.wire

    def with_a_load(stage, w):
        w.capacitor("CL", w.out, REFERENCE, 1e-9)
        return wire(stage, w)

    monkeypatch.setattr(afe.InAmp, "wire", with_a_load)
    assert "in-amp.CL" in faithful(afe.Design([afe.InAmp("AD620", gain=10, corner=1)])).parts


def test_the_reading_notices_a_missing_wire(faithful):
    design = netlist(TEXTBOOK["Sallen-Key"])
    first, supply = drawings(design)
    with pytest.raises(AssertionError):
        faithful(design, [replace(first, shapes=first.shapes.replace("<polyline", "<g", 1)), supply])
