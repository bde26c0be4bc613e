import json

import pytest
from pytest import approx
from typer.testing import CliRunner

import afe
from afe.cli import app


def size(line, *more):
    result = CliRunner().invoke(app, ["size", *line.split(), *more, "--json"], catch_exceptions=False)
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    "text", ["open,300k,100k", "open 300k 100k", "open; 300 kΩ; 100,0k", "open, 300k, 100k"]
)
def test_lists_as_people_type_them(text):
    assert list(size("gain --RF 300k --RG", text)["gives"].values()) == [1, 2, 4]


def test_a_comma_that_may_be_a_decimal_one_is_refused():
    with pytest.raises(afe.InputError, match=r"ambiguous.*4\.7k"):
        size("gain --RF 10k --RG 4,7k")


def test_flags_reach_the_calculators():
    assert size("rc --cutoff 1k --resistors 1k,2k2,4k7 --capacitors 33n")["components"] == {
        "R": 4700,
        "C": 33e-9,
    }
    assert size("lm27762 --output 5,-3.3")["gives"]["negative_v"] == approx(-3.3, rel=0.005)
    assert size("level-shift --adc -1 5")["targets"]["offset_v"] == 2
    assert size("high-pass --cutoff 15 --c1 68n,100n")["components"]["2.C1"] == 100e-9
    found = size("schmitt --inverting --r2 1k --R3 1k --R4 1k --supply +-3")["gives"]
    assert (found["rising_v"], found["falling_v"]) == approx((1, -1))
