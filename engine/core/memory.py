"""Refuses work that needs more memory than the machine, or its container, has."""

import os
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from .errors import StudyError

PRICE_BYTES = 44
"""For each price: the table, and the copies of it that returns, checks and estimates make."""

_PROGRAM_BYTES = 200e6


def require_memory(needs: Mapping[str, float]) -> None:
    """`needs` has the bytes for each part of some work, by the advice that would make that part smaller."""
    needed, available = _PROGRAM_BYTES + sum(needs.values()), machine_bytes()
    if needed > available:
        largest = sorted(needs, key=needs.__getitem__, reverse=True)
        advice = "; or ".join(text for text in largest[:2] if 3 * needs[text] >= needs[largest[0]])
        raise StudyError(
            f"This needs about {needed / 1e9:,.1f} GB of memory, and this machine allows {available / 1e9:,.1f} GB. "
            f"To need less, {advice}."
        )


@cache
def machine_bytes() -> float:
    """The physical memory, or the container's limit if that is less."""
    return min([_physical_bytes(), *container_limits(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))])


def _physical_bytes() -> float:
    if sys.platform == "win32":
        import ctypes

        kilobytes = ctypes.c_ulonglong()
        known = ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return 1024.0 * kilobytes.value if known else float("inf")
    return float(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))


def container_limits(membership: Path, root: Path) -> Iterator[int]:
    """Those of the process's Linux control groups, of either version, and of every group above them."""
    for line in _text(membership).splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        folder, name = (root / "memory", "memory.limit_in_bytes") if controllers else (root, "memory.max")
        own = Path(group.lstrip("/"))
        for level in (own, *own.parents):
            if (limit := _text(folder / level / name).strip()).isdigit():
                yield int(limit)


def _text(file: Path) -> str:
    return file.read_text() if os.access(file, os.R_OK) else ""
