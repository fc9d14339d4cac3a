"""Ways to hand the reader a small file."""

import io

import pytest
import xlsxwriter

from engine.market.files import DataFile, ReadOptions, read_prices


@pytest.fixture(scope="session")
def read():
    def read(content, name="prices.csv", other_columns=(), **options):
        file = DataFile(name, content.encode() if isinstance(content, str) else content)
        return read_prices([file], ReadOptions(**options), other_columns=other_columns)

    return read


@pytest.fixture(scope="session")
def held():
    """A reading as {asset: {ISO date: value}}."""

    def held(reading):
        columns = reading.values.items()
        return {name: {f"{day:%Y-%m-%d}": value for day, value in column.dropna().items()} for name, column in columns}

    return held


@pytest.fixture(scope="session")
def workbook():
    def workbook(**sheets):
        stream = io.BytesIO()
        with xlsxwriter.Workbook(stream, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for at, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                    sheet.write_row(at, 0, row)
        return stream.getvalue()

    return workbook
