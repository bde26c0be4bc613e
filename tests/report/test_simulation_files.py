import numpy as np
import pytest

import afe


@pytest.fixture(scope="module")
def run():
    stages = [afe.Gain(gain=2), afe.ADC(bits=12, range=[-1, 1], rate=1000)]
    steps = [{"type": "compress", "block": 30, "name": "=1+1\n$\\frac$"}]
    return afe.simulate(afe.Design(stages, processing=steps), amplitude=0.25, frequency=40)


def test_samples_read_back_as_they_were_written(run, tmp_path):
    afe.write_simulation(run, tmp_path)
    afe.write_simulation(run, tmp_path, format="wav")
    for name in ("output.csv", "output.wav"):
        capture = afe.read_bench(tmp_path / name)
        assert capture.sample_rate_hz == pytest.approx(run.rate_hz)
        assert next(iter(capture.channels.values())) == pytest.approx(run.output_v, abs=1e-6)
    assert np.loadtxt(tmp_path / "adc.csv", delimiter=",", skiprows=1)[:, 2].max() == 3070
    assert (tmp_path / "processing-1.csv").read_text().startswith("time (s),'=1+1 $\\frac$ (V)\n")
    assert (tmp_path / "stages.png").read_bytes().startswith(b"\x89PNG")


def test_a_file_of_the_user_s_is_not_replaced(run, tmp_path):
    (tmp_path / "output.csv").write_text("mine")
    with pytest.raises(afe.InputError, match=r"output\.csv would be lost"):
        afe.write_simulation(run, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["output.csv"]


def test_plots_say_why_they_are_empty(run):
    with pytest.raises(afe.InputError, match="power_up=True"):
        afe.plot.power_up(run)
