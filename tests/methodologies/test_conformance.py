"""What every methodology must do: those of the registry, and the smallest that can be written."""

import datetime as dt
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import indexcore
from indexcore import InputError
from indexcore.control.performance import attribution
from indexcore.inputs.loading import load
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.parameters import parameters, with_settings
from indexcore.methodologies.registry import METHODOLOGIES, dependence_of, methodology_of
from tests.methodologies import participation

LENGTH = dt.timedelta(50)  # which takes in a month's end


@pytest.fixture(scope="module", autouse=True)
def registered():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(METHODOLOGIES, participation.NAME, lambda: participation.METHODOLOGY)
        yield


@pytest.fixture(scope="module", params=[*METHODOLOGIES, participation.NAME])
def index(request, tmp_path_factory):
    return first_weeks(request.param, tmp_path_factory.getbasetemp())


@pytest.fixture(scope="module")
def smallest(tmp_path_factory):
    return first_weeks(participation.NAME, tmp_path_factory.getbasetemp())


@cache
def first_weeks(methodology, folder):
    """One index of the methodology on its own demo data."""
    every = [
        catalogue.from_toml(participation.TOML, "PART"),
        *map(catalogue.built_in, catalogue.tickers()),
    ]
    definition = next(each for each in every if each.methodology == methodology)
    path = folder / f"{methodology}.toml"
    path.write_text(catalogue.to_toml(definition), "utf-8")
    demo = methodology_of(definition).demo_data()
    files = demo.files([each for each in every if methodology_of(each).demo_data() == demo])
    files = until(files, definition.start_date + LENGTH)
    data = load(files, definition.needs())
    done = catalogue.calculate(definition, data)
    middle = done.days[len(done.days) // 2].item()
    return SimpleNamespace(
        definition=definition, path=path, files=files, data=data, done=done, middle=middle
    )


def until(files, day):
    return {
        name: table[pd.to_datetime(table["date"]) <= pd.Timestamp(day)]
        if "date" in table
        else table
        for name, table in files.items()
    }


def anchored(index, day, level):
    definition = with_settings(index.definition, {"anchor.date": day, "anchor.level": level})
    return catalogue.calculate(definition, index.data)


def official(done):
    return pd.Series(done.published, pd.DatetimeIndex(done.days))


def test_the_definition_reads_back(index):
    assert catalogue.find(index.path) == index.definition


def test_the_levels_begin_at_the_start_and_lie_on_open_days(index):
    days = index.done.days
    assert index.done.unrounded[0] == index.definition.start_level
    assert (np.diff(days).astype(int) > 0).all()
    assert index.definition.calendar().is_open(days).all()
    assert {len(values) for values in index.done.workings().values()} == {len(days)}


def test_no_level_depends_on_later_data_or_on_the_end(index):
    known = index.done.unrounded[index.done.days <= np.datetime64(index.middle)]
    earlier = load(until(index.files, index.middle), index.definition.needs())
    for data, end in ((earlier, None), (index.data, index.middle)):
        done = catalogue.calculate(index.definition, data, end)
        assert done.unrounded == pytest.approx(known, rel=1e-13)


def test_an_anchor_continues_the_history(index):
    later = index.done.unrounded[index.done.days >= np.datetime64(index.middle)]
    half_a_digit = 10.0**-index.definition.decimals / 2
    assert anchored(index, index.middle, later[0]).unrounded == pytest.approx(
        later, abs=half_a_digit
    )


def test_an_anchor_on_a_closed_day_is_refused(index):
    saturday = index.middle + dt.timedelta(5 - index.middle.weekday())
    with pytest.raises(InputError, match=f"no level on {saturday}"):
        anchored(index, saturday, 100)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda done: {"unrounded": done.unrounded - done.unrounded[-1]}, "zero or below"),
        (lambda done: {"unrounded": np.append(done.unrounded[:-1], np.nan)}, "not a number"),
        (lambda done: {"days": done.days[1:], "unrounded": done.unrounded[1:]}, "no level on"),
    ],
)
def test_an_impossible_outcome_is_refused(index, spoil, message, monkeypatch):
    entry = methodology_of(index.definition)

    def spoilt(*arguments):
        done = entry.calculate(*arguments)
        return replace(done, **spoil(done))

    name = index.definition.methodology
    monkeypatch.setitem(METHODOLOGIES, name, lambda: replace(entry, calculate=spoilt))
    with pytest.raises(InputError, match=message):
        anchored(index, index.middle, 100)


