"""The study's [scenarios] table."""

from ..settings import Settings


class ScenarioSettings(Settings):
    @property
    def other_columns(self) -> tuple[str, ...]:
        """The columns that this table names as holding rates or implied volatilities."""
        return ()
