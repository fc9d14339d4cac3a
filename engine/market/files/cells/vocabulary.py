"""What column headings mean, in the languages that exports are commonly written in."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache

from .number_spelling import CURRENCY_CODES

_NO_DECOMPOSITION = str.maketrans({"ł": "l", "ø": "o", "ı": "i", "đ": "d", "æ": "ae"})
_CODES = frozenset(CURRENCY_CODES.lower().split())


def fold(text: str) -> str:
    """Without case and accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold()).translate(_NO_DECOMPOSITION)
    return unicodedata.normalize("NFC", "".join(letter for letter in letters if not unicodedata.combining(letter)))


@lru_cache(maxsize=20_000)
def key(heading: str) -> str:
    """The letters that carry a heading's meaning: "5. Adj_Close (USD)" is "adjclose"."""
    text = re.sub(r"^\d+[a-z]?\. |\.\d$", "", fold(heading[:200]))
    text = re.sub(r"(?<=.)[(\[](?!adj).*?[)\]]", " ", text)
    words = re.findall(r"[^\W_]+", text)
    if len(words) > 1 and words[-1] in _CODES:
        words = words[: -2 if words[-2] in ("in", "en", "em") else -1]
    return "".join(words)


def keys(headings: str) -> frozenset[str]:
    return frozenset(key(heading.strip()) for heading in headings.split(","))


class Field(IntEnum):
    """One of the columns that an asset may have. The first four are prices, the best first."""

    ADJUSTED = 0
    CLOSE = 1
    LAST = 2
    PRICE = 3
    RETURN = 4
    OPEN = 5
    HIGH = 6
    LOW = 7
    VOLUME = 8
    OTHER = 9

    @property
    def is_price(self) -> bool:
        return self <= Field.PRICE


