"""Runs a bond methodology from its start or an anchor, one rebalancing period at a time."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from indexcore import progress
from indexcore.arrays import Dates, Floats, as_day
from indexcore.bonds.dates import numbered
from indexcore.bonds.departures import departures
from indexcore.errors import InputError
from indexcore.formulas.rounding import round_one
from indexcore.inputs.model import MarketData
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.bond_index.analytics import BesideTheLevels
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.data.data_log import Notes
from indexcore.methodologies.bond_index.data.lookups import number
from indexcore.methodologies.bond_index.data.market import BondQuotes
from indexcore.methodologies.bond_index.data.supplied_accrued import supplied_accrued_log
from indexcore.methodologies.bond_index.definition import BondDefinition
from indexcore.methodologies.bond_index.holdings.bond_days import bond_days
from indexcore.methodologies.bond_index.holdings.composition import compose
from indexcore.methodologies.bond_index.holdings.continuity import review_events
from indexcore.methodologies.bond_index.holdings.guards import guard
from indexcore.methodologies.bond_index.holdings.period import hold
from indexcore.methodologies.bond_index.holdings.positions import Held
from indexcore.methodologies.bond_index.holdings.rebuilding import rebuilt
from indexcore.methodologies.bond_index.method import Method, Totals
from indexcore.methodologies.bond_index.timeline import (
    amendments_log,
    covered,
    postponements_log,
    timeline,
)
from indexcore.methodologies.common.calculation import workings_expected

B = TypeVar("B", bound=BondDefinition)

NO_SUCH_COUPON = Notice(
    "missed-coupon-unmet",
    "ignored",
    "missed_coupons names no coupon that the index receives in these days.",
    warning=True,
)
ANCHOR_DIGITS = Notice(
    "anchor-digits-recovered",
    "assumed",
    "Its unrounded level is taken to be {level:.10g}, from a level of {rebalanced} at the last "
    "rebalance.",
)


@dataclass(frozen=True)
class Opening:
    """A day's level, and what was held going into the rebalance on or before that day."""

    day: dt.date
    level: float
    isin: list[str]  # ascending
    holding: Floats
    since: Dates


def run(
    methodology: Callable[[B, BondQuotes], Method[B]],
    definition: B,
    data: MarketData,
    end: dt.date | None,
    opening: Opening | None = None,
    like: BondQuotes | None = None,
) -> BondCalculation[B]:
    """`like` is an earlier run's market, whose look-ups are used again where they still hold."""
    if opening and end:  # the stored prices of a window need not reach its last day
        line, log = timeline(definition, as_day(opening.day), as_day(end)), list[LogEntry]()
    else:
        line, log = covered(definition, data, end)
    days, numbers = line.days, numbered(line.days)

    def method_from(first: int) -> Method[B]:
        return methodology(definition, BondQuotes(definition, data, first, int(numbers[-1]), like))

    progress.report("Arranging the bonds and their prices")
    if line.earlier and not opening:
        method, held, notes = rebuilt(method_from, line.earlier, line.rebalances[0])
    else:
        selected = min(each.selection_day for each in (*line.rebalances, line.upcoming))
        method, notes = method_from(selected), Notes()
        held = _held(method, opening) if opening else Held()
    market = method.market

    levels = np.full(len(days), opening.level if opening else definition.first_level, dtype=float)
    starts = np.searchsorted(numbers, [each.rebalance_day for each in line.rebalances])
    if line.lead:
        notes.unused = numbers[1 : line.lead]
    compositions, periods, totals = [], [], []
    analytics = BesideTheLevels(market) if workings_expected() else None
    for rebalance, first, last in zip(
        line.rebalances, starts, [*starts[1:], len(days) - 1], strict=True
    ):
        progress.report(f"Calculating {days[first].astype('datetime64[Y]')}")
        inception = first == 0 and not line.earlier
        at_ask = (definition.start_prices if inception else definition.entries_at) == "ask"
        compositions.append(compose(method, rebalance, held, notes))
        periods.append(hold(method, compositions[-1], numbers[first : last + 1], at_ask, notes))
        valued = bond_days(market, periods[-1], notes)
        guard(market, compositions[-1], valued)
        review_events(market, valued, notes)
        totals.append(method.totals(valued))
        _check(totals[-1].growth, days[first + 1 :])
        if analytics:
            analytics.add(valued)
        if first == 0 and line.lead and not (opening or method.REINVESTS_DAILY):
            definition = _with_exact_anchor(definition, totals[0].growth[: line.lead].prod(), notes)
            levels[line.lead] = definition.first_level
        known = max(first, line.lead)
        growth = totals[-1].growth[known - first :]
        levels[known + 1 : last + 1] = method.chain(levels[known], growth, known == first)
        held = periods[-1].closing()

    days = days[line.lead :]
    daily = Totals(
        *(np.concatenate([[np.nan], *each])[line.lead :] for each in zip(*totals, strict=True))
    )
    daily.growth[0] = np.nan
    unmet = (each for each in definition.missed_coupons if each not in notes.missed)
    log += [NO_SUCH_COUPON.about(each) for each in unmet]
    log += amendments_log(definition, line)
    log += postponements_log(definition, line)
    log += supplied_accrued_log(market, [(each.days, each.bonds) for each in periods])
    ever_held = np.flatnonzero(np.bincount(np.concatenate([each.bonds for each in periods])))
    log += departures(market.universe.terms, market.universe.isin, ever_held, days[0])
    return BondCalculation(
        definition=definition,
        data=data,
        end=end,
        days=days,
        unrounded=levels[line.lead :],
        log=(*log, *market.unpriced(days), *market.log(notes)),
        method=method,
        compositions=tuple(compositions),
        periods=tuple(periods),
        starts=np.maximum(starts - line.lead, 0),
        lead=line.lead,
        totals=daily,
        next_rebalance=line.upcoming,
        early_analytics=analytics.finish() if analytics else None,
    )


def _held(method: Method[BondDefinition], opening: Opening) -> Held:
    bonds = method.universe.positions(opening.isin)
    if (bonds < 0).any():
        raise InputError(
            f"The bonds table lacks {opening.isin[bonds.argmin()]}, which the index holds. Add "
            "its row."
        )
    return Held(bonds, opening.holding, numbered(opening.since))


def _with_exact_anchor(definition: B, growth: float, notes: Notes) -> B:
    """If a period grows from a rounded level, that level gives a published anchor's lost digits."""
    anchor, decimals = definition.anchor, definition.decimals
    if not (anchor and anchor.is_published and definition.carry == "rounded"):
        return definition
    rebalanced = round_one(anchor.level / growth, decimals)
    level = float(rebalanced * growth)
    if round_one(level, decimals) != anchor.level:
        return definition
    notes.add(ANCHOR_DIGITS, "Anchor", number(anchor.date), level=level, rebalanced=rebalanced)
    return definition.model_copy(update={"anchor": anchor.model_copy(update={"level": level})})


def _check(growth: Floats, days: Dates) -> None:
    if not (sound := np.isfinite(growth) & (growth > 0)).all():
        raise InputError(
            f"The index holds nothing of value on {days[np.argmin(sound)]}, for which the "
            "guideline has no rule. Check the prices and events, or end the history earlier."
        )
