"""Faults of known size are planted in simulated data. `benchmarks.diagnosis` measures many."""

import json
import re

import pandas as pd
import pytest

import indexcore
from benchmarks.scenes import scene
from indexcore.control.diagnosis import diagnose
from indexcore.control.findings import Cause
from indexcore.control.reconcile import reconcile
from indexcore.inputs.loading import load
from indexcore.inputs.model import Series
from indexcore.methodologies import catalogue

FUND = "LU0141799501"  # in both fund baskets
PRICE = {"SFIFOC": FUND, "SOBGFDVT": FUND, "SOLGPB12": "GROWTH_BASKET"}


def inputs(ticker):
    return scene(ticker).data["fx"].set_index("date").copy()


def simulated(ticker, seed, last):
    return scene(ticker, seed).data["fx"].set_index("date")[:last].copy()


def levels(ticker, data=None, **settings):
    data = inputs(ticker) if data is None else data
    return indexcore.calculate(ticker, data, settings=settings).levels["level"].copy()


def busy_day(ticker, back=10):
    """The day of the price's largest move, among some that lie at least `back` days back."""
    days = scene(ticker).days[-back - 8 : len(scene(ticker).days) - back]
    return inputs(ticker)[PRICE[ticker]].dropna().diff().abs()[days].idxmax()


def stale(ticker, day):
    data, name = inputs(ticker), PRICE[ticker]
    data.loc[day, name] = data[name].dropna().shift()[day]
    return data


def check(ticker, data, official, anchored=False):
    return indexcore.check(ticker, data, official, anchor=official.index[0] if anchored else None)


@pytest.mark.parametrize("anchored", [False, True])
@pytest.mark.parametrize("ticker", PRICE)
def test_our_stale_price_is_explained_with_its_true_value(ticker, anchored):
    day, name = busy_day(ticker), PRICE[ticker]
    [cause] = check(ticker, stale(ticker, day), levels(ticker)[-25:], anchored).causes
    assert cause.what.startswith(f"A stale {name} on {day:%Y-%m-%d} in the data")
    assert (cause.code, cause.subject, cause.since) == ("our-stale-value", name, f"{day:%Y-%m-%d}")
    assert cause.ours == stale(ticker, day)[name][day]
    assert (cause.explains, cause.removes, cause.date) == (True, 1.0, f"{day:%Y-%m-%d}")
    assert cause.theirs == pytest.approx(inputs(ticker)[name][day], rel=5e-4)


def test_on_the_newest_day_our_stale_price_leads_but_does_not_explain():
    day = busy_day("SFIFOC")
    first, second = check("SFIFOC", stale("SFIFOC", day)[:day], levels("SFIFOC")[:day][-5:]).causes
    assert first.what.startswith(f"A stale {FUND}")
    assert first.headline.endswith("cannot prove it.")
    assert first.summary.startswith(f"{first.headline} Look up the true value")
    assert second.what.startswith("The official level")
    assert not (first.explains)
    assert not (second.explains)


@pytest.mark.parametrize(("count", "anchored"), [(1, False), (2, True), (5, False), (20, True)])
@pytest.mark.parametrize("ticker", PRICE)
def test_a_wrong_newest_level_gives_the_value_that_each_price_would_need(ticker, count, anchored):
    official = levels(ticker)[-count:]
    official.iloc[-1] += 0.37
    found = check(ticker, inputs(ticker), official, anchored)
    [cause] = found.causes
    assert re.match(r"The official level of .* or one of that day's inputs is wrong", cause.summary)
    assert "wait for the next level" in cause.summary
    assert "explains" not in str(found)
    assert "implied exposure" not in str(found)
    needed = next(each for each in cause.needed if each.input == PRICE[ticker])
    assert needed.input in cause.summary
    data = inputs(ticker)
    data.loc[needed.date, needed.input] = needed.needed
    assert levels(ticker, data).iloc[-1] == pytest.approx(official.iloc[-1], abs=0.011)


