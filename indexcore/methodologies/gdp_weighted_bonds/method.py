"""Eligibility, country weights and the base market value formula of SOLGGDP."""

import datetime as dt

import numpy as np

from indexcore.arrays import Floats
from indexcore.bonds.dates import add_months, numbered
from indexcore.formulas.gdp import gdp_weights
from indexcore.formulas.rounding import round_half_away
from indexcore.log import Notice
from indexcore.methodologies.bond_index import exclusions
from indexcore.methodologies.bond_index.data.data_log import Notes, listed
from indexcore.methodologies.bond_index.data.events import PAR
from indexcore.methodologies.bond_index.data.lookups import date_of
from indexcore.methodologies.bond_index.data.market import BondQuotes
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays
from indexcore.methodologies.bond_index.holdings.positions import Held, Rebalance
from indexcore.methodologies.bond_index.method import (
    Choice,
    Columns,
    Method,
    ReturnShares,
    Screens,
    Totals,
)
from indexcore.methodologies.gdp_weighted_bonds.definition import GdpWeightedBonds
from indexcore.methodologies.gdp_weighted_bonds.gdp import GdpTable, GdpWindow

_OLDEST_USUAL_GDP = 2  # years before the Selection Day's
# By ticker: countries that the provider classed as developed after its guideline, each with its
# currency and first rebalance. They are no defaults, because their minimum amounts are not known.
_RECLASSIFIED = {"SOLGGDP": {"PL": ("PLN", dt.date(2020, 4, 30))}}

OLD_GDP = Notice(
    "gdp-outdated",
    "suspect",
    "The latest year for which every country has a GDP figure is {year}. Check whether later "
    "figures have been published.",
    warning=True,
)
OTHER_BASE = Notice(
    "gdp-of-other-base-year",
    "suspect",
    "GDP is in constant {used} dollars, and the rules ask for those of {named}. The base year "
    "moves the countries' weights. Supply GDP in {named} dollars, or set gdp_base_year={used}, "
    "with @YYYY-MM-DD after the name if the provider changed over on a date.",
    warning=True,
)
NEWER_BASE = Notice(
    "gdp-of-newer-base-year",
    "ignored",
    "The figures in constant {newest} dollars are not used, because gdp_base_year is {named}. If "
    "the provider has changed over, set gdp_base_year@YYYY-MM-DD={newest}.",
    warning=True,
)
RECLASSIFIED = Notice(
    "developed-country-left-out",
    "suspect",
    lambda country, currency, since, isins: (
        f"The provider has classed {country} as developed since the rebalance of {since}, but the "
        f"guideline predates that, and its bonds are left out: {listed(isins)}. To admit them, set "
        f"developed.{country}@{since}={currency} and min_amount.{currency}@{since} to the "
        f"provider's minimum, and supply the country's GDP and the rate of {currency}."
    ),
    warning=True,
)
NOT_HELD = Notice(
    "country-not-held",
    "assumed",
    lambda countries: (
        f"No bond is held of {listed(countries)}, so the other countries share their weight."
    ),
)


