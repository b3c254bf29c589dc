"""The columns of each bond table, and the row of a sheet that heads them."""

import re
from dataclasses import dataclass, field, replace
from functools import cache

from indexcore.errors import InputError
from indexcore.inputs.formats.sheet import Sheet
from indexcore.inputs.parsing import headings as words
from indexcore.inputs.parsing.cells import Row, is_isin, key, shape, shown
from indexcore.inputs.parsing.dates import possible_days
from indexcore.inputs.parsing.file_names import day_in, days_in, is_same_day, readings
from indexcore.inputs.sources import Entry

# The required columns, with the leading one first; then the optional ones.
COLUMNS = {
    "bonds": (
        "isin country currency type coupon frequency day_count maturity",
        "name issuer_type issue_date first_coupon_date ex_dividend_days ex_dividend_basis "
        "accrual_start month_end",
    ),
    "prices": ("date isin bid ask", "accrued yield sink_factor inflation_ratio capitalisation fx"),
    "amounts": ("date isin amount", ""),
    "ratings": ("date sp moodys", "country isin"),
    "gdp": ("year country gdp", "available base_year"),
    "events": ("date isin event", "price fraction mandatory new_isin new_nominal"),
}
_ALSO_HEADED = {
    "date": words.DATES,
    "isin": {"isincode", "idisin"},
    "country": {"countrycode", "countryiso", "iso2", "iso3"},
    "currency": {"ccy", "crncy", "currencycode"},
    "type": {"bondtype", "coupontype", "cpntyp"},
    "coupon": {"cpn", "couponrate"},
    "frequency": {"freq", "couponfrequency", "cpnfreq"},
    "day_count": {"daycountconvention", "daycntdes"},
    "maturity": {"maturitydate", "redemptiondate"},
    "name": {"description", "securityname", "bondname"},
    "issue_date": {"issuedt", "issued", "firstissuedate"},
    "first_coupon_date": {"firstcoupon", "firstcpndt"},
    "ex_dividend_days": {"exdivdays"},
    "accrual_start": {"dateddate", "intaccdt", "interestaccrualdate", "accrualdate",
                      "accrualstartdate"},
    "month_end": {"endofmonth", "eom"},
    "bid": {"bidprice", "pxbid", "cleanbid"},
    "ask": {"askprice", "pxask", "cleanask", "offer", "offerprice"},
    "accrued": {"accruedinterest"},
    "yield": {"ytm", "yieldtomaturity"},
    "capitalisation": {"capitalization"},
    "amount": {"amountoutstanding", "amtoutstanding", "outstanding"},
    "sp": {"s&p", "s&prating", "sprating", "rtgsp", "standard&poors"},
    "moodys": {"moody", "moodysrating", "rtgmoody"},
    "event": {"eventtype"},
}  # fmt: skip
# Tried in this order, and only for a column that none of the above has headed.
_VENDORS = {
    "date": "Close of Business Date, COB Date, Business Date, Exchange Date, Trading Date, "
    "Record Date, Rating Date, Value Date, Handelstag, Stichtag",
    "isin": "Codice ISIN, Code ISIN, ISIN Number, Bond ISIN, Security ISIN",
    "country": "CNTRY_OF_RISK, COUNTRY_ISO, Country of Issue, Issuer Country, Country of Risk, "
    "Country Name, Land, Pays",
    "currency": "Principal Currency, Issue Currency, Währung, Devise, Valuta, Divisa",
    "type": "Instrument Type, Security Type, Gilt Type, Typ",
    "coupon": "Interest Rate, Coupon Percent, Kupon, Zinssatz, Cedola, Cupón",
    "frequency": "Payment Frequency, Interest Frequency, Coupons per Year",
    "day_count": "Day Count Basis, Day Count Method, Accrual Basis, Zinsmethode",
    "maturity": "Final Maturity, Mat Date, Fälligkeit, Endfälligkeit, Échéance, Scadenza, "
    "Vencimiento",
    "name": "Gilt Name, Instrument Name, SECURITY_DES, Security Description, Bond Description, "
    "Bond, Security, Bezeichnung, Libellé, Descrizione",
    "bid": "Bid Clean Price, Clean Bid Price, Geld, Geldkurs, Denaro",
    "ask": "Ask Clean Price, Clean Ask Price, Brief, Briefkurs, Lettera",
    "amount": "Outstanding Amount, Nominal Outstanding, Amount in Issue, Total Amount in Issue, "
    "Umlauf, Encours",
}
# A price that stands for both bid and ask. One that is said to be clean comes first.
_ONE_PRICE = (
    "Clean Price, Clean, PX_CLEAN_MID, Mid Clean Price, Clean Mid Price, Mid Price, PX_MID, Mid, "
    "PX_LAST, Last Price, Closing Price, Close, End of Day, Price, Kurs, Prezzo, Cours"
)
_TRAILING_UNIT = re.compile(r"\s*\(?%\)?$")
_ANY_UNIT = re.compile(r"\s*(\((in )?([£$€%]|[A-Z]{3})\)|in %)$")


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    table: str
    row: int
    found: dict[str, list[int]]  # the positions of each column that is there
    ignored: tuple[int, ...] = ()
    # The columns that are not there but can be had, each with its source: "constants", "the
    # file's name", or another column.
    derived: dict[str, str] = field(default_factory=dict)
    by_field: tuple[int, ...] = ()  # the columns of fields and of values, if each has its own row
    overruled: str = ""  # a heading of dates that the file's name and its title both contradict

    @property
    def title(self) -> str:
        return " ".join(shown(cell) for row in self.sheet.head[: self.row] for cell in row)

    @property
    def cells(self) -> Row:
        return self.sheet.head[self.row] if self.sheet.head else []

    @property
    def missing(self) -> list[str]:
        there = {*self.found, *self.derived, *(("bid", "ask") if self.by_field else ())}
        missing = [name for name in COLUMNS[self.table][0].split() if name not in there]
        unowned = self.table == "ratings" and not {"country", "isin"} & there
        return [*missing, "country"] if unowned else missing