def test_a_value_that_is_far_off_is_needed_exactly_although_navs_are_rounded():
    day, theirs = scene("SOBGFDVT").days[-1], inputs("SOBGFDVT")
    theirs.loc[day, FUND] = round(theirs[FUND][day] * 1.3, 4)
    [cause] = check("SOBGFDVT", inputs("SOBGFDVT"), levels("SOBGFDVT", theirs)[-3:]).causes
    needed = next(each for each in cause.needed if each.input == FUND)
    assert abs(needed.needed - theirs[FUND][day]) <= needed.give_or_take


def test_a_large_error_of_the_provider_is_traced_to_its_fund_through_the_later_levels():
    day, theirs = busy_day("SFIFOC"), inputs("SFIFOC")
    theirs.loc[day, FUND] *= 1.05
    [cause] = check("SFIFOC", inputs("SFIFOC"), levels("SFIFOC", theirs)[-25:]).causes
    assert cause.what.startswith(f"Another value of {FUND} on {day:%Y-%m-%d}")
    assert cause.theirs == pytest.approx(theirs[FUND][day], rel=1e-4)


def test_a_small_error_of_the_provider_is_not_pinned_on_one_of_several_funds():
    day, theirs = busy_day("SFIFOC"), inputs("SFIFOC")
    theirs.loc[day, FUND] *= 1.001
    [cause] = check("SFIFOC", inputs("SFIFOC"), levels("SFIFOC", theirs)[-25:]).causes
    needed = next(each for each in cause.needed if each.input == FUND)
    assert not cause.explains
    assert abs(needed.needed - theirs[FUND][day]) <= needed.give_or_take


@pytest.mark.parametrize("factor", [1.03, 0.1])
def test_our_mistyped_price_is_found_with_its_true_value(factor):
    day, ours = busy_day("SFIFOC"), inputs("SFIFOC")
    ours.loc[day, FUND] *= factor
    [cause] = check("SFIFOC", ours, levels("SFIFOC")[-25:]).causes
    assert cause.what.startswith(f"A wrong {FUND} on {day:%Y-%m-%d} in the data")
    assert cause.theirs == pytest.approx(inputs("SFIFOC")[FUND][day], rel=5e-4)


def test_separate_breaks_have_their_own_causes_and_the_newest_comes_first():
    day, official = busy_day("SFIFOC"), levels("SFIFOC")[-80:]
    official.iloc[10] += 0.3
    official.iloc[-1] -= 0.5
    causes = check("SFIFOC", stale("SFIFOC", day), official).causes
    assert [pd.Timestamp(each.date) for each in causes] == [
        official.index[-1],
        day,
        official.index[10],
    ]
    starts = ("The official level", f"A stale {FUND}", "An isolated wrong official level")
    assert all(map(str.startswith, (each.what for each in causes), starts))
    assert [each.explains for each in causes] == [False, True, True]


def test_a_wrong_level_at_the_anchor_is_named():
    official = levels("SOLGPB12")[-10:]
    true = official.iloc[0]
    official.iloc[0] += 2.13
    cause = check("SOLGPB12", inputs("SOLGPB12"), official, anchored=True).causes[0]
    assert cause.what.startswith(f"The official level of {official.index[0]:%Y-%m-%d} (the anchor)")
    assert cause.ours == pytest.approx(true, abs=0.011)


def test_a_missing_price_is_found_with_its_true_value():
    day, ours = busy_day("SFIFOC"), inputs("SFIFOC")
    ours.loc[day, FUND] = None
    [cause] = check("SFIFOC", ours, levels("SFIFOC")[-25:]).causes
    assert cause.what.startswith(f"A missing {FUND} on {day:%Y-%m-%d}")
    assert cause.theirs == pytest.approx(inputs("SFIFOC")[FUND][day], rel=5e-4)


def test_a_holiday_that_nobody_reported_never_leads_on_one_number():
    day = busy_day("SOLGPB12")
    official = levels("SOLGPB12", extra_holidays=[day.date()])[-30:]
    after = official[day:].index[0]
    alone = check("SOLGPB12", inputs("SOLGPB12")[:after], official[after:after]).causes[0]
    assert alone.what.startswith("The official level")

    repeated = levels("SOLGPB12")[:day][-5:]
    repeated.iloc[-1] = repeated.iloc[-2]
    stale_level = check("SOLGPB12", inputs("SOLGPB12")[:day], repeated).causes[0]
    assert stale_level.what.startswith("The official level")


