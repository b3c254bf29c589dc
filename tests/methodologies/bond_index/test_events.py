"""Two bonds of one size: IT1 pays 3.65% (0.01 a day) and meets the event; IT2 stays at 100."""

import numpy as np
import pytest

from indexcore.errors import InputError
from tests.methodologies.bond_index.world import (
    START,
    World,
    exactly,
    growth,
    holdings,
    level,
    logged,
    reasons,
)

BOTH = pytest.mark.parametrize("ticker", ["SOLERPTR", "SOLGGDP"])
BEFORE, DAY, AFTER = "2021-02-09", "2021-02-10", "2021-02-11"  # accrued 0.39, 0.40 and 0.41
NEXT = {"SOLERPTR": "2021-04-30", "SOLGGDP": "2021-02-26"}
LATE = {"SOLERPTR": "2021-04-28", "SOLGGDP": "2021-02-24"}  # after the Selection Day


@pytest.fixture
def world():
    """With a third bond, unpriced at first, that a test can bring in as a country's second."""
    made = World().bond("IT1", coupon=3.65).bond("IT2", maturity="2027-01-01")
    return made.bond("IT3", maturity="2028-01-01", bid=np.nan)


@pytest.fixture
def pair():
    return World().bond("IT1", coupon=3.65).bond("IT2", maturity="2027-01-01")


def with_new_bond(pair, bid=80.0, spread=1.0, **terms):
    terms = {"issue_date": "2021-02-01", "maturity": "2029-01-01"} | terms
    return pair.bond("IT9", bid=bid, spread=spread, **terms).quote("IT9", AFTER, bid + 4)


@pytest.mark.parametrize(
    ("event", "details"),
    [("redemption", {}), ("tender", {"mandatory": True}), ("tender", {"fraction": 0.9})],
)
def test_proceeds_are_reinvested_daily_or_held_as_cash(world, event, details):
    world.event(DAY, "IT1", event, price=102.0, **details).quote("IT2", AFTER, 110.0)
    world.quote("IT1", DAY, np.nan).quote("IT3", "2021-02-12", 100.0)
    daily, monthly = world.run("SOLERPTR"), world.run("SOLGGDP")
    assert growth(daily, DAY) == exactly((102.40 + 100) / (100.39 + 100))
    assert growth(daily, AFTER) == exactly(1.1)
    assert level(monthly, AFTER) == exactly(1000 * (102.40 + 110) / (100.28 + 100))
    assert reasons(monthly, "2021-02-26")["IT1"] == "redeemed, exchanged or funged"
    assert not logged(monthly, "No price")


@pytest.mark.parametrize(
    ("settings", "paid", "said"),
    [({}, 102.40, "plus accrued"), ({"price_return_proceeds": "clean"}, 102, "without accrued")],
)
def test_price_return_counts_a_redemption(pair, settings, paid, said):
    index = pair.event(DAY, "IT1", "redemption", price=102.0).run(
        "SOLERP", "2021-03-01", **settings
    )
    assert growth(index, DAY) == exactly((paid + 100) / 200)
    assert logged(index, said)


def test_a_call_on_a_weekend_is_paid_on_monday_with_interest_to_its_own_date(pair):
    index = pair.event("2021-02-13", "IT1", "redemption", price=102.0).run("SOLGGDP")
    assert level(index, "2021-02-12") == exactly(1000 * 200.42 / 200.28)
    assert level(index, "2021-02-16") == exactly(1000 * 202.43 / 200.28)  # Monday is a US holiday


