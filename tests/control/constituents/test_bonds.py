import pandas as pd
import pytest

import indexcore
from benchmarks import provider_files
from tests.control.constituents import sides
from tests.control.constituents.sides import BOND_DAY, bonds, check, closing, found


@pytest.fixture(scope="module")
def rows():
    return sides.bond_file("SOLGGDP", bonds())


def one_of(rows, country):
    return rows[rows["country"] == country].iloc[0]


@pytest.mark.parametrize("layout", provider_files.LAYOUTS)
def test_a_clean_file_gives_no_difference_in_any_layout(layout, rows, tmp_path):
    path = provider_files.LAYOUTS[layout](rows, tmp_path, "SOLGGDP")
    outcome = check("SOLGGDP", bonds(), path)
    assert (outcome.status, outcome.differences) == ("match", ())
    (compared,) = outcome.as_dict()["files_compared"]
    assert (compared["first"], compared["rows"]) == ("2010-11-08", len(rows))


@pytest.mark.slow
@pytest.mark.parametrize("layout", provider_files.LAYOUTS)
def test_a_wrong_price_is_found_in_any_layout(layout, rows, tmp_path):
    isin = one_of(rows, "US")["isin"]
    theirs = sides.bond_file("SOLGGDP", sides.with_bid(bonds(), isin, BOND_DAY, 2.0))
    path = provider_files.LAYOUTS[layout](theirs, tmp_path, "SOLGGDP")
    official = pd.Series(theirs["level"].iloc[0], [BOND_DAY])
    cause = check("SOLGGDP", bonds(), path, official=official).causes[0]
    assert (cause.code, cause.subject) == ("other-price", isin)
    assert cause.theirs - cause.ours == pytest.approx(2.0, abs=0.02)


def test_a_wrong_price_has_its_effect_its_cause_and_a_query(rows):
    bond = one_of(rows, "IT")
    theirs = closing("SOLGGDP", sides.with_bid(bonds(), bond["isin"], BOND_DAY, 3.0))
    outcome = check("SOLGGDP", bonds(), theirs)

    (difference,) = outcome.differences
    assert (difference.id, difference.field, difference.ours) == (
        bond["isin"],
        "price",
        bond["price"],
    )
    assert difference.theirs == pytest.approx(bond["price"] + 3)
    # §4.1: the level is proportional to the market value and the cash.
    day = indexcore.calculate("SOLGGDP", bonds()).workings.iloc[-1]
    by_hand = bond["level"] * bond["holding"] * 0.03 / (day["market_value"] + day["cash"])
    assert difference.effect == pytest.approx(-by_hand, rel=1e-4)
    gap = outcome.as_dict()["gap"]
    assert gap["points"] == pytest.approx(bond["level"] - theirs["level"].iloc[0])
    assert difference.effect + gap["remainder"] == pytest.approx(gap["points"])
    assert abs(gap["remainder"]) <= 0.01
    assert (outcome.status, outcome.causes[0].explains) == ("break", True)
    for said in ("2010-11-08", f"{bond['price']:g}", f"{by_hand:.3f}"[:4], "raises", "§4.1"):
        assert said in outcome.query


def test_one_exchange_rate_is_the_root_of_every_bond_in_its_currency(rows):
    data = bonds()
    data["fx"].loc[data["fx"]["date"] == BOND_DAY, "EURUSD"] = 1.4321
    outcome = check("SOLGGDP", bonds(), closing("SOLGGDP", data))
    assert found(outcome) == [("EURUSD", "fx")]
    assert outcome.differences[0].echoes >= (rows["currency"] == "USD").sum() - 1
    assert (outcome.causes[0].theirs, outcome.causes[0].explains) == (1.4321, True)


@pytest.mark.slow
@pytest.mark.parametrize("ticker", ["SOLGGDP", "SOLERPTR"])
def test_one_amount_is_the_root_of_its_countrys_holdings(ticker):
    bond = one_of(sides.bond_file(ticker, bonds()), "IT")
    theirs = closing(ticker, sides.with_amount(bonds(), bond["isin"], 2))
    outcome = check(ticker, bonds(), theirs.assign(holding=theirs["holding"] / 123.456))
    assert found(outcome) == [(bond["isin"], "holding")]
    cause = outcome.causes[0]
    assert (cause.code, cause.subject) == ("other-amount", bond["isin"])
    assert (cause.ours, cause.theirs) == pytest.approx((bond["amount"], 2 * bond["amount"]))