def test_a_holiday_leads_if_the_official_file_also_lacks_the_day():
    day = busy_day("SOLGPB12")
    official = levels("SOLGPB12", extra_holidays=[day.date()])[-30:]
    after = official[day:].index[0]
    early, second = check("SOLGPB12", inputs("SOLGPB12")[:after], official[:after]).causes
    later = check("SOLGPB12", inputs("SOLGPB12"), official).causes[0]
    assert early.what == later.what
    assert later.what.startswith(f"A holiday on {day:%Y-%m-%d} on the official side")
    assert not early.explains
    assert second.what.startswith("The official level")


def test_a_file_that_lacks_many_days_says_nothing_for_a_holiday():
    day = busy_day("SOLGPB12")
    official = levels("SOLGPB12", extra_holidays=[day.date()])
    after = official[day:].index[0]
    weekly = official[:after][::-5][:4].sort_index()
    cause = check("SOLGPB12", inputs("SOLGPB12")[:after], weekly).causes[0]
    assert cause.what.startswith("The official level")


def test_a_day_left_out_of_the_official_file_is_no_holiday_if_the_next_level_is_just_wrong():
    official = levels("SOLGPB12")[: busy_day("SOLGPB12")][-6:]
    official = official.drop(official.index[-2])
    official.iloc[-1] += 0.37
    causes = check("SOLGPB12", inputs("SOLGPB12")[: official.index[-1]], official).causes
    assert causes[0].what.startswith("The official level")
    assert not any("holiday" in each.summary for each in causes)


@pytest.mark.parametrize(
    ("ticker", "name", "value"),
    [
        ("SOBGFDVT", "fee", "1.25%"),
        ("SFIFOC", "vol_target", "4%"),
        ("SOLGPB12", "max_leverage", "60%"),
    ],
)
def test_another_number_is_implied(ticker, name, value):
    [cause] = check(ticker, inputs(ticker), levels(ticker, **{name: value})[-60:]).causes
    assert cause.what.startswith(f"{name} = {value} (implied")
    assert (cause.code, cause.subject) == ("parameter", name)
    assert cause.ours == getattr(catalogue.built_in(ticker), name)
    assert cause.theirs == pytest.approx(float(value.rstrip("%")) / 100)
    assert cause.explains


def test_two_settings_with_the_same_effect_are_one_cause():
    [cause] = check("SFIFOC", inputs("SFIFOC"), levels("SFIFOC", exposure_lag=2)[-40:]).causes
    assert cause.explains
    assert (set(cause.subjects), cause.ours, cause.theirs) == ({"vol_lag", "exposure_lag"}, 1, 2)
    assert "vol_lag = 2" in cause.what
    assert "exposure_lag = 2" in cause.what


def test_two_parameters_at_once_are_never_explained_by_something_else():
    official = levels("SOLGPB12", **{"fee": "3%", "rate.day_basis": 365})
    causes = check("SOLGPB12", inputs("SOLGPB12"), official).causes
    assert any(each.what.startswith("fee = ") for each in causes)
    assert not any(each.explains or "explains" in each.summary for each in causes)
    assert len({each.what for each in causes}) == len(causes)


@pytest.mark.parametrize("anchored", [False, True])
@pytest.mark.parametrize(
    ("ticker", "name", "value"),
    [("SOLGPB12", "fee", "3%"), ("SOBGFDVT", "fee", "2%"), ("SFIFOC", "vol_target", "3%")],
)
def test_a_number_that_changed_from_a_date_is_found(ticker, name, value, anchored):
    day = f"{scene(ticker).days[-40]:%Y-%m-%d}"
    official = levels(ticker, **{f"{name}@{day}": value})[-70:]
    [cause] = check(ticker, inputs(ticker), official, anchored).causes
    assert cause.what.startswith(f"{name} = {value} from ")
    dates = re.findall(r"\d{4}-\d\d-\d\d", cause.what)
    assert min(dates) <= day <= max(dates)
    assert pd.Timestamp(max(dates)) - pd.Timestamp(min(dates)) < pd.Timedelta(days=10)


