"""The option `portfolio`, of every result that has a frontier."""

from collections.abc import Mapping, Sequence
from numbers import Integral

from ..core.errors import StudyError
from ..problem import Portfolio


def select(
    choice: int | str,
    points: Sequence[Portfolio],
    notable: Mapping[str, Portfolio],
    titles: Mapping[str, str],
    others: Sequence[str] = (),
) -> tuple[str, Portfolio]:
    """A notable portfolio by its name, or a point by its position, with its title. `others` may be asked for too."""
    if isinstance(choice, str):
        if (name := "max_ratio" if choice == "max_sharpe" else choice) in notable:
            return titles[name], notable[name]
    elif isinstance(choice, Integral) and not isinstance(choice, bool) and 0 <= choice < len(points):
        return f"Point {choice + 1}", points[choice]
    hint = " Maximum utility needs a risk aversion." * (str(choice) == "max_utility")
    names = dict.fromkeys([*notable, *others])
    raise StudyError(
        f'This frontier has no portfolio "{str(choice)[:40]}". Give {", ".join(names)} or a position in its points, '
        f"from 0 to {len(points) - 1}.{hint}"
    )