def test_errors_that_cancel_are_a_break_unless_they_are_within_the_tolerance(rows):
    first, second = (row for _, row in rows[rows["country"] == "IT"].head(2).iterrows())
    data = sides.with_bid(bonds(), first["isin"], BOND_DAY, 1.0)
    less = round(first["holding"] / second["holding"], 3)
    theirs = closing("SOLGGDP", sides.with_bid(data, second["isin"], BOND_DAY, -less))
    assert theirs["level"].iloc[0] == first["level"]

    outcome = check("SOLGGDP", bonds(), theirs)
    assert (outcome.status, outcome.first_break) == ("break", BOND_DAY.date())
    assert not any(cause.explains for cause in outcome.causes)
    size = abs(outcome.differences[0].effect)
    assert check("SOLGGDP", bonds(), theirs, tolerance=size * 0.9).status == "break"
    within = check("SOLGGDP", bonds(), theirs, tolerance=size * 1.1)
    assert (within.status, len(within.differences)) == ("match", 2)


@pytest.mark.slow
def test_a_file_that_does_not_give_its_own_level_is_said_to():
    theirs = closing("SOLGGDP", bonds(), days=2)
    right = theirs["level"].iloc[-1]
    theirs.loc[theirs["date"] == BOND_DAY, "level"] = round(right + 0.77, 2)
    outcome = check("SOLGGDP", bonds(), theirs)
    cause = outcome.causes[0]
    assert (outcome.differences, cause.code, cause.explains) == ((), "own-level", False)
    assert (cause.ours, cause.theirs) == pytest.approx((right, right + 0.77))


def test_an_official_level_that_is_not_the_files_is_the_cause(rows):
    official = pd.Series(round(rows["level"].iloc[0] + 0.5, 2), [BOND_DAY])
    outcome = check("SOLGGDP", bonds(), provider_files.everything(rows), official=official)
    assert (outcome.causes[0].code, outcome.causes[0].explains) == ("wrong-level", True)
    assert outcome.differences[0].effect == -0.5


@pytest.mark.slow
def test_another_settlement_is_one_cause_and_not_a_hundred():
    outcome = check(
        "SOLGGDP", bonds(), closing("SOLGGDP", bonds(), settings={"settlement_days": 2})
    )
    cause = outcome.causes[0]
    assert (cause.subject, cause.ours, cause.theirs) == ("settlement_days", 0, 2)
    assert [each.field for each in outcome.differences] == ["holding"] or len(
        outcome.differences
    ) == 1


@pytest.mark.slow
def test_many_prices_share_out_the_gap(rows):
    data = bonds()
    today = data["prices"]["date"] == BOND_DAY
    data["prices"].loc[today, ["bid", "ask"]] += 0.25
    outcome = check("SOLGGDP", bonds(), closing("SOLGGDP", data))
    effects = {each.id: each.effect for each in outcome.differences}
    assert effects.keys() == set(rows["isin"])
    assert list(effects.values()) == sorted(effects.values())
    nominal = (rows["holding"] * rows["fx"]).set_axis(rows["isin"])
    assert (
        pd.Series(effects).div(nominal).pipe(lambda own: own / own.mean()).between(0.9, 1.1).all()
    )
    assert abs(outcome.as_dict()["gap"]["remainder"]) <= 0.01


@pytest.mark.slow
def test_a_row_that_matches_no_bond_is_reported(rows):
    theirs = provider_files.everything(rows)
    gone = theirs["isin"].iloc[0]
    theirs.loc[0, "isin"] = "XS0000000009"
    outcome = check("SOLGGDP", bonds(), theirs.drop(columns="level"))
    assert sorted(found(outcome))[-1] == ("XS0000000009", "membership")
    assert (gone, "membership") in found(outcome)
    assert outcome.as_dict()["unmatched"] == ["XS0000000009"]