def test_a_target_that_the_cap_hides_is_given_as_a_bound():
    day = f"{scene('SFIFOC').days[-40]:%Y-%m-%d}"
    official = levels("SFIFOC", **{f"vol_target@{day}": "4%"})[-70:]
    [cause] = check("SFIFOC", inputs("SFIFOC"), official).causes
    assert 3.5 < float(re.match(r"vol_target = ([\d.]+)% or more from", cause.what)[1]) <= 4
    dates = re.findall(r"\d{4}-\d\d-\d\d", cause.what)
    assert min(dates) <= day <= max(dates)


def test_a_start_level_that_was_copied_from_a_published_one_is_offered():
    unrounded = scene("SOLGPB12").result.levels["level_unrounded"]
    day = (unrounded - unrounded.round(2)).abs()[100:200].idxmax()
    settings = {"start_date": day.date(), "start_level": round(unrounded[day], 2)}
    official = levels("SOLGPB12")[day:]
    [cause] = indexcore.check("SOLGPB12", inputs("SOLGPB12"), official, settings=settings).causes
    assert cause.what.startswith("A rounded start_level")
    assert cause.explains
    assert cause.theirs == pytest.approx(unrounded[day], abs=5e-4)


def test_a_rate_in_the_wrong_unit_is_found():
    ours = inputs("SFIFOC")
    ours["EURIBOR3M"] /= 100
    cause = check("SFIFOC", ours, levels("SFIFOC")[-5:]).causes[0]
    assert cause.what.startswith("EURIBOR3M in another unit (times 100")


def diagnosed(ticker, data, official, earlier):
    definition = catalogue.built_in(ticker)
    done = catalogue.calculate(definition, load(data, definition.needs()))
    series = Series("official", official.index.to_numpy("datetime64[D]"), official.to_numpy())
    return diagnose(reconcile(done, series), load(earlier, definition.needs())).causes


def test_a_revised_value_leads_although_the_earlier_inputs_cover_other_days():
    day, today = busy_day("SOBGFDVT"), inputs("SOBGFDVT")
    today.loc[day, FUND] += 1
    today.loc[scene("SOBGFDVT").days[-1], "EONIA"] += 0.001  # after the earlier inputs end
    earlier = inputs("SOBGFDVT")[-60:-3]
    [cause] = diagnosed("SOBGFDVT", today, levels("SOBGFDVT")[-3:], earlier)
    assert cause.what.startswith(f"A revised {FUND} of {day:%Y-%m-%d} (it was {earlier[FUND][day]}")
    assert (cause.code, cause.subject) == ("revised-input", FUND)
    assert (cause.ours, cause.theirs) == (today[FUND][day], earlier[FUND][day])


def test_a_revision_that_the_provider_followed_is_mentioned_last():
    earlier, official = inputs("SFIFOC"), levels("SFIFOC")[-20:]
    earlier.loc[busy_day("SFIFOC"), FUND] += 1
    official.iloc[-1] += 0.4
    first, last = diagnosed("SFIFOC", inputs("SFIFOC"), official, earlier)
    assert first.what.startswith("The official level")
    assert "remove no break" in last.summary


def test_an_exposure_is_not_implied_where_the_step_has_nothing_to_do_with_one():
    official = scene("SFIFOC").result.levels["level_unrounded"][-30:].copy()
    official.iloc[15:] *= 1.1
    found = check("SFIFOC", inputs("SFIFOC"), official)
    assert found.causes[0].kind == "unknown"
    assert "implied return" in str(found)
    assert "implied exposure" not in str(found)


def test_a_cause_survives_json():
    official = levels("SFIFOC")[-5:]
    official.iloc[-1] += 0.37
    found = check("SFIFOC", inputs("SFIFOC"), official)
    [stored] = json.loads(json.dumps(found.as_dict(), allow_nan=False))["causes"]
    assert Cause.from_dict(stored) == found.causes[0]


def test_a_day_that_we_skipped_just_before_the_anchor_leads():
    day, ours = busy_day("SOBGFDVT", 20), inputs("SOBGFDVT")
    ours.loc[day, FUND] = None
    official = levels("SOBGFDVT")[day:][:15]
    cause = indexcore.check("SOBGFDVT", ours, official, anchor=official.index[1]).causes[0]
    assert cause.what.startswith(f"A missing {FUND} on {day:%Y-%m-%d}")


