"""Contests between strategies on prices that they have not seen. `contest.run_contest` is the way in."""
