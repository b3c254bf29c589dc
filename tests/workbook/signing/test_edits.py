"""What a careless or dishonest colleague does in a spreadsheet, before or after signing."""

import io
import json
import shutil
import subprocess
from pathlib import Path

import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment
from openpyxl.drawing.image import Image
from openpyxl.formatting.rule import Rule
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat
from PIL import Image as Picture

import indexcore
from tests import funds
from tests.conftest import need
from tests.spreadsheet import edited, resealed

BEFORE_SIGNING = {
    "type_the_break_away": ("Inputs official, cells B", "did not match when it was filled"),
    "delete_a_log_row": ("Data log, ", "entries it was filled with"),
    "type_over_the_verdict": ("Cover, cell B", "is not the result of the comparison"),
    "type_over_a_formula": ("History, cell B9", None),
}
AFTER_SIGNING = {
    "show_another_number": "was 0.00 and is now 109.99",
    "hide_rows": "it now has hidden rows 5 to 7",
    "hide_a_column": "it now has a hidden or very narrow column G",
    "write_in_white": "cell F5 was General and is now General, in text that cannot be read",
    "black_out_the_level": "cell B7 was 0.00 and is now 0.00, in text that cannot be read",
    "cover_with_a_picture": "Cover does not look as it did when it was signed: a picture at B",
    "cover_with_a_text_box": "a shape at B",
}
HARMLESS = ("nothing", "widen_a_column")


def picture(colour="teal"):
    Picture.new("RGB", (90, 30), colour).save(content := io.BytesIO(), "PNG")
    return content


def brand(loaded):
    loaded["Cover"].add_image(Image(picture()), "A1")
    notes = loaded.create_sheet("Notes")
    notes.append(["Fee", 0.025, "=B1*2", "=Notes!B1 + 0.50"])
    notes["B1"].number_format, notes["C1"].number_format = "0.0%", "#,##0.00 [$€-407]"
    notes["A1"].comment = Comment("Agreed by phone", "Desk")
    chart = BarChart()
    chart.add_data(Reference(notes, 2, 1, 2, 1))
    chart.title = "Our fee"
    notes.add_chart(chart, "A3")


@pytest.fixture(scope="module")
def folder(tmp_path_factory, keys):
    """A short branded workbook with a break on two days, and a copy after each edit."""
    need(shutil.which("soffice"), "LibreOffice Calc is not installed")
    folder = tmp_path_factory.mktemp("edits")
    data = funds.folder(folder / "data", funds.series().loc[:"2021-09-30"].drop("2021-09-15"))
    official = funds.calculate("SFIFOC", data).levels["level"]
    official.iloc[[5, 9]] += 0.25
    official.to_csv(data / "official.csv")
    found = indexcore.check("SFIFOC", data, data / "official.csv", settings=funds.STARTS["SFIFOC"])
    first = edited(found.save(folder / "first.xlsx").path, folder / "branded.xlsx", brand)
    unsigned = indexcore.check(first, data, data / "official.csv").save(folder / "unsigned.xlsx")
    signed = indexcore.sign(
        unsigned.path, keys / "preparer.key", "preparer", reason="Known", out=folder / "signed.xlsx"
    )
    (folder / "picture.png").write_bytes(picture("red").getvalue())
    jobs = [(unsigned.path, edit, folder / f"{edit}.xlsx") for edit in BEFORE_SIGNING]
    jobs += [(signed.path, edit, folder / f"{edit}.xlsx") for edit in (*AFTER_SIGNING, *HARMLESS)]
    jobs += [(unsigned.path, "nothing", folder / "saved.xlsx")]
    script = Path(__file__).with_name("office_edits.py")
    command = ["/usr/bin/python3", script, folder / "profile", json.dumps(jobs, default=str)]
    subprocess.run(command, check=True, timeout=600)
    return folder


@pytest.mark.parametrize("edit", BEFORE_SIGNING)
def test_an_edit_before_signing_cannot_be_signed(folder, keys, tmp_path, edit):
    place, contradiction = BEFORE_SIGNING[edit]
    book = shutil.copy(folder / f"{edit}.xlsx", tmp_path / "book.xlsx")
    written = indexcore.sign(book, keys / "preparer.key", "preparer", reason="Any")
    assert written.failures[0].startswith(place)
    assert written.failures[0].endswith("changed since it was filled.")
    assert book.read_bytes() == (folder / f"{edit}.xlsx").read_bytes()
    if contradiction:  # it shows even if the seal is made anew
        assert contradiction in " ".join(indexcore.verify(resealed(book)).failures)


