from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

import indexcore
from tests.control.constituents import sides
from tests.control.constituents.sides import check, found, fund_file, funds

FUND = "LU0119176310"


def with_nav(ticker, days_ago, times=1.03, fund=FUND):
    data, days = funds(ticker), sides.calculated(ticker, funds(ticker)).days
    day = pd.Timestamp(days[-1 - days_ago])
    data.loc[day, fund] = round(data.loc[day, fund] * times, 4)
    return data, day


@pytest.mark.parametrize("ticker", ["SFIFOC", "SOLGPB12", "SOBGFDVT"])
def test_a_clean_history_gives_no_difference(ticker):
    outcome = check(ticker, funds(ticker), fund_file(ticker, funds(ticker), 70))
    assert (outcome.status, outcome.differences) == ("match", ())
    assert {"nav", "basket", "volatility", "exposure", "rate"} <= {
        *outcome.as_dict()["files_compared"][0]["fields"]
    }


def test_a_row_for_each_fund_is_read_too():
    data, day = with_nav("SFIFOC", 0)
    row = fund_file("SFIFOC", data).iloc[0]
    ids = [each.id for each in sides.calculated("SFIFOC", data).definition.components]
    listed = pd.DataFrame({"Date": day, "ISIN": ids, "NAV": row[ids].to_list()})
    listed = listed.assign(Exposure=f"{row['Exposure']:.2%}", **{"Index level": row["Level"]})
    outcome = check("SFIFOC", funds("SFIFOC"), listed)
    assert (found(outcome), outcome.causes[0].explains) == ([(FUND, "nav")], True)
    assert found(check("SFIFOC", data, listed[listed["ISIN"] != FUND])) == [(FUND, "membership")]


def test_last_weeks_price_leads_and_not_todays_exposure():
    data, day = with_nav("SFIFOC", 5, 1.1)
    theirs = fund_file("SFIFOC", data, 10)
    assert theirs["Exposure"].iloc[-1] != fund_file("SFIFOC", funds("SFIFOC"))["Exposure"].iloc[0]
    outcome = check("SFIFOC", funds("SFIFOC"), theirs)
    (difference,) = outcome.differences
    assert (difference.date, difference.id, difference.theirs) == (
        day.date(),
        FUND,
        data[FUND][day],
    )
    assert outcome.causes[0].explains


@pytest.mark.slow
def test_without_last_weeks_file_the_exposure_leads():
    data, _ = with_nav("SFIFOC", 5, 1.1)
    theirs = fund_file("SFIFOC", data, 2)
    outcome = check("SFIFOC", funds("SFIFOC"), theirs, anchor=theirs["Date"].iloc[0].date())
    first = outcome.differences[0]
    assert (first.field, first.theirs) == ("exposure", theirs["Exposure"].iloc[-1])
    # §3.1: the exposure multiplies the basket's return over the rate.
    before, today = theirs.iloc[0], theirs.iloc[1]
    funding = today["Rate"] / 100 * (today["Date"] - before["Date"]).days / 360
    excess = today["Basket"] / before["Basket"] - 1 - funding
    assert first.effect == pytest.approx(
        before["Level"] * (first.ours - first.theirs) * excess, rel=1e-3
    )


def test_the_next_days_exposure_is_recognised_and_logged():
    data, _ = with_nav("SFIFOC", 8, 1.1)
    theirs = fund_file("SFIFOC", data, 8)
    outcome = check("SFIFOC", data, theirs.assign(Exposure=theirs["Exposure"].shift(-1)).iloc[:-1])
    assert outcome.status == "match"
    assert "form-of-a-field" in sides.codes(outcome)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "code", "theirs"),
    [
        ({"vol_target": "2.35%"}, "parameter", 0.0235),
        ({"windows.1": 21}, "parameter", 21),
        ({"components.1.weight": 0.3, "components.2.weight": 0.2}, "other-weight", None),
    ],
)
def test_another_parameter_is_named(settings, code, theirs):
    ticker = "SFIFOC"
    data, _ = with_nav(ticker, 5, 1.1)
    if code == "other-weight":
        rest = sides.calculated(ticker, data).definition.components
        settings = {
            "components.1.weight": rest[0].weight + 0.05,
            "components.2.weight": rest[1].weight - 0.05,
        }
    outcome = check(ticker, data, fund_file(ticker, data, 1 if theirs else 9, settings))
    assert (len(outcome.differences), outcome.causes[0].code, outcome.causes[0].explains) == (
        1,
        code,
        True,
    )
    if theirs:
        assert (outcome.causes[0].subject, outcome.causes[0].theirs) == (*settings, theirs)


def test_a_file_beyond_our_inputs_is_not_a_match():
    theirs = fund_file("SFIFOC", funds("SFIFOC"), 3)
    outcome = check(
        "SFIFOC", funds("SFIFOC").loc[: theirs["Date"].iloc[1]], theirs.drop(columns="Level")
    )
    assert (outcome.status, outcome.differences) == ("incomplete", ())


