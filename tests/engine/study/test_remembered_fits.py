"""Studies on one source share its estimates only where those are the same."""

import numpy as np

from engine import Study, load_dataset
from engine.study.formulation import formulate
from engine.study.source import Source


def test_each_study_on_one_source_gets_the_estimates_that_a_fresh_source_gives():
    market = load_dataset("factor-funds")
    shared, estimates = Source(market), []
    for tables in [
        {},
        {"constraints": {"max_weight": 0.5}},
        {"frontier": {"split": 0.5}},
        {"frontier": {"split": 0.7}},
        {"frontier": {"split": 0.7}, "risk": {"measure": "cvar"}},
        {"frontier": {"split": 0.7}, "estimates": {"risk_free": 0.03}},
        {"estimates": {"covariance": "exponential"}},
    ]:
        study = Study.parse({"kind": "frontier", **tables})
        again, fresh = formulate(study, shared), formulate(study, Source(market))
        pairs = [(again, fresh), *([(again.out_of_sample, fresh.out_of_sample)] * ("frontier" in tables))]
        for one, other in pairs:
            assert np.array_equal(one.problem.estimates.covariance, other.problem.estimates.covariance)
            assert one.problem.estimates.risk_free == other.problem.estimates.risk_free
            assert one.problem.risk.label == study.risk.build().label
        estimates.append(again.problem.estimates)
    assert estimates[0] is estimates[1] and estimates[3] is estimates[4]
