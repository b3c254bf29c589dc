"""Warnings about bonds whose terms are not those of their market."""

from collections.abc import Iterator

import numpy as np

from indexcore.arrays import Day, Flags, Integers, Values, as_day, as_days
from indexcore.bonds.markets import Market, Terms, market_of
from indexcore.bonds.schedule import Schedules
from indexcore.english import counted, first_few
from indexcore.log import LogEntry, Notice

_MOST_LISTED = 5

UNUSUAL_TERMS = Notice(
    "unusual-terms",
    "suspect",
    lambda conventions: (
        "".join(f"{usual}, unlike {_named(isins)}. " for usual, isins in conventions)
        + "The terms were used as you gave them. Correct the bonds table unless these bonds are "
        "exceptions."
    ),
    warning=True,
)


def departures(terms: Terms, isins: Values, held: Integers, since: Day) -> list[LogEntry]:
    """One warning a market, about the bonds at the positions `held` in a history from `since`."""
    bonds = np.unique(held).astype(np.int64)
    bonds = bonds[terms["coupon"][bonds] > 0]  # without a coupon no convention changes a level
    markets = [market_of(terms["country"][bond], terms["currency"][bond]) for bond in bonds]
    entries = []
    for market in sorted(set(filter(None, markets)), key=lambda each: each.name):
        own = bonds[[each is market for each in markets]]
        own_terms = {name: values[own] for name, values in terms.items()}
        found = tuple(
            (usual, tuple(sorted(isins[own[departing]])))
            for usual, departing in _comparisons(market, own_terms, since)
            if departing.any()
        )
        if found:
            entries.append(UNUSUAL_TERMS.about(f"Bonds of {market.name}", conventions=found))
    return entries


def _comparisons(market: Market, terms: Terms, since: Day) -> Iterator[tuple[str, Flags]]:
    """Each convention in words, and the bonds that depart from it."""
    usual = "The market's bonds have"
    yield f"{usual} frequency {market.frequency}", terms["frequency"] != market.frequency
    yield (
        f"{usual} day_count {market.day_counts[0]}",
        ~np.isin(terms["day_count"], market.day_counts),
    )
    if market.ex_dividend_days:
        days, basis = market.ex_dividend_days[0], market.ex_dividend_basis
        departing = ~np.isin(terms["ex_dividend_days"], market.ex_dividend_days)
        if days:
            departing |= terms["ex_dividend_basis"] != basis
            yield f"{usual} ex_dividend_days {days} and ex_dividend_basis {basis}", departing
        else:
            yield f"{usual} no ex_dividend_days", departing
    if market.full_first_coupon:
        yield (
            f"{usual} an accrual_start on the coupon date before their issue",
            _lacks_accrual_start(terms, since),
        )


def _lacks_accrual_start(terms: Terms, since: Day) -> Flags:
    """Issued between coupon dates, with a first coupon that is not yet paid on `since`."""
    issue = as_days(terms["issue_date"])
    following = Schedules(terms).date_from(issue)
    first = np.fmax(following, as_days(terms["first_coupon_date"]))
    lacking: Flags = np.isnat(as_days(terms["accrual_start"])) & (following > issue)
    return lacking & (first > as_day(since))


def _named(isins: tuple[str, ...]) -> str:
    names = first_few(isins, _MOST_LISTED)
    return names if len(isins) == 1 else f"{counted(len(isins), 'held bond')} ({names})"
