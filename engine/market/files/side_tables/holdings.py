"""A broker's list of positions: read by value, else by share count times price, else by weight."""

import re
from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats
from ....core.phrases import listing, percent
from ..cells.number_spelling import is_missing
from ..cells.vocabulary import fold
from ..guesses import Log, quoted
from ..options import DecimalMark, ReadOptions
from ..source import DataFile
from .amounts_and_groups import heads_amounts
from .asset_rows import AssetRows, as_fractions, find_asset_rows, is_amount

# Headings of what was paid, gained or earned, and not of what is held now.
_PAST = (
    r"cost|basis|book|avg|average|purchas|\bbuy|paid|invested|open|prev|gain|loss|p ?[&/n] ?l\b|profit|change|chg|"
    r"return|yield|divid|income|accrued|target|fee|einstand|kauf|gewinn|verlust|veranderung|revient|achat|plus.value|"
    r"compra|carico|\bfx\b|exchange|\bpar\b|\bface\b"
)
# The first that fits a heading names its column.
_ROLES = {
    "weight": (
        r"weight|allocation|gewicht|poids|\bpeso\b|waga|(%|percent(age)?|pct|share) (of|des|du|del)\b|"
        r"^(%|percent(age)?)$|(portfolio|account|shares?|holdings?|position|anteil) ?\(?(in )?%|^% (portfolio|account)"
    ),
    "price": r"per (share|unit)|net asset value|\b(unit|share) value|valeur liquidative",
    "value": r"value|\bval\b|\bmv\b|worth|wert|valeur|valoris|valor|waarde|varde|wartosc",
    "quote": r"price|\bltp\b|\blast\b|close|closing|\bnav\b|\bmark\b|kurs|preis|cours|precio|prezzo|koers|cena",
    "shares": r"shares|quantit|\bqty|units|stuck|anzahl|menge|bestand|cantidad|aantal|antal|nombre|^positions?$",
    "amount": r"amount|balance|total|betrag|montant|importe|holding|position",
}
_CURRENCY = r"currency|\bccy\b|wahrung|devise|divisa|moneda|valuta"
_IN_ONE_CURRENCY = r"\b(base|usd|eur|gbp|chf|jpy|cad|aud|sek|nok|dkk|pln|inr|hkd|sgd)\b|[$€£¥]"


@dataclass(frozen=True)
class Positions:
    """Rows of one name are added up, as where several accounts hold it."""

    amounts: dict[str, float]
    shares: dict[str, float]
    """Where the file has them. A name that is here and has no amount is still to be priced."""
    in_money: bool
    """False where the amounts say only how the whole is divided."""
    note: str
    warnings: tuple[str, ...]


def read_holdings(
    file: DataFile, options: ReadOptions | None = None, *, usual_decimal: DecimalMark | None = None
) -> Positions:
    """`usual_decimal` settles numbers such as 1,250, where nothing in the file does."""
    log = Log(file.name, options or ReadOptions(), usual_decimal=usual_decimal)
    table = find_asset_rows(file, heads_amounts, "a column of assets and a column of values, shares or weights", log)
    roles = _roles(table, log)
    shares = _numbers(table, _only(table, roles, "shares", log), log) if "shares" in roles else None
    amounts, in_money, basis = _amounts(table, roles, shares, log)
    names = table.cells(table.name_column)
    for name, amount, row, at in zip(names, amounts, table.rows, range(len(names)), strict=True):
        counted = shares is not None and np.isfinite(shares[at])
        if not name and (counted or np.isfinite(amount)):
            raise log.error("the asset's name is missing. Fill it in, or delete the row.", table.grid.where(row))
        if name and np.isnan(amount) and not (counted and in_money):
            raise log.error(f"{quoted(name)} has no amount. Fill it in, or delete the row.", table.grid.where(row))
    valued = _summed(names, amounts)
    counts = {} if shares is None or not in_money else _summed(names, shares)
    return Positions(valued, counts, in_money, f"{file.name}: the holdings are read by {basis}.", tuple(log.warnings))


