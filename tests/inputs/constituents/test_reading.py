import os
import shutil

import numpy as np
import pytest

from indexcore.control.constituents.evidence import index_of
from indexcore.errors import InputError
from indexcore.inputs.constituents.files import read_constituents
from indexcore.inputs.constituents.statements import CASH, INDEX, Statement
from indexcore.methodologies import catalogue

BUND, OAT = "DE0001135390", "FR0010776161"
TWO_BONDS = f"ISIN,Price,Weight\n{BUND},101.25,60.5\n{OAT},99.125,39.5\n"


def read(path, ticker="SOLERP", **options):
    return read_constituents(path, index_of(catalogue.built_in(ticker)), **options)


def one(folder, text, name="SOLERP_2024-03-05.csv", ticker="SOLERP"):
    (folder / name).write_text(text, "utf-8")
    (statement,) = read(folder / name, ticker).statements
    return statement


def days(statement):
    return sorted(set(map(str, statement.dates)))


def test_a_real_file_of_ishares(real_data):
    (statement,) = read(real_data / "constituents/ishares_IBTM_holdings_2016-08-04.csv").statements
    rows = statement.rows
    assert (days(statement), (rows["id"] == CASH).sum(), len(rows)) == (["2016-08-04"], 2, 19)
    first = rows.iloc[0]
    assert (first["id"], first["country"], str(first["maturity"].date())) == (
        "US912828D564",
        "US",
        "2024-08-15",
    )
    assert (first["holding"], first["price"], first["price_error"]) == (209492000, 107.5, 0.005)


def test_a_real_file_without_a_date_or_ids_needs_its_day_said(real_data, tmp_path):
    path = shutil.copy(
        real_data / "constituents/ishares_IGOV_excerpt_transcribed.csv", tmp_path / "igov.csv"
    )
    with pytest.raises(InputError, match=r"does not say which day(.|\n)*\[constituents\]"):
        read(path)
    entry = '[constituents]\nSOLERP = { file = "igov.csv", constants = { date = 2026-11-05 } }'
    (tmp_path / "sources.toml").write_text(entry, "utf-8")
    (statement,) = read(path).statements
    rows = statement.rows.set_index("country")
    assert (days(statement), len(rows)) == (["2026-11-05"], 59)
    assert rows.loc[["PT", "JP"], "fx_error"].drop_duplicates().tolist() == pytest.approx(
        [5e-6, 5e-3]
    )


@pytest.mark.parametrize(
    ("cells", "errors"),
    [
        (["107.5", "106.59", "100", "99.1", "98.22"], [0.005] * 5),  # trailing zeros are dropped
        (["107.500", "106.590"], [0.0005] * 2),
        (["100.0", "99.125", "98.0", "97.0", "96.0"], [0.005, *[0.0005] * 4]),  # five digits
        (["100"], [0.005]),
        (['"1,204.50"', "99.10"], [0.005] * 2),
    ],
)
def test_the_printed_digits_are_those_of_the_column(cells, errors, tmp_path):
    rows = "".join(f"2024-03-{day:02},{cell}\n" for day, cell in enumerate(cells, start=4))
    statement = one(tmp_path, f"Date,LU0119176310\n{rows}", "navs.csv", "SFIFOC")
    assert statement.rows["price_error"].dropna().tolist() == pytest.approx(errors)


@pytest.mark.parametrize(
    ("name", "title", "side", "day"),
    [
        ("open_solerp_20240305.csv", "", "opening", "2024-03-05"),
        ("20240305_SOLERP_CLS.csv", "", "closing", "2024-03-05"),
        ("h.csv", 'Closing file as of "Mar 05, 2024"\nPrevious open,3\n', "closing", "2024-03-05"),
        ("h_20240305.csv", "As of 03/05/2024\n", "daily", "2024-03-05"),
        ("h.csv", "Inception date,2009-01-21\nAs of,13.03.2024\n", "daily", "2024-03-13"),
    ],
)
def test_the_day_and_the_side_come_from_the_name_or_the_title(name, title, side, day, tmp_path):
    statement = one(tmp_path, title + TWO_BONDS, name)
    assert (statement.side, days(statement)) == (side, [day])


def test_an_ambiguous_date_is_refused(tmp_path):
    with pytest.raises(InputError, match="day first"):
        one(tmp_path, "As of 03/05/2024\n" + TWO_BONDS, "h.csv")


def test_the_level_above_the_table_is_read_and_a_total_is_not(tmp_path):
    statement = one(tmp_path, f"Index level,1234.56\n\n{TWO_BONDS}Total,,100\n")
    assert statement.rows["id"].tolist() == [BUND, OAT, INDEX]
    assert read(tmp_path).levels(2).values.tolist() == [1234.56]


