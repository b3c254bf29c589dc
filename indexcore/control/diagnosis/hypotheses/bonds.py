"""Hypotheses of a bond index's coupons, events and asks, and of a whole day of its prices.

There are too many bonds to try each, so a bond is tried if its weight says that it could close the
gap.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from indexcore.arrays import DAY, as_days
from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.changes import Change, editing
from indexcore.control.diagnosis.discrepancy import Discrepancy, discrepancy
from indexcore.control.diagnosis.hypotheses.day_inputs import MOST_TRIED, DayInputs, changing_bids
from indexcore.control.diagnosis.hypothesis import (
    AnyHypothesis,
    FittedHypothesis,
    FixedHypothesis,
    Implied,
)
from indexcore.control.diagnosis.situation import Situation
from indexcore.methodologies.common.bond_edits import with_event, with_spread, without_event

_PAR = 100.0
_PURCHASES_BACK = 4
_EVENTS_BACK = pd.Timedelta(days=100)  # an event before a Selection Day shows after the rebalance


def hypotheses(situation: Situation, inputs: DayInputs) -> Iterator[AnyHypothesis]:
    if inputs.bids:
        for source in (_coupons, _reported_events, _purchases, _stale_prices, _unreported_events):
            yield from source(situation, inputs)


def _closing_the_gap(inputs: DayInputs, price_change: "pd.Series[float]") -> list[str]:
    effect = price_change * inputs.held["points"]
    miss = (effect - inputs.situation.target.gap).abs()
    # Many bonds fit the first level, and the later ones pick among them.
    most = MOST_TRIED * (1 if inputs.situation.is_newest else 2)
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


def _reported_events(situation: Situation, inputs: DayInputs) -> Iterator[FixedHypothesis]:
    if (events := inputs.data.tables.get("events")) is None:
        return
    day = pd.Timestamp(situation.day)
    recent = events[events["date"].between(day - _EVENTS_BACK, day)]
    newest = recent.sort_values("date", ascending=False)[: 2 * MOST_TRIED]
    for date, isin, event in zip(newest["date"], newest["isin"], newest["event"], strict=True):
        yield FixedHypothesis(
            kind="bond",
            prior=priors.aged(priors.MISHANDLED, (day - date).days),
            what=discrepancy("their-missed-event", isin, date.date(), event),
            change=editing(
                partial(without_event, day=date.date(), isin=isin, event=event), date.date()
            ),
        )


def _spread(day: np.datetime64, spread: float) -> Change:
    return editing(partial(with_spread, day=day, spread=spread), day, day)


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
        # Some spread fits any gap, so it is tried only where the break follows at once.
        if target.at and day >= since and len(quotes) and (quotes["ask"] == quotes["bid"]).all():
            yield _missing_asks(day)
        if len(paid):
            yield FixedHypothesis(
                kind="bond",
                prior=priors.aged(priors.MISHANDLED, (target.day - day) / DAY),
                group=("asks", day),
                what=discrepancy("their-bid-for-ask", paid.index, day),
                change=_spread(day, 0.0),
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
        change=lambda spread: _spread(day, spread[0]),
        start=np.zeros(1),
        scale=usual,
        density=lambda spread: 2 * priors.move_density(spread[:, 0], usual) * (spread[:, 0] > 0),
    )


def _stale_prices(situation: Situation, inputs: DayInputs) -> Iterator[FixedHypothesis]:
    """Yields the hypotheses that the provider kept the day before's prices, of a country or all."""
    day, countries = situation.target.day, sorted({each.name[:2] for each in inputs.bids})
    for country in [*countries, ""]:
        bids = [each for each in inputs.bids if each.name.startswith(country)]
        before = np.array([each.values[each.at - 1] for each in bids])
        effect = sum(each.effect(bid) for each, bid in zip(bids, before, strict=True))
        if len(bids) > 1 and inputs.closes_the_gap(effect):
            yield FixedHypothesis(
                kind="bond",
                prior=priors.WHOLE_DAY_OF_PRICES / (len(countries) if country else 1),
                what=discrepancy("their-stale-prices", country or (), day),
                change=changing_bids([each.name for each in bids], as_days([day]), before[None]),
            )


def _unreported_events(situation: Situation, inputs: DayInputs) -> Iterator[FixedHypothesis]:
    if situation.stands_alone and not situation.is_newest:
        return  # an event would have moved the later levels too
    held, day = inputs.held, situation.target.day
    # A price return index may count the interest that is paid with a redemption.
    interest = held["accrued"] * (held["redemption_interest"].astype(float) - held["interest"])
    for code, event, price, change in (
        ("unreported-default", "flat", np.nan, -held["accrued"] * held["interest"]),
        ("unreported-redemption", "redemption", _PAR, _PAR - held["bid"] + interest),
    ):
        for isin in _closing_the_gap(inputs, change):
            yield FixedHypothesis(
                kind="bond",
                prior=priors.UNREPORTED_EVENT / len(held),
                prior_class="rare",
                choices=2,
                what=discrepancy(code, isin, day, None, price),
                change=editing(
                    partial(with_event, day=day, isin=isin, event=event, price=price), day
                ),
            )
