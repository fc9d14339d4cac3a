"""Runs readers in a process of their own, so that an input that blows up takes nothing else with it."""

import faulthandler
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MOST_MEMORY = 500_000_000
MOST_SECONDS = 20
# Threads and Arrow's own allocator reserve addresses that they never use, which would count against the cap.
_FRUGAL = {"ARROW_DEFAULT_MEMORY_POOL": "system", "MALLOC_ARENA_MAX": "1", "OMP_NUM_THREADS": "1"}


def run_module(module, *arguments, **options):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, env=os.environ | _FRUGAL, text=True, check=False, **options)


@contextmanager
def capped():
    """Past the time, the process prints where it is and exits. Past the memory, on Linux, it gets a MemoryError."""
    if sys.platform == "linux":
        import resource

        before = resource.getrlimit(resource.RLIMIT_AS)
        most = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize() + MOST_MEMORY
        unlimited = before[1] == resource.RLIM_INFINITY
        resource.setrlimit(resource.RLIMIT_AS, (most if unlimited else min(most, before[1]), before[1]))
    faulthandler.dump_traceback_later(MOST_SECONDS, exit=True)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()
        if sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_AS, before)
