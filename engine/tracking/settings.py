"""The study's [tracking] table."""

from ..settings import Settings


class TrackingSettings(Settings):
    pass