@BOTH
@pytest.mark.parametrize(
    ("event", "details"),
    [
        ("tender", {"price": 120.0, "fraction": 0.89}),
        ("tender", {"price": 120.0}),
        ("exchange", {"fraction": 0.89, "mandatory": True, "new_isin": "IT9"}),
        ("exchange", {"new_isin": "IT9"}),
    ],
)
def test_an_offer_below_the_threshold_changes_nothing(pair, ticker, event, details):
    index = with_new_bond(pair).event(DAY, "IT1", event, **details).run(ticker)
    assert growth(index, DAY) == exactly(200.40 / 200.39)
    assert growth(index, AFTER) == exactly(200.41 / 200.40)
    (entry,) = logged(index, "changes nothing")
    assert entry.warning == ("fraction" not in details)
    assert "IT1" in holdings(index, NEXT[ticker])


@BOTH
@pytest.mark.parametrize(
    ("event", "details"),
    [
        ("exchange", {"fraction": 0.9, "mandatory": True}),
        ("exchange", {"fraction": 0.95}),
        ("distressed-exchange", {"fraction": 0.3}),
    ],
)
def test_the_new_bond_takes_the_market_value_at_its_ask(pair, ticker, event, details):
    index = with_new_bond(pair).event(DAY, "IT1", event, new_isin="IT9", **details).run(ticker)
    assert growth(index, DAY) == exactly(200.40 / 200.39)
    assert growth(index, AFTER) == exactly((100.40 * 84 / 81 + 100) / 200.40)
    assert set(holdings(index, NEXT[ticker])) == {"IT2", "IT9"}


@BOTH
def test_an_exchange_into_a_held_bond_pays_the_ask_on_the_new_part_only(pair, ticker):
    pair.quote("IT2", DAY, spread=1.0).event(DAY, "IT1", "distressed-exchange", new_isin="IT2")
    index = pair.run(ticker, "2021-02-12")
    assert growth(index, AFTER) == exactly((100.40 * 100 / 101 + 100) / 200.40)
    assert list(index.workings()["bonds"][-3:]) == [2, 1, 1]


@BOTH
def test_flat_trading_stops_accrued_and_coupons(world, ticker):
    world.tables["bonds"][0]["maturity"] = "2026-02-12"
    world.quote("IT3", "2021-02-12", 100.0)
    index = world.event(DAY, "IT1", "flat").run(ticker)
    assert growth(index, DAY) == exactly(200 / (200 + 3.65 * 363 / 366))
    assert level(index, "2021-02-17") == exactly(level(index, DAY))
    assert reasons(index, NEXT[ticker])["IT1"] == "trading flat"


@BOTH
@pytest.mark.parametrize(("rule", "later"), [("latest", 30), ("frozen", 40)])
def test_a_defaulted_bond_stays_until_the_rebalance(pair, ticker, rule, later):
    pair.quote("IT1", DAY, 40.0).quote("IT1", AFTER, 30.0).quote("IT1", "2021-02-12", np.nan)
    pair.bond("IT9", issue_date="2021-02-01")
    index = pair.event(DAY, "IT1", "default").run(ticker, default_price=rule)
    assert growth(index, DAY) == exactly(140 / 200.39)
    assert level(index, NEXT[ticker]) / level(index, DAY) == exactly((later + 100) / 140)
    assert reasons(index, NEXT[ticker])["IT1"] == "in default"


@BOTH
def test_a_tranche_has_its_parents_price_from_the_funge(world, ticker):
    world.quote("IT3", "2021-02-12", 100.0).quote("IT2", AFTER, 110.0).quote("IT2", DAY, spread=1)
    index = world.event(DAY, "IT1", "funge", new_isin="IT2").run(ticker)
    assert growth(index, DAY) == exactly(200 / 200.39)
    assert growth(index, AFTER) == exactly(1.1)
    assert logged(index, "which has another coupon")[0].warning
    assert holdings(index, NEXT[ticker]) == exactly({"IT2": 2e10, "IT3": 1e10})


@BOTH
@pytest.mark.parametrize("day", [DAY, "late"])
def test_funge_of_an_outsider_raises_the_parent_at_the_rebalance(pair, ticker, day):
    pair.bond("IT9", amount=1e9).event(
        LATE[ticker] if day == "late" else day, "IT9", "funge", new_isin="IT2"
    )
    index = pair.run(ticker)
    assert growth(index, AFTER) == exactly(200.41 / 200.40)
    assert holdings(index, NEXT[ticker]) == exactly({"IT1": 1e10, "IT2": 1.1e10})


