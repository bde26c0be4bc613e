import math
from xml.etree import ElementTree

import numpy as np
import pytest

import afe
from afe.report.designators import designators
from afe.report.formula import formulas, matched_legs

MULTIPLE_FEEDBACK = "multiple-feedback"


def value(mathml, symbols):
    """Work out the MathML as a reader would."""

    def of(node):
        parts = list(node)
        match node.tag:
            case "mn":
                return float(node.text.replace("−", "-"))
            case "mi":
                return symbols[node.text]
            case "msub":
                return symbols[parts[0].text + parts[1].text]
            case "msup":
                return of(parts[0]) ** of(parts[1])
            case "mfrac":
                return of(parts[0]) / of(parts[1])
        terms = [[]]
        for part in parts:
            if part.tag == "mo" and part.text in "+−":
                terms.append([1 if part.text == "+" else -1])
            elif part.tag not in ("mo", "mspace"):
                terms[-1].append(of(part))
        return sum(math.prod(term) for term in terms if term)

    return of(ElementTree.fromstring(f"<mrow>{mathml}</mrow>"))


def written(stage, inverting=False):
    design = afe.Design([stage])
    names, name = designators(design), design.sized[0].name
    h, _ = matched_legs(afe.transfer_function(design, name), design.components)
    values = {names[id]: size for id, size in design.components.items()}
    return design, formulas(h, design.components, names, inverting), values


@pytest.mark.parametrize(
    ("stage", "count"),
    [
        (afe.InAmp("AD620", gain=50, corner=2), 1),
        (afe.HighPass(20, order=5, gain=4), 3),
        (afe.LowPass(300, order=6, topology=MULTIPLE_FEEDBACK), 3),
        (afe.Notch(60), 1),
        (afe.InputNetwork(RS="10k", C="1u", RB="1M", CC="1n", CD="10n"), 1),
        (afe.InputNetwork(RS=["10k", "22k"], CC="1n"), 1),
        (afe.Netlist(text="R1 in a 10\nL1 a out 10m\nC1 out ref 1u"), 1),
    ],
)
def test_what_is_written_is_what_the_numeric_solver_finds(stage, count):
    design, found, values = written(stage)
    solved = afe.response(design, frequency=[37.0], ideal=True)
    expected = 10 ** (solved.gain_db[0] / 20) * np.exp(1j * np.radians(solved.phase_deg[0]))
    symbols = values | {"s": 2j * math.pi * 37}
    assert len(found) == count
    assert math.prod(value(each.symbolic, symbols) for each in found) == pytest.approx(expected, rel=1e-6)
    assert math.prod(value(each.numeric, symbols) for each in found) == pytest.approx(expected, rel=1e-3)


def test_each_multiple_feedback_section_inverts():
    _, found, values = written(afe.LowPass(300, order=5, topology=MULTIPLE_FEEDBACK), inverting=True)
    assert [np.sign(value(each.symbolic, values | {"s": 0})) for each in found] == [-1, -1, 1]


def test_matched_legs_leave_the_textbook_form():
    _, [found], _ = written(afe.InputNetwork(RS="10k", CC="1n", CD="10n"))
    assert found.symbolic.count("<msub>") == 3  # 1/(1 + s·R·(CC + 2·CD))