_FIELD_HEADINGS = {
    Field.ADJUSTED: """adj close, adjusted close, adjusted, close adj, close adjusted, adj price, adjusted price,
        adj close price, adjusted close price, adjusted closing price, adj closing price, adjusted nav, adj nav,
        total return index, tot return index gross dvds, tot return index net dvds, bereinigter schlusskurs,
        schlusskurs bereinigt, ber schluss, adj schluss, adj schlusskurs, angepasster schlusskurs, clôture ajustée,
        cours ajusté, cours de clôture ajusté, cierre ajustado, cierre ajus, precio ajustado, fechamento ajustado,
        fech ajustado, fecho ajustado, preço ajustado, chiusura aggiustata, chiusura rettificata, chiusura adj,
        aangepaste slotkoers, justerad stängningskurs, düzeltilmiş kapanış, skorygowane zamknięcie, скорр закрытие,
        скорректированная цена закрытия, 調整後終値, 調整済み終値, 复权收盘价, 后复权收盘价, 复权净值,
        經調整收市價, 調整後收盤價, 수정종가""",
    Field.CLOSE: """close, closing, close price, closing price, price close, close last, px close, official close,
        close value, closing value, closing level, schluss, schlusskurs, schlusspreis, schlußstand, clôture,
        cours de clôture, fermeture, cierre, precio de cierre, precio cierre, clôt, fechamento, fecho,
        preço de fechamento, chiusura, prezzo di chiusura, slot, slotkoers, stängning, stängningskurs, slutkurs,
        sluttkurs, lukkekurs, päätös, päätöskurssi, zamknięcie, kurs zamknięcia, závěr, závěrečný kurz, záró,
        záróár, închidere, kapanış, kapanış fiyatı, закрытие, цена закрытия, закриття, κλείσιμο, 终值, 終値, 收盘,
        收盘价, 收盤, 收盤價, 收市, 收市價, 종가, إغلاق, الإغلاق, שער נעילה, שער סגירה, penutupan, đóng cửa,
        giá đóng cửa""",
    Field.LAST: """last, last price, px last, last trade, last sale, last traded price, ltp, latest, settle,
        settlement, settlement price, px settle, nav, nav per share, nav per unit, net asset value, unit price,
        zuletzt, letzter, letzter kurs, rücknahmepreis, anteilswert, dernier, dernier cours, valeur liquidative,
        último, último precio, valor liquidativo, valor da cota, ultimo prezzo, laatste, senaste, senast, siste,
        sidste, viimeisin, ostatnio, ostatni, şimdi, son, последняя, послед, τελευταία, terakhir, lần cuối,
        اخر سعر, 基準価額, 单位净值, 單位淨值, 현재가, 기준가""",
    Field.PRICE: """price, prices, px, prc, dlyprc, mthprc, prccd, prccm, share price, stock price, value, level,
        index level, index value, quote, obs value,
        kurs, preis, wert, cours, prix, valeur, precio, valor, cotización, preço, cotação,
        prezzo, valore, quotazione, koers, prijs, pris, hinta, kurssi, cena, kurz, árfolyam, fiyat, цена, курс,
        ціна, τιμή, harga, 価格, 株価, 价格, 價格, 가격, שער, السعر""",
    Field.RETURN: """return, returns, ret, retx, dlyret, dlyretx, mthret, mthretx, trt1m, tot ret,
        holding period return, daily return, weekly return, monthly return, total return,
        simple return, log return, change, chg, pct change, percent change, change percent, pct chg, performance,
        rendite, veränderung, rendement, variation, var, variación, variação, variazione, rendimiento,
        rentabilidad, rentabilidade, retorno, rendimento, zmiana, stopa zwrotu, avkastning, fark, изм, доходность,
        変化率, 涨跌幅, 日增长率, 日涨幅, 净值增长率, 收益率, 변동, 등락률""",
    Field.OPEN: """open, opening, open price, opening price, px open, first, eröffnung, eröffnungskurs, erster,
        erster kurs, ouverture, ouv, apertura, abertura, otwarcie, öppning, åpning, açılış, откр, открытие, 始値,
        开盘, 开盘价, 開盤, 開盤價, 開市, 시가""",
    Field.HIGH: """high, high price, px high, day high, highest, max, maximum, hoch, tageshoch, höchstkurs, haut,
        plus haut, máximo, máxima, massimo, hoog, hoogste, högsta, høy, najwyższy, yüksek, макс, максимум, 高値,
        高, 最高, 最高价, 最高價, 고가""",
    Field.LOW: """low, low price, px low, day low, lowest, min, minimum, tief, tagestief, tiefstkurs, bas,
        plus bas, mínimo, mínima, laag, laagste, lägsta, lav, najniższy, düşük, мин, минимум, 安値, 低, 最低,
        最低价, 最低價, 저가""",
    Field.VOLUME: """volume, vol, total volume, px volume, adj volume, tick vol, shares traded, volumen, volumi,
        volym, volum, wolumen, stücke, stück, hacim, hac, объём, 出来高, 成交量, 交易量, 거래량""",
    Field.OTHER: """bid, ask, offer, bid price, ask price, px bid, px ask, mid, spread, vwap, average price,
        prev close, previous close, adj open, adj high, adj low, turnover, trades, number of trades, open interest,
        open int, dividend, dividends, dividend amount, ex dividend, div cash, split, splits, stock splits,
        split ratio, split factor, split coefficient, capital gains, market cap, shares outstanding, currency,
        exchange, per, umsatz, währung, devise, moneda, valuta, geld, brief, distribution, distributions,
        ex dividends, daily change, net change, nav change, ausgabepreis, repurchase price, sale price, shrout,
        成交额, 成交金额, 累计净值, 涨跌额, 前收盘, 换手率, 总市值, 流通市值""",
}
_FIELDS = {word: field for field, headings in _FIELD_HEADINGS.items() for word in keys(headings)}
# As CRSP and Compustat head them: prices with no allowance for splits or dividends, and returns with both.
RAW_PRICES = keys("prc, dlyprc, mthprc, prccd, prccm")
TOTAL_RETURNS = keys("ret, dlyret, mthret, trt1m, tot ret, total return, holding period return")

