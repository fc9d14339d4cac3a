"""One registered function, and the words for its faults."""

import pickle
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from ..core.errors import PluginError
from .aliases import answer_to_both_names
from .code import is_library, pack

Kind = Literal["optimizer", "risk measure", "strategy"]
Functions = Mapping[str, Callable[..., Any]]

FAULTS = (Exception, SystemExit)
"""What a user's code may raise, short of Ctrl-C."""


@dataclass(frozen=True, eq=False)
class Plugin:
    """It pickles by value, and a copy unpacks its code on first use, so one that cannot travel harms no other."""

    kind: Kind
    name: str
    title: str
    description: str
    code: Functions | bytes | str = field(repr=False)
    """The function as "main", and any others that it declares; or their pickle; or why there is none."""
    traits: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def functions(self) -> Functions:
        if isinstance(self.code, str):
            raise self.error(f"cannot be sent to another process ({self.code}). Open files and locks inside it.")
        if not isinstance(self.code, bytes):
            return self.code
        answer_to_both_names()
        try:
            return dict(pickle.loads(self.code))
        except FAULTS as error:
            raise self.error(f"cannot start in a worker, which needs all that it imports: {told(error)}") from error

    def call(self, *arguments: Any, part: str = "main", **keywords: Any) -> Any:
        function = self.functions[part]
        try:
            return function(*arguments, **keywords)
        except FAULTS as error:
            raise self.error(f"raised {told(error)}") from error

    def error(self, fault: str) -> PluginError:
        """`fault` follows the plug-in's name, as in "gave NaN."."""
        return PluginError(self.about(fault))

    def about(self, text: str) -> str:
        title = "" if self.title == self.name else f" ({self.title})"
        return f'The plug-in {self.kind} "{self.name}"{title} {text}'

    def __reduce__(self) -> tuple[Any, ...]:
        code = self.code
        if isinstance(code, Mapping):
            try:
                code = pack(code)
            except Exception as error:  # noqa: BLE001 - raised where the plug-in is used
                code = f"{type(error).__name__}: {error}"
        return Plugin, (self.kind, self.name, self.title, self.description, code, self.traits)


def told(error: BaseException) -> str:
    """An exception as the end of a sentence, with the last line of the user's own code that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not is_library(frame.filename)] or frames[1:]
    file, line, text = (own[-1].filename, own[-1].lineno, str(error)) if own else (None, None, str(error))
    if isinstance(error, SyntaxError) and error.filename:
        file, line, text = error.filename, error.lineno, error.msg
    place = f" at line {line} of {Path(file).name}" if file else ""
    return f"{type(error).__name__}{place}{': ' if text else ''}{text[:500].rstrip('.')}."
