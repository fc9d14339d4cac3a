"""From bytes to text."""

import codecs
import re
import unicodedata

from ..cells.vocabulary import is_known
from ..guesses import Log

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256"),
    *("gb18030", "cp932", "cp949", "big5", "mac_roman", "cp850", "koi8_r"),
)
_SAMPLE_BYTES = 200_000
# Where a letter should be, Windows-1252 shows these only if the bytes mean something else.
_OUT_OF_PLACE = re.compile(r"[^\x00-\x7f\xa0]{4}|[¹³¼½¾¯¥¢¤¦§¨ƒ…†‡ˆ‰˜][a-z]|[a-zà-ÿ][¹³¿£¡™]\w|[a-z][ŠŽŒŸ]|\ufffd")


def decode(content: bytes, log: Log) -> str:
    """The text, with every line ended by a line feed alone, and every accent joined to its letter."""
    encoding = _marked(content) or log.options.encoding or _unmarked(content, log)
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise log.error(
            f'the text is not valid {encoding}. Save the file as UTF-8, or set the reading option "encoding".',
            f"row {line}",
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text or re.search("[\x01-\x08\x0e-\x19\ud800-\udfff]", text[:20_000]):
        raise log.error("the file is damaged, or is no table. Save the table as CSV, xlsx or Parquet.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def _marked(content: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)


def _unmarked(content: bytes, log: Log) -> str:
    head = content[:2000].rstrip(b"\0")
    for zeros, encoding in [(head[1::2], "utf-16-le"), (head[::2], "utf-16-be")]:
        if zeros.count(0) > 0.6 * len(zeros):
            return encoding
    if content.isascii() or _decodes(content, "utf-8"):
        return "utf-8"
    sample = b"\n".join([line for line in content[:_SAMPLE_BYTES].splitlines() if not line.isascii()][:40])
    encoding = _code_page(sample, [page for page in _CODE_PAGES if _decodes(content, page)])
    log.guess("encoding", encoding, _CODE_PAGES, f"the text is not UTF-8, and was read as {encoding}. Check the names.")
    return encoding


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _code_page(sample: bytes, possible: list[str]) -> str:
    """The page that spells known headings; else the Western one, unless that gives nonsense."""

    def known_words(page: str) -> int:
        cells = re.split(r'[,;\t|"\n]', sample[:2000].decode(page, "replace"))
        return sum(is_known(cell) for cell in cells if any(letter.isalpha() for letter in re.sub("[ -~]", "", cell)))

    if known_words(best := max(possible, key=known_words)):
        return best
    if "cp1252" in possible and not _OUT_OF_PLACE.search(sample.decode("cp1252")):
        return "cp1252"
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=possible).best()
    return possible[0] if match is None else match.encoding