CONSTANTS, FILE_NAME = "constants", "the file's name"


def day_of(sheet: Sheet) -> str:
    return day_in(sheet.origin.sheet) or day_in(sheet.origin.label)


def find_header(sheet: Sheet, table: str, entry: Entry | None = None) -> Header:
    """The row that names the most of the table's columns."""
    entry = entry or Entry()
    names = " ".join(COLUMNS[table]).split()
    for name in (*entry.columns, *entry.constants):
        if name not in names:
            raise InputError(
                f"sources.toml: {table} has no column {name!r}. Use {', '.join(names)}."
            )
    best, most = Header(sheet, table, sheet.skipped, {}), 0
    for at, row in enumerate(sheet.head[sheet.skipped :], sheet.skipped):
        if best.found and not best.missing and any(shape(c) in ("date", "number") for c in row):
            break
        found, ignored = columns_in(row, names, entry, str(sheet.origin))
        if len(found) > most:
            most = len(found)
            best = _completed(_with_fields(Header(sheet, table, at, found, ignored)), entry)
        if sheet.style.header_row:
            break
    return _with_own_dates(best, entry)


def _with_own_dates(header: Header, entry: Entry) -> Header:
    """Without its column of dates, if that cannot date the prices of the day that the file names.

    In a fund's holdings, Effective Date is the day on which each bond was issued.
    """
    sheet, found = header.sheet, header.found
    if header.table != "prices" or "date" in entry.columns or not {"date", "isin"} <= found.keys():
        return header
    if (first := sheet.members[0]) is not sheet:  # files that are parsed together are of one form
        own = find_header(first, header.table, entry)
        return replace(own, sheet=sheet, row=header.row) if "date" not in own.found else header
    named, titled = day_of(sheet), days_in(header.title)
    days = [day for text in (named, *titled) for day in readings(text) if day]
    rows = [row for row in sheet.head[header.row + 1 :] if is_isin(row[found["isin"][0]])]
    heading = shown(header.cells[found["date"][0]])
    if not days or key(heading) == "date" or len({r[found["isin"][0]] for r in rows}) < len(rows):
        return header
    dated = filter(None, (possible_days(row[found["date"][0]]) for row in rows))
    near = [any(abs(a - b).days < 32 for a in possible for b in days) for possible in dated]
    if 2 * sum(near) >= len(near):
        return header
    overruled = heading if any(is_same_day(named, day) for day in titled) else ""
    rest = {name: own for name, own in found.items() if name != "date"}
    return _completed(replace(header, found=rest, overruled=overruled), entry)


