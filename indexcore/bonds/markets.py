"""Each government bond market's conventions. docs/reference/bond-markets.md has the sources."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from indexcore.arrays import Flags, Values

Terms: TypeAlias = Mapping[str, Values]  # the fields of `BondTerms`, with one value a bond


@dataclass(frozen=True, eq=False)
class Market:
    """Where several values are given, the first is the one to enter and the others also pass."""

    name: str
    currency: str
    frequency: int
    day_counts: tuple[str, ...] = ("ACT/ACT",)
    ex_dividend_days: tuple[int, ...] = (0,)  # empty if they are not known
    ex_dividend_basis: str = "business"
    month_end: bool = True  # a month-end maturity puts every coupon on a month end
    level_coupons: bool = False  # under ACT/365F too, a regular coupon is coupon / frequency
    full_first_coupon: bool = False  # interest runs from the coupon date before the issue


EURO_AREA = Market("the euro area", "EUR", 1)
MARKETS = {
    "IT": Market("Italy", "EUR", 2, month_end=False),
    "AU": Market("Australia", "AUD", 2, ex_dividend_days=(7,), ex_dividend_basis="calendar"),
    "CA": Market("Canada", "CAD", 2, ("ACT/365CA",)),
    "CH": Market("Switzerland", "CHF", 1, ("30E/360",)),
    "DK": Market("Denmark", "DKK", 1),
    "GB": Market("the United Kingdom", "GBP", 2, ex_dividend_days=(6,)),
    "HK": Market("Hong Kong", "HKD", 2, ("ACT/365F",)),
    "IL": Market("Israel", "ILS", 1, ("ACT/365F",), ex_dividend_days=()),
    "JP": Market(
        "Japan", "JPY", 2, ("ACT/365JP", "ACT/365F"), level_coupons=True, full_first_coupon=True
    ),
    "NO": Market("Norway", "NOK", 1, ("ACT/365F",), ex_dividend_days=(), level_coupons=True),
    "NZ": Market("New Zealand", "NZD", 2, ex_dividend_days=(9, 10), ex_dividend_basis="calendar"),
    "SE": Market("Sweden", "SEK", 1, ("30E/360",), ex_dividend_days=(4, 5)),
    "SG": Market("Singapore", "SGD", 2, ex_dividend_days=(3,)),
    "US": Market("the United States", "USD", 2, full_first_coupon=True),
}
_BY_CURRENCY = {each.currency: each for each in (*MARKETS.values(), EURO_AREA)}


def market_of(country: str, currency: str) -> Market | None:
    """None for a bond in a foreign currency other than the euro, whose terms are its own.

    Without a country, the currency decides.
    """
    home = MARKETS.get(country)
    if home and home.currency == currency:
        return home
    return _BY_CURRENCY.get(currency) if currency == "EUR" or not country else None


def in_market(terms: Terms, test: Callable[[Market], bool]) -> Flags:
    """Which bonds belong to a market that passes `test`."""
    pairs = list(zip(terms["country"].tolist(), terms["currency"].tolist(), strict=True))
    passing = {pair for pair in set(pairs) if (market := market_of(*pair)) and test(market)}
    return np.array([pair in passing for pair in pairs], dtype=bool)