def test_a_parent_whose_amount_is_updated_is_not_raised_twice(pair):
    pair.bond("IT9", amount=1e9).event(DAY, "IT9", "funge", new_isin="IT2")
    pair.add("amounts", date=DAY, isin="IT2", amount=1.1e10)
    assert holdings(pair.run("SOLGGDP"), "2021-02-26")["IT2"] == exactly(1.1e10)


def test_funge_into_an_eligible_outsider_is_an_exchange(pair):
    with_new_bond(pair, bid=100.0, amount=5e9).event(DAY, "IT1", "funge", new_isin="IT9")
    daily, monthly = pair.run("SOLERPTR"), pair.run("SOLGGDP")
    assert growth(daily, AFTER) == exactly((104 + 100) / (101 + 100))  # the same nominal
    assert growth(monthly, AFTER) == exactly((100 * 104 / 101 + 100) / 200)
    assert holdings(daily, "2021-04-30")["IT9"] == exactly(1.5e10)


def test_funge_into_an_ineligible_outsider_is_a_deletion(pair):
    with_new_bond(pair, type="callable").event(DAY, "IT1", "funge", new_isin="IT9")
    pair.quote("IT1", BEFORE, 99.0).quote("IT1", DAY, np.nan).quote("IT2", AFTER, 110.0)
    daily, monthly = pair.run("SOLERPTR", AFTER), pair.run("SOLGGDP", AFTER)
    assert growth(daily, DAY) == exactly(199.40 / 199.39)
    assert growth(daily, AFTER) == exactly(1.1)
    assert level(monthly, AFTER) == exactly(1000 * (99.40 + 110) / 200.28)


@pytest.mark.parametrize(
    ("details", "cash"),
    [({"price": 2.0}, 2), ({"fraction": 0.02}, 0.02 * 100.40), ({}, 0)],
)
def test_payment_in_kind_is_cash_in_total_return_only(pair, details, cash):
    pair.event(DAY, "IT1", "pik", **details)
    assert growth(pair.run("SOLERPTR"), DAY) == exactly((200.40 + cash) / 200.39)
    assert level(pair.run("SOLGGDP"), AFTER) == exactly(1000 * (200.41 + cash) / 200.28)
    assert growth(pair.run("SOLERP"), DAY) == 1
    assert bool(logged(pair.run("SOLGGDP"), "on top of the cash coupons")) == bool(cash)


def test_payment_in_kind_on_a_coupon_day_is_not_counted_twice():
    world = World().bond("IT1", coupon=3.66, maturity="2026-02-10").bond("IT2")
    index = world.event(DAY, "IT1", "pik", price=3.0).run("SOLERPTR")
    assert growth(index, DAY) == exactly(203 / 203.65)


def ex_dividend(maturity):
    terms = {"ex_dividend_days": 7, "ex_dividend_basis": "calendar", "maturity": maturity}
    return World().bond("IT1", coupon=3.66, **terms).bond("IT2")


def test_a_held_bond_carries_its_coupon_through_the_ex_dividend_period():
    world = ex_dividend("2026-02-17")  # ex from the 10th
    daily, monthly = world.run("SOLERPTR"), world.run("SOLGGDP")
    assert growth(daily, DAY) == exactly((100 - 0.07 + 3.66 + 100) / 203.58)
    weight = 99.93 / 199.93  # without CPAdj
    assert growth(daily, AFTER) == exactly(1 + weight * (103.60 / 103.59 - 1))
    assert growth(daily, "2021-02-17") == exactly(1 + 99.99 / 199.99 * (103.66 / 103.65 - 1))
    assert level(monthly, AFTER) == exactly(1000 * 203.60 / 203.47)
    assert level(monthly, "2021-02-17") == exactly(1000 * 203.66 / 203.47)


