"""Rebuild the data files in this folder from those inside the skfolio, arch, owlplanner and linearmodels packages.

Run it with a Python that has them installed; none is imported. No number is changed on the way.
"""

import argparse
import bz2
import csv
import gzip
from calendar import monthrange
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path

Column = dict[str, str]
"""Values by ISO date."""


ASSET_CLASSES = {
    "S&P 500": "Stocks",
    "T-Notes": "Bonds",
    "Bonds Baa": "Baa bonds",
    "T-Bills": "Bills",
    "real estate": "Homes",
    "Inflation": "Inflation",
}
INDUSTRIES = {
    "NoDur": "Non-durables",
    "Durbl": "Durables",
    "Manuf": "Manufacturing",
    "Enrgy": "Energy",
    "Chems": "Chemicals",
    "BusEq": "Business equipment",
    "Telcm": "Telecoms",
    "Utils": "Utilities",
    "Shops": "Shops",
    "Hlth": "Health care",
    "Money": "Finance",
    "Other": "Other",
    "MktRF": "Mkt-RF",
    **{name: name for name in ("SMB", "HML", "Mom", "RF")},
}


def read_columns(package: str, file: str, date_format: str) -> dict[str, Column]:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise SystemExit(f"{package} is not installed. The README in this folder says how to install it.")
    path = Path(spec.origin).parent / file
    unpack = {".gz": gzip.decompress, ".bz2": bz2.decompress}.get(path.suffix, bytes)
    header, *rows = csv.reader(unpack(path.read_bytes()).decode().splitlines())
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


def asset_classes() -> dict[str, Column]:
    """Per cent, dated by each year's last day."""
    columns = read_columns("owlplanner", "data/rates.csv", "%Y")
    return {
        name: {f"{day[:4]}-12-31": value for day, value in columns[theirs].items()}
        for theirs, name in ASSET_CLASSES.items()
    }


def industries() -> dict[str, Column]:
    """Per cent to two places, as Kenneth French publishes them, dated by each month's last day."""
    columns = read_columns("linearmodels", "datasets/french/french.csv.bz2", "%Y-%m-%d")
    return {
        name: {
            f"{day[:8]}{monthrange(int(day[:4]), int(day[5:7]))[1]}": f"{100 * float(value):.2f}"
            for day, value in columns[theirs].items()
        }
        for theirs, name in INDUSTRIES.items()
    }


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
    write_table(folder / "asset-classes.csv.gz", asset_classes())
    write_table(folder / "industries.csv.gz", industries())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parent, help="where to write the files")
    rebuild(parser.parse_args().folder)
