"""Files that earlier releases wrote, on simulated data. Users hold the like: never renew them."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import indexcore
from tests.spreadsheet import edited, history, texts

STORED = Path(__file__).parent / "fixtures" / "format-1"
FORMAT_2, FORMAT_3 = STORED.with_name("format-2"), STORED.with_name("format-3")


@pytest.mark.parametrize("name", ["restated.xlsx", "bonds.xlsx"])
def test_a_signed_workbook_still_verifies(name):
    found = indexcore.verify(STORED / name, trust=STORED / "keys")
    assert (found.failures, found.state, len(found.signers)) == ((), "untouched", 2)
    assert "seal format 1, which does not cover number formats" in " ".join(found.notes)


@pytest.mark.parametrize("name", ["restated.xlsx", "bonds.xlsx"])
@pytest.mark.parametrize(
    ("cleared", "roles"), [("C5:C12", ["reviewer"]), ("B5:E12 E20:E40", ["preparer", "reviewer"])]
)
def test_format_1_takes_the_signatures_that_it_lacks(tmp_path, name, cleared, roles):
    def clear(loaded):
        for cell in (
            c for area in cleared.split() for row in loaded["Sign-off"][area] for c in row
        ):
            cell.value = None

    book = edited(STORED / name, tmp_path / name, clear)
    for role in roles:
        key, _ = indexcore.keygen(f"new {role}", tmp_path, passphrase=None)
        assert indexcore.sign(book, key, role).failures == ()
    found = indexcore.verify(book, signed_off=True)
    assert (found.failures, found.state) == ((), "untouched")
    assert "No official level was compared" in texts(book, "Sign-off")


def test_a_changed_look_under_seal_format_1_is_named(tmp_path):
    def hide(loaded):
        loaded["History"].row_dimensions[3].hidden = True

    found = indexcore.verify(edited(STORED / "restated.xlsx", tmp_path / "b.xlsx", hide))
    assert (found.passed, found.state) == (True, "saved again")
    assert "History has the hidden row 3, which indexcore does not write." in found.notes


def test_format_2_still_verifies_and_can_be_signed(tmp_path):
    found = indexcore.verify(FORMAT_2 / "signed.xlsx", trust=FORMAT_2 / "keys", signed_off=True)
    assert (found.failures, found.state) == ((), "untouched")
    key, _ = indexcore.keygen("new", tmp_path, passphrase=None)
    signed = indexcore.sign(FORMAT_2 / "unsigned.xlsx", key, "preparer", out=tmp_path / "b.xlsx")
    assert signed.failures == ()
    assert "0.01 index points" in dict(signed.facts)["Tolerance"]


def test_a_definition_with_its_sources_and_a_template_still_give_their_levels(tmp_path):
    levels = pd.read_csv(STORED / "levels.csv")["level"].tolist()
    calculated = indexcore.calculate(STORED / "definition.toml", STORED / "data")
    filled = indexcore.fill(STORED / "template.xlsx", tmp_path / "filled.xlsx")
    assert calculated.levels["level"].tolist() == filled.result.levels["level"].tolist() == levels
    assert (filled.workbook.passed, filled.workbook.warnings) == (True, ())


def test_a_restated_workbook_can_be_restated_again(tmp_path):
    book = shutil.copy(STORED / "restated.xlsx", tmp_path)
    again = indexcore.restate(book, tmp_path / "again.xlsx", data=STORED / "data")
    assert again.summary == "0 inputs and 0 published levels changed"


def test_format_3_still_verifies_from_its_data_and_can_be_signed(tmp_path):
    """The data lack the correction that its log records, so they verify only with that entry."""
    signed, keys = FORMAT_3 / "signed.xlsx", FORMAT_3 / "keys"
    found = indexcore.verify(signed, trust=keys, signed_off=True, data=FORMAT_3 / "data")
    assert (found.failures, found.state) == ((), "untouched")
    key, _ = indexcore.keygen("new", tmp_path, passphrase=None)
    again = indexcore.sign(FORMAT_3 / "unsigned.xlsx", key, "preparer", out=tmp_path / "b.xlsx")
    assert again.failures == ()
    assert "Set by hand to 913.04" in dict(again.facts)["Inputs set by hand"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "book",
    [STORED / "restated.xlsx", FORMAT_2 / "signed.xlsx", FORMAT_3 / "signed.xlsx"],
    ids=["1", "2", "3"],
)
def test_every_format_is_filled_again_with_its_levels_and_a_factsheet(book, tmp_path):
    filled = indexcore.fill(book, tmp_path / "filled.xlsx").workbook
    assert filled.passed
    assert all("signatures" in each or "sheet Restated" in each for each in filled.warnings)
    assert history(filled.path)["Level"].equals(history(book)["Level"])
    assert "Why it moved" in texts(filled.path, "Factsheet")


@pytest.mark.slow
def test_format_2_can_be_restated(tmp_path):
    book = FORMAT_2 / "signed.xlsx"
    inputs = pd.read_excel(book, "Inputs", index_col=0, engine="calamine").iloc[:, 0].dropna()
    by_hand = {f"{inputs.name}:{inputs.index[-2].date()}": inputs.iloc[-2] * 1.01}
    restated = indexcore.restate(book, tmp_path / "b.xlsx", overrides=by_hand, reason="Typo")
    assert len(restated.inputs) == 1
    assert indexcore.verify(restated.workbook.path).failures == ()
