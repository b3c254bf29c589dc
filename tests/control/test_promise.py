"""There is no match while a level that was asked about is unchecked."""

import openpyxl
import pytest

import indexcore
from tests import funds

TICKER, SETTINGS = "SOLGPB12", funds.STARTS["SOLGPB12"]


@pytest.fixture
def levels():
    return funds.calculate(TICKER).levels["level"].iloc[-8:]


def written(tmp_path, levels, last_row=""):
    path = tmp_path / "official.csv"
    path.write_text(levels.to_csv(float_format="%.2f") + last_row)
    return path


def check(official, data=None, **options):
    data = funds.series() if data is None else data
    return indexcore.check(TICKER, data, official, settings=SETTINGS, **options)


@pytest.mark.parametrize("row", ["2022-02-28,#N/A\n", "2022-02-28,\n", "2022-02-28,"])
def test_a_newest_row_without_a_level_is_incomplete_in_the_workbook_too(tmp_path, levels, row):
    found, book = check(written(tmp_path, levels[:-1], row)), tmp_path / "book.xlsx"
    assert (found.status, found.as_dict()["no_official_level"]) == ("incomplete", ["2022-02-28"])
    assert found.save(book).passed
    assert (
        openpyxl.load_workbook(book, data_only=True)["Reconciliation"]["B6"].value == "INCOMPLETE"
    )
    assert indexcore.fill(book, tmp_path / "again.xlsx").check.status == "incomplete"


def test_a_marker_counts_beyond_the_inputs_but_dates_typed_in_advance_do_not(tmp_path, levels):
    assert check(written(tmp_path, levels, "2022-03-01,#N/A\n")).status == "incomplete"
    assert check(written(tmp_path, levels, "2022-03-01,\n")).status == "match"
    assert check(written(tmp_path, levels, "2022-03-05,#N/A\n")).status == "match"  # a Saturday
    assert check(written(tmp_path, levels, "2022-03-01,#N/A\n"), end="2022-02-28").status == "match"


def test_the_day_asked_for_needs_its_level(tmp_path, levels, run):
    assert check(levels[:-1], end="2022-02-28").status == "incomplete"
    assert check(levels[:-1], end="2022-02-27").status == "match"  # a Sunday
    assert check(levels, end="2022-03-01").status == "incomplete"
    assert check(levels[:-1] + 1, end="2022-02-28").status == "break"
    data, official = funds.folder(tmp_path / "data"), written(tmp_path, levels[:-1])
    done = run(
        "check", TICKER, "--data", data, "--official", official, "--end=2022-02-28",
        *funds.flags(TICKER),
    )  # fmt: skip
    assert done.status == 1
    assert "no official level for 2022-02-28" in done.out


def test_an_end_left_in_a_workbook_hides_no_new_level(tmp_path, levels):
    book = tmp_path / "book.xlsx"
    check(levels[:-1], end="2022-02-24").save(book)
    assert indexcore.check(book).status == "match"  # the end was chosen beside these levels
    assert indexcore.check(book, funds.series(), levels).as_dict()["last_compared"] == "2022-02-28"
    edited = openpyxl.load_workbook(book)
    edited["Inputs official"].append([levels.index[-1], levels.iloc[-1] + 50])
    edited.save(book)
    assert indexcore.check(book).status == "incomplete"  # it lacks that day's inputs
    assert indexcore.fill(book, tmp_path / "again.xlsx").check.status == "incomplete"
    assert indexcore.check(book, funds.series()).status == "break"


def test_our_own_output_as_official_levels_is_warned_of(tmp_path, levels):
    own = funds.calculate(TICKER).save(tmp_path / "own.csv").path
    assert check(own).result.log["message"].str.contains("own output").any()
    assert not check(written(tmp_path, levels)).result.log["message"].str.contains("own out").any()
