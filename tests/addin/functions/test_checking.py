"""IDX_CHECK and IDX_TABLE, through xlwings' converters and CallUDF."""

import datetime as dt
import itertools
from unittest import mock

import pytest

import indexcore
from tests.addin import sample
from tests.addin.com import MISSING, NA, ComError, call, call_udf, described, serial
from tests.addin.sample import INPUTS, SECOND, START, as_range, second_level

LEVEL = round(second_level(), 2)
HEADER = ["Date", "Level"]
DAYS = [day for day in sample.DAYS if day >= START]


def levels(fee=0.02):
    """By the guideline's formula, at the capped exposure."""
    found = [100.0]
    for before, day in itertools.pairwise(DAYS):
        days = (day - before).days
        growth = 2 * (0.001 - sample.rate(before) / 100 * days / 360) - fee * days / 365
        found.append(found[-1] * (1 + growth))
    return [[day, round(level, 2)] for day, level in zip(DAYS, found, strict=True)]


def check(official, settings=MISSING, **named):
    official = as_range(official) if isinstance(official, list) else official
    return call("IDX_CHECK", "SFIFOC", INPUTS, official, settings, **named)


@pytest.mark.parametrize("official", [[HEADER, *levels()], levels(), [*levels(), [None, None]]])
def test_a_match_says_what_was_compared(official):
    assert check(official) == ["MATCH", "", "", f"Compared 5 levels, {START} to {DAYS[-1]}"]


def test_a_break_has_its_day_and_its_cause():
    verdict, first_break, cause, _ = check(levels(fee=0.08))
    assert (verdict, first_break) == ("BREAK", serial(SECOND))
    assert "fee" in cause
    assert check(levels(fee=0.08), "fee=8%")[0] == "MATCH"


def test_a_level_that_has_not_come_is_no_match():
    verdict, _, cause, _ = check([*levels()[:-1], [DAYS[-1], "#N/A N/A"]])
    assert (verdict, str(DAYS[-1]) in cause) == ("INCOMPLETE", True)


def test_a_late_input_is_named_and_is_no_break():
    data, official = as_range(sample.rows()[:-1]), as_range(levels())
    verdict, first_break, cause, _ = call("IDX_CHECK", "SFIFOC", data, official)
    assert (verdict, first_break) == ("INCOMPLETE", "")
    assert f"LU0549545142 for the level of {DAYS[-1]}" in cause


def test_a_tolerance_and_an_anchor():
    off = [[START, 100], [SECOND, round(LEVEL + 0.02, 2)]]
    assert [check(off, f"tolerance={each}")[0] for each in (0.01, 0.02)] == ["BREAK", "MATCH"]
    with pytest.raises(ComError, match="tolerance is the text"):
        check(off, "tolerance=1%")
    doubled = [[START, 100], *([day, 2 * level] for day, level in levels()[1:3])]
    verdict, _, _, scope = check(doubled, f"anchor.date={SECOND}; tolerance=0.01")
    assert verdict == "MATCH"
    assert f"Anchored on {SECOND}. Not checked: 1 official level" in scope


def test_an_error_among_the_official_levels_is_named_also_behind_a_receipt():
    rows = as_range([HEADER, [START, 100], [SECOND, NA]])
    for official in (rows, call_udf("indexcore_addin.receipts", "keep", [rows])):
        with pytest.raises(ComError, match="IDX_CHECK: official, row 3, column 2, is #N/A"):
            check(official)


def test_simulated_data_are_labelled():
    caller = described("", "value", "", "simulated")
    assert check(levels(), caller=caller)[3].startswith("Simulated data. ")
    rows = call(
        "IDX_TABLE", "SFIFOC", INPUTS, "history", caller=described("", "value", "simulated")
    )
    assert (rows[0][-1], rows[1][-1]) == ("Data", "simulated")


def test_a_file_of_levels_is_checked_once_until_it_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(indexcore, "check", counting := mock.Mock(wraps=indexcore.check))
    caller = described(folder=str(tmp_path))
    for level, verdict in ((LEVEL, "MATCH"), (LEVEL + 1, "BREAK")):
        sample.write_csv(tmp_path / "levels.csv", [HEADER, [START, 100], [SECOND, level]])
        assert [check("levels.csv", caller=caller)[0] for _ in range(3)] == [verdict] * 3
    assert counting.call_count == 2


def test_a_new_file_that_fits_a_pattern_is_checked(tmp_path):
    pattern = str(tmp_path / "levels_*.csv")
    with pytest.raises(ComError, match="matches no file"):
        check(pattern)
    for day, level, verdict in ((START, 100, "MATCH"), (SECOND, LEVEL + 1, "BREAK")):
        rows = [HEADER, [START, 100], [day, level]]
        sample.write_csv(tmp_path / f"levels_{day:%Y%m%d}.csv", rows)
        assert check(pattern)[0] == verdict


def test_a_wrong_name_lists_the_tables():
    with pytest.raises(ComError, match=r"#VALUE! IDX_TABLE: .*no table selection.*history, log"):
        call("IDX_TABLE", "SFIFOC", INPUTS, "selection")


@pytest.mark.slow
def test_every_table_of_a_bond_index_fits_in_cells(real_data):
    data, end = str(real_data / "gilts"), dt.date(2010, 12, 31)
    result = indexcore.calculate("SOLGGDP", data, end=end)
    for name in result.table_names:
        rows = call("IDX_TABLE", "SOLGGDP", data, name.upper().replace("_", " "), f"end={end}")
        rows = rows if isinstance(rows[0], list) else [rows]  # xlwings flattens a single row
        assert len(rows[0]) == len(result.table(name).columns)
        assert len(rows) > len(result.table(name))
        assert {type(cell) for row in rows for cell in row} <= {float, str, bool}