def columns_in(
    row: Row, names: list[str], entry: Entry, place: str
) -> tuple[dict[str, list[int]], tuple[int, ...]]:
    """The positions at which these headings have each of the `names`, and those to ignore."""
    unwanted = set(map(key, entry.ignore))
    texts = [cell if isinstance(cell, str) else "" for cell in row]
    ignored = [at for at, text in enumerate(texts) if text and key(text) in unwanted]
    keys = {at: key(_TRAILING_UNIT.sub("", t)) for at, t in enumerate(texts) if at not in ignored}
    stated = words.Positions([[shown(cell)] for cell in row], place) if entry.columns else None
    found = {}
    for name in names:
        if stated and name in entry.columns:
            own = stated.of(entry.columns[name])
        else:
            own = [at for at, text in keys.items() if text == key(name)]
            own = own or [at for at, text in keys.items() if text in _ALSO_HEADED.get(name, ())]
        if key(name) in unwanted:
            ignored += own
        elif own:
            found[name] = own
    taken = {*ignored, *(at for own in found.values() for at in own)}
    free: dict[str, list[int]] = {}
    for at in keys.keys() - taken:
        free.setdefault(key(_TRAILING_UNIT.sub("", _ANY_UNIT.sub("", texts[at]))), []).append(at)

    def look_for(name: str, listed: str) -> None:
        own = next((free[k] for k in _keys(listed) if k in free), None)
        stated = name in entry.columns or name in entry.constants or key(name) in unwanted
        if own and not stated:
            found.setdefault(name, sorted(own))

    for name in names:
        look_for(name, _VENDORS.get(name, ""))
    if "bid" in names and "ask" not in found:
        look_for("bid", _ONE_PRICE)
    return {name: found[name] for name in names if name in found}, tuple(ignored)


@cache
def _keys(listed: str) -> list[str]:
    return [key(heading) for heading in listed.split(",") if heading]


def _with_fields(header: Header) -> Header:
    keys = [key(cell) for cell in header.cells]
    fields = [at for at, name in enumerate(keys) if name in words.FIELDS]
    values = [at for at, name in enumerate(keys) if name in ("value", "price")]
    if header.table != "prices" or len(fields) != 1 or len(values) != 1:
        return header
    found = {name: own for name, own in header.found.items() if name in ("date", "isin")}
    return replace(header, found=found, by_field=(*fields, *values))


def _completed(header: Header, entry: Entry) -> Header:
    found = dict(header.found)
    derived = {name: CONSTANTS for name in entry.constants if name not in found}
    if "ask" in found and found["ask"] == found.get("bid"):
        del found["ask"]
    sources = {"bonds": {"country": "isin", "coupon": "name"}, "prices": {"ask": "bid"}}
    for name, source in sources.get(header.table, {}).items():
        misnamed = name in entry.columns and name not in header.found
        if source in found and name not in (*found, *derived) and not misnamed:
            derived[name] = source
    is_dated = header.table in ("prices", "amounts", "ratings")
    if is_dated and "date" not in (*found, *derived, *entry.columns) and day_of(header.sheet):
        derived["date"] = FILE_NAME
    return replace(header, found=found, derived=derived)