def test_an_opening_file_has_the_close_before_and_the_new_holdings(tmp_path):
    data = bonds(pd.Timestamp("2010-11-30"))  # a Rebalance Day
    new = indexcore.calculate("SOLGGDP", data).table("pro_forma")
    opening = new[["isin", "holding", "bid", "accrued", "weight"]].assign(date="2010-12-01")
    for name in ("open.csv", "holdings.csv"):
        opening.to_csv(tmp_path / name, index=False)
        outcome = check("SOLGGDP", data, tmp_path / name)
        assert (outcome.status, outcome.as_dict()["files_compared"][0]["side"]) == (
            "match",
            "opening",
        )
        assert ("other-moment" in sides.codes(outcome)) == (name == "holdings.csv")
    opening.to_csv(tmp_path / "close.csv", index=False)
    assert check("SOLGGDP", data, tmp_path / "close.csv").status == "incomplete"


class TestProForma:
    DAY = pd.Timestamp("2010-11-24")

    def projected(self, data):
        table = indexcore.calculate("SOLGGDP", data).table("pro_forma")
        return table[["isin", "holding", "weight"]].astype({"isin": str}).assign(date=self.DAY)

    def test_our_own_selection_matches(self):
        data = bonds(self.DAY)
        assert indexcore.check("SOLGGDP", data, pro_forma=self.projected(data)).status == "match"

    @pytest.mark.slow
    def test_a_bond_that_we_leave_out_has_our_rule_its_clause_and_the_datum(self):
        theirs = self.projected(bonds(self.DAY))
        isin = next(each for each in theirs["isin"] if each.startswith("IT"))
        ours = sides.with_amount(bonds(self.DAY), isin, 1)
        ours["amounts"].loc[len(ours["amounts"]) + 999] = pd.Timestamp("2010-11-15"), isin, 1e8
        outcome = indexcore.check("SOLGGDP", ours, pro_forma=theirs, tolerance=5)
        (difference,) = outcome.differences
        assert (outcome.status, difference.id, difference.ours) == ("break", isin, False)
        assert (difference.rule, difference.clause) == ("amount below the minimum", "§2.1")
        assert "100,000,000" in difference.datum

    @pytest.mark.slow
    def test_last_months_is_no_match_once_the_next_is_selected(self):
        old = self.projected(bonds(self.DAY))
        said = indexcore.check("SOLGGDP", bonds(pd.Timestamp("2010-12-28")), pro_forma=old)
        assert (said.status, said.as_dict()["no_file"]) == ("incomplete", "2010-12-31")

    @pytest.mark.slow
    def test_another_weight_is_given_as_a_weight(self):
        theirs = self.projected(bonds(self.DAY))
        first = theirs["weight"].idxmax()
        theirs.loc[first, "weight"] += 0.002
        cause = indexcore.check("SOLGGDP", bonds(self.DAY), pro_forma=theirs).causes[0]
        assert cause.theirs == pytest.approx(theirs["weight"][first], rel=0.01)

    @pytest.mark.slow
    def test_our_wrong_maturity_leads_and_not_its_countrys_holdings(self):
        theirs, ours = self.projected(bonds(self.DAY)), bonds(self.DAY)
        isin = next(each for each in theirs["isin"] if each.startswith("US"))
        ours["bonds"].loc[ours["bonds"]["isin"] == isin, "maturity"] = pd.Timestamp("2011-11-29")
        outcome = indexcore.check("SOLGGDP", ours, pro_forma=theirs)
        assert (outcome.differences[0].id, outcome.differences[0].rule) == (
            isin,
            "too close to maturity",
        )

    @pytest.mark.slow
    @pytest.mark.parametrize("ticker", ["SOLGGDP", "SOLERP"])
    def test_every_reason_of_the_selection_has_a_datum(self, ticker):
        data = bonds(pd.Timestamp("2010-12-23"))
        done = sides.calculated(ticker, data)
        from indexcore.methodologies.registry import methodology_of

        holdings = methodology_of(done.definition).holdings()(done, done.days[-1], None)
        from indexcore.methodologies.bond_index.constituents.rulings import SHARED

        choice = done.method.eligible(
            done.compositions[-1].rebalance, done.compositions[-1].choice.amounts
        )
        assert set(choice.reasons) - {"selected"} <= {*SHARED, *holdings.rules()}


