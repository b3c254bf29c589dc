"""Every parameter that a workbook marks "at once" gives the core's levels when it is edited."""

import openpyxl
import pytest

from indexcore.inputs.loading import load
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.parameters import parameters, with_settings
from indexcore.workbook.finished import finished_book
from tests import funds, spreadsheet
from tests.methodologies.bond_index.test_worksheets import eventful
from tests.methodologies.volatility_target import own_index
from tests.methodologies.volatility_target.own_index import EWMA, FIXED, day

pytestmark = pytest.mark.slow

BAND = {"exposure_band": 0.15, "start_date": day(40)}
AMENDED = {60: {"rate_lag": 2, "vol_target": 0.12, "exposure_band": 0.1, "fee_points": 9}}


def own(changes, amendments=None, rows=90):
    def calculated(folder):
        definition = catalogue.find(own_index.written(folder, changes, amendments))
        return catalogue.calculate(
            definition, load(own_index.simulated()[:rows], definition.needs())
        )

    return calculated


def fund(ticker, **settings):
    definition = with_settings(catalogue.built_in(ticker), funds.STARTS[ticker] | settings)
    return lambda _: catalogue.calculate(definition, load(funds.series(), definition.needs()))


def anchor(date):
    return {"anchor.date": date, "anchor.level": 987.65}


INDICES = {
    "band": own(BAND | {"funding": "cash", "rate": {"id": "OLDRATE", "spread": 0.1}}, AMENDED),
    "weighted": own(EWMA | BAND | {"anchor": {"date": day(70), "level": 987.65}}),
    "fixed": own(FIXED | {"fee_points": 20}),
    "hedged": fund("SOBGFDVT", windows="20"),
    "hedged-anchored": fund("SOBGFDVT", windows="20", **anchor("2021-12-15")),
    "hedged-rebuilt": fund(
        "SOBGFDVT", windows="20", basket_start_date="2020-01-31", **anchor("2021-12-15")
    ),
    "yield-selected": lambda _: eventful().run("SOLERPTR", country_cap=0.4),
    "gdp-weighted": lambda _: eventful().run("SOLGGDP", **anchor("2021-03-10")),
}


def other_value(each, direction):
    """Weights keep their sum, by turns up and down."""
    if each.choices:
        return next(choice for choice in each.choices if choice != each.value)
    if each.name.endswith(".weight"):
        return each.value + 0.02 * direction * (-1) ** int(each.name.split(".")[-2])
    if isinstance(each.value, int):
        return max(each.value + direction, 0)
    return each.value * (1 + direction / 50)


def marked_at_once(book):
    rows = openpyxl.load_workbook(book, read_only=True)["Parameters"].iter_rows(values_only=True)
    return {row[0] for row in rows if "at once" in row}


def edited(book, out, edits):
    def edit(loaded):
        for name, value in edits.items():
            spreadsheet.set_parameter(loaded, name, value)

    return spreadsheet.edited(book, out, edit)


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    return tmp_path_factory.mktemp("office")


@pytest.mark.parametrize("name", INDICES)
def test_libreoffice_gives_the_cores_levels_after_all_of_them_are_edited(name, tmp_path, office):
    done, book = INDICES[name](tmp_path), tmp_path / "book.xlsx"
    book.write_bytes(finished_book(done).content)
    live = marked_at_once(book)
    assert {"decimals", "carry"} <= live
    listed = [each for each in parameters(done.definition) if each.name in live]
    up, down = ({each.name: other_value(each, way) for each in listed} for way in (1, -1))
    del down["carry"]  # so that both of its choices meet the other edits
    books = [edited(book, tmp_path / "up.xlsx", up), edited(book, tmp_path / "down.xlsx", down)]
    for edits, saved in zip(
        (up, down), spreadsheet.through_libreoffice(books, office), strict=True
    ):
        core = catalogue.calculate(with_settings(done.definition, edits), done.data)
        levels = spreadsheet.history(saved)["Unrounded level"].tolist()
        assert levels == pytest.approx(core.unrounded.tolist(), rel=1e-10)
