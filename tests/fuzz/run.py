"""Feeds the readers mutated inputs. Each must give a result or a short InputError, in time and under a memory cap."""

import argparse
import itertools
import random
import secrets
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

from engine.core.errors import InputError
from tests.fuzz.capped import capped, run_module
from tests.fuzz.targets import TARGETS

_LONGEST_MESSAGE = 20_000


def refusal(target, content):
    """The reader's message, or None if it gave a result."""
    with capped():
        try:
            TARGETS[target][1](content)
        except InputError as error:
            assert 10 < len(str(error).encode()) < _LONGEST_MESSAGE, f"An unreadable message: {str(error)[:200]!a}"
            return str(error)
    return None


def fuzz(options):
    """An input is written to the folder before it is read, so that it is there even if the process dies."""
    folder = options.keep or Path(tempfile.mkdtemp(prefix="frontier-lab-fuzz-"))
    print(f"Seed {options.seed}. Inputs that fail are kept in {folder}", flush=True)
    end, counts, faults = time.monotonic() + options.seconds, Counter(), set()
    rounds = itertools.takewhile(lambda _: time.monotonic() < end, range(options.rounds))
    for number, target in ((number, target) for number in rounds for target in options.only):
        name = f"{target}-{options.seed}-{number}"
        (kept := folder / name).write_bytes(content := TARGETS[target][0](random.Random(name)))
        try:
            counts[target, "read" if refusal(target, content) is None else "refused"] += 1
        except Exception as error:  # noqa: BLE001
            counts[target, "failed"] += 1
            if (fault := (target, type(error), str(traceback.extract_tb(error.__traceback__)[-1]))) not in faults:
                faults.add(fault)
                print(f"{name} failed:", ascii(traceback.format_exc()[-3000:]).replace("\\n", "\n"), flush=True)
                continue
        kept.unlink()
    for target in options.only:
        print(f"{target}:", ", ".join(f"{counts[target, end]} {end}" for end in ("read", "refused", "failed")))
    return bool(faults)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**9))
    parser.add_argument("--seconds", type=float, default=float("inf"))
    parser.add_argument("--rounds", type=int, default=10**12, help="the most inputs for each reader")
    parser.add_argument("--only", nargs="+", choices=TARGETS, default=list(TARGETS), help="the readers to try")
    parser.add_argument("--keep", type=Path, help="the folder for inputs that fail")
    parser.add_argument("--replay", type=Path, nargs="+", help="reads these kept inputs, and prints each outcome")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if not options.child:
        return run_module("tests.fuzz.run", *sys.argv[1:], "--child").returncode
    for path in options.replay or ():
        target = next(name for name in TARGETS if path.name.startswith(f"{name}-"))
        print(f"{path.name}: {refusal(target, path.read_bytes()) or 'read'!a}", flush=True)
    return 0 if options.replay else fuzz(options)


if __name__ == "__main__":
    sys.exit(main())
