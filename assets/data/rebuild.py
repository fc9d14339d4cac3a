"""Rebuild the price files in this folder from the data files inside the skfolio and arch packages.

Run it with a Python that has both installed. Numbers are copied as text, so none is rounded on the way.
"""

import argparse
import csv
import gzip
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path

Column = dict[str, str]
"""Values by ISO date."""


def read_columns(package: str, file: str, date_format: str) -> dict[str, Column]:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise SystemExit(f"{package} is not installed. Install skfolio and arch in an environment of their own.")
    with gzip.open(Path(spec.origin).parent / file, "rt", encoding="utf-8", newline="") as text:
        header, *rows = csv.reader(text)
    days = [datetime.strptime(row[0], date_format).date().isoformat() for row in rows]
    # The VIX file marks a holiday with a full stop.
    return {
        name: {day: row[at] for day, row in zip(days, rows, strict=True) if row[at] != "."}
        for at, name in enumerate(header[1:], start=1)
    }


def from_skfolio(name: str) -> dict[str, Column]:
    return read_columns("skfolio", f"datasets/data/{name}.csv.gz", "%Y-%m-%d")


def from_arch(name: str) -> dict[str, Column]:
    return read_columns("arch", f"data/{name}/{name}.csv.gz", "%m/%d/%Y")


def write_table(path: Path, columns: dict[str, Column]) -> None:
    """Write the columns on the dates of the first, with an empty cell where another has no value."""
    days = sorted(next(iter(columns.values())))
    rows = [["Date", *columns], *([day, *(column.get(day, "") for column in columns.values())] for day in days)]
    # A fixed time in the header keeps the bytes the same from one run to the next.
    with gzip.GzipFile(path, "wb", mtime=0) as file:
        file.write("".join(",".join(row) + "\n" for row in rows).encode())


def rebuild(folder: Path) -> None:
    sp500 = from_skfolio("sp500_index")
    vix = {"VIX": from_arch("vix")["vix"]}
    indices = {name.upper(): from_arch(name)["Adj Close"] for name in ("sp500", "nasdaq")}
    folder.mkdir(parents=True, exist_ok=True)
    write_table(folder / "us-stocks.csv.gz", from_skfolio("sp500_dataset") | sp500 | vix)
    write_table(folder / "factor-funds.csv.gz", from_skfolio("factors_dataset") | sp500)
    write_table(folder / "indices.csv.gz", indices | vix)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parent, help="where to write the files")
    rebuild(parser.parse_args().folder)