class TestAnchoredWithTheProvidersShares:
    @pytest.fixture
    def theirs(self):
        return fund_file("SOBGFDVT", funds("SOBGFDVT"), 30)

    def recent(self):
        return funds("SOBGFDVT").tail(190)

    def test_no_bound_is_needed_and_the_check_says_what_is_given(self, theirs):
        levels = theirs.set_index("Date")["Level"]
        assert (
            indexcore.check("SOBGFDVT", self.recent(), levels).as_dict()["anchor"]["daily_bound"]
            > 1e-4
        )
        outcome = check("SOBGFDVT", self.recent(), theirs)
        assert (outcome.status, outcome.as_dict()["anchor"]["daily_bound"]) == ("match", 0)
        assert outcome.as_dict()["taken_as_given"] == ["basket", "exposure", "weight"]

    @pytest.mark.slow
    def test_every_error_of_one_cent_is_caught(self, theirs):
        from indexcore.control.constituents.evidence import Evidence, index_of
        from indexcore.control.verdict import Verdict
        from indexcore.inputs.constituents.files import read_constituents
        from indexcore.inputs.model import Series

        anchor = {
            "anchor.date": theirs["Date"].iloc[0].date(),
            "anchor.level": theirs["Level"].iloc[0],
        }
        done = sides.calculated("SOBGFDVT", self.recent(), anchor)
        files = read_constituents(theirs.drop(columns="Level"), index_of(done.definition))
        passing = []
        for last in range(2, len(theirs), 6):
            for cent in (-0.01, 0.01):
                levels = theirs["Level"].to_numpy()[: last + 1].copy()
                levels[-1] += cent
                official = Series("official", done.days[: last + 1], levels)
                passing.append(Verdict(done, official).status != "break")
                assert Verdict(done, official, evidence=Evidence(files)).status == "break"
        assert any(passing)  # without the file


class TestSecondSource:
    def levels(self, data):
        return fund_file("SFIFOC", data, 1).set_index("Date")["Level"]

    def test_its_value_is_tried_first_and_needs_no_later_level(self):
        ours, day = with_nav("SFIFOC", 0)
        right = funds("SFIFOC")
        outcome = indexcore.check(
            "SFIFOC", ours, self.levels(right), second_source=right[[FUND]].tail(9)
        )
        cause = outcome.causes[0]
        assert (cause.code, cause.explains, cause.theirs) == (
            "second-source",
            True,
            right[FUND][day],
        )

    def test_one_whose_digits_fit_both_sides_blames_neither(self):
        ours, day = with_nav("SFIFOC", 0, 1)
        printed, theirs = round(ours[FUND][day], 2), ours.copy()
        ours.loc[day, FUND], theirs.loc[day, FUND] = printed + 0.004, printed - 0.004
        outcome = check("SFIFOC", ours, fund_file("SFIFOC", theirs), second_source=ours.round(2))
        assert outcome.differences[0].second_source is None
        assert FUND in outcome.query

    @pytest.mark.slow
    def test_its_noise_does_not_explain_a_last_digit(self):
        ours, (second, _) = funds("SFIFOC"), with_nav("SFIFOC", 0, 1.0004)
        official = fund_file("SFIFOC", second, 5).set_index("Date")["Level"]
        causes = indexcore.check("SFIFOC", ours, official, second_source=second).causes
        assert [(e.code, e.explains) for e in causes] == [
            ("level-or-input", False),
            ("second-source", False),
        ]

    def test_a_difference_is_shown_but_is_no_break_where_the_level_matches(self):
        second, _ = with_nav("SFIFOC", 0)
        ours = funds("SFIFOC")
        outcome = indexcore.check("SFIFOC", ours, self.levels(ours), second_source=second)
        assert (outcome.status, found(outcome)) == ("match", [(FUND, "nav")])


@pytest.mark.slow
def test_the_workbook_shows_the_differences_and_is_signed_only_with_a_reason(run, tmp_path):
    data, _ = with_nav("SFIFOC", 0)
    fund_file("SFIFOC", data, 3).drop(columns="Level").to_csv(tmp_path / "close.csv", index=False)
    funds("SFIFOC").to_csv(tmp_path / "series.csv")
    book = tmp_path / "book.xlsx"
    given = "--data", tmp_path / "series.csv", "--constituents", tmp_path / "close.csv"
    checked = run("check", "SFIFOC", *given, "--out", book)
    assert (checked.status, checked.out.splitlines()[0]) == (1, "SFIFOC: BREAK")
    assert "A query for the provider" in checked.out

    rows = list(openpyxl.load_workbook(book, data_only=True)["Differences"].values)
    assert any(row[:2] == ("Result", "BREAK") and FUND in row for row in rows)
    key, _ = indexcore.keygen("Anna", tmp_path, passphrase=None)
    with pytest.raises(indexcore.InputError, match="reason"):
        indexcore.sign(book, key, role="preparer")
    indexcore.sign(book, key, role="preparer", reason="Raised with the provider")
    verified = run("verify", book)
    assert "Provider's files" in verified.out


