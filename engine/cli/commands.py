"""The command line: serve the dashboard, `run` a study, `inspect` price files, or `mark` homework."""

import argparse
import json
import sys
import time
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.phrases import listing
from ..homework.marking import mark_homework
from ..lessons.folders import add_folder
from ..market.files import DataFile, ReadOptions, read_prices
from ..plugins.loading import load_file
from ..study import Study, run
from ..study.file import read_study
from .gradebook import write_gradebook
from .serve import serve


class _Reporter:
    """Writes progress to stderr, at most once a second and not at all for quick work."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, share: float, doing: str) -> None:
        if time.monotonic() - self._last >= 1:
            self._last = time.monotonic()
            print(f"{share:4.0%}  {doing}", file=sys.stderr, flush=True)


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number of at least 1")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="frontier-lab", description="Without a command, serves the dashboard.")
    parser.add_argument("--port", type=_positive, help="the port to serve on (default: 8501)")
    parser.add_argument("--classroom", action="store_true", help="serve the local network too; there is no login")
    commands = parser.add_subparsers(dest="command")
    running = commands.add_parser("run", help="run a study, and print its result as JSON")
    running.add_argument("study", help="a .toml or .json study file")
    running.add_argument("--workers", type=_positive, default=1, metavar="N", help="processes for independent jobs")
    running.add_argument("--scheduler", metavar="ADDRESS", help="run those jobs on this Dask scheduler's cluster")
    running.add_argument("--checkpoint", metavar="FOLDER", help="keep finished jobs here, and go on from them")
    # A subcommand's own list would replace one of the same name that was given before it.
    for owner, dest in ((parser, "plugins"), (running, "more_plugins")):
        about = "load a Python file of optimizers, risk measures or strategies; repeat it for more"
        owner.add_argument("--plugin", dest=dest, action="append", default=[], metavar="FILE", help=about)
    marking = commands.add_parser("mark", help="mark a class's answer sheets, and print the gradebook as JSON")
    marking.add_argument("sheets", nargs="+", metavar="SHEETS", help="answer sheets, folders of them, or zip archives")
    marking.add_argument("-o", "--output", metavar="FILE", help="also write the gradebook to this .xlsx or .csv file")
    marking.add_argument("--link", help="the homework's link (default: the homework that most students answered)")
    for owner, dest in ((parser, "lessons"), (marking, "more_lessons")):
        about = "add a folder of your own lessons and homework exercises; repeat it for more"
        owner.add_argument("--lessons", dest=dest, action="append", default=[], metavar="FOLDER", help=about)
    inspecting = commands.add_parser("inspect", help="print what is read from price files, as JSON")
    inspecting.add_argument("files", nargs="+", metavar="FILE")
    for name, field in ReadOptions.model_fields.items():
        about = (field.description or "").replace("%", "%%")
        if name == "columns":
            inspecting.add_argument(
                "--column", dest=name, action="append", metavar="HEADING", help=f"{about} Repeat it."
            )
        else:
            inspecting.add_argument(f"--{name.replace('_', '-')}", help=about)
    return parser


def _warn_of_unused(study: Study) -> None:
    """This concerns the file and not the result, which stays the same as a page's."""
    if unused := [f"[{name}]" for name in study.unused_tables]:
        print(f'Warning: A study of kind "{study.kind}" leaves out the settings in {listing(unused)}.', file=sys.stderr)


def _output(given: argparse.Namespace) -> dict[str, Any]:
    if given.command == "inspect":
        options = ReadOptions.parse({name: getattr(given, name) for name in ReadOptions.model_fields})
        return read_prices([DataFile.open(path) for path in given.files], options).summary()
    if given.command == "mark":
        gradebook = mark_homework(given.sheets, given.link)
        if given.output:
            write_gradebook(gradebook, Path(given.output))
        return gradebook.to_json()
    where = {name: getattr(given, name) for name in ("workers", "scheduler", "checkpoint")}
    study = read_study(given.study)
    _warn_of_unused(study)
    return run(study, folder=Path(given.study).parent, **where, progress=_Reporter()).to_json()


def main(arguments: Sequence[str] | None = None) -> int:
    given = _parser().parse_args(arguments)
    try:
        with redirect_stdout(sys.stderr):  # What a plug-in prints must stay out of the JSON.
            for file in [*given.plugins, *getattr(given, "more_plugins", ())]:
                load_file(file)
            for folder in [*given.lessons, *getattr(given, "more_lessons", ())]:
                add_folder(folder)
            output = _output(given) if given.command else None
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        kept = " The same command goes on from the finished jobs." if getattr(given, "checkpoint", None) else ""
        print(f"Stopped.{kept}", file=sys.stderr)
        return 130
    if output is None:
        return serve(given.port, given.classroom)
    for warning in output["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)
    print(json.dumps(output, allow_nan=False))
    return 0