@BOTH
def test_a_bond_that_enters_on_its_ex_date_gets_no_coupon(ticker):
    index = ex_dividend("2026-02-05").run(ticker)
    assert level(index, "2021-02-05") / level(index, START) == exactly(200 / 199.93)


def test_cpadj_survives_a_rebalance():
    index = ex_dividend("2026-03-02").run("SOLGGDP")
    base = 100 - 3.66 * 4 / 365 + 3.66 + 100
    assert level(index, "2021-03-02") / level(index, "2021-02-26") == exactly(203.66 / base)


def test_a_bond_redeemed_while_ex_dividend_still_pays_its_coupon():
    index = ex_dividend("2026-02-17").event(AFTER, "IT1", "redemption", price=100.0).run("SOLGGDP")
    assert level(index, "2021-02-18") == exactly(1000 * (100 - 0.06 + 3.66 + 100) / 203.47)


@BOTH
@pytest.mark.parametrize("event", ["redemption", "default"])
def test_a_selected_bond_that_goes_before_the_rebalance_is_dropped(pair, ticker, event):
    index = pair.event(LATE[ticker], "IT1", event, price=100.0).run(ticker)
    assert set(holdings(index, NEXT[ticker])) == {"IT2"}
    assert reasons(index, NEXT[ticker])["IT1"] == "removed by an event after the Selection Day"


def test_a_bond_that_goes_flat_after_the_selection_stays(pair):
    index = pair.event("2021-02-24", "IT1", "flat").run("SOLGGDP")
    assert "IT1" in holdings(index, "2021-02-26")
    assert growth(index, "2021-03-01") == 1


def test_an_exchange_after_the_selection_carries_into_the_next_composition(pair):
    with_new_bond(pair, issue_date="2021-02-22")
    index = pair.event("2021-02-24", "IT1", "distressed-exchange", new_isin="IT9").run("SOLGGDP")
    assert holdings(index, "2021-02-26") == exactly({"IT2": 1e10, "IT9": 1e10 * 100.54 / 85})
    assert growth(index, "2021-03-01") == exactly(1)  # the spread is not paid again


def test_a_bond_held_to_maturity_is_repaid_with_its_coupon():
    world = World().bond("IT1", coupon=3.66, maturity=DAY).bond("IT2").quote("IT1", DAY, np.nan)
    index = world.run("SOLGGDP", min_maturity_months=0)
    assert level(index, AFTER) == exactly(1000 * 203.66 / 203.54)


@pytest.mark.parametrize(
    ("event", "details", "message"),
    [
        ("redemption", {}, "redemption of IT1 on 2021-02-10 has no price"),
        ("exchange", {"mandatory": True, "new_isin": "IT2"}, "has no fraction"),
        ("exchange", {"fraction": 1.0}, "has no new_isin"),
        ("funge", {"new_isin": "IT7"}, "names IT7"),
        ("funge", {"new_isin": "IT1"}, "names IT1"),
        ("pik", {"price": 2.0, "fraction": 0.02}, "both a price and a fraction"),
        ("pik", {"price": 98.0}, "would pay 98"),
        (
            "distressed-exchange",
            {"new_isin": "IT3"},
            "holds IT3 on 2021-02-10, but it has no price",
        ),
    ],
)
def test_an_incomplete_event_is_refused(world, event, details, message):
    with pytest.raises(InputError, match=message):
        world.event(DAY, "IT1", event, **details).run("SOLGGDP")


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ((DAY, "IT1", "redemption"), "contradicts its redemption on the same day"),
        ((BEFORE, "IT9", "redemption"), "names IT9, which ends with its redemption on 2021-02-09"),
        ((DAY, "IT9", "distressed-exchange"), "names IT1, which ends with its distressed-exch"),
    ],
)
def test_events_that_contradict_each_other_are_refused(pair, other, message):
    with_new_bond(pair).event(DAY, "IT1", "distressed-exchange", new_isin="IT9")
    with pytest.raises(InputError, match=message):
        pair.event(*other, price=100.0, new_isin="IT1").run("SOLGGDP")


