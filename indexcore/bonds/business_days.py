"""The business days of each currency's bond market, on which ex-dividend periods are counted.

They also tell a holiday's missing prices from late ones.
"""

import datetime as dt
from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from indexcore.arrays import Integers, as_date, as_days
from indexcore.bonds.dates import numbered
from indexcore.calendars import closed_days, published
from indexcore.errors import InputError

Rule: TypeAlias = Callable[[int], Iterable[dt.date]]  # a year's holidays

_LAST_YEAR = 2099  # of the library's holidays; a century bond's later coupons count weekdays
_FRIDAY, _SUNDAY = 4, 6
_TEL_AVIV_OPENS_FRIDAYS = dt.date(2026, 1, 5)
_WITH_OPTIONAL = ("public", "optional")


def _toronto(year: int) -> list[dt.date]:
    ontario = published("CA", year, subdiv="ON", categories=_WITH_OPTIONAL)
    provincial = [day for day, name in ontario.items() if name in ("Family Day", "Civic Holiday")]
    return [*published("CA", year, categories=("government",)), *provincial]


def _copenhagen(year: int) -> list[dt.date]:
    """Banks open on 1 May, and since 2009 close on the day after Ascension."""
    named = published("DK", year, categories=_WITH_OPTIONAL)
    bridge = [day + dt.timedelta(1) for day, name in named.items() if "Ascension" in name]
    closed = [day for day, name in named.items() if name != "Workers' Day"]
    return closed + bridge if year >= 2009 else closed


def _tel_aviv(year: int) -> list[dt.date]:
    """The exchange also closes on eves. Its weekend is Saturday with Friday, later with Sunday."""
    days = np.arange(f"{year}", f"{year + 1}", dtype="datetime64[D]").tolist()
    weekend = [
        day
        for day in days
        if day.weekday() == (_FRIDAY if day < _TEL_AVIV_OPENS_FRIDAYS else _SUNDAY)
    ]
    public, optional = (published("IL", year, categories=(each,)) for each in _WITH_OPTIONAL)
    eves = [day - dt.timedelta(1) for day in public]
    others = [day for day, name in optional.items() if name.startswith(("Purim", "Tisha"))]
    return [*public, *eves, *others, *weekend]


_HOLIDAYS: dict[str, Rule] = {
    "AUD": lambda year: published("AU", year, subdiv="NSW", categories=("public", "bank")),
    "CAD": _toronto,
    "CHF": lambda year: [*published("CH", year, subdiv="ZH"), dt.date(year, 1, 2)],
    "DKK": _copenhagen,
    "EUR": lambda year: published("ECB", year),
    "GBP": lambda year: published("UK", year, subdiv="ENG"),
    "HKD": lambda year: published("HK", year, categories=("optional",)),
    "ILS": _tel_aviv,
    "JPY": lambda year: published("JP", year, categories=("public", "bank")),
    "NOK": lambda year: [*published("NO", year), dt.date(year, 12, 24)],
    "NZD": lambda year: published("NZ", year, subdiv="WGN"),
    "SEK": lambda year: published("SE", year, categories=("public", "de_facto")),
    "SGD": lambda year: published("SG", year),
    "USD": lambda year: published("SIFMA", year),
}


def is_holiday(day: dt.date, currency: str) -> bool:
    """False where the market's holidays are not known."""
    try:
        return currency in _HOLIDAYS and day in _closed(currency, day.year)
    except InputError:  # a year that the library does not cover
        return False


def _closed(currency: str, year: int) -> tuple[dt.date, ...]:
    return closed_days(f"{currency} bonds", year, _HOLIDAYS[currency])


def business_days_before(days: Integers, counts: Integers, currency: str) -> Integers:
    """The numbered day that lies each count of business days before each day."""
    if currency not in _HOLIDAYS:
        raise InputError(
            f"Ex-dividend business days are known for {', '.join(_HOLIDAYS)}, and not for "
            f"{currency or 'a bond without a currency'}. Give one of those currencies, or set "
            "ex_dividend_basis to calendar."
        )
    earliest = (days - 2 * counts).min() - 14  # no run of holidays is longer
    first, last = (as_date(day).year for day in as_days([earliest, days.max()]))
    closed = [
        day for year in range(first, min(last, _LAST_YEAR) + 1) for day in _closed(currency, year)
    ]
    week = "1111101" if currency == "ILS" else "1111100"
    return numbered(np.busday_offset(as_days(days), -counts, "forward", week, as_days(closed)))