def test_nothing_that_was_not_compared_passes_for_a_match():
    data = funds("SFIFOC")
    theirs = fund_file("SFIFOC", data, 2)
    with pytest.raises(indexcore.InputError, match="no value to compare"):
        check("SFIFOC", data, theirs[["Date", "Basket"]].tail(1))
    today, levels = theirs["Date"].iloc[-1], theirs.set_index("Date")["Level"]
    stale = check("SFIFOC", data, theirs.head(1), official=levels, end=today)
    assert (stale.status, stale.as_dict()["no_file"]) == ("incomplete", f"{today:%Y-%m-%d}")


@pytest.mark.slow
@pytest.mark.parametrize("more", [1 / 30, 0.04321987])
def test_other_weights_are_implied_by_rounded_shares(more):
    data, weight = funds("SOBGFDVT"), 1 / 6
    settings = {"components.1.weight": weight + more, "components.2.weight": weight - more}
    outcome = check("SOBGFDVT", data, fund_file("SOBGFDVT", data, 5, settings))
    (cause,) = outcome.causes
    assert (cause.code, cause.explains) == ("other-weight", True)
    assert abs(cause.theirs - weight) == pytest.approx(more, abs=2e-4)


@pytest.mark.slow
def test_with_recent_inputs_one_official_level_is_anchored_on_the_files(tmp_path):
    theirs = fund_file("SFIFOC", funds("SFIFOC"), 4)
    official = theirs.set_index("Date")["Level"].tail(1)
    outcome = check("SFIFOC", funds("SFIFOC").tail(40), theirs, official=official)
    assert (outcome.status, outcome.as_dict()["compared"]) == ("match", 3)
    assert indexcore.verify(outcome.save(tmp_path / "clean.xlsx").path).passed


def test_a_methodology_that_declares_nothing_has_its_series_compared(monkeypatch):
    from indexcore.methodologies.volatility_target import entry

    monkeypatch.setattr(entry, "METHODOLOGY", replace(entry.METHODOLOGY, holdings=None))
    outcome = check("SFIFOC", funds("SFIFOC"), fund_file("SFIFOC", with_nav("SFIFOC", 0)[0]))
    assert (found(outcome), outcome.causes[0].explains) == ([(FUND, "price")], True)


@pytest.mark.slow
def test_a_rate_in_another_unit_is_named_and_not_a_setting_that_drops_the_rate():
    data, theirs = funds("SOLGPB12"), fund_file("SOLGPB12", funds("SOLGPB12"), 9)
    data["USDLIBOR3M"] /= 100
    cause = check("SOLGPB12", data, theirs, anchor=theirs["Date"].iloc[-2].date()).causes[0]
    assert (cause.code, cause.subject) == ("other-unit", "USDLIBOR3M")


@pytest.mark.slow
def test_another_target_is_implied_by_realised_exposures_before_an_anchor():
    theirs = fund_file("SOBGFDVT", funds("SOBGFDVT"), 9, {"vol_target": "2.76%"})
    outcome = check("SOBGFDVT", funds("SOBGFDVT"), theirs, anchor=theirs["Date"].iloc[-2].date())
    assert (outcome.causes[0].subject, outcome.causes[0].theirs) == ("vol_target", 0.0276)


@pytest.mark.slow
def test_an_exposure_at_the_cap_implies_no_target():
    data = funds("SOLGPB12")
    today = fund_file("SOLGPB12", data)["Date"].iloc[0]
    theirs = fund_file("SOLGPB12", data, 3, {f"vol_target@{today:%Y-%m-%d}": "60%"})
    causes = check("SOLGPB12", data, theirs).causes
    assert [(each.code, each.theirs) for each in causes] == [("other-exposure", 1.5)]  # §3


def test_a_nav_of_zero_is_a_difference():
    file = fund_file("SFIFOC", funds("SFIFOC"))[["Date", FUND, "Exposure"]].assign(**{FUND: 0})
    assert found(check("SFIFOC", funds("SFIFOC"), file)) == [(FUND, "nav")]


def test_yesterdays_file_does_not_complete_the_check_of_todays_level():
    rows = fund_file("SFIFOC", funds("SFIFOC"), 2)
    official = rows.set_index("Date")["Level"]
    outcome = check("SFIFOC", funds("SFIFOC"), rows.head(1), official=official)
    assert outcome.status == "incomplete"
    assert outcome.as_dict()["no_file"] == f"{official.index[-1]:%Y-%m-%d}"


@pytest.mark.slow
def test_a_revised_price_leads_although_todays_file_shows_only_the_exposure(tmp_path):
    yesterday, (revised, day) = funds("SFIFOC"), with_nav("SFIFOC", 5, 1.1)
    book = indexcore.calculate("SFIFOC", yesterday).save(tmp_path / "book.xlsx").path
    theirs = fund_file("SFIFOC", yesterday, 2)
    anchor = theirs["Date"].iloc[0].date()
    theirs.to_csv(tmp_path / "closing.csv", index=False)
    outcome = indexcore.check(book, revised, constituents=tmp_path / "closing.csv", anchor=anchor)
    first, second, *_ = outcome.causes
    assert (first.code, first.subject, first.since) == ("revised-input", FUND, str(day.date()))
    assert (first.theirs, second.code) == (yesterday[FUND][day], "other-exposure")
