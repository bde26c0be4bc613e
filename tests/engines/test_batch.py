"""The batch engines against hand formulas and the plain solver."""

import numpy as np
import pytest

import afe
from afe.engines.batch.poles import BatchPoles
from afe.engines.batch.rational import Rational
from afe.engines.batch.solver import Batch
from afe.engines.numeric import Solver

RLC = afe.Design([afe.Netlist("L1 in a 1\nC1 a out 1u\nR1 out 0 20")]).circuit()
RLC_IDS = ["netlist.R1", "netlist.L1", "netlist.C1"]


def drawn(design, count):
    values = np.array(list(design.components.values()))
    return list(design.components), values * np.random.default_rng(1).uniform(
        0.95, 1.05, (count, len(values))
    )


def plain(design, ids, row):
    return Solver(design.circuit().with_values(dict(zip(ids, row, strict=True))))


def series_rlc(values, f):
    r, inductance, c = np.transpose(values)[:, :, None]
    s = 2j * np.pi * np.asarray(f)
    return r / (r + s * inductance + 1 / (s * c))


def test_a_series_resonance_matches_its_formula():
    values, f = [[20, 1, 1e-6], [5, 1.2, 0.8e-6]], [1, 150, 170, 1e4]
    assert Batch(RLC, RLC_IDS, f).ac(values) == pytest.approx(series_rlc(values, f), rel=1e-12)


def test_a_draw_whose_pivot_vanishes_goes_to_the_plain_solver(monkeypatch):
    """The pivots suit a resonance at 159 Hz; these draws put it on one of the frequencies."""
    f = np.geomspace(1, 1e4, 8)
    values = [[20, 1, 1 / (2 * np.pi * each) ** 2] for each in f]
    built = []
    monkeypatch.setattr(
        "afe.engines.batch.solver.Solver", lambda circuit: built.append(circuit) or Solver(circuit)
    )
    assert Batch(RLC, RLC_IDS, f).ac(values) == pytest.approx(series_rlc(values, f), rel=1e-7)
    assert built


def test_a_board_matches_the_plain_solver_from_dc_to_the_deep_stop_band():
    design, f = afe.load("wireless-emg"), np.r_[0, np.geomspace(0.01, 1e7, 60)]
    ids, values = drawn(design, 700)  # more than one piece
    h = Batch(design.circuit(), ids, f).ac(values)
    for k in (0, 699):
        assert h[k] == pytest.approx(plain(design, ids, values[k]).ac(f), rel=1e-7, abs=1e-12)


def test_nothing_need_vary():
    assert Batch(RLC, [], [50]).ac(np.empty((2, 0))) == pytest.approx(series_rlc([[20, 1, 1e-6]] * 2, [50]))


def test_poles_are_the_roots_of_the_textbook_polynomial():
    values = np.array([[20, 1, 1e-6], [5e3, 1.2, 0.8e-6]])
    for poles, (r, inductance, c) in zip(BatchPoles(RLC, RLC_IDS)(values), values, strict=True):
        assert np.sort_complex(poles) == pytest.approx(np.sort_complex(np.roots([inductance * c, r * c, 1])))


def test_a_fit_holds_at_thirtieth_order_and_between_the_grid_points():
    design = afe.Design([afe.HighPass(15, order=10), afe.LowPass(800, order=10)], opamp="AD713")
    ids, values = drawn(design, 3)
    rational, f = Rational(design.circuit(), ids, np.geomspace(1e-3, 1e10, 400)), np.geomspace(8.1, 1500, 50)
    fits, sound = rational.fit(values)
    assert sound.all()
    power = fits.power(np.log(np.repeat(f[:, None], 3, axis=1)))
    assert power[:, 2] == pytest.approx(np.abs(plain(design, ids, values[2]).ac(f)) ** 2, rel=1e-7)


def test_a_fit_with_too_few_nodes_fails_its_check(monkeypatch):
    design = afe.Design([afe.LowPass(800, order=6)])
    ids, values = drawn(design, 20)
    monkeypatch.setattr(
        "afe.engines.batch.rational._miss", lambda f, log_d, h, picked: float(len(picked) < 3)
    )
    assert not Rational(design.circuit(), ids, np.geomspace(1, 1e6, 100)).fit(values)[1].any()
