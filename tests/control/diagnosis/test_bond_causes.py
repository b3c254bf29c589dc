"""Faults of known size are planted in the simulated bond universe."""

import re

import numpy as np
import pandas as pd
import pytest

import indexcore
from benchmarks import faults, scoring
from benchmarks.scenes import Fault, Morning, Side, scene
from indexcore.control.diagnosis.hypotheses import whole_history

DAY = pd.Timestamp("2011-01-18")


def morning(clean, later=0, levels=5, anchored=False, day=DAY):
    return Morning(clean.days[clean.days.get_loc(day) + later], levels, anchored)


def table(name, edit):
    return Side(lambda data: {**data, name: edit(data[name])})


def largest(clean, by="weight"):
    held = clean.detail[clean.detail["date"] == DAY]
    return held.loc[(held["weight"] * held[by]).idxmax(), "isin"]


@pytest.mark.parametrize("later", [1, 3])
@pytest.mark.parametrize(("ticker", "country"), [("SOLERPTR", "IT"), ("SOLGGDP", "JP")])
def test_late_prices_lead_and_are_not_taken_for_an_event(ticker, country, later):
    clean = scene(ticker)
    late = table(
        "prices", lambda p: p[(p["date"] != DAY) | ~p["isin"].astype(str).str.startswith(country)]
    )
    causes = clean.checked([Fault(DAY, (), ours=late)], morning(clean, later, anchored=True)).causes
    assert re.match(rf"Missing prices of \d held bonds on 2011-01-18 .*\({country}", causes[0].what)
    # Some estimate fits any one level, and the later levels do not depend on that day's prices.
    assert not causes[0].explains
    assert causes[1].what.startswith("The official level of 2011-01-18")
    assert not any(re.search("default|redemption", each.summary) for each in causes)


def test_a_wrong_newest_level_gives_the_bid_that_each_bond_would_need():
    clean = scene("SOLGGDP")
    [cause] = clean.checked([Fault(DAY, (), level_error=-1.5)], morning(clean)).causes
    assert cause.what.startswith("The official level of 2011-01-18")
    assert "redemption" not in cause.summary
    needed = {each.input: each.needed for each in cause.needed}
    held = clean.detail[(clean.detail["date"] == DAY) & (clean.detail["price"] > 0)]
    assert set(held["isin"]) | {"EURUSD"} <= set(needed)

    official, isin = clean.result.levels["level"][DAY] - 1.5, largest(clean)
    prices, rates = clean.data["prices"].copy(), clean.data["fx"].copy()
    prices.loc[(prices["date"] == DAY) & (prices["isin"] == isin), ["bid", "ask"]] = needed[isin]
    rates.loc[rates["date"] == DAY, "EURUSD"] = needed["EURUSD"]
    for changed in ({"prices": prices}, {"fx": rates}):
        levels = indexcore.calculate("SOLGGDP", clean.data | changed, end=DAY).levels
        assert levels["level_unrounded"].iloc[-1] == pytest.approx(official, abs=1e-3)


def test_an_isolated_level_is_never_explained_as_any_price_would_do():
    clean = scene("SOLERP")
    [cause] = clean.checked([Fault(DAY, (), level_error=0.27)], morning(clean, 3)).causes
    assert (scoring.is_open_answer(cause), cause.explains) == (True, False)


@pytest.mark.parametrize("event", ["flat", "redemption"])
def test_an_event_that_nobody_reported_leads_only_once_later_levels_bear_it_out(event):
    clean = scene("SOLGGDP")
    isin = largest(clean, "accrued")
    row = pd.DataFrame([{"date": DAY, "isin": isin, "event": event, "price": 100.0}])
    fault = Fault(DAY, (), theirs=table("events", lambda events: pd.concat([events, row])))
    early, later = (clean.checked([fault], morning(clean, n, 20)).causes[0] for n in (0, 15))
    assert scoring.is_open_answer(early)
    assert re.search(f"{event}.* of {isin} on 2011-01-18 that the data lack", later.what)


@pytest.mark.parametrize(
    "kind",
    ["a missed coupon", "a missed event", "a revised value", "our mistyped value"],
)
def test_the_planted_fault_leads(kind):
    clean, random = scene("SOLGGDP"), np.random.default_rng(3)
    for _ in range(30):
        fault = faults.PLANTERS[kind](clean, random, DAY)
        last = clean.days[clean.days >= fault.day][:4][-1]
        ours = clean.official([Fault(DAY, (), theirs=fault.ours)])
        # Many different faults can move a last digit a little, so such a one cannot be told.
        if (clean.official([fault]) - ours)[:last][-20:].abs().max() > 0.035:
            causes = clean.checked([fault], Morning(last, 20)).causes
            assert scoring.leads(clean, causes, [fault]), causes
            assert not scoring.is_open_answer(causes[0])
            return
    pytest.fail("No draw moved the level enough.")


