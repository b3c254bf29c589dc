"""The headings of a provider's file, and the row of a sheet that holds them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from indexcore.errors import InputError
from indexcore.inputs.formats.sheet import Sheet
from indexcore.inputs.model import Needs, SeriesNeed
from indexcore.inputs.parsing import headings as words
from indexcore.inputs.parsing.cells import Cell, Row, key, shape, shown
from indexcore.inputs.sources import Entry

# Of several headings in one file, the earliest listed here is used.
_OF_EVERY_INDEX = {
    "date": "date, as of date, as of, index date, calculation date, calc date, valuation date, "
    "business date, close date, trade date, price date, pricing date, nav date, datum, day",
    "effective_date": "effective date, rebalance date, rebalancing date, rebalance day",
    "index": "index code, index symbol, index ticker, index id, index, index isin, index ric, "
    "index name",
    "side": "side, file type, open close, snapshot",
    "id": "isin, isin number, isin code, isin no, id isin, constituent isin, component isin, "
    "member isin, bond isin, fund isin, security id, identifier, id",
    "name": "name, description, security name, security description, constituent name, "
    "instrument name, bond name, fund name, issuer",
    "level": "level, index level, closing level, index close, index value, official level",
    "fx": "fx, fx rate, fx local to index currency, exchange rate, currency rate, spot rate",
    "weight": "weight, index weight, weighting, capped weight, closing weight, % weight, "
    "% mkt value, % market value, percent weight, basket weight, target weight, gewicht, "
    "gewichtung",
}
_OF_BONDS = {
    "cusip": "cusip, cusip number, id cusip",
    "country": "country, country code, iso country, country of risk, location",
    "coupon": "coupon, coupon rate, cpn, par wtd coupon",
    "maturity": "maturity, maturity date, final maturity",
    "holding": "holding, index shares, index holding, capped notional amount, capped amount, "
    "capped amount outstanding, adjusted amount, shares, units, nominal, par value, quantity",
    "amount": "amount, amount outstanding, notional amount, face value, face value loc, "
    "outstand e, outstanding, par amount",
    "price": "price, index price, clean price, local price, price e, closing price, close, bid, "
    "bid price, clean bid price, opening price, kurs",
    "dirty_price": "dirty price, dirty index price, dirty bid price, full price",
    "accrued": "accrued, accrued interest, accr int e, accr int, accrued int, stückzinsen",
    "cash": "cash, paid cash, coupon cash, cash payment, coupon payment",
    "market_value": "capped market value, index market value, market value, mrkt value, mkt value",
}
_OF_FUNDS = {
    "id": _OF_EVERY_INDEX["id"] + ", fund, fund id, component, constituent, ric, ticker, series",
    "price": "nav, price, local price, closing price, close, net asset value, value, kurs",
    "hedged_price": "hedged price, hedged nav, hedged",
    "shares": "shares, index shares, number of shares, units, holding, quantity",
    "rate": "rate, rate applied, interest rate, funding rate, money market rate, cash rate",
    "basket": "basket, basket level, basket value, fund basket",
    "volatility": "volatility, realised volatility, realized volatility, basket volatility, vol, "
    "realised vol, realized vol",
    "exposure": "exposure, exposure applied, applied exposure, realised exposure, "
    "realized exposure, target exposure, leverage, participation",
}
OF_THE_INDEX = ("level", "rate", "basket", "volatility", "exposure")
LABELS = ("date", "effective_date", "index", "side", "id", "cusip", "name", "country", "maturity")
_FIELD_OF_A_SERIES = {"price": "price", "fx": "fx", "rate": "rate"}
_UNIT = re.compile(r"(?i)\s*[(\[][^()\[\]]*[)\]]$|(?<=\w)\s*(in )?%$|[ _](in )?(eur|usd|gbp)$")


@dataclass(frozen=True)
class Vocabulary:
    """The words that the files of one index can use."""

    needs: Needs

    @property
    def of_bonds(self) -> bool:
        return "bonds" in self.needs.tables

    @cached_property
    def headings(self) -> dict[str, list[str]]:
        listed = _OF_EVERY_INDEX | (_OF_BONDS if self.of_bonds else _OF_FUNDS)
        return {name: [key(each) for each in known.split(",")] for name, known in listed.items()}

    @cached_property
    def _fields(self) -> dict[str, str]:
        return {each: name for name, known in self.headings.items() for each in known}

    @cached_property
    def _series(self) -> dict[str, SeriesNeed]:
        needs = () if self.of_bonds else self.needs.series
        return {key(name): n for n in needs for name in (n.id, n.name, *n.aliases) if name}

    def field(self, heading: Cell) -> str:
        """The column that a heading names, or ""."""
        return next(filter(None, map(self._fields.get, _forms(heading))), "")

    def series(self, name: Cell) -> SeriesNeed | None:
        return next(filter(None, map(self._series.get, sorted(words.labels(name)))), None)

    def of_one_series(self, heading: Cell) -> tuple[str, str] | None:
        """The id and the field, if it heads one series' values, as `Weight LU0141799501` does."""
        if need := self.series(heading):
            return need.id, _FIELD_OF_A_SERIES[need.kind]
        for form in _forms(heading):
            for name, need in self._series.items():
                named = self._fields.get(form.replace(name, "").strip("()")) if name in form else ""
                if named and named not in LABELS:
                    return need.id, named
        return None