@pytest.mark.slow
def test_a_second_source_shows_that_our_bid_is_wrong(rows):
    isin = one_of(rows, "US")["isin"]
    ours, official = (
        sides.with_bid(bonds(), isin, BOND_DAY, 4.0),
        pd.Series(rows["level"].iloc[0], [BOND_DAY]),
    )
    second = {"prices": bonds()["prices"].tail(1000)}
    outcome = indexcore.check("SOLGGDP", ours, official, second_source=second)
    cause = outcome.causes[0]
    assert (cause.code, cause.subject, cause.explains) == ("second-source", isin, True)
    both = indexcore.check(
        "SOLGGDP", ours, constituents=provider_files.everything(rows), second_source=second
    )
    assert (both.differences[0].second_source, both.query) == ("theirs", "")


@pytest.mark.slow
def test_a_second_sources_price_says_nothing_of_a_holding(rows):
    ours = sides.with_amount(bonds(), one_of(rows, "US")["isin"], 1.3)
    second = {"prices": bonds()["prices"].tail(1000)}
    outcome = check("SOLGGDP", ours, provider_files.everything(rows), second_source=second)
    assert {each.second_source for each in outcome.differences} == {None}


@pytest.mark.slow
def test_an_unpriced_bond_does_not_hide_a_gap_that_it_cannot_have_made(rows):
    ours, level = unpriced(bonds(), one_of(rows, "IT")["isin"]), rows["level"].iloc[0]
    for more, status in ((0.05, "incomplete"), (30, "break")):
        official = pd.Series(level + more, [BOND_DAY])
        assert indexcore.check("SOLGGDP", ours, official).status == status


def test_a_blank_value_is_logged(rows):
    theirs = provider_files.everything(rows)
    theirs.loc[0, "price"] = None
    assert "blank-values" in sides.codes(check("SOLGGDP", bonds(), theirs))


@pytest.mark.slow
def test_two_faults_at_once_are_each_named_with_their_values(rows):
    larger, dearer = one_of(rows, "IT"), one_of(rows, "US")
    data = sides.with_bid(
        sides.with_amount(bonds(), larger["isin"], 1.5), dearer["isin"], BOND_DAY, 2
    )
    causes = check("SOLGGDP", bonds(), closing("SOLGGDP", data)).causes
    assert {each.subject: each.theirs for each in causes} == pytest.approx(
        {dearer["isin"]: dearer["price"] + 2, larger["isin"]: 1.5 * larger["amount"]}, rel=1e-4
    )


@pytest.mark.slow
def test_yesterdays_closing_file_under_todays_date_is_called_stale():
    both = closing("SOLERP", bonds(), days=2).drop(columns="level")
    stale = both[both["date"] < BOND_DAY].assign(date=BOND_DAY, side="closing")
    assert check("SOLERP", bonds(), stale).causes[0].code == "stale-file"


@pytest.mark.slow
def test_a_row_of_cash_and_accrued_interest_that_only_market_values_show():
    data = bonds(pd.Timestamp("2010-11-19"))
    own, cash = (
        sides.bond_file("SOLGGDP", data),
        indexcore.calculate("SOLGGDP", data).workings["cash"],
    )
    own.loc[3, "value"] += own["holding"][3] * own["fx"][3] * 0.004
    own.loc[len(own), ["date", "name", "value"]] = own["date"][0], "EUR CASH", cash.iloc[-1] + 3e8
    theirs = own[["date", "isin", "name", "holding", "price"]].assign(
        **{"Market Value": own["value"]}
    )
    first, second = check("SOLGGDP", data, theirs).causes
    assert (first.code, first.theirs - first.ours) == ("other-cash", pytest.approx(3e8))
    assert (second.code, second.theirs - second.ours) == ("other-accrued", pytest.approx(0.4))