def test_a_history_that_ends_early_gets_one_warning(index):
    asked = index.done.days[-1].item() + dt.timedelta(10)
    done = catalogue.calculate(index.definition, index.data, asked)
    assert [each.warning for each in done.log if each.facts.get("asked") == asked] == [True]
    assert all(each.code for each in done.log)


def test_an_amendment_leaves_earlier_levels_alone(index):
    rules = index.definition
    numbers = [p for p in parameters(rules) if p.name in rules.AMENDABLE and not p.choices]
    changes = {p.name: p.value * 1.05 for p in numbers if isinstance(p.value, float) and p.value}
    changes |= {p.name: p.value + 1 for p in numbers if type(p.value) is int}
    amended = with_settings(rules, {f"{name}@{index.middle}": v for name, v in changes.items()})
    done = catalogue.calculate(amended, index.data)
    before = index.done.days < np.datetime64(index.middle)
    assert done.unrounded[before] == pytest.approx(index.done.unrounded[before], rel=1e-13)
    assert "amended" in [each.code for each in done.log]


def test_an_explanation_ends_with_the_level(index):
    account = methodology_of(index.definition).account()
    for row in (1, len(index.done.days) - 1):
        level = account(index.done, row).steps[-1].value
        assert level == pytest.approx(index.done.unrounded[row], rel=1e-13)


def test_the_attribution_adds_up_to_each_days_move(index):
    done = index.done
    moves = np.diff(done.published if done.definition.carry == "rounded" else done.unrounded)
    points = attribution(done).table().groupby("date")["points"].sum()
    assert points.tolist() == pytest.approx(moves, abs=1e-9)


def test_it_says_what_a_days_level_depends_on(index):
    dependence = dependence_of(index.done)
    ids = [need.id for need in dependence.series_on(index.middle)]
    assert set(ids) <= set(index.data.series)
    assert ids or len(dependence.bonds.held_on(index.middle))


def test_its_own_levels_match(index):
    assert indexcore.check(index.path, index.data, official(index.done)).status == "match"


@pytest.mark.slow
def test_its_workbook_agrees_with_it_and_gives_its_inputs_back(index, tmp_path):
    book = indexcore.calculate(index.path, index.data).save(tmp_path / "book.xlsx")
    assert book.passed
    assert indexcore.verify(book.path).passed
    assert indexcore.calculate(book.path).levels["level"].tolist() == index.done.published.tolist()
    assert indexcore.template(index.path, tmp_path / "empty.xlsx").path.exists()


def test_a_crash_takes_no_level_below_zero(smallest):
    prices = smallest.files["series"].copy()
    prices.loc[20:, participation.SERIES] *= 0.2
    with pytest.raises(InputError, match="The index falls to zero or below on 2021-02-01"):
        indexcore.calculate(smallest.path, prices)


def test_a_start_on_a_closed_day_is_logged(smallest):
    definition = with_settings(smallest.definition, {"start_date": "2021-01-09"})
    (entry,) = catalogue.calculate(definition, smallest.data).log
    assert (entry.code, entry.facts["day"]) == ("start-moved", dt.date(2021, 1, 11))


@pytest.mark.slow
@pytest.mark.parametrize("setting", ["participation", "participation@2021-01-25"])
def test_its_own_parameter_is_found_as_the_cause_of_its_break(smallest, setting):
    theirs = catalogue.calculate(with_settings(smallest.definition, {setting: 1.95}), smallest.data)
    causes = indexcore.check(smallest.path, smallest.data, official(theirs)).causes
    assert (causes[0].subject, causes[0].explains) == ("participation", True)
    assert causes[0].theirs == pytest.approx(1.95, abs=1e-3)
    assert not [each for each in causes if each.subject == "fee" and each.explains]
