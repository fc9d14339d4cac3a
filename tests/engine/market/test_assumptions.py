import numpy as np
import pytest
from numpy import nan

from engine.core.errors import DataError
from engine.market.assumptions import Assumptions


def correlations(ab, ac, bc):
    return [[1, ab, ac], [ab, 1, bc], [ac, bc, 1]]


def assume(assets="ABC", mean=(0.01, 0.02, 0.03), sd=(0.1, 0.2, 0.3), correlation=None):
    correlation = correlation or correlations(0.5, 0, -0.5)
    return Assumptions(tuple(assets), np.array(mean), np.array(sd), np.array(correlation, dtype=float))


def test_covariance_is_correlation_times_both_deviations():
    assert assume().covariance == pytest.approx(np.array([[0.01, 0.01, 0], [0.01, 0.04, -0.03], [0, -0.03, 0.09]]))


def test_rounded_correlations_give_no_negative_variance():
    rounded = assume(correlation=correlations(-0.500001, -0.5, -0.5))
    assert np.linalg.eigvalsh(rounded.correlation)[0] < -1e-7
    assert np.linalg.eigvalsh(rounded.covariance)[0] > -1e-15


def test_selecting_reorders_every_part():
    chosen = assume().select(("C", "B"))
    assert chosen.mean.tolist() == [0.03, 0.02]
    assert chosen.covariance == pytest.approx(np.array([[0.09, -0.03], [-0.03, 0.04]]))
    with pytest.raises(DataError, match=r'no asset "c"\. Did you mean "C"'):
        assume().select(("c",))


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"assets": ""}, "there is no asset"),
        ({"assets": "ABA"}, "A has more than one row"),
        ({"mean": (0.01, 0.02)}, "3 assets need 3 means"),
        ({"mean": (0.01, nan, 0.03)}, "for B, the mean is missing"),
        ({"sd": (0.1, 0.2, -0.3)}, "for C, the deviation"),
        ({"correlation": [[1, 0, 0], [0, 0.04, 0], [0, 0, 1]]}, "for B, the correlation with itself"),
        ({"correlation": correlations(0, 50, 0)}, "A and C is missing or outside"),
        ({"correlation": correlations(0, 0, nan)}, "B and C is missing or outside"),
        ({"correlation": [[1, 0.2, 0], [0.3, 1, 0], [0, 0, 1]]}, "A and B differs above and below"),
        ({"correlation": correlations(0.9, 0.9, -0.9)}, "cannot all hold"),
    ],
)
def test_a_faulty_table_is_refused_with_the_assets_at_fault(fault, message):
    with pytest.raises(DataError, match=message):
        assume(**fault)


def test_the_digest_follows_the_content():
    others = [assume("ABD"), assume(mean=(0, 0, 0)), assume(sd=(1, 1, 1)), assume(correlation=correlations(0, 0, 0))]
    assert assume().digest == assume().digest
    assert assume().digest not in {other.digest for other in others}
