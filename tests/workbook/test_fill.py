import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.drawing.image import Image
from openpyxl.workbook.defined_name import DefinedName
from PIL import Image as Picture

import indexcore
from indexcore import InputError, OutputError
from indexcore.api.tables import is_our_table
from indexcore.methodologies import catalogue
from indexcore.methodologies.bond_index.demo_universe import simulated_universe
from indexcore.workbook.template import template_book
from tests import funds, spreadsheet
from tests.spreadsheet import beside, edited, history, paste, set_parameter, texts, with_xml


def pasted(tmp_path, ticker="SFIFOC", also=lambda loaded: None):
    def change(loaded):
        paste(loaded["Inputs"], funds.series())
        for name, value in funds.STARTS[ticker].items():
            set_parameter(loaded, name, value)
        also(loaded)

    empty = indexcore.template(ticker, tmp_path / "empty.xlsx").path
    return edited(empty, tmp_path / "pasted.xlsx", change)


@pytest.mark.parametrize("ticker", catalogue.tickers())
def test_the_shipped_templates_are_current(ticker):
    def parts(file):
        with zipfile.ZipFile(file) as package:
            return {n: package.read(n) for n in package.namelist() if n.startswith("xl/worksheets")}

    template_book(catalogue.built_in(ticker)).save(fresh := io.BytesIO())
    shipped = Path(__file__).parents[2] / "workbooks" / f"{ticker}.xlsx"
    assert parts(shipped) == parts(fresh), "run: python -m indexcore_workbooks"


@pytest.mark.parametrize("ticker", funds.STARTS)
def test_fill_uses_the_pasted_inputs_and_edited_parameters(run, tmp_path, ticker):
    def also(loaded):
        set_parameter(loaded, "vol_target", 0.06)
        set_parameter(loaded, "end", "2022-01-31")

    book = pasted(tmp_path, ticker, also)
    before = book.read_bytes()
    assert run("fill", book, "--out", tmp_path / "out.xlsx").status == 0
    expected = funds.calculate(ticker, end="2022-01-31", vol_target=0.06).levels["level"]
    assert history(tmp_path / "out.xlsx")["Level"].tolist() == expected.tolist()
    assert book.read_bytes() == before


def brand(loaded):
    Picture.new("RGB", (90, 30), "teal").save(logo := io.BytesIO(), "PNG")
    cover = loaded["Cover"]
    cover.add_image(Image(logo), "A1")
    own = cover.cell(cover.max_row, 2, "=Not advice.")
    own.data_type = "s"
    cover["D2"] = "Client copy"
    cover.cell(cover.max_row - 1, 2, "Our legal text.")
    cover.oddFooter.left.text = "Confidential"
    loaded.copy_worksheet(loaded["Readings"]).title = "My readings"
    loaded.create_sheet("Notes").append(["Fee", 2, "=B1*2"])


def test_logo_disclaimer_and_own_sheets_survive_libreoffice_and_a_second_fill(tmp_path):
    [book] = spreadsheet.through_libreoffice([pasted(tmp_path, also=brand)], tmp_path)
    for name in ("first.xlsx", "second.xlsx"):
        written = indexcore.fill(book, tmp_path / name).workbook
        book = written.path
        assert (written.passed, written.warnings) == (True, ())
        cover = openpyxl.load_workbook(book)["Cover"]
        assert (len(cover._images), cover["D2"].value) == (1, "Client copy")
        assert cover.oddFooter.left.text == "Confidential"
        assert [texts(book, "Cover").count(t) for t in ("=Not advice.", "Our legal text.")] == [
            1,
            1,
        ]
        assert "Calculation Day" in texts(book, "My readings")
        assert next(openpyxl.load_workbook(book)["Notes"].values) == ("Fee", 2, "=B1*2")


def test_whatever_filling_drops_is_warned_about(tmp_path):
    def also(loaded):
        brand(loaded)
        loaded["Parameters"]["J7"] = "agreed by phone"
        loaded["Notes"]["A2"] = "=Inputs!B5"
        loaded["Notes"]["A3"] = "=IDX_LEVEL(1)"
        loaded["Inputs"]["H1"], loaded["Inputs"]["H9"] = "Remark", "late"
        loaded["Cover"]["A2"] = "Our title"
        loaded.create_sheet("Inputs notes")["A1"] = "ask the desk"
        loaded.defined_names["mine"] = DefinedName("mine", attr_text="Inputs!$B$5")

    book = pasted(tmp_path, also=also)
    boxed = with_xml(
        book,
        tmp_path / "boxed.xlsx",
        "xl/drawings/drawing1.xml",
        "</wsDr>",
        "<twoCellAnchor><sp ></sp></twoCellAnchor></wsDr>",
    )
    written = indexcore.fill(boxed, tmp_path / "out.xlsx").workbook
    for words in (
        "Text boxes",
        "J7",
        "Formulas on Notes",
        "Remark",
        "in A2",
        "Inputs notes",
        "gone: mine",
    ):
        assert words in " ".join(written.warnings)
        assert words in texts(written.path, "Data log")
    assert written.passed