def test_a_cap_that_changed_at_a_rebalance_is_found():
    clean, first = scene("SOLERPTR"), pd.Timestamp("2010-11-01")
    fault = Fault(first, (), theirs=Side(settings={"country_cap@2010-11-01": "25%"}))
    cause = clean.checked([fault], morning(clean, 40, 60, day=first)).causes[0]
    assert cause.what.startswith("country_cap = 25% from 2010-11-01 on")


def test_a_purchase_at_the_bid_is_found():
    clean = scene("SOLERPTR")
    bought = pd.Timestamp("2011-01-31")
    at_bid = table("prices", lambda p: p.assign(ask=p["ask"].mask(p["date"] == bought, p["bid"])))
    fault = Fault(bought, (), theirs=at_bid)
    cause = clean.checked([fault], morning(clean, 15, 20, day=bought)).causes[0]
    assert cause.what.startswith("The bid in place of the ask for the bonds bought on 2011-01-31")


@pytest.mark.parametrize(("name", "column"), [("amounts", "amount"), ("bonds", "coupon")])
def test_a_revised_row_of_a_table_leads(name, column):
    clean = scene("SOLGGDP")
    isin = largest(clean)
    doubled = table(
        name, lambda t: t.assign(**{column: t[column].mask(t["isin"] == isin, t[column] * 2)})
    )
    fault = Fault(DAY, (), ours=doubled, has_earlier_inputs=True)
    cause = clean.checked([fault], morning(clean)).causes[0]
    assert re.search(f"revis.*{column} of {isin}", cause.what)
    assert (cause.code, cause.subject, cause.ours) == ("revised-input", isin, 2 * cause.theirs)


def test_trials_that_a_large_history_cannot_afford_are_counted(monkeypatch):
    monkeypatch.setattr(whole_history, "_BUDGET", 1)
    clean = scene("SOLGGDP")
    fault = Fault(DAY, (), theirs=Side(settings={"start_prices": "bid"}))
    assert "too large to try" in clean.checked([fault], morning(clean)).remark


def unreported(day, isin, event):
    row = pd.DataFrame([{"date": day, "isin": isin, "event": event, "price": 100.0}])
    return Fault(day, (), theirs=table("events", lambda events: pd.concat([events, row])))


@pytest.mark.parametrize(
    ("ticker", "isin", "day"),
    [
        ("SOLERP", "BESIM0001177", "2010-07-19"),  # the price return counts its interest
        ("SOLGGDP", "JPSIM0000897", "2011-02-02"),  # near par, so the gap moves with the market
    ],
)
def test_a_redemption_that_nobody_reported_is_found_from_four_levels(ticker, isin, day):
    clean, first = scene(ticker, 2027), pd.Timestamp(day)
    fault = unreported(first, isin, "redemption")
    cause = clean.checked([fault], morning(clean, 3, day=first)).causes[0]
    assert cause.what.startswith(f"A redemption of {isin} on {day} that the data lack")


def test_an_event_is_named_but_does_not_lead_while_the_levels_are_too_few():
    clean, day = scene("SOLERPTR", 2027), pd.Timestamp("2011-04-15")
    fault, named = unreported(day, "ESSIM0001130", "flat"), "default event of ESSIM0001130"
    [cause] = clean.checked([fault], morning(clean, day=day)).causes
    assert scoring.is_open_answer(cause)
    assert named in cause.summary

    findings = clean.checked([fault], morning(clean, 1, day=day))
    assert findings.causes[0].what == "The cause of the gap from 2011-04-15 on"
    assert named in findings.causes[1].what
    assert not any(each.explains for each in findings.causes)
    assert not findings.remark


def test_a_bid_that_repeats_by_chance_does_not_come_before_a_missed_event():
    clean, day = scene("SOLGGDP", 2027), pd.Timestamp("2011-04-05")
    fault = Fault(day, (), theirs=table("events", lambda events: events[events["date"] != day]))
    cause = clean.checked([fault], morning(clean, 0, 1, anchored=True, day=day)).causes[0]
    assert scoring.is_open_answer(cause)
    assert "missed tender of ESSIM0001221" in cause.summary


