"""The desk's buttons, with the calls that the VBA makes for a report's selected row."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import indexcore
from tests.addin.com import ComError
from tests.addin.macros.test_jobs import macro, reply
from tests.desk.small import MON, TRUE, TUE, SmallDesk
from tests.spreadsheet import history

PASSPHRASE = 'p\'ass "word" é'


def with_a_break(folder, people=("Ann", "Bob")):
    """A desk whose index ONE is a point too high on Monday, and its approvers' keys."""
    desk, keys = SmallDesk(folder / "desk", "ONE", "TWO"), {}
    desk.official["ONE"][MON] += 1
    for name in people:
        secret, _ = indexcore.keygen(name, desk.folder / "approvers", passphrase=PASSPHRASE)
        keys[name], desk.top["approvers"] = str(shutil.move(secret, folder)), "approvers"
    desk.deliver(MON)
    return desk, keys


class Report:
    def __init__(self, desk, day=MON):
        macro("start", "morning", desk.folder, day)
        self.desk, self.path = desk, Path(reply()[2])

    def select(self, sheet, *values):
        """The first row that holds all these."""
        rows = pd.read_excel(self.path, sheet, header=None, engine="calamine").to_numpy().tolist()
        number = next(n for n, row in enumerate(rows, start=1) if set(values) <= set(row))
        self.selected = macro("selected_row", self.path, sheet, number)
        return self

    def questions(self, action):
        return macro("questions", action, self.desk.folder, self.selected)

    def decide(self, action, key="", **typed):
        """`typed` are answers by their question's first word. The others stay as suggested."""
        asked = self.questions(action)[3:]
        pairs = zip(asked[::2], asked[1::2], strict=True)
        answers = [typed.pop(question.split()[0].lower(), own) for question, own in pairs]
        assert (typed, len(answers) <= 5) == ({}, True)
        macro("start", "decide", action, self.desk.folder, self.selected, key, *answers)
        return reply()[1]

    def press(self, job):
        macro("start", job, self.desk.folder, self.selected)
        return reply()


@pytest.fixture
def report(tmp_path):
    return Report(with_a_break(tmp_path, people=())[0])


@pytest.mark.parametrize(
    "row", [("Summary", "E1"), ("Summary", "ONE", "BREAK"), ("Indices", "ONE")]
)
def test_a_break_is_noted_and_accepted_from_any_of_its_rows(report, row):
    report.select(*row).decide("note", note="Asked the provider")
    with pytest.raises(ComError, match="needs a reason"):
        report.decide("accept")
    report.decide("accept", reason="Confirmed")
    (found,) = report.desk.exceptions(closed_too=True)
    assert (found["state"], found["reason"]) == ("accepted", "Confirmed")
    assert found["notes"][0]["text"] == "Asked the provider"
    status, _, again = report.press("run_again")
    assert (status, Path(again).name) == (0, f"morning {MON} run 2.xlsx")


def test_an_override_mends_our_input(tmp_path):
    desk = SmallDesk(tmp_path, "ONE")
    desk.navs[MON] += 0.5
    desk.deliver(MON)
    report = Report(desk).select("Exceptions", "ONE", "break")
    report.decide("override", series="FUND", value=TRUE[MON], reason="The fund's own page")
    assert report.press("run_again")[0] == 0


def test_a_second_person_approves_what_the_journal_says(tmp_path):
    desk, keys = with_a_break(tmp_path)
    first = Report(desk).select("Exceptions", "E1")
    with pytest.raises(ComError, match="No decision waits"):
        first.questions("approve")
    asked = [question.split()[0] for question in first.questions("accept")[3::2]]
    assert asked == ["Until", "Continues", "Reason", "Passphrase"]
    assert "the button Approve" in first.decide(
        "accept", keys["Ann"], reason="Known", passphrase=PASSPHRASE
    )
    second = Report(desk).select("Summary", "D1")
    assert second.questions("approve")[1].startswith("D1, signed by Ann:")
    for key, typed in (("Bob", {"passphrase": "x"}), ("Bob", {"approve": "no"}), ("Ann", {})):
        with pytest.raises(ComError):
            second.decide("approve", keys[key], **{"passphrase": PASSPHRASE} | typed)
    indexcore.override(
        desk.folder, "FUND", MON, 1, reason="Unseen", key=keys["Ann"], passphrase=PASSPHRASE
    )
    with pytest.raises(ComError, match="row is of D1, not D2"):
        second.decide("approve", keys["Bob"], decision="D2", passphrase=PASSPHRASE)
    indexcore.approve(desk.folder, "D2", key=keys["Bob"], passphrase=PASSPHRASE, reject=True)
    assert desk.failing()
    second.decide("approve", keys["Bob"], passphrase=PASSPHRASE)
    assert second.press("run_again")[0] == 0


