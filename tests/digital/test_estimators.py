import numpy as np
import pytest

import afe
from afe import digital

TIME = np.arange(6000) / 1000


def tone(frequency):
    return np.sin(2 * np.pi * frequency * TIME)


def test_envelope_is_the_rectified_mean():
    result = digital.envelope(1000)(1.25 + 0.3 * tone(137))
    assert len(result) == 300
    assert result[100:] == pytest.approx(0.3 * 2 / np.pi, rel=0.005)


def test_amplitude_ignores_hum_and_takes_off_the_floor():
    # A first difference has the gain 2·sin(πf/rate), and a rectified sine the mean 2/π.
    expected = 2 * np.sin(np.pi * 0.137) * 2 / np.pi - 0.1
    estimator = digital.amplitude(1000, floor=0.1)
    assert estimator.output_rate == 100
    assert estimator(1.8 + tone(137) + tone(60))[300:] == pytest.approx(expected, rel=0.01)
    assert not estimator(tone(60))[300:].any()


def test_control_signal_is_flexion_less_extension():
    assert digital.control_signal([3, 1], [1, 2]).tolist() == [2, -1]
    with pytest.raises(afe.InputError, match="one length"):
        digital.control_signal([3, 1], [1])


def test_compressor_sums_deviations_from_each_whole_block_s_mean():
    # 0 to 19 lie 0.5, 1.5, ... 9.5 either side of their mean.
    assert digital.compress(500)([*range(20), *[7] * 20, 99]).tolist() == [100, 0]


def test_crossings_are_counted_rising_and_by_window():
    assert digital.crossing_counts(1000, 0.5)(tone(100)[:400]).tolist() == [13, 13, 13]


def test_hysteresis_ignores_chatter():
    chatter = [0, 0.6, 0.4, 0.9, 0.4, 0.9, 0.1, 0.9]
    counts = [digital.crossing_counts(8, 0.5, hysteresis=gap, window=1)(chatter)[0] for gap in (0, 0.4)]
    assert counts == [4, 2]


def spikes(*heights):
    """260 ms at rest, with a spike of each height."""
    rest = np.zeros(260)
    rest[10 : 10 + 10 * len(heights) : 10] = heights
    return rest


def test_search_steps_down_by_ten_and_up_by_five():
    found = digital.find_threshold(spikes(27, 27, 22, 22, 22), 1000, 50, code=1)
    assert (found.found, found.crossings, found.tried_v) == (True, 2, (50, 40, 30, 20, 20, 25))


def test_search_is_not_misled_by_a_single_spike():
    rest = np.concatenate([spikes(60), *[spikes(32, 32)] * 20])
    assert digital.find_threshold(rest, 1000, 50, code=1).threshold_v == 30


def test_search_gives_up_between_none_and_too_many():
    found = digital.find_threshold(spikes(*[22] * 9), 1000, 30, code=1)
    assert (found.found, found.threshold_v, found.tried_v.count(25)) == (False, 20, 3)


def test_search_on_silence_says_so():
    with pytest.raises(afe.InputError, match="is ever crossed"):
        digital.find_threshold(spikes(), 1000, 0.1)
