"""A page as an Excel workbook: its settings and sentences, its tables, and the numbers behind its charts."""

import html
import io
import math
import re
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from engine.plots.catalogue import Chart, Table

from ...widgets.report import Report, Sentence

_MOST_ROWS, _MOST_COLUMNS = 1_000_000, 16_000


def workbook(report: Report) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        said = [part.text for part in report.parts if isinstance(part, Sentence)]
        about = [*said, "", f"Data: {report.credit}" if report.credit else "", "", *report.settings.splitlines()]
        tables = [Table("About", pd.DataFrame({f"Frontier Lab: {report.title}": about}))]
        tables += [part for part in report.parts if isinstance(part, Table)]
        tables += [_numbers(part) for part in report.parts if isinstance(part, Chart)]
        for number, table in enumerate(table for table in tables if not table.frame.empty):
            name = re.sub(r"[^\w ()%-]", " ", f"{number} {table.title}" if number else table.title)[:31].strip()
            _write(book, book.add_worksheet(name), table)
    return buffer.getvalue()


def _write(book: Any, sheet: Any, table: Table) -> None:
    """Each cell is written by its type, so that no text is taken for a formula or a link."""
    bold, day = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd"})
    if len(table.frame) > _MOST_ROWS or table.frame.shape[1] > _MOST_COLUMNS:
        sheet.write_string(0, 0, f"{table.title} is too large for a sheet. Download its CSV instead.")
        return
    sheet.freeze_panes(1, 0)
    for column, (name, cells) in enumerate(table.frame.items()):
        sheet.write_string(0, column, str(name), bold)
        sheet.set_column(column, column, 120 if table.title == "About" else min(max(len(str(name)) + 2, 12), 40))
        shown = book.add_format({"num_format": "0.00%"}) if table.formats.get(str(name), "").endswith("%") else None
        for row, cell in enumerate(cells.tolist(), start=1):
            if isinstance(cell, int | float) and not isinstance(cell, bool):
                if math.isfinite(cell):
                    sheet.write_number(row, column, cell, shown)
                elif math.isinf(cell):
                    sheet.write_string(row, column, "∞" if cell > 0 else "−∞")
            elif cell is None or cell is pd.NaT or cell is pd.NA:
                continue
            elif isinstance(cell, date) and cell.year >= 1900:
                sheet.write_datetime(row, column, cell, day)
            else:
                sheet.write_string(row, column, str(cell))


def _numbers(chart: Chart) -> Table:
    """A row for each point of each series, in the axes' own units."""
    layout = chart.figure["layout"]
    rows = []
    for trace in chart.figure["data"]:
        x, y = trace.get("x"), trace.get("y")
        if x is None or y is None or not len(x):
            continue
        if layout["xaxis"].get("type") == "date" and np.asarray(x).dtype.kind == "f":
            x = pd.to_datetime(np.asarray(x), unit="ms")
        points = {"Series": trace.get("name", ""), "x": x, "y": y}
        if (z := trace.get("z")) is not None:
            points |= {"x": np.tile(x, len(y)), "y": np.repeat(y, len(x)), "Value": np.ravel(z)}
        if len(points["x"]) == len(points["y"]) == len(points.get("Value", points["x"])):
            rows.append(pd.DataFrame(points).dropna(subset=["x", "y"]))
    frame = (
        pd.concat(rows).map(lambda cell: html.unescape(cell) if isinstance(cell, str) else cell)
        if rows
        else pd.DataFrame()
    )
    return Table(chart.title, frame.rename(columns={key: _heading(key, layout[f"{key}axis"]) for key in "xy"}))


def _heading(key: str, axis: dict[str, Any]) -> str:
    unnamed = {"date": "Date", "category": "Name"}.get(axis.get("type", ""), "Value")
    return f"{key}: {html.unescape(axis['title']['text']) if 'title' in axis else unnamed}"