class GdpWeighting(Method[GdpWeightedBonds]):
    REINVESTS_DAILY = False
    FUNGE_KEEPS_NOMINAL = False
    FUNGES_ARE_WEIGHED = True

    def __init__(self, definition: GdpWeightedBonds, market: BondQuotes) -> None:
        super().__init__(definition, market)
        self.gdp = GdpTable(definition, market.data.tables["gdp"], self.universe.country.names)
        country, currency = self.universe.country, self.universe.currency
        self._developed = country.among(definition.developed)
        self._in_euros = currency.among(["EUR"])
        home = [definition.developed.get(name, "") for name in country.names]
        self._in_home_currency = (
            np.array(home)[country.codes] == np.array(currency.names)[currency.codes]
        )

    def amounts(self, day: int, notes: Notes) -> Floats:
        return round_half_away(super().amounts(day, notes), self.definition.amount_decimals)

    def screens(self, rebalance: Rebalance, amounts: Floats) -> Screens:
        rules, universe, day = self.definition, self.universe, self.scheduled_day(rebalance)
        member = self.euro_since <= rebalance.selection_day
        local = np.where(member, self._in_euros, self._in_home_currency)
        shortest = numbered(add_months(day, rules.min_maturity_months))
        smallest = universe.currency.mapped(rules.min_amounts(date_of(day)), np.inf)
        return {
            exclusions.NOT_DEVELOPED: ~(member | self._developed),
            exclusions.FOREIGN_CURRENCY: ~local,
            exclusions.TOO_SHORT: universe.maturity < shortest,
            exclusions.TOO_SMALL: amounts < smallest,
        }

    def choose(self, rebalance: Rebalance, held: Held, notes: Notes) -> Choice:
        verdicts, amounts = self.pool(rebalance, held, notes)
        self._doubt_classification(rebalance, notes)
        country = self.universe.country
        selected = np.bincount(country.codes[verdicts.passed], minlength=len(country.names)) > 0
        reason = np.full(len(selected), "selected", dtype=object)
        for code in np.flatnonzero(~selected):
            reason[code] = verdicts.why_none(country.codes == code)
        names = np.array(country.names, dtype=object)
        return Choice(
            verdicts, amounts, {}, {"country": names, "selected": selected, "reason": reason}
        )

    def _doubt_classification(self, rebalance: Rebalance, notes: Notes) -> None:
        rules, universe, day = self.definition, self.universe, rebalance.selection_day
        for country, (currency, since) in _RECLASSIFIED.get(rules.ticker, {}).items():
            if country not in rules.developed and date_of(rebalance.rebalance_day) >= since:
                own = universe.country.among([country]) & universe.currency.among([currency])
                own &= universe.type.among(rules.bond_types) & (self.euro_since > day)
                own &= universe.issuer_type.among(rules.issuer_types)
                own &= (universe.issued < day) & (universe.maturity > day)
                notes.gather(
                    RECLASSIFIED,
                    "Selection",
                    day,
                    universe.isin[own],
                    country=country,
                    currency=currency,
                    since=since,
                )

    def _doubt_gdp(self, window: GdpWindow, day: int, notes: Notes) -> None:
        source, named = self.gdp.source, self.definition.gdp_base_year
        if window.years[-1] < date_of(day).year - _OLDEST_USUAL_GDP:
            notes.add(OLD_GDP, source, day, year=int(window.years[-1]))
        if window.base_year not in (None, named):
            notes.add(OTHER_BASE, source, day, used=window.base_year, named=named)
        elif window.newest_base_year != window.base_year:
            notes.add(NEWER_BASE, source, day, newest=window.newest_base_year, named=named)

    def factors(
        self, rebalance: Rebalance, countries: list[str], values: Floats, notes: Notes
    ) -> Columns:
        window = self.gdp.window(countries, rebalance.selection_day)
        self._doubt_gdp(window, rebalance.selection_day, notes)
        years, gdp = window.years, window.gdp
        return {
            "first_gdp_year": np.full(len(countries), years[0]),
            "last_gdp_year": np.full(len(countries), years[-1]),
            "average_gdp": gdp.mean(axis=1),
            "factor": gdp_weights(gdp) / (values / values.sum()),
        }

    def review(self, countries: list[str], rebalance: Rebalance, notes: Notes) -> None:
        if absent := sorted(set(self.definition.developed) - set(countries)):
            notes.add(NOT_HELD, "Selection", rebalance.selection_day, countries=tuple(absent))

    def _values(self, held: BondDays) -> tuple[Floats, Floats, Floats]:
        """In the index currency: market values and cash after the first day, and purchase costs."""
        period, lots = held.period, np.arange(len(held.spread))
        scale = held.marks.fx * (period.holding / PAR)
        value = (held.price + held.accrued + held.cpadj) * scale
        cost = value[period.first, lots] + held.spread * scale[period.first, lots]
        value[period.first, lots] = 0
        paid = held.coupon + held.event_cash
        paying, cash = np.flatnonzero(paid.any(axis=0)), np.zeros(paid.shape)
        if self.definition.cash_fx == "daily":
            cash[:, paying] = paid[:, paying].cumsum(axis=0) * scale[:, paying]
        else:
            cash[:, paying] = (paid[:, paying] * scale[:, paying]).cumsum(axis=0)
        return value[1:], cash[1:], cost

    def totals(self, held: BondDays) -> Totals:
        """Index(t) = Index(n) × (MarketValue(t) + Cash(t)) / BaseValue(n), §4.1."""
        value, cash, cost = self._values(held)
        market_value, total_cash = value.sum(axis=1), cash.sum(axis=1)
        base = cost[held.period.first == 0].sum()
        worth = np.append(base, market_value + total_cash)
        return Totals(worth[1:] / worth[:-1], market_value, total_cash, np.full(len(value), base))

    def attribution(self, held: BondDays) -> ReturnShares:
        """A bond's cash counts with the bond, even after it has gone."""
        value, cash, cost = self._values(held)
        closing = value + cash
        kept = np.arange(1, len(held.period.days))[:, None] < held.period.last
        opening = np.vstack([np.zeros(len(cost)), value * kept + cash])
        opening[held.period.first, np.arange(len(cost))] = cost
        opening = opening[:-1]
        growth = np.divide(closing, opening, out=np.ones(closing.shape), where=opening != 0)
        return ReturnShares(opening / opening.sum(axis=1, keepdims=True), growth - 1)
