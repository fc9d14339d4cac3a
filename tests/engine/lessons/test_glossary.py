"""A teacher's lesson file lists terms by these words, so each must keep a definition."""

import pytest

from engine import InputError
from engine.lessons.folders import add_folder
from engine.lessons.glossary import define, entries_for, glossary, look_up, search

TERMS = """
All the stocks (tracking search); Alpha; Appraisal ratio; Auto (tracking search); Automatic covariance; Backtest;
Bayes-Stein means; Beam (tracking search); Benchmark; Best ratio; Best utility; Beta; Black-Litterman; Black-Litterman
means; Black-Scholes; Bootstrap scenarios; Borrowing rate; Budget; Calmar ratio; Cap; Capital allocation line; CAPM;
CAPM means; CDaR; Certainty equivalent; Confidence (in a view); Confidence (of a tail); Convex problem; Cornish-Fisher
scenarios; Correlation; Covariance; Crossover; CVaR; DE; Deepest drawdown; Deflated Sharpe ratio; Delta;
Diversification; Dividend yield; Downside error (tracking model); Efficient frontier; Equal weight; Error variance
(tracking model); Error variance at a mean (tracking model); Estimation error; Evaluations; Exact; Exact (tracking
search); Excess return; Expiry; Exponentially weighted covariance; Exponentially weighted means; Fat tails; Fixed
weights; Floor; Frequency; Gross exposure limit; Group limits; Heuristic; Hierarchical risk parity; Hill climbing
(tracking search); Historical means; Horizon; Hurdle; Implied volatility; In sample; Indifference curve; Inertia;
Information ratio; Inverse volatility; JADE; Lag; Least risk; Least variance (tracking model); Ledoit-Wolf covariance;
Limit on holdings; Local search; Long-only; Look-ahead bias; Lookback; Market risk; Maximum drawdown; Mean absolute
deviation; Mean return; Minimum holding; Modified CVaR; Modified VaR; Most diversified; Mutation; My own means; M²;
Normal distribution; Normal scenarios; Out of sample; Overfitting; Pareto DE; Population; Premium; Prior and
posterior; Protective put; PSO; Put and call; Random search; Rebalancing; Refit; Resampling; Residual deviation;
Return; Risk aversion; Risk parity; Risk-free rate; Sample covariance; Security market line; Seed; Semideviation;
Sharpe ratio; Sharpe-weighted; Short sale; Shrinkage; Single index covariance; Skewness; SLSQP; Sobol points; Sortino
match (tracking model); Sortino ratio; Specific risk; Split; Squared error (tracking model); Standard error;
Statistical factors covariance; Strike; Subadditive; Survivorship bias; Tangency portfolio; Target return; Total
costs; Total return; Track the index; Tracking error; Trading cost; Treynor ratio; Treynor-Black; Turnover; Turnover
cap; Two-fund separation; Underlying; Utility; VaR; Variance; Variance at a mean (tracking model); Volatility; Weight;
Widening (tracking search); Worst loss
"""


def test_every_term_that_a_lesson_file_may_name_is_found():
    known = glossary()
    assert all(look_up(term)[0] in known for term in " ".join(TERMS.split()).split("; "))


def test_a_synonym_leads_to_the_textbooks_term():
    assert look_up("Cap") == ("Max weight", "No asset gets more than this.")
    assert "Cap" not in glossary()


@pytest.mark.parametrize(
    ("words", "term"),
    [
        ("minimum variance", "Minimum variance"),
        ("Minimum-variance portfolio", "Minimum variance"),
        ("expected shortfall", "CVaR"),
        ("systematic", "Systematic risk"),
        ("idiosyncratic", "Firm-specific risk"),
        ("risk premium", "Risk premium"),
        ("complete portfolio", "Complete portfolio"),
        ("markowitz", "Markowitz model"),
        ("optimal risky", "Tangency portfolio"),
        ("var", "VaR"),
        ("σ", "Volatility"),
        ("eggs [", None),
    ],
)
def test_the_search_puts_the_best_match_first(words, term):
    assert next((entry.term for entry in search(words)), None) == term


def test_every_other_name_belongs_to_one_term():
    names = [name.casefold() for entry in search("") for name in entry.other_names]
    assert len(names) == len(set(names)) > 50


def test_a_teachers_glossary_adds_terms_and_synonyms_and_may_reword_one(tmp_path):
    text = '[terms]\nDuration = "A bond\'s time."\nBeta = "Mine."\n[synonyms]\nCVaR = ["tail VaR"]'
    (tmp_path / "glossary.toml").write_text(text)
    add_folder(tmp_path)
    assert (look_up("duration"), look_up("Beta")) == (("Duration", "A bond's time."), ("Beta", "Mine."))
    (entry,) = entries_for(["tail VaR", "Expected shortfall"])
    assert entry.term == "CVaR" and "Also called: expected shortfall" in entry.explanation


def test_a_slip_in_a_teachers_glossary_is_named_and_spares_the_tooltips(tmp_path):
    (tmp_path / "glossary.toml").write_text('[synonyms]\nBetta = ["b"]')
    add_folder(tmp_path)
    with pytest.raises(InputError, match='Did you mean "Beta"'):
        glossary()
    assert define("Cap") == "No asset gets more than this."
