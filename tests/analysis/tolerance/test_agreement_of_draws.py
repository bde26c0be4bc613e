"""Single draws against the plain analyses of the same board, and against ngspice."""

import math
import random

import numpy as np
import pytest

import afe
from afe.analysis.passband import passband
from afe.analysis.stability import unstable_poles
from afe.analysis.tolerance.variation import modelled
from afe.engines.batch.rational import Rational
from afe.engines.ngspice import analyses

pytestmark = pytest.mark.filterwarnings("ignore::afe.errors.AfeWarning")

# Parts with typical figures alone, so that a draw is its passives and the plain analyses can rebuild it.
PARTS = {
    "OP": {
        "kind": "opamp",
        "gbw": "1MHz",
        "aol": 1e5,
        "rout": 150,
        "en": "30nV",
        "en_corner": 20,
        "iq": "1mA",
    },
    "IN": {"kind": "inamp", "gain_resistance": "49.4k", "bandwidth": "100kHz", "en": "9nV", "iq": "1mA"},
}
TWIN_T = "R1 in a 26.5k\nR2 a b 26.5k\nC3 a 0 200n\nC1 in c 100n\nC2 c b 100n\nR3 c 0 13.25k\nX1 b out out"
RINGING = "R1 in a 10k\nR2 a p 10k\nC1 p 0 47n\nC2 a out 47n\nRF out m 19.3k\nRG m 0 10k\nX1 p m out"
CHAINS = {
    "no low cutoff": [afe.LowPass(100, order=5)],
    "no high cutoff": [afe.HighPass(0.05, order=3)],
    "no cutoff and no pole": [afe.Gain(10)],
    "ripple": [afe.LowPass(100, order=8, family="chebyshev", ripple=2.5)],
    "notch in the band": [afe.HighPass(1), afe.Notch(frequency=60, Q=10), afe.LowPass(500)],
    "twin-T": [afe.Netlist(TWIN_T), afe.RCLowPass(2000)],
    "Q of 300": [afe.Netlist("L1 in a 100\nC1 a b 10n\nR1 b 0 330\nX1 b out out")],
    "near oscillation": [afe.Netlist(RINGING)],
    "feed-through": [afe.LowPass(sections=[{"R1": 100, "R2": 100, "C1": "1u", "C2": "2u"}])],
}


def random_chain(seed):
    pick = random.Random(seed)

    def size(low, high):
        return math.exp(pick.uniform(math.log(low), math.log(high)))

    family = pick.choice([{}, {"family": "bessel"}, {"topology": "multiple-feedback"}])
    kinds = [
        lambda: afe.HighPass(size(0.1, 30), pick.randint(1, 4), size(1, 5), **family),
        lambda: afe.LowPass(size(100, 3000), pick.randint(1, 6), **family),
        lambda: afe.Gain(size(2, 30), corner=pick.choice([None, size(0.1, 5)])),
        lambda: afe.RCHighPass(size(0.1, 10)),
        lambda: afe.LevelShift(size(1.3, 2.5)),
        lambda: afe.Netlist(f"R1 in a {size(5e3, 5e5):.0f}\nL1 a b 100\nC1 b 0 10n\nE1 out 0 b 0 -2"),
    ]
    front = [
        afe.InAmp(pick.choice(["ideal", "IN"]), gain=size(5, 500), corner=pick.choice([None, size(1, 9)]))
    ]
    stages = front * pick.randint(0, 1) + [pick.choice(kinds)() for _ in range(pick.randint(2, 4))]
    source = pick.choice([{}, {"electrode": "wet"}])
    return afe.Design(stages, opamp=pick.choice(["ideal", "OP"]), input=source, parts=PARTS)


def built(design, result, run):
    return design.with_values({id: v for id, v in result.board(run).items() if id in design.components})


def assert_draws_agree(design, runs=60):
    design = design.filled()
    result = afe.tolerance(design, runs, seed=3, metrics=["noise"], target_yield=None)
    gains = result.metrics["gain"].by_run
    for run in {0, int(np.nanargmax(gains)), int(np.argmax(np.isnan(gains)))}:
        board = built(design, result, run)
        assert bool(unstable_poles(board.circuit())) == math.isnan(gains[run])
        if not math.isnan(gains[run]):
            band, drawn = passband(board.circuit()), {k: m.by_run[run] for k, m in result.metrics.items()}
            assert drawn["gain"] == pytest.approx(band.gain, rel=1e-6)
            cutoffs = [band.low or math.nan, band.high or math.nan]
            assert [drawn["low_cutoff_hz"], drawn["high_cutoff_hz"]] == pytest.approx(
                cutoffs, rel=1e-4, nan_ok=True
            )
            # A rebuilt design refits its in-amp's noise to the new gain; a draw keeps the same chip.
            rel = 5e-3 if "in-amp.RG" in design.components else 5e-4
            assert drawn["noise_rms_v"] == pytest.approx(afe.noise(board).input_rms_v, rel=rel)


