"""The sheets of an Excel or OpenDocument workbook, as grids."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from ..cells.grid import Grid
from ..cells.texts import texts
from ..guesses import Log
from ..limits import MOST_CELLS, check_count, check_shape

_SECONDS = 120


def read_workbook(content: bytes, log: Log) -> list[Grid]:
    """Visible sheets first.

    A damaged workbook, or one stray cell far from the rest, can make the native parser abort its whole process.
    So it runs in a process of its own, and the server lives on.
    """
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py")), str(MOST_CELLS)]
    remedy = "Copy the table to a new workbook, or save it as CSV."
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise log.error(f"the workbook was not read in {_SECONDS} seconds. {remedy}") from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip()
        cause = "its cells lie too far apart" if "memory alloc" in said else said.rpartition("\n")[2][:120]
        raise log.error(f"the workbook is damaged, locked or too large ({cause}). {remedy}")
    grids = []
    for line in done.stdout.splitlines():
        sheet = json.loads(line)
        check_count(log.file, sheet["count"], MOST_CELLS, "cells")
        check_shape(log.file, sheet["height"], sheet["width"])
        typed = np.frombuffer(sheet["typed"].encode(), dtype=np.uint8) == ord("1")
        lines = sheet["top"] + 1 + np.arange(sheet["height"])
        lengths = [sheet["width"]] * sheet["height"]
        grids.append(Grid.of(texts(sheet["cells"]), lengths, lines=lines, typed=typed, sheet=sheet["name"]))
    return grids
