"""Chooses few cases that hold every pair of choices. A case maps each factor's name to one of its choices."""

import itertools
import os
import random

SEED = int(os.environ.get("FRONTIER_LAB_PAIRWISE_SEED", "0"))
"""0 is the quick run. Any other seed has no loose factors, and draws a choice at random where no pair needs one."""


def reason_to_refuse(case, refusals):
    """A refusal is a pattern for the message, and for some factors the choices that together bring it."""
    return next((why for why, when in refusals if all(case.get(name) in when[name] for name in when)), None)


def covering(factors, refusals=(), loose=()):
    """Each pair that is not refused is in a case that is not refused, so that no refusal hides a pair.

    Each choice of a `loose` factor appears, and gets as many of its pairs as fit without more cases.
    """
    draw = random.Random(SEED)
    choices = [(name, choice) for name, among in factors.items() for choice in among]
    pairs = [(a, b) for a, b in itertools.combinations(choices, 2) if a[0] != b[0]]
    needed = [pair for pair in pairs if SEED or not any(name in loose for name, _ in pair)]
    draw.shuffle(needed)
    needed.sort(key=lambda pair: -len(factors[pair[0][0]]) * len(factors[pair[1][0]]))
    partners, cases = {choice: set() for choice in choices}, []

    def completed(case, rest):
        if reason_to_refuse(case, refusals):
            return None
        if not rest:
            return case
        name, held = rest[0], set(case.items())
        among = draw.sample(list(factors[name]), len(factors[name]))
        gains = {choice: len(held - partners[name, choice]) for choice in among}
        among = sorted(among, key=gains.get, reverse=True) if SEED or any(gains.values()) else factors[name]
        return next(filter(None, (completed(case | {name: choice}, rest[1:]) for choice in among)), None)

    for first, second in [*needed, *zip(choices, choices, strict=True)]:
        start = dict([first, second])
        if second not in partners[first] and (case := completed(start, [n for n in factors if n not in start])):
            cases.append({name: case[name] for name in factors})
            for choice in case.items():
                partners[choice].update(case.items())
    return cases


def refused(factors, refusals):
    """For each refusal, cases that hold each of its choices. The other factors have their first choice."""
    plain, cases = {name: next(iter(among)) for name, among in factors.items()}, []
    for _, when in refusals:
        met = {name: [choice for choice in factors.get(name, ()) if choice in among] for name, among in when.items()}
        if all(met.values()):
            for turn in range(max(map(len, met.values()))):
                cases.append(plain | {name: among[turn % len(among)] for name, among in met.items()})
    return cases