def test_an_anchor_that_differs_from_the_official_file_is_the_only_cause():
    official = levels("SFIFOC")[-5:]
    anchor = f"{official.index[0]:%Y-%m-%d}:{official.iloc[0] + 0.02:.2f}"
    [cause] = indexcore.check("SFIFOC", inputs("SFIFOC"), official, anchor=anchor).causes
    assert f"is not the official one, {official.iloc[0]:.2f}" in cause.summary


def test_a_hole_on_the_day_asked_for_is_not_called_the_end_of_the_data():
    day, ours = busy_day("SFIFOC"), inputs("SFIFOC")
    ours.loc[day, FUND] = None
    [cause] = indexcore.check("SFIFOC", ours, levels("SFIFOC")[-25:], end=day).causes
    assert cause.what == f"The data have a hole: nothing for {FUND} on {day:%Y-%m-%d}"


def test_each_day_of_a_stale_run_gets_its_true_value():
    true = simulated("SOLGPB12", 2027, "2009-06-25")
    ours, days = true.copy(), pd.to_datetime(["2009-06-24", "2009-06-25"])
    ours.loc[days, "GROWTH_BASKET"] = true["GROWTH_BASKET"]["2009-06-23"]
    [cause] = check("SOLGPB12", ours, levels("SOLGPB12", true)[-5:]).causes[:1]
    values = re.search(r"implied: ([\d.]+), ([\d.]+)", cause.what).groups()
    assert list(map(float, values)) == pytest.approx(list(true["GROWTH_BASKET"][days]), abs=0.05)


def test_a_rule_that_changed_on_the_newest_day_is_named_but_does_not_lead():
    day = busy_day("SOBGFDVT")
    official = levels("SOBGFDVT", **{f"vol_target@{day:%Y-%m-%d}": "2.5%"})
    first = (official != levels("SOBGFDVT")).idxmax()
    [cause] = check("SOBGFDVT", inputs("SOBGFDVT")[:first], official[:first][-5:]).causes
    assert cause.what.startswith("The official level")
    assert "With an estimated value, vol_target = 2.5% from" in cause.summary


def test_our_slip_is_not_explained_as_the_providers_because_the_true_price_is_like_the_next():
    true = simulated("SFIFOC", 73019, "2011-06-17")
    ours = true.copy()
    ours.loc["2011-06-07", FUND] = 44.0451
    [cause] = check("SFIFOC", ours, levels("SFIFOC", true)[-20:]).causes
    assert f"{FUND} on 2011-06-07" in cause.what
    assert not cause.explains
    assert "do not show whose value is wrong" in cause.summary


def test_no_input_is_blamed_where_the_doubt_is_only_about_which_setting_differs():
    data = simulated("SFIFOC", 73019, "2010-08-23")
    official = levels("SFIFOC", data, estimator="zero-mean")[-6:]
    cause = check("SFIFOC", data, official, anchored=True).causes[0]
    assert cause.headline.endswith("unless a setting differs.")
    assert "estimator = zero-mean" in cause.summary


def test_a_gap_older_than_all_levels_is_not_given_a_date_that_nothing_shows():
    data = simulated("SFIFOC", 73019, "2011-04-29")
    cause = check("SFIFOC", data, levels("SFIFOC", data, fee="2.6%")[-5:]).causes[0]
    assert cause.what.startswith("fee = 2.6% (implied")
    assert not cause.explains


def test_our_stale_exchange_rate_is_found_although_the_break_comes_after_it():
    true = simulated("SOBGFDVT", 2027, "2013-09-11")
    ours = true.copy()
    ours.loc["2013-09-06":"2013-09-09", "EURUSD"] = true["EURUSD"]["2013-09-05"]
    found = check("SOBGFDVT", ours, levels("SOBGFDVT", true)[-5:])
    assert found.causes[0].what.startswith("A stale EURUSD from 2013-09-06 to 2013-09-09 in the d")
    assert found.causes[0].date == "2013-09-10"