def test_the_data_expose_official_levels_that_were_typed_over_and_filled_again(folder, tmp_path):
    refilled = indexcore.fill(folder / "type_the_break_away.xlsx", tmp_path / "refilled.xlsx")
    assert refilled.check.status == "match"
    data, book = folder / "data", refilled.workbook.path
    assert "2021-09-08 to 2021-09-14: Official levels that showed a break" in "".join(
        refilled.workbook.warnings
    )
    assert "were not compared with their source" in str(indexcore.verify(book, data=data))
    for found in (
        indexcore.verify(book, official=data / "official.csv"),
        indexcore.verify(folder / "type_the_break_away.xlsx", data=data),
    ):
        assert "differs from official.csv" in found.failures[-1]
        assert "on 2 days, first on 2021-09-08" in found.failures[-1]
    untouched = indexcore.verify(folder / "signed.xlsx", data=data)
    assert untouched.passed
    assert "The official levels are those of official.csv" in " ".join(untouched.notes)


@pytest.mark.parametrize("edit", AFTER_SIGNING)
def test_a_changed_look_fails_and_takes_no_reviewers_signature(folder, keys, edit):
    book = folder / f"{edit}.xlsx"
    [failure] = indexcore.sign(book, keys / "reviewer.key", "reviewer", reason="Any").failures
    assert AFTER_SIGNING[edit] in failure


@pytest.mark.parametrize("name", [*HARMLESS, "saved"])
def test_a_plain_re_save_passes_and_can_be_signed(folder, keys, name):
    role = "preparer" if name == "saved" else "reviewer"
    book = folder / f"{name}.xlsx"
    assert indexcore.sign(book, keys / f"{role}.key", role, reason="Known").failures == ()
    assert indexcore.verify(book, trust=keys).failures == ()


def conditional_format(loaded):
    style = DifferentialStyle(numFmt=NumberFormat(200, '"109.99"'))
    loaded["History"].conditional_formatting.add(
        "B9", Rule("expression", dxf=style, formula=["TRUE"])
    )


def other_logo(loaded):
    loaded["Cover"]._images.clear()
    loaded["Cover"].add_image(Image(picture("yellow")), "A1")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (conditional_format, "it now has a conditional format on B9"),
        (other_logo, "the picture at A1 was changed or resized"),
        (lambda b: setattr(b["History"].row_dimensions[9], "height", 1), "the hidden row 9"),
        (lambda b: b["History"].merge_cells("E2:F3"), "merged cells E2:F3"),
        (lambda b: setattr(b["History"], "print_area", "A1:B5"), "the print area A1:B5"),
        (lambda b: setattr(b["Cover"].oddHeader.center, "text", "Official"), "Official"),
        (lambda b: setattr(b["Notes"]["B1"], "number_format", '"1%"'), "format of cell B1"),
        (lambda b: setattr(b["Sign-off"]["B8"], "number_format", ";;;"), "another format in B8"),
    ],
)
def test_other_changes_of_the_look_fail(folder, tmp_path, change, message):
    found = indexcore.verify(edited(folder / "signed.xlsx", tmp_path / "b.xlsx", change))
    assert found.state == "changed"
    assert message in " ".join(found.failures)


def test_a_picture_over_the_level_that_filling_kept_is_stated(folder, keys, tmp_path):
    book = edited(
        folder / "unsigned.xlsx",
        tmp_path / "b.xlsx",
        lambda loaded: loaded["History"].add_image(Image(picture()), "B9"),
    )
    filled = indexcore.fill(book, tmp_path / "filled.xlsx").workbook.path
    signed = indexcore.sign(filled, keys / "preparer.key", "preparer", reason="Known")
    assert dict(signed.facts)["Covered results"].endswith("on History, from cell B9.")
    assert "Covered results" not in dict(indexcore.verify(folder / "signed.xlsx").facts)
