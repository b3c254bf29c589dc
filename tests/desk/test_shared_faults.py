"""One fault is one cause and one exception, however many indices it touches."""

import numpy as np
import pandas as pd
import pytest
import tomli_w

import indexcore
from tests.desk.helpers import write_desk
from tests.desk.small import DAYS, MON, THU, TUE, WED, SmallDesk, definition

TUESDAY = pd.Timestamp(TUE)


class BasketDesk:
    """Each index is a daily rebalanced basket, whose levels are worked out here."""

    def __init__(self, folder, baskets):
        self.folder, self.baskets = folder, baskets
        moves = np.random.default_rng(5).normal(0, 0.004, (len(DAYS), 4))
        self.true = pd.DataFrame(100 * np.exp(moves.cumsum(0)), pd.DatetimeIndex(DAYS, name="date"))
        self.true = self.true.set_axis(["F1", "F2", "F3", "F4"], axis=1).round(4)
        self.navs, self.errors = self.true.copy(), {}
        for ticker, weights in baskets.items():
            components = [{"id": fund, "weight": weight} for fund, weight in weights.items()]
            rules = definition(ticker) | {"components": components, "start_level": 1000}
            (folder / f"{ticker}.toml").write_text(tomli_w.dumps(rules), "utf-8")
        files = {"data": "navs.csv", "official": "levels.csv"}
        write_desk(folder, [{"index": f"{ticker}.toml", **files} for ticker in baskets])

    def morning(self, day, **options):
        returns = self.true.iloc[1:].pct_change().fillna(0)
        levels = pd.DataFrame(
            {
                t: 1000 * (1 + returns[list(w)] @ pd.Series(w)).cumprod()
                for t, w in self.baskets.items()
            }
        )
        for ticker, error in self.errors.items():
            levels.loc[TUESDAY, ticker] += error
        levels.round(2).loc[: str(day)].to_csv(self.folder / "levels.csv")
        self.navs.loc[: str(day)].to_csv(self.folder / "navs.csv")
        self.last = indexcore.morning(self.folder, date=day, **options)
        return self.last.as_dict()


def holding_f1(count):
    return {f"A{n}": {"F1": 0.2 + n / 100, f"F{2 + n % 3}": 0.8 - n / 100} for n in range(count)}


def of_kind(found, kind):
    return [each for each in found["exceptions"] if each["kind"] == kind]


@pytest.fixture
def desk(tmp_path):
    desk = BasketDesk(tmp_path, holding_f1(14) | {"B": {"F2": 0.5, "F3": 0.5}})
    assert desk.morning(MON)["exceptions"] == []
    return desk


def test_one_wrong_nav_is_one_cause_and_one_override_ends_it(desk):
    right = desk.true.loc[TUESDAY, "F1"]
    desk.navs.loc[TUESDAY, "F1"] = wrong = round(right * 1.008, 4)
    found = desk.morning(TUE)
    (cause,) = found["indices"][0]["causes"]
    assert (cause["subject"], cause["ours"], cause["explains"]) == ("F1", wrong, True)
    assert cause["theirs_range"][0] <= right <= cause["theirs_range"][1]
    (broken,) = of_kind(found, "break")
    assert (broken["subject"], broken["indices"]) == ("F1", list(holding_f1(14)))
    lines = str(desk.last).splitlines()
    assert len(lines) <= 24
    assert "5 more are in the report" in str(desk.last)
    assert indexcore.replay(desk.folder, 2).as_dict()["indices"] == found["indices"]
    assert of_kind(desk.morning(WED), "break")[0]["id"] == broken["id"]
    indexcore.override(desk.folder, "F1", TUE, right, reason="From the fund")
    assert desk.morning(WED)["status"] == "match"


def test_one_acceptance_covers_all_its_indices(desk):
    desk.true.loc[TUESDAY, "F1"] *= 1.008
    (broken,) = of_kind(desk.morning(TUE), "break")
    indexcore.accept(desk.folder, broken["id"], reason="The provider will not restate")
    assert [desk.morning(day)["status"] for day in (TUE, THU)] == ["match"] * 2


def test_an_index_with_a_second_fault_gets_its_own_diagnosis(desk):
    desk.navs.loc[TUESDAY, "F1"] *= 1.008
    desk.errors = {"A3": 7, "B": 3}
    found = desk.morning(TUE)
    assert [len(each["indices"]) for each in of_kind(found, "break")] == [13, 1, 1]
    assert [found["indices"][at]["causes"][0]["code"] for at in (3, 14)] == ["level-or-input"] * 2


def test_wrong_levels_that_no_one_value_mends_share_no_cause(tmp_path):
    desk = BasketDesk(tmp_path, holding_f1(4))
    desk.errors = dict.fromkeys(desk.baskets, 2)
    found = desk.morning(TUE)
    assert [each["causes"][0]["code"] for each in found["indices"]] == ["level-or-input"] * 4


