"""The one family of errors that a user can cause. Each message says what is wrong, where, and what to do."""


class InputError(Exception):
    """A mistake in a study, its data or an argument. The message says what is wrong, where, and what to do.

    Pages show it in place of the chart, and the command line exits with 2.

    >>> try:
    ...     engine.load_dataset("us-stock")
    ... except engine.InputError as error:
    ...     print(error)
    There is no bundled data set "us-stock". Did you mean "us-stocks"?
    """


class StudyError(InputError):
    """A setting is unknown, malformed, or cannot apply to these data."""


class DataError(InputError):
    """Prices or a table cannot be read, fetched or used."""


class ConstraintError(InputError):
    """No portfolio meets the constraints, or a target is out of their reach."""


class SolverError(InputError):
    """No solver found a portfolio that passes the check, or the problem has no optimum."""


class PluginError(InputError):
    """A plug-in cannot be loaded, raised an error, or gave nonsense."""