def test_an_old_report_opens_its_own_run_and_offers_nothing_closed(report):
    report.desk.official["ONE"][MON] -= 1
    report.desk.morning(TUE)
    opened = report.select("Exceptions", "E1").press("open_index")[2]
    assert (Path(opened).name, history(opened).index[-1].date()) == ("ONE run 1.xlsx", MON)
    with pytest.raises(ComError, match="E1 is no longer open"):
        report.questions("accept")


def test_only_a_row_of_a_report_and_only_its_own_desk_will_do(report, tmp_path):
    for row in (("Summary", "What is open"), ("Summary", "Id", "Index")):
        with pytest.raises(ComError, match="Select the row"):
            report.select(*row).questions("accept")
    template = indexcore.template("SFIFOC", tmp_path / "a.xlsx").path
    with pytest.raises(ComError, match=r"a\.xlsx is not a morning report"):
        macro("selected_row", template, "Cover", 1)
    report.select("Exceptions", "E1")
    (other := SmallDesk(tmp_path / "other", "ONE")).deliver(MON)
    found = [
        macro("desk_around", f, report.selected) for f in (report.path.parent, other.folder, "")
    ]
    assert found == [str(report.desk.folder), "", ""]
    with pytest.raises(ComError, match="not this report's desk"):
        macro("questions", "accept", other.folder, report.selected)


def test_an_indexs_own_row_is_of_it_alone_where_it_shares_an_exception(tmp_path):
    desk = SmallDesk(tmp_path, "ONE", "TWO", "THREE")
    desk.navs[MON] += 0.5
    desk.deliver(MON)
    report = Report(desk)
    assert [each["indices"] for each in desk.exceptions()] == [["ONE", "TWO", "THREE"]]
    asked = report.select("Exceptions", "E1").questions("accept")[3::2]
    assert asked == ["Continues (optional)", "Reason"]  # a period would be of one index
    assert Path(report.select("Indices", "TWO").press("open_index")[2]).name == "TWO run 1.xlsx"
    report.decide("accept", reason="Known")
    assert [each["indices"] for each in desk.exceptions()] == [["ONE", "THREE"]]


def test_a_row_of_several_exceptions_says_which_are_left(tmp_path):
    desk = SmallDesk(tmp_path, "ONE", "TWO")
    del desk.official["ONE"][MON], desk.official["TWO"][MON]
    desk.deliver(MON)
    report, left = Report(desk), "for E1 alone. The row also stands for E2"
    assert left not in report.select("Exceptions", "E1").questions("accept")[1]
    assert all(left in report.select("Summary", "E1").questions(a)[1] for a in ("accept", "note"))
    assert left in report.decide("accept", reason="It will not come")
    assert desk.failing() == [("TWO", MON, "missing-level")]


def test_an_old_report_shows_the_break_as_it_now_is(report):
    assert "has changed" not in report.select("Exceptions", "E1").questions("accept")[1]
    report.desk.official["ONE"][MON] += 20
    report.desk.morning(MON)
    text = report.questions("accept")[1]
    assert ("has changed" in text, "is -21.0 points" in text) == (True, True)


def test_until_accepts_the_later_days_of_that_index(tmp_path):
    desk = SmallDesk(tmp_path, "ONE")
    del desk.official["ONE"][MON], desk.official["ONE"][TUE]
    desk.morning(MON)
    desk.deliver(TUE)
    Report(desk, TUE).select("Summary", "E1").decide("accept", until=TUE, reason="Not coming")
    assert desk.failing() == []
