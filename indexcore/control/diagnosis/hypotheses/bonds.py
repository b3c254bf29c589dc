"""Hypotheses of a bond index's coupons, events and asks, and of a whole day of its prices.

There are too many bonds to try each, so a bond is tried if its weight says that it could close the
gap.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import DAY, Floats, as_days
from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.breaks import stretch_of
from indexcore.control.diagnosis.changes import Change, editing
from indexcore.control.diagnosis.discrepancy import Discrepancy, discrepancy
from indexcore.control.diagnosis.hypotheses.day_inputs import DayInputs, Input, changing_bids
from indexcore.control.diagnosis.hypotheses.values import provider_value_hypothesis
from indexcore.control.diagnosis.hypothesis import (
    AnyHypothesis,
    FittedHypothesis,
    FixedHypothesis,
    Implied,
)
from indexcore.control.diagnosis.situation import Situation
from indexcore.control.edits import with_table
from indexcore.inputs.model import TABLE_KEYS, MarketData

_PAR = 100.0
_MOST_TRIED = 6
_MOST_EVENTS = 12
_PURCHASES_BACK = 4
_EVENTS_BACK = pd.Timedelta(days=100)  # an event before a Selection Day shows after the rebalance
_USUAL_PREMIUM = 2.0  # of a redemption, per 100 nominal


def hypotheses(situation: Situation, inputs: DayInputs) -> Iterator[AnyHypothesis]:
    if inputs.bids:
        for source in (_coupons, _reported_events, _purchases, _quotes, _unreported_events):
            yield from source(situation, inputs)


def _closing_the_gap(
    inputs: DayInputs, price_change: "pd.Series[float]", most: int = _MOST_TRIED
) -> list[str]:
    effect = price_change * inputs.held["points"]
    miss = (effect - inputs.situation.target.gap).abs()
    return list(miss[inputs.closes_the_gap(effect)].nsmallest(most).index)


def _coupons(situation: Situation, inputs: DayInputs) -> Iterator[FixedHypothesis]:
    held, day = inputs.held, situation.day
    paying = list(held.index[(held["coupon_cash"] > 0) & held["interest"]])
    singly = [[isin] for isin in _closing_the_gap(inputs, -held["coupon_cash"] * held["interest"])]
    assert inputs.bonds
    for isins in singly + [paying] * (len(paying) > 1):
        yield FixedHypothesis(
            kind="bond",
            prior=priors.MISHANDLED / len(paying),
            what=discrepancy("their-missed-coupon", isins, day),
            change=Change(
                inputs.bonds.without_coupons(situation.definition, isins, day),
                first=day,
                last=day,
            ),
        )


def _without_event(data: MarketData, event: "pd.Series[Any]") -> MarketData:
    events = data.tables["events"]
    keys = list(TABLE_KEYS["events"])
    return with_table(data, "events", events[(events[keys] != event[keys]).any(axis=1)])


def _reported_events(situation: Situation, inputs: DayInputs) -> Iterator[FixedHypothesis]:
    if (events := inputs.data.tables.get("events")) is None:
        return
    day = pd.Timestamp(situation.day)
    recent = events[events["date"].between(day - _EVENTS_BACK, day)]
    for _, event in recent.sort_values("date", ascending=False)[:_MOST_EVENTS].iterrows():
        yield FixedHypothesis(
            kind="bond",
            prior=priors.of_a_mishandling((day - event["date"]).days),
            what=discrepancy(
                "their-missed-event", event["isin"], event["date"].date(), event["event"]
            ),
            change=editing(partial(_without_event, event=event), event["date"].date()),
        )


def _repricing(day: np.datetime64, columns: Callable[[pd.DataFrame], Any]) -> Change:
    """The change to other values in some columns of one day's prices."""

    def edit(data: MarketData) -> MarketData:
        prices = data.tables["prices"]
        rows = prices["date"] == pd.Timestamp(day)
        changed = {name: prices[name].mask(rows, new) for name, new in columns(prices).items()}
        return with_table(data, "prices", prices.assign(**changed))

    return editing(edit, day, day)


def _at_bid(prices: pd.DataFrame) -> dict[str, Any]:
    return {"ask": prices["bid"]}


def _purchases(situation: Situation, inputs: DayInputs) -> Iterator[AnyHypothesis]:
    assert inputs.bonds
    starts, target = inputs.bonds.purchase_days, situation.target
    days = situation.replica.found.calculation.days
    # A spread is small, so the purchase may lie some rebalances before the first broken level.
    hidden = abs(target.gap) < 4 * target.rounding_error or not target.at
    since = situation.found.days[target.at - 1]
    for day in starts[(starts < target.day) & (hidden | (starts >= since))][-_PURCHASES_BACK:]:
        bought = inputs.bonds.held_on(days[np.searchsorted(days, day) + 1])
        prices = situation.replica.data(situation.before.change, day, day).tables["prices"]
        quotes = prices[prices["date"] == pd.Timestamp(day)].astype({"isin": str}).set_index("isin")
        paid = bought["base_price"] - quotes["bid"]
        paid = paid[paid > 1e-9].sort_values(ascending=False)
        if len(quotes) and (quotes["ask"] == quotes["bid"]).all():
            # Some spread fits any gap, so it is in doubt only where the break follows at once.
            fit, at_once = _missing_asks(day), target.at and day >= since
            yield (
                fit
                if at_once
                else replace(fit, prior=priors.OTHER_CONVENTION, prior_class="common")
            )
        if len(paid):
            yield FixedHypothesis(
                kind="bond",
                prior=priors.of_a_mishandling((target.day - day) / DAY),
                group=("asks", day),
                what=discrepancy("their-bid-for-ask", paid.index, day),
                change=_repricing(day, _at_bid),
            )


