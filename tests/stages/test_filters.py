import itertools
import warnings

import numpy as np
import pytest
from scipy import signal

import afe
from afe.analysis.stability import unstable_poles
from afe.design.file import dumps
from afe.engines.ngspice import analyses
from afe.engines.numeric import Solver

MFB = "multiple-feedback"
KINDS = [afe.LowPass, afe.HighPass]
WHOLE = {"C1": "10n", "C2": "22n", "R1": "100k", "R2": "100k"}
HALF = {"C1": "100n", "R1": "15.8k"}  # 100.7 Hz


def butterworth(stage, f):
    kind = "high" if stage.high_pass else "low"
    return signal.freqs_zpk(*signal.butter(stage.order, stage.cutoff, kind, analog=True, output="zpk"), f)[1]


def sized(stage, **defaults):
    return afe.Design([stage], **defaults).sized[0]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("topology", ["sallen-key", MFB])
@pytest.mark.parametrize("order", [1, 2, 3, 4, 7, 10])
def test_exact_values_give_scipys_butterworth(kind, topology, order):
    design = afe.Design([kind(80, order, 3, topology=topology)], resistors="exact", capacitors="exact")
    stage, f = design.sized[0], np.geomspace(20, 320, 21)
    expected = 3 * butterworth(stage, f) * (-1 if topology == MFB else 1) ** (order // 2)
    np.testing.assert_allclose(Solver(design.circuit()).ac(f), expected, rtol=1e-7)
    np.testing.assert_allclose(stage.target(f), expected, rtol=1e-9)
    assert [shape.gain for shape in stage.shapes()] == pytest.approx([3] + [1] * ((order - 1) // 2))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("topology", ["sallen-key", MFB])
@pytest.mark.parametrize(
    ("order", "family", "ripple"), [(5, "bessel", None), (4, "chebyshev", 1), (5, "chebyshev", 0.5)]
)
def test_the_cutoff_is_3_db_under_the_peak_in_ngspice(kind, topology, order, family, ripple):
    design = afe.Design([kind(100, order, family=family, ripple=ripple, topology=topology)])
    f, h = analyses.ac(design.circuit(), (1, 1e4))
    level = 20 * np.log10(abs(h))
    assert np.interp(100, f, level) - level.max() == pytest.approx(-3.01, abs=0.06)
    assert level[-1 if kind.high_pass else 0] == pytest.approx(0, abs=0.02)
    assert level.max() == pytest.approx(ripple if ripple and order % 2 == 0 else 0, abs=0.04)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("topology", ["sallen-key", MFB])
@pytest.mark.parametrize("stock", ["exact", "E96"])
def test_any_subset_of_values_may_be_given(kind, topology, stock):
    defaults = {"resistors": stock, "capacitors": stock}
    whole = (
        sized(kind(130, 2, 2.5, topology=topology), resistors="exact", capacitors="exact").sections[0].given()
    )
    whole = {name: value * (1.07 if name[0] == "R" else 1 / 1.07) for name, value in whole.items()}
    f = np.geomspace(13, 1300, 21)
    for count in range(len(whole) + 1):
        for names in itertools.combinations(whole, count):
            given = {name: whole[name] for name in names}
            design = afe.Design([kind(130, 2, 2.5, [given], topology=topology)], **defaults)
            stage = design.sized[0]
            assert stage.sections[0].given().items() >= given.items()
            h = abs(Solver(design.circuit()).ac(f))
            np.testing.assert_allclose(
                h, 2.5 * abs(butterworth(stage, f)), rtol=1e-6 if stock == "exact" else 0.05
            )


@pytest.mark.parametrize(
    ("stage", "order"),
    [
        (afe.LowPass(100), 2),
        (afe.LowPass(sections=[WHOLE, WHOLE]), 4),
        (afe.LowPass(sections=[WHOLE, HALF]), 3),
        (afe.LowPass(sections=[HALF | {"RF": "1k", "RG": "1k"}]), 1),
        (afe.LowPass(100, sections=[{}, HALF]), 3),
        (afe.LowPass(100, sections=[{"C1": "47n"}, {"C1": "47n"}]), 4),
        (afe.LowPass(50, sections=[HALF]), 2),
        (afe.LowPass(100, 5, sections=[{"C1": "47n"}]), 5),
        (afe.HighPass(10, 6, 200, topology=MFB, capacitors="E24"), 6),
        (afe.HighPass(10, 4, 200, family="chebyshev", ripple=0.1), 4),
    ],
)
def test_the_order_is_inferred_and_written_back(stage, order):
    design = afe.Design([stage])
    again = afe.loads(dumps(design.filled()))
    assert (again.stages[0].order, len(again.stages[0].sections)) == (order, (order + 1) // 2)
    assert again.components == design.components


def test_a_whole_section_stands_for_the_one_of_its_own_q():
    # The Q = 1.307 half of an 800 Hz fourth-order Butterworth, given first.
    given = {"C1": "0.761n", "C2": "5.2n", "R1": "100k", "R2": "100k"}
    assert sized(afe.LowPass(800, 4, sections=[given])).shapes()[1].q == pytest.approx(0.541, abs=0.003)


def test_gain_resistors():
    def gains(gain, *sections):
        return [
            shape.gain for shape in sized(afe.HighPass(15, 4, gain, sections), resistors="exact").shapes()
        ]

    assert gains(None, {"RF": "10k"}) == [1, 1]
    assert gains(4, {}, {"RF": "30k"}) == pytest.approx([1, 4])
    assert gains(6, {"RF": "10k", "RG": "10k"}) == pytest.approx([2, 3])
    assert gains(4, {"C1": "68n", "C2": "68n", "R1": "88.1k", "R2": "276k"}) == pytest.approx([4, 1])
    assert gains(25) == pytest.approx([25, 1])
    assert np.prod(gains(200)) == pytest.approx(200)
    assert max(gains(200)) < 100


def test_swapping_one_part_leaves_the_rest():
    design = afe.Design([afe.HighPass(15, 4, 4)])
    assert design.with_values({"high-pass.1.RF": "1k"}).components == design.components | {
        "high-pass.1.RF": 1e3
    }


@pytest.mark.parametrize("kind", KINDS)
def test_high_gain_stays_stable_at_every_corner_of_tolerance(kind):
    design = afe.Design([kind(40, 2, 80)])
    assert afe.response(design).gain == pytest.approx(80, rel=0.02)
    circuit, values = design.circuit(), design.components
    for signs in itertools.product((-1, 1), repeat=len(values)):
        corner = {
            id: v * (1 + s * design.tolerance(id)) for (id, v), s in zip(values.items(), signs, strict=True)
        }
        assert not unstable_poles(circuit.with_values(corner))


def test_tighter_parts_allow_more_gain():
    with pytest.raises(afe.InputError, match=r"at gain 300 .* can make it oscillate"):
        sized(afe.HighPass(15, 2, 300))
    assert sized(afe.HighPass(15, 2, 300, capacitor_tolerance="1%")).error_db() < 0.3


def test_multiple_feedback_can_attenuate_and_tells_of_a_gain_that_capacitors_cannot_give():
    assert afe.response(afe.Design([afe.LowPass(100, 3, 0.25, topology=MFB)])).gain == pytest.approx(
        0.25, rel=0.01
    )
    with pytest.warns(afe.AfeWarning, match="a gain of 2.0[67], not 2"):  # no two E12 values are as 2 to 1
        sized(afe.HighPass(15, 2, 2, topology=MFB))


def test_a_multiple_feedback_high_pass_that_rings_is_told():
    with pytest.warns(afe.AfeWarning, match="make the LM348 peak far above the band"):
        design = afe.Design([afe.HighPass(15, topology=MFB)], opamp="LM348")
    assert abs(analyses.ac(design.circuit(), (1e4, 1e6))[1]).max() > 2


def test_no_real_resistors():
    with pytest.raises(afe.InputError) as error:
        sized(afe.LowPass(600, sections=[{"C1": "68n", "C2": "68n"}]))
    assert str(error.value) == (
        "low-pass: section 1: no real resistors give Q = 0.707 with C1 = C2 = 68 nF at gain 1. "
        "C2 must be at least 136 nF; 150 nF is the next E12 value."
    )
    limit = sized(afe.LowPass(600, sections=[{"C1": "68n", "C2": "136n"}]), resistors="exact").sections[0]
    assert pytest.approx([1 / (2 * np.pi * 600 * 68e-9 * 2**0.5)] * 2) == [limit.R1, limit.R2]
    assert sized(afe.LowPass(600, sections=[{"C1": "68n"}])).sections[0].C2 >= 150e-9


@pytest.mark.parametrize(
    ("stage", "message"),
    [
        (afe.LowPass(), "Give a cutoff"),
        (afe.LowPass(order=4, sections=[WHOLE]), "Give a cutoff"),
        (afe.LowPass(100, sections=[HALF]), "order = 1 if .* order = 2"),
        (afe.LowPass(10, sections=[WHOLE, HALF]), "order = 3 if .* order = 4"),
        (afe.LowPass(100, 2, sections=[WHOLE, WHOLE]), "too many for order = 2"),
        (afe.LowPass(sections=[WHOLE] * 6), "highest order"),
        (afe.LowPass(100, 3, sections=[WHOLE, WHOLE]), "section 2: a first-order section has no C2"),
        (afe.LowPass(100, sections=[{"R3": "1k"}]), "has no R3.*topology"),
        (afe.LowPass(100, sections=[{"RF": "1k"}], topology=MFB), "has no RF"),
        (afe.LowPass(100, sections=[{"RG": "1k"}]), "RG does nothing without RF"),
        (afe.LowPass(100, gain=0.5), "multiple-feedback"),
        (afe.LowPass(100, ripple=1), "chebyshev"),
        (afe.LowPass(100, family="chebyshev", ripple=4), "up to 3 dB"),
        (afe.LowPass(100, sections=[{"C1": "10n", "C2": "10n"}], topology=MFB), "C1 must be at least 40 nF"),
        (afe.HighPass(100, sections=[{"R1": "10k", "R2": "10k"}]), "R1 must be at least 20 kΩ"),
        (afe.LowPass(100, 2, sections=[{"C1": "1u", "R1": "1M"}]), "no values of C2, R2"),
        (afe.LowPass(1e15), "can be bought"),
    ],
)
def test_refusals(stage, message):
    with pytest.raises(afe.InputError, match=message):
        sized(stage)


def test_any_given_values_are_kept_or_refused():
    rng = np.random.default_rng(2)
    for _ in range(150):
        kind, topology = KINDS[rng.integers(2)], ["sallen-key", MFB][rng.integers(2)]
        extra = ["RF", "RG"] if topology != MFB else ["C3" if kind.high_pass else "R3"]
        names = [name for name in [*WHOLE, *extra] if rng.random() < 0.4]
        given = {name: (3e4 if name[0] == "R" else 5e-8) * 10 ** rng.normal() for name in names}
        stage = kind(100, rng.integers(2, 5), [None, 1, 5][rng.integers(3)], [given], topology=topology)
        try:
            with warnings.catch_warnings(action="ignore", category=afe.AfeWarning):
                design = afe.Design([stage])
        except afe.InputError:
            continue
        assert design.sized[0].sections[0].given().items() >= given.items()
        assert design.filled().components == design.components


def test_a_chebyshev_filter_has_half_a_decibel_of_ripple_by_default_and_records_it():
    design = afe.Design([afe.LowPass(100, 4, family="chebyshev")], resistors="exact")
    assert afe.response(design).gain == pytest.approx(10 ** (0.5 / 20), rel=1e-4)
    assert design.filled().stages[0].ripple == 0.5


@pytest.mark.parametrize("order", [4, 5])
def test_capacitors_that_suit_the_sections_in_another_order_are_used_so(order):
    # Q is at most √(C2/C1)/2: 1.94 and 0.67. A Butterworth needs 0.54 and 1.31, or 0.62 and 1.62.
    sections = [{"C1": "10n", "C2": "150n"}, {"C1": "10n", "C2": "18n"}]
    design = afe.Design([afe.LowPass(100, order, sections=sections)], resistors="exact")
    gain_db = afe.response(design, frequency=[50, 100, 200]).gain_db
    assert gain_db == pytest.approx(-10 * np.log10(1 + np.array([0.5, 1, 2]) ** (2 * order)), abs=1e-4)
