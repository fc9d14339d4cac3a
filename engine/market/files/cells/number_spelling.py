"""The ways in which a number, or its absence, is written. The patterns suit both Python and Arrow."""

import re

CURRENCY_CODES = (
    "USD EUR GBP GBX JPY CHF CAD AUD NZD CNY RMB HKD SGD TWD KRW INR IDR MYR THB PHP VND SEK NOK DKK ISK PLN CZK HUF "
    "RON BGN RUB UAH TRY ILS AED SAR ZAR NGN EGP BRL MXN ARS CLP COP PEN USDT"
)
MISSING_WORDS = (
    *("", "na", "n/a", "n.a.", "n.a", "n/d", "n.d.", "nd", "n/v", "n.v.", "k.a.", "s/d", "b/d", "н/д", "nan", "-nan"),
    *("nat", "<na>", "null", "(null)", "none", "nil", "\\n", "missing", "undefined", "no data", "not available"),
    *("holiday", "closed", ".", "..", "...", "…", "-", "--", "---", "–", "—", "−", "?", ":", "@na"),
)
# Spreadsheet errors in any language: #N/A, #NV, #DIV/0!, #N/A Invalid Security.
SPREADSHEET_ERROR = r"^(#[^\d#]|\$\$ER)"

SPACES = " \u00a0\u202f\u2009\u2007"
GROUP_MARK = f"[{SPACES}'’`]"
MINUS = "[-−–‐‑]"
_GAP = f"[{SPACES}]*"
CURRENCY = (
    rf"(?:[A-Z]{{0,3}}[$€£¥￥₹₩₽₺₪₫฿₴₦₱¢]|{'|'.join(reversed(CURRENCY_CODES.split()))}"
    r"|GBp|p|zł|[kK]r\.?|Kč|Ft|lei|S?Fr\.?|Rs\.?|Rp|RM|R|TL|руб\.?|円|元|원)"
)
_DIGITS = rf"(?:[0-9]{{1,3}}(?:{GROUP_MARK}[0-9]{{3}})+(?:[.,][0-9]*)?|[0-9][0-9.,]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?"
_UNSIGNED = rf"(?:{CURRENCY}{_GAP}|%)?{_DIGITS}(?:{_GAP}(?:{CURRENCY}|[%％]))?"
_SIGN = rf"(?:{MINUS}|\+)"
# A number with its sign and unit, whichever its decimal mark. Accountants write a loss in brackets.
DRESSED = (
    rf"^'?(?:(?:{CURRENCY}{_GAP})?(?:{_SIGN}{_GAP})?{_UNSIGNED}|{_UNSIGNED}{MINUS}"
    rf"|(?:{CURRENCY}{_GAP})?\({_UNSIGNED}\)(?:{_GAP}(?:{CURRENCY}|%))?)$"
)


def _bare(decimal: str, group: str) -> str:
    """India groups the digits above the thousands in twos."""
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}})"
    return rf"^-?(?:{whole}(?:{decimal}[0-9]*)?|{decimal}[0-9]+)(?:[eE][-+]?[0-9]+)?$"


WITH_POINT = _bare(r"\.", ",")
WITH_COMMA = _bare(",", r"\.")

_DRESSED = re.compile(DRESSED)
_EITHER = re.compile(f"{WITH_POINT}|{WITH_COMMA}")


def is_number(cell: str) -> bool:
    if len(cell) > 60:
        return False
    return bool(
        _EITHER.match(cell) or (_DRESSED.match(cell) and _EITHER.match(re.sub(r"[^\d.,]", "", cell).strip(".")))
    )


def names_currencies(cells: list[str]) -> bool:
    return any(cells) and all(re.fullmatch(CURRENCY, cell) for cell in cells if cell)


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_WORDS or bool(re.match(SPREADSHEET_ERROR, cell))