@pytest.mark.parametrize("seed", range(20))
def test_seeded_random_chains(seed):
    assert_draws_agree(random_chain(seed))


@pytest.mark.parametrize("opamp", ["ideal", "OP"])
@pytest.mark.parametrize("name", CHAINS)
def test_hard_responses(name, opamp):
    assert_draws_agree(afe.Design(CHAINS[name], opamp=opamp, parts=PARTS))


def test_draws_whose_fits_fail_their_check_are_solved_directly(monkeypatch):
    fit = Rational.fit

    def spoiled(self, values):
        fits, sound = fit(self, values)
        fits.weights[:2] *= 1.1
        return fits, np.zeros_like(sound)

    monkeypatch.setattr(Rational, "fit", spoiled)
    assert_draws_agree(afe.Design([afe.HighPass(15), afe.LowPass(800)], opamp="OP", parts=PARTS), 5)


def test_offset_notch_impedance_and_current_are_those_of_their_own_analyses():
    network = afe.InputNetwork(RS="10k", RB="1M", CC="1n", CD="470p")
    stages = [network, afe.InAmp("IN", gain=10), afe.Notch(frequency=60, Q=2), afe.LevelShift(1.65)]
    design = afe.Design(stages, opamp="OP", parts=PARTS, input={"offset": "10mV"}).filled()
    result = afe.tolerance(design, 3, metrics=["notch", "impedance", "current"])
    board, drawn = built(design, result, 2), {name: m.by_run[2] for name, m in result.metrics.items()}
    assert drawn["notch_depth_db"] == pytest.approx(afe.notch_depth(board).mains_depth_db, abs=0.01)
    assert drawn["input_impedance_ohm"] == pytest.approx(
        afe.input_impedance(board).differential_ohm, rel=1e-5
    )
    assert drawn["current_a"] == pytest.approx(afe.power(board).current_a, rel=1e-5)


def test_a_converter_with_a_pga_adds_its_own_noise():
    network = afe.InputNetwork(RS="50k", CC="47p")
    design = afe.Design([network, afe.ADC("ADS1298", gain=6, rate=1000)], supply=afe.Supply(2.5, -2.5))
    noise = afe.tolerance(design, 20, metrics="noise").metrics["noise_rms_v"]
    assert noise.mean == pytest.approx(afe.converter(design).total_rms_v, rel=0.01)


def test_draws_of_passives_and_amplifiers_match_ngspice():
    design = afe.load("wireless-emg").with_values({"defaults.opamp": "LM348"})
    result, model = afe.tolerance(design, 5000, metrics=["offset"]), modelled(design.circuit())
    rest = analyses.operating_point(model)[model.output]
    for run in (0, 1, 4999):
        values, board = {}, result.board(run)
        for variation in result.variations:
            change = board[variation.id] - variation.nominal
            for id, below, above in variation.effects:
                values[id] = values.get(id, model[id].value) + change * (above if change > 0 else below)
        circuit, drawn = model.with_values(values), {k: m.by_run[run] for k, m in result.metrics.items()}
        f, h = analyses.ac(circuit, (1, 1e4), 1000)
        peak, size = np.abs(h).argmax(), np.abs(h) / np.abs(h).max()
        assert drawn["gain"] == pytest.approx(abs(h[peak]), rel=1e-6)
        assert drawn["low_cutoff_hz"] == pytest.approx(np.interp(0.5**0.5, size[:peak], f[:peak]), rel=1e-4)
        assert drawn["high_cutoff_hz"] == pytest.approx(
            np.interp(-(0.5**0.5), -size[peak:], f[peak:]), rel=1e-4
        )
        leak = analyses.ac(circuit, (1, 1e4), 1000, "cm")[1]
        assert drawn["cmrr_db"] == pytest.approx(np.interp(60, f, 20 * np.log10(np.abs(h / leak))), abs=0.01)
        offset = abs(analyses.operating_point(circuit)[circuit.output] - rest)
        assert drawn["output_offset_v"] == pytest.approx(offset, abs=1e-6)
