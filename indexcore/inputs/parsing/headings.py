"""The words that head columns of dates, of ids and of values."""

import re
from functools import lru_cache

from indexcore.errors import InputError
from indexcore.inputs.parsing.cells import Cell, isins, key, shown

DATES = frozenset({
    "date", "dates", "day", "datum", "data", "fecha", "tag", "time", "datetime", "timestamp",
    "period", "timeperiod", "asof", "asofdate", "observationdate", "navdate", "pricedate",
    "pricingdate", "quotedate", "tradedate", "valuationdate", "effectivedate", "fixingdate",
})  # fmt: skip
IDS = frozenset({
    "id", "identifier", "series", "key", "isin", "ric", "ticker", "symbol", "code", "name",
    "security", "instrument", "fund", "asset", "variable", "pair", "currencypair", "index",
    "codiceisin", "codeisin", "wkn", "cusip", "sedol", "valor", "mnemonic", "shareclass",
    "portfolio", "fonds",
    *(owner + word
      for owner in ("index", "fund", "fonds", "security", "instrument", "series", "shareclass",
                    "portfolio", "product", "asset", "isin", "bbg", "bloomberg", "reuters", "rate")
      for word in ("id", "code", "ticker", "symbol", "name", "isin", "ric", "key")),
})  # fmt: skip
NATIONAL_IDS = frozenset({"wkn", "cusip", "sedol", "valor"})  # which no definition lists
TENORS = frozenset({"tenor", "term", "ratetype"})  # these tell a file's rates apart, as ids do
FIELDS = frozenset({"field", "fields", "fld", "fieldname", "fieldid", "datatype", "attribute"})
CURRENCIES = frozenset({"currency", "ccy", "crncy", "währung", "devise", "valuta"})
REMARKS = frozenset({
    "note", "notes", "comment", "comments", "remark", "remarks", "status", "flag", "flags",
    "source", "unit",
})  # fmt: skip
# Best first. Two headings of one rank, as Close and Adj Close, leave the choice to the user.
_VALUES = (
    {"officiallevel", "official"},
    {"level", "indexlevel", "closinglevel", "indexvalue", "pxlast", "lastprice", "nav", "vl",
     "netassetvalue", "fundnetassetval", "valeurliquidative", "nettoinventarwert", "anteilswert",
     "stand", "indexstand", "levels"},
    {"close", "closeprice", "closingprice", "adjclose", "adjustedclose", "last", "schlusskurs",
     "schluss", "zuletzt", "closelast", "dernier", "clôture", "chiusura", "cierre", "último",
     "slotkoers", "rücknahmepreis"},
    {"price", "value", "obsvalue", "rate", "fixing", "kurs", "wert", "mid", "pxmid"},
)  # fmt: skip
_PRICE_WORD = re.compile(r"(?i)(?<![a-z])(nav|price|prix)(?![a-z])|(preis|kurs)\b")
_PAYOUT = re.compile(r"(?i)distribution|dividend|ausschüttung")
_DATE_WORD = re.compile(r"(?i)(?<![a-z])(dates?|datum|fecha)(?![a-z])|^data\b|datum$")
_OTHER_DATE = re.compile(
    r"(?i)settle|matur|updat|publi|issue|pay|expir|incep|launch|realtime|creat|modif|load|divid|\bex\b"
    r"|redem|coupon|\bcall|fällig|échéance|scadenza|vencimiento"
)
_OTHER_VALUE = re.compile(
    r"(?i)(?<![a-z])(bid|ask|open|high|low|volume(?![- ]weighted)|change|chg|returns?"
    r"|performance|aum|assets|shares|millions?|mio|mln|ausgabepreis|eröffnung|hoch|tief|volumen)(?![a-z])"
)
# Headings that are no closing value, whatever else the file lacks. A bid or a total return can be.
_OTHER_FIELD = re.compile(
    r"(px|daily|monthly|fund|total|net|previous|prev)?(open|high|low|vol|volume|turnover|change|chg"
    r"|(?<!total)(?<!net)returns?|performance|aum|(net)?assets|shares(outstanding)?|divisor|weight"
    r"|[0-9]+(st|th)percentile|numberof[a-z]+|eröffnung|hoch|tief|volumen|(?<=prev)close"
    r"|(?<=previous)close)(price)?"
)
_CODE = re.compile(r"[.^]?(?=.*[A-Z])[A-Z0-9][A-Z0-9_./-]+")
_TICKER = re.compile(r"[A-Z0-9]+( [A-Z]{2})? (Index|Equity|Curncy)|[.^][A-Z][A-Z0-9]+|[A-Z0-9]+=X?")
_NO_CODE = re.compile(  # currencies, and vendors' fields
    r"EUR|USD|GBP|CHF|JPY|(PX|TR|TOT|FUND|OBS|TRDPRC|CF)[_.].*"
)
# Words that say what kind of value or file it is, and never whose.
_PLAIN_WORDS = frozenset({
    "index", "idx", "lvl", "px", "closing", "published", "final", "settle", "settlement", "eod",
    "end", "of", "day", "daily", "total", "net", "gross", "excess", "return", "local", "percent",
    "values", "prices", "navs", "navps", "vni", "niw", "cours", "valeur", "valore", "kurswert",
    "indexwert", "schlussstand", "data", "history", "historical", "report", "export", "download",
    "confidential", "solactive",
}).union(*_VALUES)  # fmt: skip
_UNITS = "eur", "usd", "gbp", "chf", "jpy"
RETURN_TYPES = "tr", "pr", "er", "ntr", "gtr"
_NAME_ENDING = re.compile(rf"\b(Index|Fund|ETF)( \(?(?i:{'|'.join(RETURN_TYPES + _UNITS)})\)?)*$")
_TRIMMING = re.compile(
    r"(?i)(\s+(index|curncy|equity)|[\s_]+(nav|close|price|rate|level|px_last)"
    r"|\s*[(\[](in )?(%|percent|% p\.a\.|eur|usd|gbp)[)\]]|\s*(in )?%|=x?)$"
)


