"""What the reader assumed, and the question it asks where it cannot tell."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ...core.errors import DataError
from .options import DecimalMark, ReadOptions

Choice = str | int


@dataclass(frozen=True)
class Guess:
    """One thing that was worked out from a file, and that the `ReadOptions` field `option` overrules."""

    option: str
    value: Choice
    others: tuple[Choice, ...]
    sentence: str
    file: str = ""


class AmbiguousFile(DataError):
    """A file can be read in several ways. Setting the `ReadOptions` field `option` to one of `choices` settles it."""

    def __init__(self, message: str, option: str, choices: Iterable[Choice]) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)

    def __reduce__(self) -> tuple[type["AmbiguousFile"], tuple[str, str, tuple[Choice, ...]]]:
        return type(self), (str(self), self.option, self.choices)


@dataclass
class Log:
    """What the user has said about one file, and what there is to tell them about it."""

    file: str
    options: ReadOptions
    guesses: list[Guess] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    usual_decimal: DecimalMark | None = None
    """The mark to take where the file's own numbers do not tell."""
    headings: list[str] = field(default_factory=list)
    found: set[str] = field(default_factory=set)
    """The names in the option `columns` that the file has."""

    def guess(self, option: str, value: Choice, choices: Iterable[Choice], sentence: str) -> None:
        """Record a guess, unless the user has set the option."""
        others = tuple(choice for choice in dict.fromkeys(choices) if choice != value)
        guess = Guess(option, value, others, f"{self.file}: {sentence}", self.file)
        if getattr(self.options, option) is None and guess not in self.guesses:
            self.guesses.append(guess)

    def note(self, sentence: str) -> None:
        self.notes.append(f"{self.file}: {sentence}")

    def warn(self, sentence: str) -> None:
        self.warnings.append(f"{self.file}: {sentence}")

    def error(self, fault: str, where: str = "") -> DataError:
        return DataError(f"{self.file}, {where}: {fault}" if where else f"{self.file}: {fault}")

    def question(self, option: str, choices: Iterable[Choice], doubt: str) -> AmbiguousFile:
        offered = tuple(dict.fromkeys(choices))
        named = " or ".join(quoted(str(choice)) for choice in offered[:12])
        return AmbiguousFile(f'{self.file}: {doubt} Set the reading option "{option}" to {named}.', option, offered)


def quoted(cell: str) -> str:
    """A cell as a message shows it: in quotes, on one line, and cut if long."""
    text = "".join(letter if letter.isprintable() else " " for letter in cell[:61])
    return f'"{text}"' if len(text) <= 60 else f'"{text[:59]}…"'
