"""An event that changes a holding's value gets a warning, unless the market accounts for it."""

import datetime as dt

import numpy as np
import pytest

from tests.methodologies.bond_index.world import World, exactly, growth, noted

TICKERS = pytest.mark.parametrize("ticker", ["SOLGGDP", "SOLERPTR"])
DAY = "2021-02-10"
SIX = {"coupon": 6.0, "maturity": "2026-06-15"}


def jumps(world, ticker="SOLGGDP", **settings):
    found = noted(world.run(ticker, "2021-02-19", **settings), "event-changes-value")
    assert all(entry.warning for entry in found)
    return [(entry.subject, entry.facts["event"], entry.facts["change"]) for entry in found]


def funged(**tranche):
    world = World().bond("DE1", **SIX).bond("DE2", **SIX | tranche)
    return world.event(DAY, "DE2", "funge", new_isin="DE1")


@TICKERS
def test_a_tranche_that_accrues_from_its_own_issue(ticker):
    # It gains the parent's 211 days from 15 June to 12 January, on 100 and 28 days of its own.
    gain = 6 * 211 / 365 / (100 + 6 * 28 / 365)
    assert jumps(funged(issue_date="2021-01-12"), ticker) == [("DE2", "funge", exactly(gain))]
    assert not jumps(funged(issue_date="2021-01-12", accrual_start="2020-06-15"), ticker)


@TICKERS
def test_a_tranche_that_is_priced_below_its_parent(ticker):
    gain = 10 / (90 + 6 * 239 / 365)
    assert jumps(funged(bid=90), ticker) == [("DE2", "funge", exactly(gain))]


@pytest.mark.parametrize("last_priced", ["2021-02-02", "2021-02-09"])
def test_a_parent_may_have_moved_since_the_tranches_last_price(last_priced):
    after = str(np.datetime64(last_priced) + 1)
    assert not jumps(funged().quote("DE2", after, np.nan).quote("DE1", after, 104))


def test_a_tranches_own_price_may_close_the_gap_on_the_day():
    assert not jumps(funged(bid=90).quote("DE2", DAY, 100))


def maturing(bid):
    return World("DE1").bond("IT1", bid=bid, maturity=DAY)


@pytest.mark.parametrize(("bid", "warns"), [(30, True), (94.9, True), (95.1, False), (105.1, True)])
def test_a_repayment_at_par_far_from_the_last_bid(bid, warns):
    expected = [("IT1", "maturity", exactly(100 / bid - 1))] * warns
    assert jumps(maturing(bid), min_maturity_months=0) == expected


@pytest.mark.parametrize(("event", "day"), [("flat", "2021-02-03"), ("default", "2021-03-03")])
def test_a_repayment_of_a_bond_in_trouble(event, day):
    index = maturing(99).event(day, "IT1", event).run("SOLGGDP", min_maturity_months=0)
    (entry,) = noted(index, "repaid-in-trouble")
    assert entry.warning
    assert (str(entry.first), str(entry.last)) == (DAY, max(DAY, day))
    assert "enter a default" in entry.message


def test_a_default_on_the_day_of_maturity_keeps_the_bid():
    index = maturing(30).event(DAY, "IT1", "default").run("SOLGGDP", min_maturity_months=0)
    assert growth(index, DAY) == exactly(1)
    assert not [entry for entry in index.log if entry.warning]


def test_a_cure_brings_back_interest_that_the_price_must_give_up():
    world = World().bond("DE1", **SIX).event("2021-02-03", "DE1", "flat").event(DAY, "DE1", "cure")
    assert jumps(world) == [("DE1", "cure", exactly(6 * 239 / 365 / 100))]
    assert not jumps(world.quote("DE1", DAY, 96.1))


def test_a_payment_in_kind_far_above_its_coupon():
    world = World().bond("DE1", coupon=3.0, maturity="2026-02-10")
    ((_, event, change),) = jumps(world.event(DAY, "DE1", "pik", price=20))
    assert (event, change) == ("pik", pytest.approx(17 / 103, rel=1e-3))


@TICKERS
@pytest.mark.parametrize("lag", [0, 2])
@pytest.mark.parametrize("maturity", ["2026-02-10", "2026-02-15", "2026-06-15"])
def test_ordinary_events_on_a_volatile_day_raise_no_warning(ticker, lag, maturity):
    world = World()
    for isin in ("DE1", "DE2", "DE3", "DE4", "DE5"):
        world.bond(isin, coupon=9.0, maturity=maturity, spread=1, ex_dividend_days=6)
        world.quote(isin, DAY, 92)
    world.event(DAY, "DE2", "funge", new_isin="DE1").event(DAY, "DE3", "redemption", price=93)
    world.event(DAY, "DE4", "exchange", fraction=1, new_isin="DE1").event(DAY, "DE5", "default")
    assert not jumps(world, ticker, settlement_days=lag)


@pytest.mark.parametrize(("days", "replaces"), [(-14, False), (-13, True), (13, True), (14, False)])
def test_a_payment_in_kind_is_a_coupon_less_than_14_days_from_it(days, replaces):
    due = dt.date(2021, 3, 17)
    world = World().bond("DE1", coupon=3.0, maturity=due.replace(year=2026))
    index = world.event(due + dt.timedelta(days), "DE1", "pik", price=3).run("SOLGGDP")
    assert bool(noted(index, "in-kind-for-coupon")) == replaces


@pytest.mark.parametrize("kind", ["inflation-linked", "floating", "sinkable", "step-up"])
def test_an_admitted_bond_that_is_not_fixed_gets_one_warning(kind):
    world = World("DE1").bond("DE2", type=kind).bond("DE3", type="zero")
    (entry,) = noted(world.run("SOLGGDP", bond_types=["fixed", "zero", kind]), "valued-as-fixed")
    assert (entry.warning, entry.facts) == (True, {"type": kind, "isins": ("DE2",)})
    assert not noted(world.run("SOLGGDP"), "valued-as-fixed")


def test_a_linker_needs_its_ratio_in_an_index_that_reads_it():
    world = World("DE1").bond("DE2", type="inflation-linked").bond("DE3", type="inflation-linked")
    world.quote("DE2", "2021-01-04", inflation_ratio=1.2)
    index = world.run("SOLERPTR", bond_types=["fixed", "inflation-linked"])
    assert [entry.facts["isins"] for entry in noted(index, "valued-as-fixed")] == [("DE3",)]


def exchanged(**new):
    world = World("DE1", "DE2").bond("DE9", amount=1e6, bid=50, **new)
    return world.event(DAY, "DE1", "exchange", fraction=1, new_isin="DE9")


@TICKERS
@pytest.mark.parametrize(("spread", "warns"), [(2, False), (50, True)])
def test_an_exchange_at_an_ask_far_above_the_bid(ticker, spread, warns):
    index = exchanged(spread=spread).run(ticker, "2021-02-19")
    assert growth(index, "2021-02-11") == exactly(0.5 + 0.5 * 50 / (50 + spread))
    assert [each.subject for each in noted(index, "received-at-wide-spread")] == ["DE9"] * warns
    assert not noted(index, "received-at-old-price")


@TICKERS
def test_an_exchange_into_a_bond_without_that_days_price(ticker):
    world = exchanged().quote("DE9", "2021-02-04", np.nan).quote("DE9", "2021-02-11", 100)
    (entry,) = noted(world.run(ticker, "2021-02-19"), "received-at-old-price")
    assert (entry.warning, entry.facts["priced"]) == (True, dt.date(2021, 2, 3))
