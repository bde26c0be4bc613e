import numpy as np
import pytest
from scipy import optimize, signal

from afe.sizing.prototypes import cascade_response, prototype


def scipy_low_pass(family, order, ripple):
    """Scaled to gain 1 at DC, and to 3.01 dB under the peak at 1 rad/s."""
    zpk = {
        "butterworth": signal.buttap(order),
        "bessel": signal.besselap(order, "mag"),
        "chebyshev": signal.cheb1ap(order, ripple or 1),
    }[family]

    def h(w):
        return signal.freqs_zpk(*zpk, np.atleast_1d(w))[1]

    edge = optimize.brentq(lambda w: abs(h(w)[0]) - 0.5**0.5, 0.9999, 50, xtol=1e-14)
    return lambda w: h(w * edge) / h(0.0)


@pytest.mark.parametrize("order", range(1, 11))
@pytest.mark.parametrize(
    ("family", "ripple"),
    [("butterworth", 0), ("bessel", 0), ("chebyshev", 0.01), ("chebyshev", 1), ("chebyshev", 3)],
)
def test_agrees_with_scipy(family, ripple, order):
    f, expected = np.geomspace(4, 400, 101), scipy_low_pass(family, order, ripple)
    low, high = (prototype(family, order, 40, high_pass, ripple) for high_pass in (False, True))
    np.testing.assert_allclose(cascade_response(low, False, f), expected(f / 40), rtol=1e-7)
    np.testing.assert_allclose(cascade_response(high, True, f), expected(40 / f).conj(), rtol=1e-7)
    qs = [shape.q for shape in low[: order // 2]]
    assert qs == sorted(qs)