def test_the_open_answer_allows_for_a_setting_that_fits_an_older_level():
    data = simulated("SOBGFDVT", 2027, "2013-11-06")
    official = levels("SOBGFDVT", data, exposure_lag=0)[-6:]
    [cause] = check("SOBGFDVT", data, official, anchored=True).causes
    assert "is wrong, unless a setting differs" in cause.summary
    assert "exposure_lag = 0" in cause.summary


def test_one_day_of_a_longer_fault_is_not_explained_by_what_fits_it_by_chance():
    ours = simulated("SOBGFDVT", 73019, "2013-09-18")
    theirs = ours.copy()
    # The provider kept the NAV of an index holiday, which is not tried.
    theirs.loc["2013-09-03":"2013-09-05", "IE00BLP55460"] = ours["IE00BLP55460"]["2013-09-02"]
    causes = check("SOBGFDVT", ours, levels("SOBGFDVT", theirs)[-20:]).causes
    assert (causes[0].code, causes[0].since) == ("unknown", "2013-09-03")
    assert not any(each.explains for each in causes)


def test_no_estimated_rule_leads_on_the_one_return_after_an_anchor():
    day = busy_day("SOBGFDVT")
    official = levels("SOBGFDVT", vol_target="3%")[:day][-2:]
    [cause] = check("SOBGFDVT", inputs("SOBGFDVT")[:day], official, anchored=True).causes
    assert cause.what.startswith("The official level")
    assert "With an estimated value, vol_target = 3%" in cause.summary


def test_no_reading_leads_on_the_one_return_after_an_anchor():
    data = simulated("SOLGPB12", 3, "2010-05-05")
    official = levels("SOLGPB12", data)[-2:]
    official.iloc[-1] -= 0.06  # which another estimator happens to give
    [cause] = check("SOLGPB12", data, official, anchored=True).causes
    assert cause.what.startswith("The official level of 2010-05-05")
    assert "estimator = sample" in cause.summary


def test_what_an_estimate_leaves_over_is_not_explained_by_a_third_fault():
    ours = simulated("SOLGPB12", 3, "2009-07-28")
    theirs = ours.copy()
    theirs.loc[pd.to_datetime(["2009-07-07", "2009-07-13"]), "GROWTH_BASKET"] = 1612.24, 1414.57
    *left, newer, older = check("SOLGPB12", ours, levels("SOLGPB12", theirs)[-20:]).causes
    assert newer.what.startswith("A shifted GROWTH_BASKET on 2009-07-13")
    assert older.theirs_range[0] <= 1612.24 <= older.theirs_range[1]
    assert not any(each.explains for each in left)


def test_the_providers_wrong_exchange_rate_is_found_by_what_the_hedge_carries_on():
    ours = simulated("SOBGFDVT", 1, "2013-10-25")
    theirs = ours.copy()
    theirs.loc["2013-10-15", "EURUSD"] = 0.8092
    cause = check("SOBGFDVT", ours, levels("SOBGFDVT", theirs)[-15:]).causes[0]
    assert cause.what.startswith("Another value of EURUSD on 2013-10-15")
    assert cause.theirs == pytest.approx(0.8092, abs=0.01)


def test_late_prices_around_a_day_that_both_sides_skip_are_one_cause():
    true = simulated("SOBGFDVT", 3, "2014-04-16")
    ours = true.copy()
    ours.loc["2014-04-09":"2014-04-14", "FR0010286013"] = None
    [cause] = check("SOBGFDVT", ours, levels("SOBGFDVT", true)[-6:], anchored=True).causes
    assert cause.what.startswith("A missing FR0010286013 on 2014-04-09, 2014-04-11, 2014-04-14")


def test_a_lower_target_is_found_although_our_exposure_stands_at_the_cap():
    data = simulated("SOLGPB12", 1, "2009-12-03")
    official = levels("SOLGPB12", data, vol_target="7.3%")[-21:]
    [cause] = check("SOLGPB12", data, official, anchored=True).causes
    assert cause.what.startswith("vol_target = 7.3% (implied")


