"""Writes the file that `mark --output` names."""

from pathlib import Path

from ..core.errors import DataError
from ..homework.marking import Gradebook
from ..plots.homework import gradebook, workbook
from ..plots.spreadsheets import csv_bytes


def write_gradebook(book: Gradebook, path: Path) -> None:
    ending = path.suffix.casefold()
    if ending not in (".xlsx", ".csv"):
        raise DataError(f"{path}: the gradebook's name should end in .xlsx or .csv.")
    try:
        path.write_bytes(workbook(book) if ending == ".xlsx" else csv_bytes(gradebook(book).frame))
    except OSError as error:
        raise DataError(f"{path}: the gradebook cannot be written ({error.strerror}).") from error
