"""Desks as release 0.3.0 left them, on simulated data. Users hold the like: never renew them."""

import shutil
from pathlib import Path

import pytest

import indexcore
from tests.desk.small import WED

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def desk(tmp_path):
    """With approvers, dated files and the provider's files. BBB's level of Wednesday is missing."""
    return shutil.copytree(FIXTURES / "desk-2", tmp_path / "desk")


def test_journal_format_2_replays_and_goes_on(desk):
    runs = [indexcore.replay(desk, run) for run in (1, 2, 3)]
    assert [(each.status, each.departures) for each in runs] == [
        (status, ()) for status in ("match", "break", "waiting")
    ]
    found = indexcore.morning(desk, date=WED).as_dict()
    assert [(each["id"], each["kind"]) for each in found["exceptions"][:2]] == [
        ("E2", "setup"),
        ("E3", "missing-level"),
    ]
    assert [(each["id"], each["signed_by"]) for each in found["pending"]] == [("D2", ["Preparer"])]
    accepted = indexcore.oversight(desk).as_dict()["exceptions"][0]
    assert accepted["accepted_by"] == "Preparer (operations) and Reviewer"
    assert accepted["notes"][0]["text"] == "Raised with the provider"


def test_its_reports_verify(desk):
    report = indexcore.verify(desk / "report.xlsx", trust=desk / "approvers", data=desk)
    assert (report.failures, report.state) == ((), "untouched")
    assert indexcore.verify(desk / "oversight.xlsx").failures == ()


def test_a_bond_index_of_format_2_keeps_its_break(tmp_path):
    desk = shutil.copytree(FIXTURES / "desk-2-bonds", tmp_path / "desk")
    assert indexcore.replay(desk, 1).departures == ()
    (found,) = indexcore.morning(desk, date="2021-06-10").as_dict()["exceptions"]
    assert (found["id"], found["date"], found["points"]) == ("E1", "2021-06-02", -5.92)