def test_a_price_far_from_the_bid_is_doubted(pair):
    index = pair.event(DAY, "IT1", "redemption", price=1.01).run("SOLGGDP")
    assert logged(index, "Check that 1.01 is the clean price")[0].warning


def test_a_new_bond_needs_terms_only_if_the_index_gets_it(pair):
    pair.bond("IT8", amount=1e6).bond("IT9", type="floating", coupon=np.nan)
    index = pair.event(DAY, "IT8", "distressed-exchange", new_isin="IT9").run("SOLGGDP")
    assert growth(index, AFTER) == exactly(200.41 / 200.40)
    with pytest.raises(InputError, match="IT9: coupon is missing"):
        pair.event(DAY, "IT1", "distressed-exchange", new_isin="IT9").run("SOLGGDP")


def test_a_partial_call_leaves_the_bond_in_with_the_amount_that_is_supplied(pair):
    index = pair.event(DAY, "IT1", "redemption", price=90.0, fraction=0.1).run("SOLGGDP")
    assert growth(index, DAY) == exactly(200.40 / 200.39)
    assert logged(index, "No amount is dated since the redemption of 10.00%")[0].warning
    index = pair.add("amounts", date=DAY, isin="IT1", amount=9e9).run("SOLGGDP")
    assert holdings(index, "2021-02-26")["IT1"] == exactly(9e9)
    assert not logged(index, "No amount")


@pytest.mark.parametrize("trouble", ["flat", "default"])
def test_a_cured_bond_accrues_and_is_eligible_again(pair, trouble):
    index = pair.event(BEFORE, "IT1", trouble).event(AFTER, "IT1", "cure").run("SOLGGDP")
    assert growth(index, AFTER) == exactly(200.41 / 200)
    assert "IT1" in holdings(index, "2021-02-26")


def test_a_new_bond_that_matures_is_repaid_and_not_selected(pair):
    with_new_bond(pair, bid=95.0, spread=0.0, maturity="2021-02-25", issue_date="2020-02-25")
    index = pair.event("2021-02-22", "IT1", "distressed-exchange", new_isin="IT9").run("SOLGGDP")
    assert level(index, "2021-03-01") == exactly(1000 * (100.52 * 100 / 99 + 100) / 200.28)


def test_a_late_funge_moves_no_gdp_weight(pair):
    pair.bond("DE1").bond("IT9", amount=1e9).event("2021-02-24", "IT9", "funge", new_isin="IT2")
    index = pair.quote("DE1", "2021-03-01", 110.0).run("SOLGGDP")
    held = holdings(index, "2021-02-26")
    assert held["IT2"] / held["IT1"] == exactly(1.1)
    assert held["DE1"] == exactly(held["IT1"] * 1.0048 + held["IT2"])


def test_the_countries_table_gives_the_weights_that_a_late_event_leaves():
    world = World("DE1", "IT1", "IT2").event("2021-02-24", "IT2", "redemption", price=100.0)
    table = world.run("SOLGGDP").tables()["countries"]()
    table = table[table["rebalance_day"] == "2021-02-26"]
    assert list(table["target_weight"]) == exactly([1 / 2, 1 / 2])
    assert list(table["weight"]) == exactly([2 / 3, 1 / 3])
    assert list(table["bonds"]) == [1, 1]


def test_a_late_row_for_a_coupon_in_kind_replaces_that_coupon():
    world = World().bond("IT1", coupon=3.66, maturity=f"2026{BEFORE[4:]}").bond("IT2")
    index = world.event(DAY, "IT1", "pik", price=3.0).run("SOLGGDP")
    assert level(index, DAY) == exactly(1000 * (203 + 3.66 / 365) / 203.55)


