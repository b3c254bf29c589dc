import datetime as dt
import os
import shutil

import openpyxl
import pandas as pd
import pytest

import indexcore
from tests.control.constituents import sides
from tests.desk.small import DAYS, FRI, MON, THU, TRUE, TUE, WED, SmallDesk


@pytest.fixture
def desk(tmp_path):
    desk = SmallDesk(tmp_path / "desk", "ONE")
    desk.entries["ONE"]["constituents"] = "provider"
    (desk.folder / "provider").mkdir()
    send(desk, MON)
    assert desk.passes(MON), str(desk.last)
    return desk


def send(desk, day, more=0.0):
    text = f"Date,FUND,Exposure\n{day},{TRUE[day] + more:.4f},100.00%\n"
    (desk.folder / "provider" / f"close_{day}.csv").write_text(text, "utf-8")


def outcome(desk):
    return desk.last.as_dict()["indices"][0]


def test_a_wrong_price_is_named_on_the_first_morning(desk):
    send(desk, TUE, 1.5)
    desk.official["ONE"][TUE] += 1.5
    assert not desk.passes(TUE)
    (difference,), cause = outcome(desk)["differences"], outcome(desk)["causes"][0]
    assert (difference["id"], difference["effect"]) == ("FUND", pytest.approx(-1.5))
    assert (cause["code"], cause["explains"]) == ("other-price", True)
    assert desk.failing() == [("ONE", TUE, "break")]


@pytest.mark.slow
def test_a_difference_stays_open_until_its_file_is_corrected(desk):
    send(desk, TUE, 0.002)
    assert not desk.passes(TUE)
    assert desk.exceptions()[0]["points"] == pytest.approx(-0.002)
    (desk.folder / "provider" / f"close_{TUE}.csv").unlink()
    send(desk, WED)
    assert not desk.passes(WED)
    key = desk.entries["ONE"].pop("constituents")
    assert not desk.passes(THU)
    assert desk.failing() == [("ONE", TUE, "break")]

    desk.entries["ONE"]["constituents"] = key
    for day in (TUE, FRI):
        send(desk, day)
    assert desk.passes(FRI)


@pytest.mark.slow
@pytest.mark.parametrize("level_moves", [0.0, 1.5])
def test_an_accepted_difference_lets_later_mornings_pass_but_hides_no_other(desk, level_moves):
    send(desk, TUE, 1.5)
    desk.official["ONE"][TUE] += level_moves
    desk.morning(TUE)
    desk.accept("ONE", TUE)
    assert desk.passes(TUE)
    assert outcome(desk)["basis"] == "accepted"
    send(desk, WED)
    assert desk.passes(WED)
    send(desk, THU, 0.003)
    assert not desk.passes(THU)
    assert desk.failing() == [("ONE", THU, "break")]


def test_a_file_that_is_late_is_owed_until_it_comes(desk):
    assert desk.morning(TUE).status == "waiting"
    send(desk, WED)
    assert not desk.passes(WED)
    assert [(e["date"], e["code"]) for e in desk.exceptions()] == [(str(TUE), "no-provider-file")]
    send(desk, TUE)
    assert desk.passes(WED)


@pytest.mark.slow
def test_a_second_source_raises_doubts_and_names_our_wrong_value(desk):
    def second(last, wrong=None):
        rows = [f"{d},{TRUE[d] + (d == wrong):.2f}\n" for d in DAYS if d <= last]
        (desk.folder / "second.csv").write_text(f"date,FUND\n{''.join(rows)}", "utf-8")

    def doubts():
        return [(e["code"], e["date"]) for e in desk.exceptions() if e["kind"] == "input"]

    desk.entries["ONE"] |= {"second_source": "second.csv"}
    del desk.entries["ONE"]["constituents"]
    second(TUE, wrong=TUE)
    assert desk.passes(WED)
    assert doubts() == [("second-source", str(TUE)), ("second-source-late", str(WED))]
    second(THU)
    desk.navs[THU] += 0.5
    assert not desk.passes(THU)
    assert doubts() == [("second-source", str(THU))]
    assert outcome(desk)["causes"][0]["code"] == "second-source"
    (desk.folder / "second.csv").unlink()
    assert indexcore.replay(desk.folder, 3).as_dict()["indices"][0] == outcome(desk)


@pytest.mark.slow
def test_the_report_has_the_differences_and_replays_without_the_files(desk, tmp_path):
    send(desk, TUE, 1.5)
    report = desk.morning(TUE).save(tmp_path / "report.xlsx")
    shutil.rmtree(desk.folder / "provider")
    assert indexcore.replay(desk.folder, 2).as_dict()["indices"][0] == outcome(desk)
    assert indexcore.verify(report.path, data=desk.folder).passed
    book = openpyxl.load_workbook(report.path)
    assert any(row[:3:2] == ("ONE", "FUND") for row in book["Differences"].values)
    assert any("Please confirm" in str(row[1]) for row in book["Queries"].values)