def test_a_folder_may_hold_other_indices_and_both_kinds_of_file(tmp_path):
    for name in ("SOLERP_20240305", "SOLERPTR_20240306", "SOLERP_proforma_20240307"):
        (tmp_path / f"{name}.csv").write_text(TWO_BONDS, "utf-8")
    for source in (tmp_path, tmp_path / "*.csv"):
        assert [days(each) for each in read(source).statements] == [["2024-03-05"]]
    assert [days(each) for each in read(tmp_path, pro_forma=True).statements] == [["2024-03-07"]]
    with pytest.raises(InputError, match="no constituents of SOLGGDP"):
        read(tmp_path, "SOLGGDP")


def test_the_newer_of_two_files_of_one_day_counts_with_a_warning(tmp_path):
    for time, (name, price) in enumerate([("b", "101.25"), ("a", "101.75")]):
        path = tmp_path / f"{name}_20240305.csv"
        path.write_text(TWO_BONDS.replace("101.25", price), "utf-8")
        os.utime(path, (1e9 + time, 1e9 + time))
    files = read(tmp_path)
    assert files.statements[0].rows["price"].tolist() == [101.75, 99.125]
    assert [(e.code, e.subject) for e in files.log if e.warning] == [
        ("file-replaced", "a_20240305.csv")
    ]


def test_sources_toml_names_the_columns_and_the_providers_code(tmp_path):
    text = f"Index;Papier;Kurs X\n4711;{BUND};101,25\n4712;{OAT};99,5\n"
    with pytest.raises(InputError, match="No table of constituents"):
        one(tmp_path, text)
    columns = 'columns = { id = "Papier", price = "Kurs X" }'
    entry = f'[constituents]\nSOLERP = {{ file = "*.csv", %s {columns} }}'
    (tmp_path / "sources.toml").write_text(entry % "", "utf-8")
    with pytest.raises(InputError, match="has rows of 4711, 4712, and none of SOLERP"):
        read(tmp_path)
    (tmp_path / "sources.toml").write_text(entry % 'id = "4711",', "utf-8")
    rows = read(tmp_path).statements[0].rows
    assert (rows["id"].tolist(), rows["price"].tolist()) == ([BUND], [101.25])


def test_a_value_that_is_no_number_is_refused_with_its_place(tmp_path):
    with pytest.raises(InputError, match=r"row 2.*column Price"):
        one(tmp_path, TWO_BONDS.replace("101.25", "1O1.25"))


def test_a_statement_comes_back_from_its_text(tmp_path):
    text = f"ISIN,Maturity,Price\n{BUND},2030-01-04,101.25\n{OAT},,\n"
    statement = one(tmp_path, text)
    again = Statement.from_text(statement.as_text())
    assert again.as_text() == statement.as_text()
    np.testing.assert_array_equal(again.values("price"), [[101.25, np.nan], [0.005, np.nan]])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"ISIN,Price,Weight\n{BUND},0,60.5\n{OAT},0.00,39.5\n", "only zeros in the column Price"),
        (f"ISIN,Px Last\n{BUND},101.25\n", "blank or not understood: Px Last"),
        (f"ISIN,Price\n{BUND},N/A\n", "blank or not understood: Price"),
        (f"{TWO_BONDS}{OAT},99.126,1\n", f"two values for the price of {OAT} on 2024-03-05"),
    ],
)
def test_a_file_that_would_pass_without_being_compared_is_refused(text, said, tmp_path):
    with pytest.raises(InputError, match=said):
        one(tmp_path, text)


def test_a_bare_list_and_a_bond_in_two_lots_are_read(tmp_path):
    assert len(one(tmp_path, f"ISIN\n{BUND}\n{OAT}\n").rows) == 2
    assert len(one(tmp_path, f"{TWO_BONDS}{OAT},99.125,1\n").rows) == 3


@pytest.mark.parametrize(
    ("field", "cell", "error"),
    [("exposure", "184.5", 0.05), ("exposure", "1.5", 0.005), ("volatility", "2.3", 0.05)],
)
def test_a_percentage_without_its_sign_has_its_printed_digits(field, cell, error, tmp_path):
    statement = one(tmp_path, f"Date,{field}\n2024-03-05,{cell}\n", "f.csv", "SFIFOC")
    assert statement.rows[f"{field}_error"].tolist() == pytest.approx([error])


@pytest.mark.parametrize(
    ("name", "heading", "cell", "code"),
    [
        ("f.csv", "LU0119176310", "", "no-prices"),
        ("f.csv", "LU0012119607", "12.3", "columns-of-other-funds"),
        ("SOLGPB12.csv", "Vol", "0.1", "named-for-another-index"),
    ],
)
def test_what_may_hide_a_difference_is_a_warning(name, heading, cell, code, tmp_path):
    text = f"Date,LU0141799501,{heading}\n2024-03-05,73.15,{cell}\n"
    (tmp_path / name).write_text(text, "utf-8")
    assert [each.code for each in read(tmp_path / name, "SFIFOC").log if each.warning] == [code]