def _roles(table: AssetRows, log: Log) -> dict[str, list[int]]:
    numeric = [column for column in table.other_columns if any(map(is_amount, table.cells(column)))]
    roles: dict[str, list[int]] = {}
    for column in numeric:
        heading = _heading(table, column)
        role = next((name for name, pattern in _ROLES.items() if re.search(pattern, heading)), None)
        if role and not re.search(_PAST, heading):
            roles.setdefault("price" if role == "quote" else role, []).append(column)
    if "value" not in roles and "amount" in roles:
        # Beside a price alone, "Amount" and "Holding" may as well count shares.
        if "price" in roles and "shares" not in roles and "weight" not in roles:
            doubt = f"{quoted(table.label(roles['amount'][0]))} may hold money or share counts."
            raise log.error(f'{doubt} Head it "Value" or "Shares".')
        roles["value"] = roles["amount"] if "shares" in roles or "weight" not in roles else []
    if not any(roles.get(role) for role in ("value", "shares", "weight")):
        if len(numeric) != 1 or roles or re.search(_PAST, _heading(table, numeric[0])):
            raise log.error('no column says how much is held. Head one "Value", "Shares" or "Weight".')
        roles["unnamed"] = numeric
    return {role: columns for role, columns in roles.items() if columns}


def _amounts(
    table: AssetRows, roles: dict[str, list[int]], shares: Floats | None, log: Log
) -> tuple[Floats, bool, str]:
    """Each row's amount, whether that is money, and the words for where it comes from."""
    priced = None
    if shares is not None and len(roles.get("price", ())) == 1:
        priced = shares * _numbers(table, roles["price"][0], log)
    if currencies := _currencies(table):
        converted = [at for at in roles.get("value", ()) if re.search(_IN_ONE_CURRENCY, _heading(table, at))]
        if not converted and "weight" not in roles:
            raise log.error(
                f"the holdings are in {listing(currencies)}. Add a column of values in one currency, headed as in "
                '"Value in EUR", or a column of weights.'
            )
        roles, priced = {"value": converted} if converted else {"weight": roles["weight"]}, None
    if len(rivals := roles.get("value", [])) > 1 and priced is not None:
        agreeing = [at for at in rivals if np.nanmedian(np.abs(_numbers(table, at, log) - priced) / priced) < 1e-3]
        roles = roles | {"value": agreeing[:1] or rivals}
    if "value" in roles:
        values = _numbers(table, column := _only(table, roles, "value", log), log)
        values = values if priced is None else np.where(np.isnan(values), priced, values)
        return values, True, f"value, from {quoted(table.label(column))}"
    if priced is not None and (np.isfinite(priced).all() or "weight" not in roles):
        headings = (quoted(table.label(roles[role][0])) for role in ("shares", "price"))
        return priced, True, f"share count times price, from {listing(headings)}"
    if "weight" in roles or "unnamed" in roles:
        weights = _numbers(table, column := _only(table, roles, "weight" if "weight" in roles else "unnamed", log), log)
        total = float(np.nansum(weights))
        if "weight" in roles and abs((share := total / 100 if total > 3 else total) - 1) > 0.01:
            log.warn(f"the weights add up to {percent(share)}, and are scaled to 100%. A row named Cash holds cash.")
        elif "weight" not in roles and min(abs(total - 1), abs(total / 100 - 1)) > 0.01:
            log.warn(f'{quoted(table.label(column))} is taken for values. If it counts shares, head it "Shares".')
        return weights, False, f"weight, from {quoted(table.label(column))}"
    counts = quoted(table.label(roles["shares"][0]))
    return np.full(len(table.rows), np.nan), True, f"share count, from {counts}, times the latest price in the data"


def _heading(table: AssetRows, column: int) -> str:
    return fold(table.headings[column]).replace("_", " ").strip()


def _currencies(table: AssetRows) -> list[str]:
    """Those that the rows name, if they name several."""
    named = [at for at in table.other_columns if re.search(_CURRENCY, _heading(table, at))]
    for column in named:
        codes = {cell for cell in table.cells(column) if not is_missing(cell) and not is_amount(cell)}
        if len(codes) > 1:
            return sorted(codes)
    return []


def _only(table: AssetRows, roles: dict[str, list[int]], role: str, log: Log) -> int:
    if len(roles[role]) > 1:
        rivals = listing(quoted(table.label(column)) for column in roles[role])
        raise log.error(f"{rivals} may each give the {role} held. Delete all but one of these columns.")
    return roles[role][0]


def _numbers(table: AssetRows, column: int, log: Log) -> Floats:
    return as_fractions(table.numbers([column], log, multiples=True), [False], [table.label(column)], log)[:, 0]


def _summed(names: list[str], values: Floats) -> dict[str, float]:
    """A name has a sum only if each of its rows has a value."""
    sums: dict[str, float] = {}
    for name, value in zip(names, values.tolist(), strict=True):
        sums[name] = sums.get(name, 0.0) + value
    return {name: total for name, total in sums.items() if name and np.isfinite(total)}
