"""Amendments in a definition: how they are written, read, set and refused."""

import datetime as dt
from pathlib import Path

import pytest

from indexcore import InputError
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.parameters import with_settings

TWO = """
[[amendments]]
from = 2022-01-03
components.2 = { id = "NEW", name = "A new fund" }
rate = { id = "ESTR", spread = 0.085 }

[[amendments]]
from = 2020-07-01
fee = 0.015
"""


@pytest.fixture
def variant(tmp_path):
    def variant(text, base="SFIFOC", name="variant.toml"):
        (tmp_path / name).write_text(f'format = 1\nbased_on = "{base}"\n{text}')
        return catalogue.find(tmp_path / name)

    return variant


def fees(definition):
    return [rules.fee for rules in definition.periods()]


def test_the_rules_of_a_day_hold_every_amendment_up_to_it(variant):
    index = variant(TWO)
    assert index.rules_on(dt.date(2020, 6, 30)).fee == 0.02
    assert index.rules_on(dt.date(2020, 7, 1)).fee == 0.015
    last = index.rules_on(dt.date(2022, 1, 3))
    assert (last.fee, last.rate.id, last.rate.calendar) == (0.015, "ESTR", "TARGET")
    assert (last.components[1].name, last.components[1].weight) == ("A new fund", 0.25)


def test_a_new_series_is_not_found_under_the_old_ones_names(variant):
    needs = {need.id: need for need in variant(TWO).needs().series}
    assert needs["NEW"].aliases == needs["ESTR"].aliases == ()


def test_they_survive_being_written_out(variant):
    index = with_settings(variant(TWO), {"vol_target@2023-01-02": "4%", "fee@2023-01-02": "0.01"})
    text = catalogue.to_toml(index)
    assert catalogue.from_toml(text, "text") == index
    assert "fee = 0.01" in text


def test_a_setting_names_the_period_that_it_changes(variant):
    index = variant(TWO)
    assert fees(with_settings(index, {"fee": "3%"})) == [0.03, 0.015, 0.015]
    assert fees(with_settings(index, {"amendments.1.fee": "3%"})) == [0.02, 0.03, 0.03]
    assert fees(with_settings(index, {"amendments.1.from": "2023-01-02"})) == [0.02, 0.02, 0.015]
    assert fees(with_settings(index, {"amendments.1.from": ""})) == [0.02, 0.02]
    assert fees(with_settings(index, {"fee@2022-01-03": 0})) == [0.02, 0.015, 0]
    with pytest.raises(InputError, match="no amendment 3"):
        with_settings(index, {"amendments.3.fee": "3%"})


def test_the_manuals_example_is_a_definition(tmp_path):
    page = (Path(__file__).parents[2] / "docs/reference/custom-indices.md").read_text("utf-8")
    example = page.partition("## Amendments")[2].split("```")[1].removeprefix("toml")
    (tmp_path / "mine.toml").write_text(example)
    assert fees(catalogue.find(tmp_path / "mine.toml")) == [0.02, 0.015, 0.015]


def test_a_variant_inherits_them_unless_it_has_its_own(variant):
    variant(TWO, name="base.toml")
    assert fees(variant("fee = 0.03", "base.toml")) == [0.03, 0.015, 0.015]
    assert fees(variant("amendments = []", "base.toml")) == [0.02]


def test_they_are_departures_from_the_guideline(variant):
    index = with_settings(variant(TWO), {"amendments.2.from": "", "currency": "USD"})
    assert catalogue.departures(index) == ["currency = USD", "from 2020-07-01, fee = 1.5% (was 2%)"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("fee = 0.01", "amendments.1.from is missing"),
        ("from = 2020-07-01", "names no parameter"),
        ("from = 20200701\nfee = 0.01", "YYYY-MM-DD"),
        ("from = 2020-07-01\nfees = 0.01", "fees, which is not a parameter"),
        ("from = 2020-07-01\nvol_lag = 2", "vol_lag, which cannot change from a date"),
        ("from = 2020-07-01\nfee = 1.5", "from 2020-07-01: fee = 1.5 would mean 150%"),
        ("from = 2020-07-01\nrate.basis = 365", "unknown parameter rate.basis"),
        ("from = 2020-07-01\ncomponents.5.id = 'X'", "no entry 5"),
        ("from = 2020-07-01\ncomponents.1.weight = 0.5", "sum to 125%"),
        ("from = 2020-07-01\nfee = 0\n[[amendments]]\nfrom = 2020-07-01\nfee = 0.1", "two of them"),
        (f"from = 2023-01-02\nrate.id = 'X'{TWO}", "Give rate.spread for X too"),
    ],
)
def test_a_faulty_amendment_is_named(variant, text, message):
    with pytest.raises(InputError, match=message):
        variant(f"[[amendments]]\n{text}")


def test_settings_can_give_a_rate_its_successor(variant):
    changes = {"rate.successor.id": "ESTR", "rate.successor.spread": "0.1"}
    index = with_settings(variant(""), {f"{name}@2024-01-02": v for name, v in changes.items()})
    before, after = (rules.rate.successor for rules in index.periods())
    assert (before, after.id, after.spread) == (None, "ESTR", 0.1)


@pytest.mark.parametrize("name", ["carry", "decimals", "windows.1", "rate.day_basis@2024-01-02"])
def test_an_emptied_parameter_does_not_fall_back_to_a_default(variant, name):
    with pytest.raises(InputError, match="cannot be empty"):
        with_settings(variant(""), {name: ""})


def test_an_optional_parameter_can_be_taken_away(variant):
    index = variant("fee_points = 5\n[[amendments]]\nfrom = 2024-01-02\nfee_points = ''")
    assert [rules.fee_points for rules in index.periods()] == [5, None]
    assert catalogue.from_toml(catalogue.to_toml(index), "text") == index