def test_official_levels_in_a_template_are_reconciled(run, tmp_path):
    official = funds.calculate("SFIFOC", fee="3%").levels.rename(
        columns={"level": "Official level"}
    )
    book = pasted(tmp_path, also=lambda loaded: paste(loaded["Inputs official"], official))
    done = run("fill", book, "--out", out := tmp_path / "out.xlsx")
    assert done.status == 1
    assert (beside(out, "Cover", "Official levels"), beside(out, "Cover", "Verification")) == (
        "BREAK",
        "PASS",
    )
    assert "fee = 3%" in beside(out, "Reconciliation", "Cause 1")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda b: set_parameter(b, "vol_target", "high"),
            "sheet Parameters.*vol_target cannot be high",
        ),
        (lambda b: set_parameter(b, "fee", None), "fee cannot be empty"),
        (lambda b: set_parameter(b, "end", "soon"), "row .*end is 'soon'"),
        (lambda b: b["Parameters"].append(["leverage", 3]), "no parameter leverage"),
        (lambda b: b["Parameters"].append(["fee", 0.01]), "fee is listed twice"),
        (lambda b: b["Record"].cell(5, 2, 99), "format 99.*Upgrade"),
        (lambda b: b.remove(b["Record"]), "has no sheet Record"),
        (lambda b: b.create_sheet("Basket"), "of your own is called Basket"),
        (lambda b: b.defined_names.add(DefinedName("Fee", attr_text="3")), "defined the name fee"),
    ],
)
def test_a_faulty_template_is_named(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        indexcore.fill(pasted(tmp_path, also=change), tmp_path / "out.xlsx")
    assert not (tmp_path / "out.xlsx").exists()


def test_pasted_work_is_never_overwritten(tmp_path):
    book = pasted(tmp_path)
    with pytest.raises(OutputError, match="is an input"):
        indexcore.fill(book, book)
    with pytest.raises(OutputError, match="holds inputs"):
        indexcore.template("SFIFOC", book)
    finished = indexcore.fill(book, tmp_path / "out.xlsx").workbook.path
    with pytest.raises(OutputError, match="is a finished workbook"):
        indexcore.template("SFIFOC", finished)


def test_calculating_a_workbook_on_other_data_keeps_its_branding(tmp_path):
    book = indexcore.calculate(pasted(tmp_path, also=brand), funds.series(2)).save(
        tmp_path / "b.xlsx"
    )
    assert "Our legal text." in texts(book.path, "Cover")


def test_a_stored_end_never_hides_later_days(tmp_path):
    book = pasted(tmp_path, also=lambda loaded: set_parameter(loaded, "end", "2022-01-31"))
    filled = indexcore.fill(book, tmp_path / "out.xlsx")
    assert (
        "as `end` on the sheet Parameters says"
        in filled.result.log.query("warning")["message"].item()
    )
    found = indexcore.check(
        filled.workbook.path, official=funds.calculate("SFIFOC").levels["level"]
    )
    assert found.status == "incomplete"  # it holds no inputs for the later levels
    assert "so the check goes on" in " ".join(found.result.log.query("warning")["message"])


def test_a_bond_workbook_with_only_its_windows_prices_is_filled_from_data(
    run, tmp_path, monkeypatch
):
    monkeypatch.setattr("indexcore.methodologies.bond_index.worksheets.inputs.MOST_ROWS", 1000)
    data = tmp_path / "data"
    data.mkdir()
    for name, table in simulated_universe(0.62, 30).items():
        table.to_csv(data / f"{name}.csv", index=False)
    result = indexcore.calculate("SOLERPTR", data)
    last = result.levels.index[-1].date()
    book = result.save(tmp_path / "book.xlsx", window=(last, last)).path
    isin = result.table("detail")["isin"].iloc[-1]
    for command in (["fill"], ["restate", "--override", f"{isin}:{last}=101", "--reason", "Typo"]):
        arguments = (*command, book, "--out", tmp_path / f"{command[0]}.xlsx")
        refused = run(*arguments)
        assert (refused.status, "Run the same command with --data" in refused.err) == (2, True)
        assert run(*arguments, "--data", data).status == 0
    assert history(tmp_path / "fill.xlsx")["Level"].tolist() == result.levels["level"].tolist()
    assert indexcore.verify(tmp_path / "restate.xlsx", data=data).failures == ()
    for name in result.table_names:
        assert is_our_table(result.save(tmp_path / "table.csv", table=name).path)