def _missing_asks(day: np.datetime64) -> FittedHypothesis:
    usual = 0.1

    def what(implied: Implied) -> Discrepancy:
        return discrepancy("our-missing-asks", (), day, 0.0, *implied.first)

    return FittedHypothesis(
        kind="bond",
        prior=priors.DOUBTFUL,
        prior_class="doubtful",
        choices=0,
        what=what,
        change=lambda spread: _repricing(day, lambda prices: {"ask": prices["bid"] + spread[0]}),
        start=np.zeros(1),
        scale=usual,
        density=lambda spread: 2 * priors.move_density(spread[:, 0], usual) * (spread[:, 0] > 0),
    )


def _quotes(situation: Situation, inputs: DayInputs) -> Iterator[FixedHypothesis]:
    bids, held, day = inputs.bids, inputs.held, situation.target.day
    by_isin = {each.name: each for each in bids}
    for isin in _closing_the_gap(inputs, held["ask"] - held["bid"]):
        if each := by_isin.get(isin):
            prior = priors.MISDATED_VALUE / len(bids)
            yield provider_value_hypothesis(
                each, each.at, 1, held["ask"][isin], "their-ask-for-bid", prior
            )
    yield FixedHypothesis(
        kind="bond",
        prior=priors.WHOLE_DAY_OF_PRICES / 5,
        what=discrepancy("their-ask-for-bid", days=day),
        change=_repricing(day, lambda prices: {"bid": prices["ask"]}),
    )
    countries: dict[str, list[Input]] = {}
    for each in bids:
        countries.setdefault(each.name[:2], []).append(each)
    groups: dict[tuple[str, ...], tuple[list[Input], int]] = {
        (name,): (group, len(countries)) for name, group in countries.items()
    }
    for which, (group, peers) in (groups | {(): (bids, 1)}).items():
        before = np.array([each.values[each.at - 1] for each in group])
        effect = sum(each.effect(bid) for each, bid in zip(group, before, strict=True))
        if len(group) > 1 and inputs.closes_the_gap(effect):
            yield FixedHypothesis(
                kind="bond",
                prior=priors.WHOLE_DAY_OF_PRICES / peers,
                what=discrepancy("their-stale-prices", which, day),
                change=changing_bids([each.name for each in group], as_days([day]), before[None]),
            )


def _adding_event(day: np.datetime64, isin: str, event: str, price: float = np.nan) -> Change:
    def edit(data: MarketData) -> MarketData:
        row = {"date": as_days([day]).astype("datetime64[s]"), "isin": isin, "event": event}
        terms = {"price": price, "fraction": np.nan, "mandatory": True, "new_isin": ""}
        events = [data.tables.get("events"), pd.DataFrame(row | terms)]
        return with_table(data, "events", pd.concat(events, ignore_index=True))

    return editing(edit, day)


def _unreported_events(situation: Situation, inputs: DayInputs) -> Iterator[AnyHypothesis]:
    held, day = inputs.held, situation.target.day
    # A redeemed bond's gap moves with the market, so its first day can look like a single one.
    together = stretch_of(situation.target, situation.before.breaks.listed)
    lasts = situation.target.kind == "lasting" or len(together) > 1
    if not (lasts or situation.is_newest):
        return  # an event would have moved the later levels too
    prior = priors.UNREPORTED_EVENT / len(held)
    # Many bonds fit the first level, and the later ones pick among them.
    most = 2 * _MOST_TRIED if lasts else _MOST_TRIED
    for isin in _closing_the_gap(inputs, -held["accrued"] * held["interest"], most):
        yield FixedHypothesis(
            kind="bond",
            prior=prior,
            prior_class="rare",
            choices=2,
            what=discrepancy("unreported-default", isin, day),
            change=_adding_event(day, isin, "flat"),
        )
    # A price return index may count the interest that is paid with a redemption.
    interest = held["accrued"] * (held["redemption_interest"].astype(float) - held["interest"])
    at_par = _closing_the_gap(inputs, _PAR - held["bid"] + interest, most)
    for isin in at_par:
        yield FixedHypothesis(
            kind="bond",
            prior=prior / 2,
            prior_class="rare",
            choices=2,
            group=("redemption", isin),
            what=discrepancy("unreported-redemption", isin, day, None, _PAR),
            change=_adding_event(day, isin, "redemption", _PAR),
        )
    if not lasts:
        return  # with a price to be estimated, any bond fits one level
    stopped = [each.name for each in inputs.bids if each.filled[each.at + 1 :].all()]
    stopped = stopped if len(stopped) <= _MOST_TRIED else []
    for isin in dict.fromkeys(stopped + at_par[: _MOST_TRIED // 2]):
        fit = _redemption(day, isin, held["bid"][isin], prior)
        yield replace(fit, prior=priors.MISHANDLED) if isin in stopped else fit


def _redemption(day: np.datetime64, isin: str, bid: float, prior: float) -> FittedHypothesis:
    def what(implied: Implied) -> Discrepancy:
        return discrepancy("unreported-redemption", isin, day, None, *implied.first)

    def density(prices: Floats) -> Floats:
        near = (priors.move_density(prices[:, 0] - each, _USUAL_PREMIUM) for each in (_PAR, bid))
        return np.asarray(sum(near) / 2)

    return FittedHypothesis(
        kind="bond",
        prior=prior,
        prior_class="rare",
        choices=2,
        group=("redemption", isin),
        what=what,
        change=lambda price: _adding_event(day, isin, "redemption", float(price[0])),
        start=np.array([bid]),
        starts_unchanged=False,
        scale=_USUAL_PREMIUM,
        density=density,
    )
