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
    "hedged": fund("SOBGFDVT", **{"windows": "20"}),
    "hedged-anchored": fund("SOBGFDVT", **anchor("2021-12-15")),
    "yield-selected": lambda _: eventful().run("SOLERPTR", country_cap=0.4),
    "gdp-weighted": lambda _: eventful().run("SOLGGDP", **anchor("2021-03-10")),
}


def other_value(each, direction):
    """Weights keep their sum, by turns up and down."""
    if each.choices:
        return next(choice for choice in each.choices if choice != each.value)
    if each.name.endswith(".weight"):
        return each.value + 0.02 * direction * (-1) ** int(each.name.split(".")[-2])
    return each.value + direction if type(each.value) is int else each.value * (1 + direction / 50)


def marked_at_once(book):
    rows = openpyxl.load_workbook(book, read_only=True)["Parameters"].iter_rows(values_only=True)
    return {row[0] for row in rows if "at once" in row}


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    """By index and direction: the edited workbook after LibreOffice, and the core's result."""
    folder, books, expected = tmp_path_factory.mktemp("live"), {}, {}
    for name, calculated in INDICES.items():
        done, book = calculated(folder), folder / f"{name}.xlsx"
        book.write_bytes(finished_book(done).content)
        live = marked_at_once(book)
        assert {"decimals", "carry"} <= live
        for direction in (1, -1):
            listed = [each for each in parameters(done.definition) if each.name in live]
            edits = {each.name: other_value(each, direction) for each in listed}
            if direction < 0:
                del edits["carry"]  # so that both of its choices meet the other edits

            def edit(loaded, edits=edits):
                for parameter, value in edits.items():
                    spreadsheet.set_parameter(loaded, parameter, value)

            key = name, direction
            books[key] = spreadsheet.edited(book, folder / f"{name}{direction:+}.xlsx", edit)
            expected[key] = catalogue.calculate(with_settings(done.definition, edits), done.data)
    saved = spreadsheet.through_libreoffice(list(books.values()), folder / "office")
    return {key: (book, expected[key]) for key, book in zip(books, saved, strict=True)}


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("name", INDICES)
def test_libreoffice_gives_the_cores_levels_after_every_such_cell_is_edited(
    recalculated, name, direction
):
    book, core = recalculated[name, direction]
    levels = spreadsheet.history(book)["Unrounded level"].tolist()
    assert levels == pytest.approx(core.unrounded.tolist(), rel=1e-10)