def test_a_day_that_the_official_file_lacks_bears_out_a_holiday_of_one_last_digit():
    data = simulated("SOBGFDVT", 2, "2014-06-25")
    official = levels("SOBGFDVT", data, extra_holidays="2014-06-03")[-21:]
    [cause] = check("SOBGFDVT", data, official, anchored=True).causes
    assert cause.what.startswith("A holiday on 2014-06-03 on the official side")
    assert not cause.explains


def test_our_stale_nav_on_the_first_official_day_is_not_put_down_to_another_fund():
    true = simulated("SOBGFDVT", 5, "2013-08-09")
    ours = true.copy()
    ours.loc["2013-07-15", "LU0012119607"] = true["LU0012119607"]["2013-07-12"]
    [cause] = check("SOBGFDVT", ours, levels("SOBGFDVT", true)["2013-07-15":]).causes
    assert cause.what.startswith("A stale LU0012119607 on 2013-07-15 in the data")
    assert cause.theirs == pytest.approx(true["LU0012119607"]["2013-07-15"], abs=0.01)


def test_a_target_that_the_cap_hid_at_first_is_not_explained_as_a_change_on_that_day():
    data = simulated("SOLGPB12", 7, "2009-06-16")
    official = levels("SOLGPB12", data, vol_target="13%")[-21:]
    cause = check("SOLGPB12", data, official, anchored=True).causes[0]
    assert (cause.subject, cause.theirs, cause.explains) == ("vol_target", 0.13, False)
    assert "do not show since when" in cause.summary


def test_an_anchored_check_does_not_say_since_when_a_number_differs():
    data = simulated("SOLGPB12", 3, "2009-08-24")
    official = levels("SOLGPB12", data, **{"vol_target@2009-08-18": "7.8%"})[-6:]
    [cause] = check("SOLGPB12", data, official, anchored=True).causes
    assert cause.what.startswith("vol_target = 7.8% (implied")
    assert "do not show since when" in cause.summary
    assert not cause.explains


@pytest.mark.parametrize("factor", [10, 100])
def test_a_slipped_decimal_point_is_found_with_the_true_value(factor):
    day, ours = busy_day("SOLGPB12"), inputs("SOLGPB12")
    ours.loc[day, "GROWTH_BASKET"] *= factor
    [cause] = check("SOLGPB12", ours, levels("SOLGPB12")[-25:]).causes
    assert cause.theirs == pytest.approx(inputs("SOLGPB12")["GROWTH_BASKET"][day], rel=1e-4)


def test_a_wrong_level_is_not_mended_by_a_price_that_spoils_the_next_levels():
    true = simulated("SOLGPB12", 10, "2010-07-29")
    ours, official = true.copy(), levels("SOLGPB12", true)["2010-07-01":]
    ours.loc["2010-07-12":"2010-07-13", "GROWTH_BASKET"] = true["GROWTH_BASKET"]["2010-07-09"]
    official.iloc[0] += 5.32
    newer, older = check("SOLGPB12", ours, official).causes
    assert newer.what.startswith("A stale GROWTH_BASKET from 2010-07-12 to 2010-07-13 in the data")
    assert "official level o" in older.what


@pytest.mark.slow
def test_a_fault_of_every_day_that_is_not_tried_is_one_break_and_not_many():
    weights = {"components.1.weight": 0.26, "components.2.weight": 0.24}
    causes = check("SFIFOC", inputs("SFIFOC"), levels("SFIFOC", **weights)).causes
    assert [each.code for each in causes if each.kind == "unknown"] == ["unknown"]
    assert len(causes) <= 4
    assert not any(each.explains for each in causes)


def test_a_provider_without_a_cap_is_found():
    official = levels("SOBGFDVT", max_leverage="1000%")
    [cause] = check("SOBGFDVT", inputs("SOBGFDVT"), official).causes
    assert (cause.code, cause.subject) == ("parameter", "max_leverage")
    assert cause.theirs is None or cause.theirs_range[1] is None


def test_a_rate_that_the_next_level_rules_out_is_not_offered():
    official = levels("SOLGPB12")[-5:]
    official.iloc[-2] -= 0.9
    [cause] = check("SOLGPB12", inputs("SOLGPB12"), official).causes
    assert [each.input for each in cause.needed] == ["GROWTH_BASKET"]