@pytest.mark.slow
def test_a_bond_that_another_displaces_from_the_pro_forma_has_its_ruling_too():
    data = bonds(pd.Timestamp("2011-01-28"))
    judged = indexcore.calculate("SOLERP", data).table("selection")
    sixth = judged[(judged["rank"] == 6) & (judged["country"] == "BE")]["isin"].iloc[-1]
    theirs = indexcore.calculate("SOLERP", sides.with_amount(data, sixth, 4)).table("pro_forma")
    outcome = indexcore.check(
        "SOLERP", data, pro_forma=theirs[["rebalance_day", "isin", "holding"]]
    )
    entrant, displaced = outcome.differences
    assert (entrant.id, outcome.causes[0].code) == (sixth, "other-amount")
    assert "number 6 by amount" in entrant.datum
    assert "number 5 by amount" in displaced.datum


@pytest.mark.slow
def test_the_close_of_the_rebalance_that_anchors_is_not_held_against_the_new_bonds():
    data = bonds(pd.Timestamp("2011-01-03"))
    theirs = closing("SOLGGDP", data, days=2)[["date", "isin", "price", "level"]]
    before, after = (set(own["isin"]) for _, own in theirs.groupby("date"))
    assert before != after
    assert check("SOLGGDP", data, theirs, anchor="2010-12-31").status == "match"


@pytest.fixture(scope="module")
def thirty():
    return sides.bond_file("SOLERPTR", bonds(), 2)


def today(rows, *columns):
    return rows.loc[rows["date"] == BOND_DAY, ["date", "isin", *columns]].round({"weight": 6})


@pytest.mark.slow
@pytest.mark.parametrize("whole", [1, 100])
def test_a_weight_is_shown_as_a_fraction(thirty, whole):
    file = today(thirty, "weight")
    right = file["weight"].iloc[0]
    file["weight"] *= [2 * whole, *[whole] * (len(file) - 1)]
    (difference,) = check("SOLERPTR", bonds(), file).differences
    assert (difference.ours, difference.theirs) == pytest.approx((right, 2 * right), abs=2e-6)


@pytest.mark.slow
def test_a_missing_row_alone_is_not_taken_for_a_redemption(thirty):
    file = today(thirty, "price")
    (cause,) = check("SOLERPTR", bonds(), file.iloc[1:]).causes
    assert (cause.code, cause.subject) == ("other-membership", file["isin"].iloc[0])


@pytest.mark.slow
def test_a_difference_that_the_level_does_not_need_explains_nothing(thirty):
    smallest, *_, largest = today(thirty, "weight").sort_values("weight")["isin"]
    theirs = sides.bond_file("SOLERPTR", sides.with_bid(bonds(), largest, BOND_DAY, -2))
    file = today(theirs[theirs["isin"] != smallest], "price", "level").round({"price": 3})
    causes = check("SOLERPTR", bonds(), file).causes
    assert [(e.subject, e.explains) for e in causes] == [(largest, True), (smallest, False)]


@pytest.mark.slow
@pytest.mark.parametrize("column", ["price", "weight"])
def test_a_day_of_zeros_is_a_break(thirty, column):
    file = thirty[["date", "isin", column]].copy()
    file.loc[file["date"] == BOND_DAY, column] = 0
    assert check("SOLERPTR", bonds(), file).first_break == BOND_DAY.date()


def unpriced(data, isin):
    prices = data["prices"]
    return {**data, "prices": prices[(prices["isin"] != isin) | (prices["date"] != BOND_DAY)]}


@pytest.mark.slow
def test_a_bond_that_did_not_trade_holds_back_neither_the_file_nor_another_cause(rows):
    ours, wrong = unpriced(bonds(), one_of(rows, "IT")["isin"]), one_of(rows, "US")["isin"]
    assert check("SOLGGDP", ours, closing("SOLGGDP", ours)).status == "match"
    outcome = check("SOLGGDP", ours, closing("SOLGGDP", sides.with_bid(ours, wrong, BOND_DAY, 2.0)))
    assert (outcome.status, found(outcome)) == ("break", [(wrong, "price")])


@pytest.mark.slow
def test_a_price_that_the_provider_has_and_we_lack_is_awaited(rows):
    isin = one_of(rows, "US")["isin"]
    theirs = closing("SOLGGDP", sides.with_bid(bonds(), isin, BOND_DAY, 2.0))
    said = check("SOLGGDP", unpriced(bonds(), isin), theirs).as_dict()
    assert (said["status"], said["late_inputs"][0]["input"]) == ("incomplete", isin)