def test_an_input_is_cleared_by_an_index_that_uses_it_and_matches(tmp_path):
    desk = BasketDesk(
        tmp_path, {name: {"F1": 0.5, "F2": 0.5} for name in "ABC"} | {"D": {"F1": 1.0}}
    )
    desk.navs.loc[TUESDAY, "F2"] *= 1.008
    assert desk.morning(TUE)["indices"][0]["causes"][0]["subjects"] == ["F2"]


def test_inputs_that_fit_alike_are_listed_once_and_none_explains(tmp_path):
    desk = BasketDesk(tmp_path, {name: {"F1": 0.5, "F2": 0.5} for name in "ABC"})
    desk.navs.loc[TUESDAY, "F2"] *= 1.008
    found = desk.morning(TUE)
    (cause,) = found["indices"][0]["causes"]
    assert (sorted(cause["subjects"]), cause["explains"]) == (["F1", "F2"], False)
    assert len(of_kind(found, "break")) == 1


def test_a_jump_that_the_provider_shares_is_a_doubt_that_fails_nothing(desk, tmp_path):
    right = desk.navs.loc[TUESDAY, "F1"]
    desk.navs.loc[TUESDAY, "F1"] = desk.true.loc[TUESDAY, "F1"] = round(right * 1.3, 4)
    found = desk.morning(TUE)
    (doubt,) = found["exceptions"]
    assert (found["status"], doubt["kind"], doubt["subject"]) == ("match", "input", "F1")
    assert (len(doubt["indices"]), doubt["fails"]) == (14, False)
    assert "F1 moves by" in str(desk.last)
    assert [each["id"] for each in desk.morning(WED)["exceptions"]] == [doubt["id"]]
    desk.navs.loc[TUESDAY, "F1"] = desk.true.loc[TUESDAY, "F1"] = right
    assert desk.morning(WED)["exceptions"] == []


def test_an_accepted_doubt_is_not_raised_again(desk):
    desk.true.loc[TUESDAY:, "F1"] *= 1.3
    desk.navs = desk.true.copy()
    desk.morning(TUE)
    indexcore.accept(desk.folder, "A1", TUE, reason="The fund has confirmed it")
    assert desk.morning(TUE)["exceptions"] == []


def test_a_copy_of_yesterdays_file_is_one_cause(desk):
    desk.navs.loc[TUESDAY] = desk.navs.loc[str(MON)]
    found = desk.morning(TUE)
    (broken,) = of_kind(found, "break")
    assert (broken["code"], len(of_kind(found, "input"))) == ("repeated-file", 1)
    assert [each["code"] for each in found["indices"][0]["causes"]] == ["repeated-file"]


def test_one_late_nav_is_one_exception(desk):
    desk.navs.loc[TUESDAY, "F1"] = np.nan
    (late,) = desk.morning(TUE)["exceptions"]
    assert (late["code"], late["subject"], len(late["indices"])) == ("late-input", "F1", 14)


@pytest.mark.slow
def test_workers_find_the_same_causes(desk):
    desk.navs.loc[TUESDAY, "F1"] *= 1.008
    desk.errors = {"B": 3}
    assert desk.morning(TUE, workers=2)["indices"] == desk.morning(TUE, workers=1)["indices"]


def test_a_later_fault_is_not_put_down_to_the_shared_cause(desk):
    desk.navs.loc[TUESDAY, "F1"] *= 1.008
    desk.navs.loc[str(THU), "F4"] *= 1.01
    breaks = of_kind(desk.morning(THU), "break")
    later = {i: e["subject"] for e in breaks if e["date"] == str(THU) for i in e["indices"]}
    assert [later[each] for each in ("A2", "A5", "A8", "A11")] == [None] * 4
    assert (breaks[0]["subject"], len(breaks[0]["indices"])) == ("F1", 14)
    assert "has another cause" in str(desk.last)


def test_indices_that_are_off_by_one_factor_do_not_prove_an_input_wrong(tmp_path):
    desk = BasketDesk(tmp_path, {name: {"F1": 1.0} for name in "ABC"})
    desk.errors = dict.fromkeys(desk.baskets, 2)
    (cause,) = desk.morning(TUE)["indices"][0]["causes"]
    assert not cause["explains"]
    assert "the levels themselves may be wrong" in cause["headline"]


def test_a_lone_break_among_peers_gets_its_cause_on_a_real_calendar(tmp_path):
    desk = SmallDesk(tmp_path, "AAA", "BBB", "CCC")
    for entry in desk.entries.values():
        entry["settings"] = {"calendars": ["TARGET"]}
    desk.official["BBB"][TUE] += 2
    found = desk.morning(TUE).as_dict()["indices"]
    assert [each["code"] for each in found[1]["causes"]] == ["level-or-input"]
    assert indexcore.replay(tmp_path, 1).as_dict()["indices"] == found
