"""The search, judged by the solved circuit against the Butterworth formula."""

import itertools
import warnings

import numpy as np
import pytest

import afe
from afe.sizing import cascade
from afe.sizing.stock import Stock


def worst_error(design):
    stage = design.sized[0]
    x = np.geomspace(0.1, 10, 101)
    ideal = -10 * np.log10(1 + x ** (2 * stage.order * (-1 if stage.high_pass else 1)))
    return np.abs(afe.response(design, frequency=x * stage.cutoff, ideal=True).gain_db - ideal).max()


@pytest.mark.parametrize(("series", "limit"), [("E96", 0.03), ("E24", 0.15), ("E192", 0.03), ("E6", 0.5)])
@pytest.mark.parametrize("kind", [afe.LowPass, afe.HighPass])
def test_meets_the_stated_error_with_stock_values_in_the_usual_ranges(kind, series, limit):
    stock = {*Stock(series).between(1e3, 1e6), *Stock("E12").between(100e-12, 10e-6)}
    between = np.exp(np.random.default_rng(1).uniform(np.log(3), np.log(2000), 7))
    for order, cutoff in [(8, 3), (8, 2000), *zip(range(2, 9), between, strict=True)]:
        design = afe.Design([kind(cutoff, order)], resistors=series)
        error = worst_error(design)
        assert error <= limit, design
        assert design.sized[0].error_db() == pytest.approx(error, rel=0.05)
        assert set(design.components.values()) <= stock


def test_a_sparse_drawer_gets_the_best_that_trying_everything_finds():
    resistors, capacitors = [1e3, 4.7e3, 10e3, 22e3, 47e3, 100e3], [1e-9, 10e-9, 22e-9, 47e-9, 100e-9]
    r1, r2, c1, c2 = np.array(list(itertools.product(resistors, resistors, capacitors, capacitors))).T
    x = np.geomspace(0.1, 10, 101)[:, None]
    for cutoff in (40, 100, 150, 330, 500, 1000):
        s = 2j * np.pi * cutoff * x
        errors = 20 * np.log10(abs(1 + s * c1 * (r1 + r2) + s**2 * r1 * r2 * c1 * c2) / np.sqrt(1 + x**4))
        with warnings.catch_warnings(action="ignore", category=afe.AfeWarning):
            design = afe.Design([afe.LowPass(cutoff)], resistors=resistors, capacitors=capacitors)
        assert set(design.components.values()) <= {*resistors, *capacitors}
        assert worst_error(design) <= abs(errors).max(axis=0).min() + 0.03


def test_a_poor_fit_is_told():
    with pytest.warns(afe.AfeWarning, match="high-pass: the best values miss the target by 8.70 dB"):
        design = afe.Design([afe.HighPass(100)], resistors=["10k"], capacitors=["100n"])
    assert worst_error(design) == pytest.approx(8.70, abs=0.02)


def test_the_same_input_gives_the_same_values():
    first = afe.Design([afe.LowPass(123, 6)]).components
    cascade.search.cache_clear()
    assert afe.Design([afe.LowPass(123, 6)]).components == first


def test_a_forced_range_is_told_each_time():
    for _ in range(2):  # R·C is 32 s, and 1 MΩ with 10 µF gives 10 s
        with pytest.warns(afe.AfeWarning, match="the target forces 1.*outside the usual"):
            design = afe.Design([afe.HighPass(0.005)])
        assert worst_error(design) < 0.03
    assert design.filled().components == design.components  # given values draw no warning


def test_the_op_amp_sets_the_size_of_the_resistors():
    def resistors(opamp, stage):
        return [v for id, v in afe.Design([stage], opamp=opamp).components.items() if ".R" in id]

    assert min(resistors("LPV821", afe.LowPass(400, gain=2))) > 50e3  # it runs on 0.65 µA
    assert max(resistors("LM348", afe.LowPass(10, 4))) < 100e3  # 30 nA of bias current


def test_runners_up_are_distinct_and_start_with_the_sized_filter():
    design = afe.Design([afe.LowPass(500, 4)], resistors="E24")
    found = design.stages[0].runners_up(design.context(design.stages[0]), 5)
    assert found[0] == design.sized[0]
    assert len(set(found)) == 5
    assert all(worst_error(afe.Design([stage])) < 0.15 for stage in found)