def names_dates(cell: Cell) -> bool:
    return isinstance(cell, str) and (key(cell) in DATES or bool(_DATE_WORD.search(cell)))


def names_other_dates(heading: str) -> bool:
    """Dates of something other than the values beside them, such as of settlement."""
    return bool(_OTHER_DATE.search(heading))


@lru_cache(maxsize=32_768)
def labels(cell: Cell) -> frozenset[str]:
    """The ids that a heading can stand for: `EONIA Index`, `EONIA (%)`, `Some fund (ISIN)`."""
    text = shown(cell)
    bracketed = [isin for isin in isins(text) if f"({isin})" in text.upper()]
    bracketed += re.findall(r"\(((?:\w+\.){3,}\w+)\)$", text)  # the key of a series of the ECB
    return frozenset(map(key, [text, _TRIMMING.sub("", text), *bracketed])) - {""}


def value_rank(headings: list[str]) -> int | None:
    """0 for the likeliest heading of a series' values; None if these are not such headings."""
    words = {
        key(re.sub(r"(?i)\(.*\)|\b(ufficiale|per (share|unit)|eur|usd|gbp)\b|\*", "", heading))
        for heading in headings
        if not names_other_values(heading)
    }
    return next((rank for rank, known in enumerate(_VALUES) if known & words), None)


class Positions:
    """The columns that `sources.toml` means by a heading, or by a position counted from 1."""

    def __init__(self, headings: list[list[str]], place: str) -> None:
        self._count, self._place = len(headings), place
        self._exact: dict[str, list[int]] = {}
        self._alike: dict[str, list[int]] = {}
        for at, own in enumerate(headings):
            for known, form in ((self._exact, str.strip), (self._alike, key)):
                for name in set(map(form, own)):
                    known.setdefault(name, []).append(at)

    def of(self, wanted: str | int) -> list[int]:
        if isinstance(wanted, str):
            return self._exact.get(wanted.strip()) or self._alike.get(key(wanted), [])
        if wanted > self._count:
            raise InputError(
                f"{self._place} has {self._count} columns, but sources.toml names column "
                f"{wanted}. Correct the number."
            )
        return [wanted - 1]


def names_other_values(heading: str) -> bool:
    """A field other than the closing value, such as PX_BID."""
    return bool(_OTHER_VALUE.search(heading))


def names_a_price(heading: str) -> bool:
    return bool(_PRICE_WORD.search(heading)) and not names_other_values(heading)


def is_other_field(heading: str) -> bool:
    """A field that never stands in for the closing value, such as the volume."""
    plain = key(re.sub(r"\(.*\)|%", "", heading))
    return bool(_OTHER_FIELD.fullmatch(plain)) or (
        names_payouts(heading) and len(heading.split()) < 3
    )


def names_ids(heading: str) -> bool:
    return key(heading) in IDS or key(heading) in TENORS


def is_ticker(heading: str) -> bool:
    """As Bloomberg, LSEG and Yahoo write them."""
    return bool(_TICKER.fullmatch(heading))


@lru_cache(maxsize=32_768)
def telling_words(label: str) -> tuple[str, ...]:
    """Those that could say whose the values are: `ZZZ` in `ZZZ Index - Official Close (EUR)`."""
    found, is_after_plain = [], False
    for word in re.split(r"[\s_,;:()\[\]]+|\.(?=[A-Z][a-z])", label):
        is_unit = is_after_plain and key(word) in _UNITS
        is_after_plain = is_unit or key(word) in _PLAIN_WORDS
        found += [word] * bool(key(word) and not is_after_plain)
    return tuple(found)


def code_among_words(label: str) -> str:
    """The id in `Level of ABCDE` or `ABCDE_CLOSE`. A shorter one is likelier a unit or a source."""
    found = telling_words(label)
    stands_out = " " not in label or not label.isupper()
    return code_in(found[0]) if len(found) == 1 and len(found[0]) > 4 and stands_out else ""


def code_in(text: str) -> str:
    """The id in capitals that a label consists of, as in `ZZZ`, `ZZZ Index` or `ZZZ Close`."""
    if is_ticker(text):
        return text.split()[0].strip(".^").partition("=")[0]
    code = _TRIMMING.sub("", text)
    if not _CODE.fullmatch(code) or _NO_CODE.fullmatch(code) or names_dates(code):
        return ""
    is_field = value_rank([code.replace("_", " ")]) is not None or names_other_values(code)
    is_plain = is_field or names_a_price(code) or names_ids(code) or not telling_words(code)
    return "" if is_plain else code


def is_full_name(heading: str) -> bool:
    """Such as `Solactive Some Bond Index`, and unlike `Total Return Index`."""
    own = re.sub(
        r"(?i)\b(total|net|gross|excess|price|return|official|closing|level)\b", "", heading
    )
    return len(own.split()) > 2 and bool(telling_words(own) and _NAME_ENDING.search(own.strip()))


def is_in_words(label: str) -> bool:
    return " " in label and not (is_ticker(label) or isins(label) or code_in(label))


def is_sentence(text: str) -> bool:
    return len(text.split()) > 6


def names_payouts(heading: str) -> bool:
    return bool(_PAYOUT.search(heading)) and value_rank([heading]) is None
