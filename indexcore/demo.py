"""The demo's folders of simulated inputs."""

import datetime as dt
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from indexcore import progress
from indexcore.arrays import as_date
from indexcore.control.edits import Override, overridden
from indexcore.files import atomic
from indexcore.inputs.loading import load
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.methodology import DemoData
from indexcore.methodologies.fund_index.definition import FundDefinition
from indexcore.methodologies.fund_index.demo_series import FIRST_DAY, LAST_DAY, series_for
from indexcore.methodologies.registry import methodology_of
from indexcore.spreadsheet.style import SIMULATED

_STALE_FUND, _STALE_DAY = "LU0119176310", "2023-12-20"
_OFFICIAL_DAYS = 60
_BOND_INDEX = "SOLERPTR"

_DESK_INDICES = ("SFIFOC", "SOBGFDVT", "SOLGPB12")
_MORNINGS = ("2023-12-19", "2023-12-20", "2023-12-21")
_WINDOW_DAYS = 30  # of the later mornings' files
_REVISED_DAY = "2023-12-14"


def write_inputs(out: Path) -> dict[str, Path]:
    """The folder of inputs for each built-in index. A break and a desk are to practise on."""
    progress.report("Simulating the inputs")
    sharing: dict[DemoData, list[Definition]] = {}
    for definition in map(catalogue.built_in, catalogue.tickers()):
        sharing.setdefault(methodology_of(definition).demo_data(), []).append(definition)
    folders: dict[str, Path] = {}
    for data, definitions in sharing.items():
        folder = _write(out / data.folder, data.files(definitions))
        folders |= {definition.ticker: folder for definition in definitions}
    series = simulated_series(LAST_DAY)
    _write(out / "simulated-break", _with_a_stale_nav(series))
    _write(out / "simulated-provider", _files_of_the_provider(series, folders[_BOND_INDEX]))
    _write(out / "simulated-second-source", {"series": series.tail(_WINDOW_DAYS).reset_index()})
    write_desk(out / "desk", series)
    return dict(sorted(folders.items()))


def simulated_series(
    last_day: dt.date, seed: int = 1, first_day: dt.date = FIRST_DAY
) -> pd.DataFrame:
    """Every series that the built-in fund indices need, by date. Gaps are NaN."""
    definitions = map(catalogue.built_in, catalogue.tickers())
    funds = [each for each in definitions if isinstance(each, FundDefinition)]
    return series_for(funds, last_day, seed, first_day)


def _with_a_stale_nav(series: pd.DataFrame) -> dict[str, pd.DataFrame]:
    definition = catalogue.built_in("SFIFOC")
    right = catalogue.calculate(definition, load(series, definition.needs()))
    official = pd.DataFrame({"date": right.days, definition.ticker: right.published})
    stale = series[[need.id for need in definition.needs().series]].copy()
    stale.loc[_STALE_DAY, _STALE_FUND] = stale[_STALE_FUND].shift()[_STALE_DAY]
    return {"series": stale.reset_index(), "official": official.tail(_OFFICIAL_DAYS)}


def _files_of_the_provider(series: pd.DataFrame, bond_data: Path) -> dict[str, pd.DataFrame]:
    """SFIFOC's are right. The bond index's have a wrong price, and its pro-forma lacks a bond."""
    funds = catalogue.built_in("SFIFOC")
    right = catalogue.calculate(funds, load(series, funds.needs()))
    steps = {
        name: right.workings()[name]
        for name in (need.id for need in funds.needs().series if need.kind == "price")
    }
    steps |= {
        "Volatility": right.workings()["volatility"],
        "Exposure": right.workings()["exposure_applied"],
    }
    daily = pd.DataFrame({**steps, "Level": right.published}, pd.Index(right.days, name="Date"))

    bonds = catalogue.built_in(_BOND_INDEX)
    data = load(bond_data, bonds.needs())
    ours = catalogue.calculate(bonds, data)
    day, held = as_date(ours.days[-1]), ours.tables()["detail"]().iloc[-1]
    wrong = Override(held["isin"], day, round(held["bid"] + 2, 3), "A simulated error")
    theirs = catalogue.calculate(bonds, overridden(bonds, data, wrong))
    detail = theirs.tables()["detail"]()
    closing = detail.loc[
        detail["date"] == detail["date"].max(), ["date", "isin", "holding", "price", "accrued"]
    ]
    pro_forma = ours.tables()["pro_forma"]()[["isin", "name", "amount"]].iloc[1:]
    return {
        "SFIFOC_closing": daily.tail(_OFFICIAL_DAYS).round(6).reset_index(),
        f"{_BOND_INDEX}_closing_{day}": closing.assign(level=theirs.published[-1]).round(
            {"holding": 0, "accrued": 6}
        ),
        f"{_BOND_INDEX}_pro_forma_{day}": pro_forma,
    }


def write_desk(folder: Path, series: pd.DataFrame) -> None:
    """The first morning's files are in its inbox, and two more mornings' are ready to copy in."""
    if (folder / "journal.sqlite").exists():
        return  # it is in use, and its journal must go on fitting its files
    entries = [
        f'[[indices]]\nindex = "{ticker}"\ndata = "inbox/data"\n'
        f'official = "inbox/official/{ticker}.csv"\n'
        for ticker in _DESK_INDICES
    ]
    with atomic(folder / "desk.toml") as scratch:
        scratch.write_text("\n".join(["format = 1\n", *entries]), "utf-8")
    first, second, third = _MORNINGS
    official = {ticker: _official_levels(ticker, series, second) for ticker in _DESK_INDICES}
    revised = series.copy()
    revised.loc[_REVISED_DAY, _STALE_FUND] = round(series[_STALE_FUND][_REVISED_DAY] * 1.01, 4)
    for day in _MORNINGS:
        target = folder / ("inbox" if day == first else f"deliveries/{day}")
        rows = len(series) if day == first else _WINDOW_DAYS
        values = (revised if day == third else series).loc[:day].tail(rows)
        _write(target / "data", {"series": values.reset_index()})
        come = {
            t: levels.loc[:day].tail(_WINDOW_DAYS).reset_index() for t, levels in official.items()
        }
        if day == second:
            del come["SOBGFDVT"]
        _write(target / "official", come)


def _official_levels(ticker: str, series: pd.DataFrame, break_day: str) -> pd.DataFrame:
    """The provider of SOLGPB12 goes wrong on `break_day`, and continues from its wrong level."""
    definition = catalogue.built_in(ticker)
    right = catalogue.calculate(definition, load(series, definition.needs()))
    levels = pd.DataFrame({ticker: right.unrounded}, pd.DatetimeIndex(right.days, name="date"))
    if ticker == "SOLGPB12":
        levels.loc[break_day:] *= 1.002
    return levels.round(definition.decimals)


def _write(folder: Path, tables: Mapping[str, pd.DataFrame]) -> Path:
    for name, table in tables.items():
        with atomic(folder / f"{name}.csv") as scratch:
            # The label is an empty column, so that it travels with the file.
            table.assign(**{SIMULATED: ""}).to_csv(scratch, index=False, lineterminator="\n")
    return folder
