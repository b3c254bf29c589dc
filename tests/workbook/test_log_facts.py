"""The data log's codes and facts, which later workbooks rest on in place of its sentences."""

import datetime as dt
from dataclasses import replace
from pathlib import Path

import pytest

import indexcore
from indexcore.control import edits
from indexcore.log import LogEntry
from indexcore.workbook.reading import earlier_formats
from indexcore.workbook.reading.stored import open_stored
from tests import funds
from tests.spreadsheet import edited

FIXTURES = Path(__file__).parents[1] / "fixtures"
DAY = dt.date(2021, 9, 14)
REASON = 'Notice 17 ("late"). Reason: é\nand a second line'


@pytest.fixture(scope="module")
def data():
    return funds.series().loc[:"2021-09-30"]


@pytest.fixture(scope="module")
def restated(data, tmp_path_factory):
    """Written by a release that words an override otherwise."""
    folder = tmp_path_factory.mktemp("restated")
    first = funds.calculate("SOLGPB12", data).save(folder / "first.xlsx").path
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(edits, "SET_BY_HAND", replace(edits.SET_BY_HAND, sentence="Now {value}"))
        by_hand = {f"GROWTH_BASKET:{DAY}": 900.125}
        return indexcore.restate(first, folder / "a.xlsx", overrides=by_hand, reason=REASON)


def test_an_override_is_applied_again_from_its_facts(restated, data):
    [entry] = open_stored(restated.workbook.path).overrides()
    assert (entry.code, entry.message) == ("set-by-hand", "Now 900.125")
    assert (entry.facts["value"], entry.facts["reason"]) == (900.125, REASON)
    assert not restated.levels.empty
    assert indexcore.verify(restated.workbook.path, data=data).failures == ()


@pytest.mark.parametrize("typed", [None, "900", '{"value": "900", "reason": ""}', "{"])
def test_an_override_without_its_facts_is_refused(restated, data, tmp_path, typed):
    def retype(loaded):
        log = loaded["Data log"]
        log.cell(next(kind.row for kind in log["B"] if kind.value == "override"), 8).value = typed

    with pytest.raises(indexcore.InputError, match="override of GROWTH_BASKET has been edited"):
        indexcore.verify(edited(restated.workbook.path, tmp_path / "b.xlsx", retype), data=data)


def test_facts_that_contradict_their_sentence_are_not_filled_again(restated, tmp_path):
    with pytest.raises(indexcore.InputError, match="Its Data log no longer agrees"):
        indexcore.fill(restated.workbook.path, tmp_path / "b.xlsx")


@pytest.mark.parametrize(
    ("kind", "sentence", "code", "facts"),
    [
        (
            "override",
            "Set by hand to -1.5e-05 (it was 0.25). Reason: A (b). Reason: c",
            "set-by-hand",
            {"value": -1.5e-05, "before": 0.25, "reason": "A (b). Reason: c"},
        ),
        (
            "override",
            "Set by hand to 45 (there was no value). Reason: Late",
            "set-by-hand",
            {"value": 45.0, "before": None, "reason": "Late"},
        ),
        (
            "suspect",
            "Official levels that showed a break were changed or removed by hand in a, b.xlsx, "
            "after it was filled. Compare them with the provider's file.",
            "break-removed",
            {"workbook": "a, b.xlsx"},
        ),
        ("filled", "The value of 2021-09-13 stands in.", "", {}),
    ],
)
def test_an_earlier_entry_gets_the_same_code_and_facts(kind, sentence, code, facts):
    entry = earlier_formats.with_facts(LogEntry(kind, "X", sentence, DAY, DAY))
    assert (entry.code, entry.facts) == (code, facts)


@pytest.mark.parametrize("name", ["format-1/restated.xlsx", "format-2/signed.xlsx"])
def test_earlier_formats_give_their_counts_and_overrides(name):
    stored = open_stored(FIXTURES / name)
    assert stored.log_entries == len(stored.log()) > 0
    assert all(map(edits.logged_override, stored.overrides()))


def test_the_levels_after_the_end_are_counted_in_every_format(data, tmp_path):
    official = funds.calculate("SOLGPB12", data).levels["level"]
    settings = funds.STARTS["SOLGPB12"]
    found = indexcore.check("SOLGPB12", data, official, end="2021-09-27", settings=settings)
    assert open_stored(found.save(tmp_path / "b.xlsx").path).levels_after_end == 3
    earlier = [["Not checked, after the end", "1,250 days: 2021-09-28, 2021-09-29"]]
    assert earlier_formats.levels_after_end(earlier) == 1250