def test_a_bond_bought_ex_dividend_gets_no_payment_in_kind_and_no_interest_of_a_call():
    base = 100 - 0.07 + 100
    in_kind = ex_dividend("2026-02-05").event("2021-02-05", "IT1", "pik", price=3.0)
    assert level(in_kind.run("SOLGGDP"), "2021-02-05") == exactly(1000 * 200 / base)
    called = ex_dividend("2026-02-05").event("2021-02-02", "IT1", "redemption", price=100.0)
    assert level(called.run("SOLGGDP"), "2021-02-05") == exactly(1000 * 200 / base)


def test_the_price_return_gets_the_whole_interest_of_a_call_while_ex_dividend():
    world = ex_dividend("2026-02-17").event(AFTER, "IT1", "redemption", price=100.0)
    assert growth(world.run("SOLERP", AFTER), AFTER) == exactly(203.60 / 200)


@pytest.mark.parametrize("due", ["02-01", "02-10"])
@pytest.mark.parametrize(("ours", "vendors"), [(0, 2), (2, 0)])
def test_a_supplied_accrued_decides_who_gets_the_coupon(due, ours, vendors):
    world = World().bond("IT1", coupon=3.66, maturity=f"2026-{due}")
    expected = world.run("SOLGGDP", "2021-02-12", settlement_days=vendors)
    days = np.busday_offset(world.days.to_numpy("M8[D]"), vendors) - np.datetime64(f"2021-{due}")
    since = days.astype(int)
    world.prices["IT1"]["accrued"] = np.where(since < 0, 3.66 + since / 100, 3.66 * since / 365)
    index = world.run("SOLGGDP", "2021-02-10", settlement_days=ours)
    assert index.unrounded == pytest.approx(expected.unrounded[: len(index.days)], rel=1e-13)
    assert logged(index, f"fits settlement on T+{vendors}")[0].warning
    assert not logged(world.run("SOLGGDP", settlement_days=vendors), "fits settlement")


def test_too_few_countries_are_a_warning(pair):
    assert logged(pair.run("SOLERP"), "only 1 of the 6 countries")[0].warning
    assert not logged(pair.run("SOLERP", countries=1), "countries")


def test_an_index_with_nothing_left_is_refused(pair):
    pair.event(DAY, "IT1", "redemption", price=100.0).event(DAY, "IT2", "redemption", price=100.0)
    with pytest.raises(InputError, match="nothing of value on 2021-02-11"):
        pair.run("SOLERPTR", "2021-03-01")


@pytest.mark.parametrize("dated", [BEFORE, DAY, AFTER])
def test_a_missed_coupon_that_is_paid_in_kind_pays_nothing(dated):
    world = World().bond("IT1", coupon=3.66, maturity=f"2026{DAY[4:]}").bond("IT2")
    index = world.event(dated, "IT1", "pik", price=1.5).run(
        "SOLGGDP", missed_coupons=[f"IT1:{DAY}"]
    )
    assert level(index, AFTER) == exactly(1000 * (200 + 3.66 / 365) / 203.54)


@BOTH
@pytest.mark.parametrize("day", ["2021-01-25", START, "2021-02-13", "2021-04-22", "2021-04-28"])
def test_a_bond_in_two_tranches_that_funge_gives_the_levels_of_one_bond(ticker, day):
    """So the tranche follows its parent's price, and no rebalance buys it again at the ask."""

    def with_parent(amount):
        made = World().bond("IT1", amount, spread=0.5, coupon=3.65).bond("IT2", spread=0.5)
        return made.bond("IT3", maturity="2028-01-01").quote("IT1", "2021-04-29", 97.0)

    split = with_parent(6e9).bond("IT9", 4e9, spread=0.5, coupon=3.65)
    split.event(day, "IT9", "funge", new_isin="IT1")
    whole = with_parent(1e10).run(ticker)
    assert split.run(ticker).unrounded == pytest.approx(whole.unrounded, rel=1e-12)
