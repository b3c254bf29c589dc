"""Splits a hedged fund index's moves into its funds, their hedges, funding and the fee."""

from collections import defaultdict

import numpy as np

from indexcore.arrays import Floats
from indexcore.formulas.volatility import lagged
from indexcore.inputs.model import KEPT
from indexcore.methodologies.common.attribution import (
    Attribution,
    Contribution,
    ExposureHistory,
    Source,
    attributed,
    carried_levels,
)
from indexcore.methodologies.fund_index.attribution import FEE, FUND, FUNDING, HEDGE, at_the_cap
from indexcore.methodologies.hedged_funds.calculation import HedgedFundsCalculation

RESTATEMENT = Source(
    "restatement", "Restatement", "shares that a restatement kept, valued at the corrected prices"
)
_DAYS_BY_START_RULE = 2  # whose exposure does not come from a target


def attribute(done: HedgedFundsCalculation) -> Attribution:
    rules, market, days = done.definition, done.market, done.days[1:]
    today, yesterday = slice(done.start + 1, None), slice(done.start, -1)
    assets = np.column_stack([market.hedged, done.cash_asset])
    weights = (done.units * assets / done.basket[:, None])[yesterday]
    returns = assets[today] / assets[yesterday] - 1
    own_returns = market.navs[today] / market.previous_navs[today] - 1
    before, invested = carried_levels(done)[:-1], done.realised[:-1]

    by_fund: dict[tuple[Source, str], Floats] = defaultdict(lambda: np.zeros(len(days)))
    for place, ids in enumerate(rules.funds_by_place()):
        holder, held = np.array(ids)[rules.period_of(days)], invested * weights[:, place]
        for fund in dict.fromkeys(ids):
            own = held * (holder == fund)
            by_fund[FUND, fund] += own * own_returns[:, place]
            if rules.components[place].currency != rules.currency:
                by_fund[HEDGE, fund] += own * (returns[:, place] - own_returns[:, place])
    contributions = [
        *(
            Contribution(source, by_fund[source, fund.id], fund.id, fund.name)
            for source in (FUND, HEDGE)
            for fund in rules.funds()
        ),
        Contribution(FUNDING, -invested * (1 - weights[:, -1]) * returns[:, -1]),
        Contribution(FEE, -before * rules.deductions(done.days)),
    ]
    if KEPT in done.data.tables:
        contributions.append(Contribution(RESTATEMENT, invested * (weights.sum(axis=1) - 1)))

    capped = at_the_cap(rules, lagged(done.risk.target, rules.exposure_lag + 1)[today], days)
    if not rules.is_anchored_after_the_start:
        capped[:_DAYS_BY_START_RULE] = False
    return attributed(
        done, contributions, ExposureHistory(invested / before, capped, done.growth[today])
    )
