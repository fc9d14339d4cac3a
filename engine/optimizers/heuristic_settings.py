"""The keys of the study's [optimizer] table that tune the heuristics."""

from typing import Annotated

from pydantic import Field, StrictBool

from ..core.settings import Count, Number, Settings, one_of

CONSTRAINT_HANDLING = {"repair": "Repair", "normalise": "Normalise, then repair", "penalty": "Penalty"}
TRACING = {"targets": "Target returns", "weighted_sum": "Weighted sum"}
VELOCITY_RULES = {"constant": "Constant inertia", "falling": "Falling inertia", "constriction": "Constriction"}
NEIGHBOURHOODS = {"global": "Whole swarm", "ring": "Ring"}
AT_BOUND = {"clamp": "Clamp", "redraw": "Re-draw", "wrap": "Wrap"}


class HeuristicSettings(Settings):
    seed: Count = Field(0, ge=0, description="The same seed gives the same random search.")
    evaluations: Count = Field(
        20_000, ge=1, le=10_000_000, description="How many portfolios a heuristic may try for each point."
    )
    population: Count = Field(50, ge=4, le=2_000, description="How many portfolios search side by side.")
    tolerance: Annotated[Number, Field(gt=0, le=1)] | None = Field(
        None, description="Stop before the budget is spent once all members' weights agree this closely."
    )
    constraint_handling: Annotated[str, one_of(CONSTRAINT_HANDLING)] = Field(
        "repair",
        description="Move each trial inside all limits, or just the bounds and budget, and charge for the rest.",
    )
    penalty_epsilon: Number = Field(
        1e-4, ge=1e-12, le=1e3, description="A missed limit costs the miss divided by this."
    )
    kick: StrictBool = Field(
        True, description="Now and then nudge a weight at random, so that an asset that all have dropped can return."
    )
    tracing: Annotated[str, one_of(TRACING)] = Field(
        "targets",
        description="Minimise risk at evenly spaced expected returns, or maximise (1 − λ) × return − λ × risk.",
    )

    mutation: Number = Field(0.6, gt=0, le=2, description="F: how much of two members' difference is added to a third.")
    crossover: Number = Field(0.6, ge=0, le=1, description="CR: the chance that a weight comes from the mutant.")
    adaptive: StrictBool = Field(False, description="Pareto DE learns F and CR from its successes, as JADE does.")
    elite_share: Number = Field(0.2, gt=0, le=1, description="p: the share of the best members that JADE steers to.")
    adaptation_rate: Number = Field(0.4, ge=0, le=1, description="c: how fast F and CR follow those that succeeded.")
    archive: StrictBool = Field(True, description="JADE also takes differences from parents that have been replaced.")

    velocity_rule: Annotated[str, one_of(VELOCITY_RULES)] = Field(
        "constant",
        description="What slows the particles: a fixed inertia, one falling from 0.9 to 0.4, or constriction.",
    )
    inertia: Number = Field(0.7298, ge=0, le=1.2, description="ω: the share of its velocity that a particle keeps.")
    cognitive: Number = Field(1.49618, ge=0, le=4, description="c₁: the pull toward a particle's own best portfolio.")
    social: Number = Field(1.49618, ge=0, le=4, description="c₂: the pull toward its neighbours' best portfolio.")
    constriction_phi: Number = Field(
        4.1, gt=4, le=8, description="φ: the two pulls together under constriction; more damps the swarm harder."
    )
    neighbourhood: Annotated[str, one_of(NEIGHBOURHOODS)] = Field(
        "global", description="Whom a particle learns from: all the others, or only the two beside it in a ring."
    )
    velocity_cap: Annotated[Number, Field(gt=0, le=1)] | None = Field(
        None, description="The largest step in a weight, as a share of the range between its bounds."
    )
    at_bound: Annotated[str, one_of(AT_BOUND)] = Field(
        "clamp",
        description="A weight that flies past a bound stops there, is drawn afresh, or enters from the other side.",
    )

    step_size: Number = Field(
        0.3, ge=1e-4, le=1, description="σ: how widely CMA-ES first samples, as a share of each weight's range."
    )
    repair_charge: Number = Field(
        0.5, ge=0, le=100, description="How much CMA-ES marks a sample down for the distance that repair moved it."
    )

    history_size: Count = Field(
        6, ge=1, le=1_000, description="H: how many generations' successful F and CR L-SHADE remembers."
    )
    pbest_share: Number = Field(
        0.11, gt=0, le=1, description="p: the share of the best members that L-SHADE steers to."
    )
    archive_rate: Number = Field(
        2.6,
        ge=0,
        le=4,
        description="How many replaced parents L-SHADE keeps for each member, to take differences from.",
    )

    crossover_probability: Number = Field(
        0.9, ge=0, le=1, description="The chance that two parents are crossed, and not just copied."
    )
    crossover_index: Number = Field(
        20, ge=0, le=1_000, description="The distribution index of crossover: more keeps children nearer their parents."
    )
    mutation_index: Number = Field(
        20, ge=0, le=1_000, description="The distribution index of mutation: more makes its steps smaller."
    )

    temperature: Number = Field(
        0.1,
        ge=0,
        le=100,
        description="Annealing's first temperature, in deviations of random portfolios' costs. More takes worse moves.",
    )
    cooling: Number = Field(1e-4, gt=0, le=1, description="Annealing's last temperature, as a share of its first.")
    chain_length: Count = Field(
        5,
        ge=1,
        le=10_000_000,
        description="How many moves each chain makes at a temperature, before all join the best.",
    )