def _forms(heading: Cell) -> tuple[str, str]:
    return key(heading), key(_UNIT.sub("", shown(heading)))


@dataclass(frozen=True)
class StatementHeader:
    row: int
    columns: Mapping[str, int] = field(default_factory=dict)
    across: Mapping[tuple[str, str], int] = field(default_factory=dict)  # by series and field

    @property
    def lists_constituents(self) -> bool:
        has = self.columns.keys()
        return not self.across and bool(
            has & {"id", "cusip"} or has >= {"coupon", "maturity"} or has >= {"name", "price"}
        )

    @property
    def is_usable(self) -> bool:
        return self.lists_constituents or bool(self.across or self.columns.keys() & OF_THE_INDEX)

    @property
    def positions(self) -> list[int]:
        return sorted({*self.columns.values(), *self.across.values()})


def find_header(sheet: Sheet, vocabulary: Vocabulary, entry: Entry) -> StatementHeader | None:
    """The row that names the most columns."""
    known = vocabulary.headings.keys()
    if unknown := [name for name in (*entry.columns, *entry.constants) if name not in known]:
        raise InputError(
            f"sources.toml: a file of constituents has no column {unknown[0]!r}. Use "
            f"{', '.join(known)}."
        )
    best = None
    for at, row in enumerate(sheet.head[sheet.skipped :], sheet.skipped):
        if any(shape(cell) in ("date", "number") for cell in row):
            if best and len(best.positions) > 2:
                break
            if not sheet.style.header_row:
                continue
        header = _header(at, row, vocabulary, entry, str(sheet.origin))
        if header.is_usable and (not best or len(header.positions) > len(best.positions)):
            best = header
        if sheet.style.header_row:
            break
    return best


def _header(at: int, row: Row, vocabulary: Vocabulary, entry: Entry, place: str) -> StatementHeader:
    stated = words.Positions([[shown(cell)] for cell in row], place)
    columns = {name: own[0] for name, how in entry.columns.items() if (own := stated.of(how))}
    unwanted = set(map(key, entry.ignore))
    free = {
        position: _forms(cell)
        for position, cell in enumerate(row)
        if cell != "" and position not in columns.values() and key(cell) not in unwanted
    }
    plain = {at: forms for at, forms in free.items() if not vocabulary.series(row[at])}
    for name, known in vocabulary.headings.items():
        if name not in entry.columns and (found := _first(known, plain)) is not None:
            columns[name] = found
    across = {
        named: position
        for position in reversed(free)
        if position not in columns.values() and (named := vocabulary.of_one_series(row[position]))
    }
    return StatementHeader(at, columns, across)


def _first(known: Iterable[str], free: Mapping[int, tuple[str, str]]) -> int | None:
    return next((at for each in known for at, forms in free.items() if each in forms), None)
