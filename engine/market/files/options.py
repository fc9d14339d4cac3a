"""What a user may say about a file, in place of the reader's guesses."""

from typing import Literal, get_args

from pydantic import Field, field_validator

from ...core.settings import Settings

Kind = Literal["prices", "returns"]
Unit = Literal["fraction", "percent", "factor", "log"]
DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]
Separator = Literal["comma", "semicolon", "tab", "pipe", "space"]
Layout = Literal["wide", "long", "single"]
Role = Literal["date", "price", "return", "ignore"]


class ReadOptions(Settings):
    """Whatever is left unset is worked out from each file. Whatever is set holds for all the files."""

    values: Kind | None = Field(
        default=None, title="Values", description="Whether the numbers are prices, or returns over each period."
    )
    unit: Unit | None = Field(
        default=None,
        title="Unit of returns",
        description="Whether a gain of 1% is written 0.01 (fraction), 1 (percent), 1.01 (factor) or ln 1.01 (log).",
    )
    date_order: DateOrder | None = Field(
        default=None,
        title="Date order",
        description="Whether dates such as 01/02/03 start with the day (dmy), the month (mdy) or the year (ymd).",
    )
    decimal: DecimalMark | None = Field(
        default=None, title="Decimal mark", description="Whether one and a half is written 1.5 (point) or 1,5 (comma)."
    )
    separator: Separator | None = Field(
        default=None, title="Separator", description="What stands between the columns of a text file."
    )
    encoding: str | None = Field(
        default=None, title="Encoding", description="The character set of a text file, such as utf-8 or cp1250."
    )
    table: int | None = Field(
        default=None,
        ge=1,
        title="Table",
        description="Which table to read, counted from 1 through the sheets and the tables stacked on each.",
    )
    layout: Layout | None = Field(
        default=None,
        title="Layout",
        description="Whether each asset has a column (wide), has rows under its symbol (long), or a file (single).",
    )
    price_column: str | None = Field(
        default=None,
        title="Price column",
        description="The heading to read where an asset has several columns, such as open, close and adjusted close.",
    )
    columns: tuple[str, ...] | dict[str, Role] | None = Field(
        default=None,
        title="Columns",
        description='The headings of the columns to read, or their places, such as "Column 5". The rest are ignored.',
    )

    @field_validator("columns", mode="before")
    @classmethod
    def _named_columns(cls, given: object) -> object:
        if given is None:
            return None
        if not isinstance(given, list | tuple | dict) or not all(isinstance(name, str) and name for name in given):
            raise ValueError('should be a list of headings in quotes, such as ["Close"], or a table of their roles.')
        for name, role in given.items() if isinstance(given, dict) else ():
            if role not in get_args(Role):
                raise ValueError(f'the role of "{name[:60]}" should be "date", "price", "return" or "ignore".')
        return given or None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is not None:
            try:
                "a".encode(name)
            except (LookupError, ValueError):
                raise ValueError(f'"{name}" is no known encoding; try utf-8, utf-16, cp1252 or cp1250') from None
        return name
