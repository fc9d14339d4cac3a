"""A page as an Excel workbook: its settings and sentences, its tables, and the numbers behind its charts."""

import html
from typing import Any

import numpy as np
import pandas as pd

from engine.plots.catalogue import Chart, Table
from engine.plots.spreadsheets import xlsx_bytes

from ...widgets.report import Report, Sentence


def workbook(report: Report) -> bytes:
    said = [part.text for part in report.parts if isinstance(part, Sentence)]
    about = [*said, "", f"Data: {report.credit}" if report.credit else "", "", *report.settings.splitlines()]
    tables = [Table("About", pd.DataFrame({f"Frontier Lab: {report.title}": about}))]
    tables += [part for part in report.parts if isinstance(part, Table)]
    tables += [_numbers(part) for part in report.parts if isinstance(part, Chart)]
    filled = enumerate(table for table in tables if not table.frame.empty)
    return xlsx_bytes({f"{number} {table.title}" if number else table.title: table for number, table in filled})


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
