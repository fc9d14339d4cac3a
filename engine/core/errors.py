"""The one family of errors that a user can cause. Each message says what is wrong, where, and what to do."""


class InputError(Exception):
    """A mistake in the input. Pages show its message in place of the chart; the command line exits with 2."""


class StudyError(InputError):
    """A setting is unknown, malformed, or cannot apply to these data."""


class DataError(InputError):
    """Prices or a table cannot be read, fetched or used."""


class ConstraintError(InputError):
    """No portfolio meets the constraints, or a target is out of their reach."""


class SolverError(InputError):
    """No solver found a portfolio that passes the check, or the problem has no optimum."""