def test_a_revised_bid_does_not_tie_with_an_estimate_of_itself():
    clean = scene("SOLERP")
    isin = largest(clean)

    def revised(prices):
        more = 3.0 * ((prices["date"] == DAY) & (prices["isin"] == isin))
        return prices.assign(bid=prices["bid"] + more, ask=prices["ask"] + more)

    fault = Fault(DAY, (), ours=table("prices", revised), has_earlier_inputs=True)
    [cause] = clean.checked([fault], morning(clean, 3)).causes
    assert re.search(f"revis.*bid of {isin}", cause.what)
    assert cause.explains


def bid(day, isin, value):
    """A side on which one bond has another bid and ask on one day."""

    def edit(prices):
        row = (prices["date"] == day) & (prices["isin"] == isin)
        moved = (value - prices["bid"]) * row
        return prices.assign(bid=prices["bid"] + moved, ask=prices["ask"] + moved)

    return table("prices", edit)


def twice_the_amount(isin):
    return table("amounts", lambda t: t.assign(amount=t["amount"] * (1 + (t["isin"] == isin))))


def first_cause(clean, newest, levels, anchored=False, **sides):
    last = pd.Timestamp(newest)
    return clean.checked([Fault(last, (), **sides)], Morning(last, levels, anchored)).causes[0]


def test_prices_that_we_carried_over_a_market_holiday_are_not_blamed():
    theirs = bid("2011-02-11", "USSIM0001110", 95.688)  # on Japan's National Foundation Day
    cause = first_cause(scene("SOLGGDP", 3), "2011-02-28", 20, theirs=theirs)
    assert (scoring.is_open_answer(cause), cause.explains) == (True, False)
    needed = next(each for each in cause.needed if each.input == "USSIM0001110")
    assert abs(needed.needed - 95.688) <= needed.give_or_take


def test_nor_are_those_prices_awaited_or_blamed_for_a_last_digit():
    clean, day = scene("SOLGGDP", 2), pd.Timestamp("2011-02-11")
    [cause] = clean.checked([Fault(day, (), level_error=0.01)], Morning(day, 1)).causes
    assert scoring.is_open_answer(cause)


def test_a_bid_that_stood_still_with_its_countrys_curve_is_not_called_stale():
    theirs = bid("2010-07-14", "IESIM0001206", 105.235)
    cause = first_cause(scene("SOLERP", 1), "2010-07-14", 1, anchored=True, theirs=theirs)
    assert scoring.is_open_answer(cause)
    assert "in the data" not in cause.summary


def test_a_small_slip_in_our_bid_is_found_as_it_leaves_its_countrys_curve():
    ours = bid("2010-09-16", "ATSIM0000013", 98.3755)  # the true bid is 99.003
    cause = first_cause(scene("SOLERPTR", 3), "2010-09-17", 5, ours=ours)
    assert cause.what.startswith("A wrong bid of ATSIM0000013 on 2010-09-16 in the data")


def test_the_providers_wrong_bid_on_a_rebalance_day_is_not_put_down_to_something_else():
    theirs = bid("2010-04-30", "ITSIM0000594", 63.3487)
    cause = first_cause(scene("SOLERP", 3), "2010-05-12", 20, theirs=theirs)
    assert (cause.code, cause.since) == ("unknown", "2010-04-30")


def test_the_range_that_is_given_for_a_cap_holds_the_true_one():
    theirs = Side(settings={"country_cap": "24%"})
    cause = first_cause(scene("SOLERP", 48611), "2010-08-27", 5, anchored=True, theirs=theirs)
    assert 20 < float(re.match(r"country_cap = ([\d.]+)% or more", cause.what)[1]) <= 24


def test_the_range_spans_caps_that_fit_although_some_between_them_do_not():
    theirs = Side(settings={"country_cap": "24%"})  # 24.5% does not fit, and 26% does again
    cause = first_cause(scene("SOLERPTR", 7), "2010-05-27", 5, theirs=theirs)
    assert 20 < float(re.match(r"country_cap = ([\d.]+)% or more", cause.what)[1]) <= 24


def test_a_drift_of_last_digits_is_not_explained_by_an_event_that_happens_to_fit():
    clean, last = scene("SOLGGDP", 3), pd.Timestamp("2011-02-04")
    fault = Fault(last, (), theirs=twice_the_amount("PTSIM0000615"))
    causes = clean.checked([fault], Morning(last, 20)).causes
    assert causes
    assert not any(each.explains for each in causes)


def test_an_event_does_not_explain_a_gap_that_creeps_in():
    theirs = twice_the_amount("IESIM0000505")
    cause = first_cause(scene("SOLERPTR", 8), "2011-01-05", 20, anchored=True, theirs=theirs)
    assert not cause.explains
