import pytest

from afe.sizing.pairs import ratio_pair, rc_pair
from afe.sizing.stock import Stock


def test_series_follow_iec_60063():
    assert Stock("E6").between(1e3, 9e3) == [1000, 1500, 2200, 3300, 4700, 6800]
    assert Stock("E96").between(490, 520) == [499, 511]
    assert Stock("E192").between(910, 940) == [920, 931]
    assert [len(Stock(f"E{n}").between(1, 9.99)) for n in (12, 24, 48, 96, 192)] == [12, 24, 48, 96, 192]


def test_nearest_is_by_ratio():
    assert [Stock("E12").nearest(value) for value in (9.0e-9, 9.1e-9, 68e-9)] == [8.2e-9, 10e-9, 68e-9]
    assert [Stock((1e3, 1e5)).nearest(value) for value in (1, 9e3, 11e3, 1e9)] == [1e3, 1e3, 1e5, 1e5]


def test_pairs_beat_rounding_and_keep_what_is_given():
    top, bottom = ratio_pair(8, Stock("E24"))  # 80k is no E24 value, but 120k/15k is exact
    assert top / bottom == 8
    assert ratio_pair(8, Stock("E24"), bottom=10.5e3) == (82e3, 10.5e3)
    r, c = rc_pair(100, Stock("E96"), Stock("E12"))
    assert r * c == pytest.approx(1.5915e-3, rel=2e-3)
