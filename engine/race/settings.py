"""The study's [race] table."""

from ..settings import Settings


class RaceSettings(Settings):
    pass
