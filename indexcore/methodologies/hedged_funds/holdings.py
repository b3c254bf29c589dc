"""The hedged basket and its realised exposure, as a provider's file may state them."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from indexcore.arrays import Floats, Integers
from indexcore.formulas.volatility import lagged, window_volatility
from indexcore.inputs.constituents.statements import INDEX, Statement, error_of
from indexcore.inputs.model import Series
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.holdings import Agreed, Levels, Pinned, code_of
from indexcore.methodologies.fund_index.holdings import (
    INVERSE,
    NEXT_DAY,
    PERCENT,
    FundHoldings,
    Steps,
    ahead,
    form,
)
from indexcore.methodologies.hedged_funds.anchoring import excess_growth, weight_error
from indexcore.methodologies.hedged_funds.calculation import HedgedFundsCalculation, index_levels

_REALISED = "the realised exposure"
_AS_A_SHARE, _IN_POINTS = f"{_REALISED} over the level", f"{_REALISED} in points"
_EARNING = "that of the shares that earned the day's return"
_BEFORE = "that of the close before"
_DRIFT = 10  # last digits, by which an anchored level may have left the provider's
_DAYS_BEFORE = 260  # an anchor, on which a realised exposure is compared
_IMPLIED = 2  # roundings of the shares: the provider's, and then ours
_NO_BOUND = 1e-4  # of a last digit


class HedgedFundsHoldings(FundHoldings[HedgedFundsCalculation]):
    @property
    def lag(self) -> int:
        return int(self.definition.exposure_lag) + 1

    @cached_property
    def _assets(self) -> Floats:
        return np.column_stack([self.done.market.hedged, self.done.cash_asset])

    @cached_property
    def _over_cash(self) -> Floats:
        growth = self._assets / ahead(self._assets, -1)
        return np.asarray(np.abs(growth[:, :-1] - growth[:, -1:]))

    @cached_property
    def _weight_error(self) -> float:
        """A rebuilt basket has unrounded shares. Weights that shares imply are as uncertain."""
        is_implied = any(each.code == code_of("weight") for each in self.changes)
        return weight_error(self.definition) * (self.done.rebuilt + _IMPLIED * is_implied)

    def _doubt_of_the_volatility(self, growth_error: Floats) -> Floats:
        """As a share of it. A deviation moves by at most that of the errors (Minkowski)."""
        rules = self.definition
        moved = [
            window_volatility(
                growth_error, days, "zero-mean", rules.days_per_year * days / (days - 1)
            )
            for days in rules.windows
        ]
        return np.asarray(np.max(moved, axis=0) / self.volatility)

    @cached_property
    def _growth_error(self) -> Floats:
        return np.asarray(self._over_cash.sum(axis=1) * self._weight_error)

    @cached_property
    def _targets(self) -> Floats:
        return self.applied(self.done.risk.target, self.volatility)

    def _run(self, growth: Floats, targets: Floats, realised: Floats) -> tuple[Floats, Floats]:
        """The levels and realised exposures. `realised` has those that are given, and else NaN."""
        done, start = self.done, self.done.start
        targets, own = (lagged(each, self.lag - 1) for each in (targets, done.risk.target))
        excess = excess_growth(done.basket, done.cash_asset) + growth - done.growth
        moved = np.nan_to_num(targets / own * growth / done.growth, nan=1.0)[start]
        steps = growth[start:], excess[start:], targets[start:]
        return index_levels(self.definition, done.realised[0] * moved, *steps, done.days, realised)

    @cached_property
    def _index(self) -> tuple[Floats, Floats]:
        if not self.overlays:
            return self.done.unrounded, self.done.realised
        return self._run(self.growth, self._targets, np.full(len(self.done.days), np.nan))

    @cached_property
    def levels(self) -> Calculation[Any]:
        done = self.done
        return Levels.like(done, self._index[0], done.daily_bound) if self.overlays else done

    def _by_place(self, table: Floats) -> dict[str, Floats]:
        """For each fund, its place's column on the days on which it holds that place."""
        periods, own = self.definition.period_of(self.done.basket_days), {}
        for column, place in zip(table.T, self.definition.funds_by_place(), strict=False):
            for fund in dict.fromkeys(place):
                own[fund] = np.where(np.array(place)[periods] == fund, column, np.nan)
        return own

    def as_used(self, prices: Floats) -> Iterator[Floats]:
        yield np.round(prices, self.definition.nav_decimals)
        yield prices

    def completed(self, statement: Statement) -> Statement:
        """A weight is shares × hedged price / basket. Without the basket, our cash stands in."""
        rows = statement.rows
        if "weight" in rows or not {"shares", "hedged_price"} <= {*rows} or not self.done.rebuilt:
            return statement
        lines = rows.groupby(["date", "id"], as_index=False, sort=False).first()
        value = lines["shares"] * lines["hedged_price"]
        # The shares are exact, since the guideline rounds them.
        error = lines[error_of("hedged_price")] / lines["hedged_price"]
        error += (lines[error_of("shares")] / lines["shares"]).mask(
            lines[error_of("shares")] <= 0.51 * 10.0**-self.definition.share_decimals, 0
        )
        by_day = lines.assign(value=value).groupby("date")
        if "basket" in lines:
            basket = by_day["basket"].transform("max")
            error += by_day[error_of("basket")].transform("max") / basket
        else:
            cash = self.done.units[:, -1] * self.done.cash_asset / self.done.basket
            at = np.searchsorted(self.done.basket_days, Statement("daily", lines).dates)
            basket = by_day["value"].transform("sum") / (1 - np.append(cash, 0.0)[at])
            error += self._weight_error * len(self.definition.components)
        weights = {"weight": value / basket, error_of("weight"): error * value / basket}
        return Statement(statement.side, lines.assign(**weights), statement.is_list)

    def steps(self, field: str) -> Iterator[Steps]:
        done = self.done
        scale = "growth" if self._weight_error else "level"
        if field == "weight":
            yield from self._weight_forms()
        elif field == "shares" and not done.rebuilt:
            yield Steps(self._by_place(done.units), form())
            earned = form("those that earned the day's return", needs_agreement=True)
            yield Steps(self._by_place(ahead(done.units, -1)), earned)
        elif field == "hedged_price":
            yield Steps(self._by_place(done.market.hedged), form(scale=scale))
        elif field == "basket":
            basket = done.basket * np.cumprod(np.nan_to_num(self.growth / done.growth, nan=1.0))
            yield Steps({INDEX: basket}, form(scale=scale), np.nancumsum(self._growth_error))
        elif field == "volatility":
            yield from self.volatilities(self._doubt_of_the_volatility(self._growth_error))
        elif field == "exposure":
            yield from self._exposure_forms()
        elif field == "fx":
            yield from self._exchange_rates()
        elif field == "rate":
            used = []
            for market in done.market.money_markets.values():
                rows = np.searchsorted(market.own_days, done.basket_days) - 1
                rows[rows >= len(market.rates.values)] = -1
                used.append((market.rates, rows, market.own_days[rows]))
            yield from self.rates(used)

    def _weight_forms(self) -> Iterator[Steps]:
        """Each is dated by a day whose return its shares earn."""
        done, days = self.done, self.done.basket_days
        closing = done.units * self._assets / done.basket[:, None]
        earning = ahead(done.units, -1) * self._assets / done.basket[:, None]
        following = np.where(done.rebalancing, ahead(days, 1), days)
        for name, table, dated in (
            ("", closing, following),
            (_EARNING, earning, days),
            (_BEFORE, ahead(closing, -1), days),
        ):
            weights = self._by_place(table)
            slack = {fund: self._weight_error / own for fund, own in weights.items()}
            yield Steps(weights, form(name, units=PERCENT), slack, dated)
        targets = self.by_fund(self.definition.weights(days))
        never = np.full(len(days), np.datetime64("NaT", "D"))
        yield Steps(targets, form("the target weight", units=PERCENT), dated=never)

    def _exposure_forms(self) -> Iterator[Steps]:
        done, rules, days = self.done, self.definition, self.done.basket_days
        doubt = lagged(self._doubt_of_the_volatility(self._growth_error), rules.vol_lag)
        yield from self.exposures(self._targets, doubt)
        levels, realised = map(np.append, self._before_the_anchor(), self._index)
        carried = np.round(levels, rules.decimals) if rules.carry == "rounded" else levels
        doubt = lagged(doubt, self.lag - 1) + self._growth_error
        doubt[done.start] += done.first_exposure_doubt
        digit = 10.0**-rules.decimals / levels * (rules.anchor is not None)
        for name, values, slack, units in (
            (_AS_A_SHARE, realised / carried, doubt + 2 * digit, PERCENT),
            (_IN_POINTS, realised, doubt + _DRIFT * digit, (1.0,)),
        ):
            yield Steps({INDEX: lagged(values, 1)}, form(name, units=units), lagged(slack, 1))
            like = form(f"{name}, and {NEXT_DAY}", units=units, needs_agreement=True)
            yield Steps({INDEX: values}, like, slack, ahead(days, 1))

    def _before_the_anchor(self) -> tuple[Floats, Floats]:
        """The levels and realised exposures that lead up to it, as far as rounding lets us tell."""
        done, rules, start = self.done, self.definition, self.done.start
        levels, realised = np.full((2, start + 1), np.nan)
        targets = lagged(self._targets, self.lag - 1)[: start + 1]
        known = np.flatnonzero(~np.isnan(targets))[-_DAYS_BEFORE:]
        if rules.is_anchored_after_the_start and len(known) > 1:
            growth, days = self.growth[known], done.basket_days[known]
            excess = (
                excess_growth(done.basket, done.cash_asset)[known] + growth - done.growth[known]
            )
            first, free = targets[known[0]] * rules.first_level, np.full(len(known), np.nan)
            unrounded = rules.model_copy(update={"carry": "unrounded"})
            own = np.array(
                index_levels(unrounded, first, growth, excess, targets[known], days, free)
            )
            # Its first days rest on a guessed exposure, which is soon forgotten.
            levels[known[3:]], realised[known[3:]] = own[:, 3:] * rules.first_level / own[0, -1]
        return levels[:-1], realised[:-1]

    def _exchange_rates(self) -> Iterator[Steps]:
        rules, quoted, names = self.definition, {}, {}
        for currency, hedge in rules.hedges.items():
            funds = [each.id for each in rules.funds() if each.currency == currency]
            for line in (hedge.fx.id, *funds, *[INDEX] * (len(rules.hedges) == 1)):
                quoted[line], names[line] = self.done.market.quotes[currency].values, hedge.fx.id
        yield Steps(quoted, form(), subjects=names)
        yield Steps({line: 1 / own for line, own in quoted.items()}, form(INVERSE), subjects=names)

    def pinned(self, agreed: Sequence[Agreed], levels: Series | None) -> Pinned | None:
        """A rebuilt basket with the provider's weights, which its rounded shares have made."""
        done, days = self.done, self.done.basket_days
        if not done.rebuilt or done.daily_bound is None:
            return None
        growth, error, given = self._growth_from(agreed)
        volatility = self.volatility_of(growth) * self.volatility / self.volatility_of(self.growth)
        targets = self.applied(done.risk.target, volatility)
        doubt = lagged(self._doubt_of_the_volatility(error), self.definition.vol_lag + self.lag)
        doubt[done.start + 1] += done.first_exposure_doubt
        theirs = np.append(np.full(done.start, np.nan), self._index[0])
        if levels:
            _, ours, own = np.intersect1d(days, levels.dates, return_indices=True)
            theirs[ours] = levels.values[own]
        # The realised exposure of the close before each day, where the file gives it.
        realised = np.full(len(days) + 1, np.nan)
        for each in (each for each in agreed if each.field == "exposure"):
            at = np.flatnonzero(each.dated > done.days[0])
            rows = np.searchsorted(days, each.dated[at])
            if _IN_POINTS in each.form:
                stated = self._index[1][rows - done.start - 1]
            elif _AS_A_SHARE in each.form:
                before = rows - done.start - 1
                carried = np.round(self._index[0], self.definition.decimals)
                stated = self._index[1][before] / carried[before] * theirs[rows - 1]
            else:
                stated = self._targets[rows - self.lag] * theirs[rows - 2] * growth[rows - 1]
            open_share = each.error[at] + error[rows - 1] * (_REALISED not in each.form)
            first = np.isnan(stated)  # the level before the anchor is not known
            stated[first] = self._index[1][0] * (growth / self.growth)[done.start]
            open_share[first] += done.first_exposure_doubt
            realised[rows], doubt[rows] = stated * each.ratio[at], open_share
            given.add("exposure")
        start = done.start + 1
        excess = np.abs(excess_growth(done.basket, done.cash_asset))
        bound = np.append(0.0, (error + excess * doubt)[start:] * self._index[1][:-1])
        narrower = bound < done.daily_bound / 2
        if not narrower.any():
            return None
        unrounded, _ = self._run(growth, targets, realised[start:])
        bound *= bound > _NO_BOUND * 10.0**-self.definition.decimals
        return Pinned(
            Levels.like(done, unrounded, bound), tuple(sorted(given)), done.days[narrower]
        )

    def _growth_from(self, agreed: Sequence[Agreed]) -> tuple[Floats, Floats, set[str]]:
        """The basket's growth, the most that it can be off, and the fields that settled it."""
        done, days, given = self.done, self.done.basket_days, set[str]()
        # The period whose shares earn each return.
        period: Integers = np.cumsum(done.rebalancing) - done.rebalancing
        places = {f: at for at, own in enumerate(self.definition.funds_by_place()) for f in own}
        growth, error = self.growth.copy(), self._growth_error.copy()
        for each in (each for each in agreed if each.field == "weight"):
            for day in np.unique(each.dates[~np.isnat(each.dated)]):
                stated = each.dates == day
                row = int(np.searchsorted(days, each.dated[stated][0]))
                assets = self._assets[np.searchsorted(days, day) - (each.form == _BEFORE)]
                units, own = done.units[row - 1].copy(), [places[f] for f in each.ids[stated]]
                worth = units @ assets
                errors = np.full(len(units) - 1, self._weight_error)
                errors[own] = each.error[stated] * (units * assets)[own] / worth
                units[own] *= each.ratio[stated]
                units[-1] += (worth - units @ assets) / assets[-1]  # the cash is the rest
                basket, left = self._assets @ units, self._over_cash @ errors
                better = (period == period[row]) & (left < error)
                growth[better], error[better] = (basket / lagged(basket, 1))[better], left[better]
                given |= {"weight"} if better.any() else set()
        for each in (each for each in agreed if each.field == "basket"):
            rows = np.searchsorted(days, each.dates)
            better = (each.error < error[rows]) & (each.since == days[rows - 1])
            growth[rows[better]] = self.growth[rows[better]] * each.ratio[better]
            error[rows[better]] = each.error[better]
            given |= {"basket"} if better.any() else set()
        return growth, error, given