@pytest.mark.slow
def test_a_pro_forma_is_owed_before_the_rebalance_and_cleared_by_a_right_one(tmp_path):
    def morning(day):
        data = sides.bonds(pd.Timestamp(day))
        for name, table in data.items():
            table.to_csv(tmp_path / "data" / f"{name}.csv", index=False)
        result = indexcore.calculate("SOLERP", data)
        result.levels.iloc[-3:, :1].set_axis(["SOLERP"], axis=1).to_csv(tmp_path / "official.csv")
        return result.table("pro_forma")[["isin", "amount"]]

    def failing(day):
        indexcore.morning(tmp_path, date=day)
        listed = indexcore.exceptions(tmp_path).as_dict()["exceptions"]
        return [(each["kind"], each["code"]) for each in listed if each["fails"]]

    (tmp_path / "data").mkdir()
    entry = 'index = "SOLERP"\ndata = "data"\nofficial = "official.csv"\npro_forma = "next_*.csv"'
    (tmp_path / "desk.toml").write_text(f"format = 1\n[[indices]]\n{entry}\n", "utf-8")
    day = dt.date(2011, 1, 28)  # the rebalance is on the next business day
    right = morning(day)
    assert failing(day) == [("missing-level", "no-provider-file")]
    right.iloc[1:].to_csv(tmp_path / "next_2011-01-31.csv", index=False)
    assert failing(day) == [("break", "other-membership")]
    right.to_csv(tmp_path / "next_2011-01-31.csv", index=False)
    assert failing(day) == []


def write(desk, name, headings, day, cells):
    (desk.folder / "provider" / name).write_text(f"Date,{headings}\n{day},{cells}\n", "utf-8")


@pytest.mark.slow
def test_a_difference_does_not_close_because_its_value_is_gone(desk):
    write(desk, "navs.csv", "FUND", TUE, f"{TRUE[TUE] + 0.002:.4f}")
    write(desk, "steps.csv", "Exposure", TUE, "100.00%")
    assert not desk.passes(TUE)
    (desk.folder / "provider" / "navs.csv").unlink()
    assert not desk.passes(TUE)
    write(desk, "navs.csv", "FUND,Exposure", TUE, ",100.00%")
    assert not desk.passes(TUE)
    write(desk, "navs.csv", "FUND", TUE, f"{TRUE[TUE]:.4f}")
    assert desk.passes(TUE)


@pytest.mark.slow
@pytest.mark.parametrize("cells", [",", f",{TRUE[TUE]}"])
def test_a_file_without_values_is_still_awaited(desk, cells):
    write(desk, "today.csv", "FUND,Level", TUE, cells)
    assert desk.morning(TUE).status == "waiting"


@pytest.mark.slow
def test_a_files_level_is_still_compared_after_a_break_is_accepted(desk):
    send(desk, TUE)
    desk.official["ONE"][TUE] += 1
    desk.morning(TUE)
    desk.accept("ONE", TUE)
    write(desk, "wednesday.csv", "FUND,Level", WED, f"{TRUE[WED]},{TRUE[WED] + 7:.2f}")
    assert not desk.passes(WED)
    assert desk.failing() == [("ONE", WED, "break")]
    desk.accept("ONE", WED)
    assert desk.passes(WED)


@pytest.mark.slow
@pytest.mark.parametrize("corrected", ["resent.csv", "third.csv"])
def test_deleting_a_faulty_resend_does_not_bring_back_the_older_file(desk, corrected):
    right, provider = f"{TRUE[TUE]:.4f}", desk.folder / "provider"
    write(desk, "first.csv", "FUND", TUE, right)
    os.utime(provider / "first.csv", (0, 0))
    assert desk.passes(TUE)
    write(desk, "resent.csv", "FUND", TUE, f"{TRUE[TUE] + 0.002:.4f}")
    assert not desk.passes(TUE)
    (provider / "resent.csv").unlink()
    assert not desk.passes(TUE)
    assert desk.failing() == [("ONE", TUE, "break")]
    write(desk, corrected, "FUND", TUE, right)
    assert desk.passes(TUE)


@pytest.mark.slow
def test_a_file_may_be_sent_again_as_it_first_was(desk):
    for more, passes in ((0.0, True), (0.002, False), (0.0, True)):
        send(desk, TUE, more)
        assert desk.passes(TUE) == passes