DATE_HEADINGS = keys(
    """date, dates, day, time, datetime, timestamp, unix, unix timestamp, epoch, period, week, month, quarter, year,
    year month, yyyymm, yyyymmdd, dt, ds, caldt, as of, time period, open time, datum, tag, monat, jahr, zeit, stichtag,
    handelstag, jour, mois, année, séance, fecha, mes, año, data, dia, giorno, dato, päivä, päivämäärä, pvm, tarih,
    tanggal, ngày, дата, ημερομηνία, 日付, 年月日, 日付け, 日期, 交易日期, 时间, 날짜, 일자, تاريخ, التاريخ, תאריך,
    净值日期, dlycaldt, mthcaldt"""
)
# The better a heading identifies an asset, the earlier its set.
_SYMBOL_HEADINGS = [
    keys(
        """symbol, symbols, ticker, tickers, ticker symbol, tic, ric, asset, assets, secid, ts code, kürzel, symbole,
        símbolo, тикер, 代码, 股票代码, 証券コード, 銘柄コード, コード, 종목코드"""
    ),
    keys(
        """stock, security, instrument, fund, code, stock code, isin, cusip, sedol, wkn, permno, id, identifier, series,
        variable, coin, wertpapier, aktie, actif, titre, activo, ativo, papel, código, titolo, fonds, walor,
        scheme name, 基金代码"""
    ),
    keys(
        """name, names, company, company name, security name, fund name, asset name, holding, bezeichnung, nom, nombre,
        nome, naam, namn, navn, nazwa, название, scheme code, 名称, 銘柄, 銘柄名, 종목명"""
    ),
]


def field_of(heading: str) -> Field | None:
    return _FIELDS.get(key(heading))


def is_date_heading(heading: str) -> bool:
    word = key(heading)
    return word in DATE_HEADINGS or (len(word) > 6 and word.endswith(("date", "datum")))


def symbol_rank(heading: str) -> int | None:
    """0 for the heading of a column of tickers, more for weaker names, None for any other."""
    return next((rank for rank, words in enumerate(_SYMBOL_HEADINGS) if key(heading) in words), None)


def is_known(heading: str) -> bool:
    return field_of(heading) is not None or is_date_heading(heading) or symbol_rank(heading) is not None


def could_be_ticker(heading: str) -> bool:
    return len(heading) <= 5 and heading.isascii() and heading.isalpha() and heading.isupper()


def says_log(heading: str) -> bool:
    """Whether it speaks of log returns. LOG and LN are tickers too, and a trading log holds no logarithms."""
    words = re.sub(r"[\W_]+", " ", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:300])))
    change = r"(ret|rets|returns?|rendite|renditen|rendements?|retornos?|rendiment[oi]s?|changes?|diff\w*)\b"
    before = r"\b(log|ln|logarithm\w*|stetige|continuous) ?((daily|weekly|monthly|total|excess) )*"
    others = r"\bcontinuously compounded|\b(ln|log) 1 r\b|对数收益"
    return bool(re.search(rf"{before}{change}|\b{change} (in )?(logs?|ln|logarit\w*)\b|{others}", words))


def says_rate(heading: str) -> bool:
    """Whether it speaks of interest."""
    words = fold(heading[:300]).replace("_", " ")
    interest = re.search(r"\b(rates?|yields?|[a-z]+ibor|sofr|risk.?free|zins\w*|taux|tasa)\b|利率", words)
    return bool(interest) and not re.search(r"exchange|\bfx\b|change|cambio|high.yield|return|fund\b|etf", words)


def says_percent(heading: str) -> bool:
    return bool(re.search(r"(?<![\d ]) ?%|^%|\b(per ?cent|pct|prozent)\b", heading.lower().replace("_", " ")))
