"""The `frontier-lab` command."""

from .commands import main

__all__ = ["main"]
