import pandas as pd
import pytest

from indexcore.errors import InputError
from indexcore.inputs.loading import load
from indexcore.inputs.model import Needs, SeriesNeed
from indexcore.inputs.official import OFFICIAL, read_official
from tests.inputs.helpers import as_dict, follow, workbook, write

DAY = "2024-01-15"


def levels(source):
    return as_dict(read_official(source, "SOLERP", ("DE000SLA0000",)).series[OFFICIAL])


@pytest.mark.parametrize(
    "text",
    [
        f"date,SOLERPTR,.SOLERP,level\n{DAY},1,1000.5,2\n",
        f"date,isin,close\n{DAY},DE000SLA0000,1000.5\n{DAY},DE000SLA1111,3\n",
        f"SOLERP Index\nDate,PX_OPEN,PX_LAST\n{DAY},1,1000.5\n",
        f"date,level,level_unrounded,rate\n{DAY},1000.5,1000.4999,3\n",
        f"date,level,Official level\n{DAY},1,1000.5\n",
        "Datum;Stand;Hinweis\n15.01.2024;1.000,50;vorläufig\n",
    ],
)
def test_the_column_that_is_taken(tmp_path, text):
    assert levels(write(tmp_path, "levels.csv", text)) == {DAY: 1000.5}


def test_pandas():
    series = pd.Series([1000.5], pd.to_datetime([DAY]))
    assert levels(series) == levels(series.to_frame("x").reset_index()) == {DAY: 1000.5}


def test_a_doubt_is_settled_beside_the_file(tmp_path):
    path = write(tmp_path, "levels.csv", f"date,a,b\n{DAY},1,2\n")
    with pytest.raises(InputError, match="any of the columns a, b") as caught:
        levels(path)
    follow(tmp_path, str(caught.value))
    assert levels(path) == levels(tmp_path) == {DAY: 1}


def test_another_index_is_not_taken(tmp_path):
    with pytest.raises(InputError, match="none is SOLERP"):
        levels(write(tmp_path, "levels.csv", f"date,ticker,level\n{DAY},A,1\n{DAY},B,2\n"))


def test_our_workbooks(tmp_path):
    path, header = tmp_path / "book.xlsx", ["Date", "Official level"]
    sheets = {"Record": [], "Inputs": [["Date", "level"], [DAY, 5]]}
    assert read_official(workbook(path, sheets), "SOLERP") is None
    assert read_official(workbook(path, {**sheets, "Inputs official": [header]}), "SOLERP") is None
    assert levels(workbook(path, {**sheets, "Inputs official": [header, [DAY, 7]]})) == {DAY: 7}
    with pytest.raises(InputError, match="no rows with a date"):
        levels(workbook(path, {**sheets, "Inputs official": [header, ["Monday", 7]]}))


def in_a_folder(tmp_path, other):
    (folder := tmp_path / "SOLERP").mkdir()
    (folder / "SOLERP_20240115.csv").write_text(f"date,level\n{DAY},1000.5\n", "utf-8")
    (folder / other).write_text(f"date,level\n{DAY},1002.5\n", "utf-8")
    return folder


@pytest.mark.parametrize("ending", ["_corrected", " (restated)", "-Correction", "_v2_revised"])
def test_a_file_that_is_named_as_a_correction_is_a_later_edition(tmp_path, ending):
    assert levels(in_a_folder(tmp_path, f"SOLERP_20240115{ending}.csv")) == {DAY: 1002.5}


def test_a_correction_that_has_no_place_in_the_order_must_agree(tmp_path):
    with pytest.raises(InputError, match="SOLERP_restated"):
        levels(in_a_folder(tmp_path, "SOLERP_restated.csv"))


@pytest.mark.parametrize("other", ["correction.csv", "SOLERP_20240115_take two.csv", "mail.csv"])
def test_levels_that_are_left_out_of_an_indexs_folder_get_a_warning(tmp_path, other):
    log = read_official(in_a_folder(tmp_path, other), "SOLERP").log
    assert [(e.warning, e.facts["files"]) for e in log if e.code == "levels-left-out"] == [
        (True, other)
    ]


def test_a_correction_that_an_entry_shuts_out_gets_a_warning(tmp_path):
    for name, nav in (("nav.csv", 10.5), ("nav_corrected.csv", 10.6)):
        (tmp_path / name).write_text(f"date,close\n{DAY},{nav}\n", "utf-8")
    (tmp_path / "sources.toml").write_text('[series]\nFUND = { file = "nav.csv" }\n', "utf-8")
    log = load(tmp_path, Needs((SeriesNeed("FUND", "price"),))).log
    assert [each.code for each in log if each.warning] == ["correction-left-out"]
