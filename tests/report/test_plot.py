import matplotlib.pyplot as plt
import numpy as np
import pytest

import afe


@pytest.fixture(autouse=True)
def closed():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def results():
    bench = {"frequency_hz": [10, 100], "gain_db": [21, 17], "phase_deg": [355, 315]}
    stages = [afe.InAmp("AD620", gain=10), afe.RCLowPass(R="10k", C="159.155n")]
    return afe.check(afe.Design(stages, bench=[bench]))


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_bode_lays_measured_points_over_the_model(results):
    gain, phase = afe.plot.bode(results.response, results.bench[0].measured)
    model, points = gain.lines[:2]
    assert gain.get_xscale() == "log"
    assert np.interp(100, *model.get_data()) == pytest.approx(20 - 3.01, abs=0.15)  # at 1/(2πRC)
    assert (points.get_linestyle(), list(points.get_ydata())) == ("None", [21, 17])
    assert list(phase.lines[1].get_ydata()) == [-5, -45]  # on the model's turn of the circle


def test_given_one_axes_it_draws_there_and_a_second_call_adds_to_it(results):
    _, ax = plt.subplots()
    assert afe.plot.bode(results.response, ax=ax) is ax
    afe.plot.bode(afe.response(afe.Design([afe.RCLowPass(100)])), ax=ax)
    curves = [line for line in ax.lines if len(line.get_xdata()) > 2]
    assert len({line.get_color() for line in curves}) == len(legend(ax)) == 2
    assert (ax.get_title("left"), legend(ax)[0]) == ("Gain", "model")
    assert ax.get_ylim()[1] > 20
    assert len(plt.get_fignums()) == 1


def test_labels_stay_text(results):
    labels = [r"$\nonsense$", "_first", "two\nlines"]
    sweeps = [afe.Sweep(np.array([1.0, 10.0]), np.zeros(2), label=label) for label in labels]
    gain, _ = afe.plot.bode(results.response, *sweeps)
    gain.figure.canvas.draw()
    assert legend(gain)[1:] == [r"$\nonsense$", "_first", "two lines"]


def test_the_budget_is_ranked_from_the_top(results):
    ax = afe.plot.noise_budget(results.noise)
    widths = [bar.get_width() for bar in ax.patches]
    assert widths == sorted(widths, reverse=True)
    assert np.hypot.reduce(widths) == pytest.approx(results.noise.input_rms_v)
    assert ax.yaxis_inverted()


def test_every_plot_draws_and_leaves_matplotlibs_settings_alone(results):
    spread, before = afe.tolerance(results.design, runs=100), dict(plt.rcParams)
    sampled = afe.Design([afe.RCHighPass(R="10k", C="1u"), afe.ADC(bits=12, range=[-1, 1], rate=2000)])
    run = afe.simulate(sampled, power_up=True, overload=5)
    given = {
        **dict.fromkeys(("waveforms", "spectrum", "samples", "power_up", "recovery"), run),
        "bode": results.response,
        "comparison": results.bench[0],
        "step_response": results.step,
        "leg_loop": results.hum,
        "noise_budget": results.noise,
        **dict.fromkeys(("levels", "diamond"), results.headroom),
        **dict.fromkeys(("histogram", "sensitivity"), spread),
    }
    for name in afe.plot.__all__:
        axes = np.ravel(getattr(afe.plot, name)(given.get(name) or getattr(results, name)))
        assert all(ax.has_data() for ax in axes), name
        assert axes[-1].get_xlabel(), name
    assert dict(plt.rcParams) == before


def test_what_cannot_be_plotted_is_explained(results):
    with pytest.raises(afe.InputError, match=r"afe\.response.*not a Design"):
        afe.plot.bode(results.design)
    with pytest.raises(afe.InputError, match="single-ended"):
        afe.plot.cmrr(afe.cmrr(afe.Design([afe.RCLowPass(100)])))
