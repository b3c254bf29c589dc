"""GDP with the years across the top, as the World Bank's downloads have it."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from indexcore.errors import InputError
from indexcore.inputs.formats.sheet import Sheet, column_of
from indexcore.inputs.parsing import spellings
from indexcore.inputs.parsing.cells import Cell, key, shown
from indexcore.inputs.parsing.numbers import read_numbers
from indexcore.inputs.tables.reader import as_frame
from indexcore.log import Notice

_REAL_GDP = "NY.GDP.MKTP.KD"  # in constant US dollars
# Its look-alikes are recognised too, so that they are refused by name.
_IN_DOLLARS = re.compile(r"NY\.GDP\.MKTP(\.PP)?\.[KC]D")
_INDICATOR = ("indicatorcode", "seriescode")
_NAME = ("indicatorname", "seriesname")
_OTHER_MEASURE = re.compile(r"current|LCU|PPP|capita|%", re.IGNORECASE)

_NO_COUNTRIES = Notice(
    "not-countries", "ignored", "{count} row(s) are not countries, and are not used: {names}."
)
_INDICATOR_USED = Notice(
    "gdp-indicator",
    "assumed",
    lambda indicator, base_year: (
        f"GDP is the World Bank's indicator {indicator}, in constant dollars of "
        f"{base_year or 'a year that the file does not name'}."
    ),
)
_LATER_DOWNLOAD = Notice(
    "gdp-later-download",
    "assumed",
    "Its {count:,} new or revised figure(s) count from its Last Updated Date, {updated}.",
)


def _year(cell: Cell) -> int | None:
    found = re.fullmatch(r"((?:19|20)[0-9]{2})(?: \[YR[0-9]{4}\])?", shown(cell))
    return int(found[1]) if found else None


def header_row(sheet: Sheet) -> int | None:
    for at, row in enumerate(sheet.head[:10]):
        if {"countrycode", "country"} & set(map(key, row[:6])) and any(map(_year, row)):
            return at
    return None


def is_gdp_download(sheet: Sheet) -> bool:
    if (at := header_row(sheet)) is None:
        return False
    return any(_IN_DOLLARS.fullmatch(shown(cell)) for row in sheet.head[at:] for cell in row[:6])


def base_year_in(name: str) -> float:
    """2015 for "GDP (constant 2015 US$)", also in other languages; NaN if it names none."""
    found = re.search(r"const\w*\D*((?:19|20)[0-9]{2})\b", name, re.IGNORECASE)
    return float(found[1]) if found else np.nan


def _updated(sheet: Sheet) -> dt.date | None:
    for row in sheet.head[: header_row(sheet) or 0]:
        if len(row) > 1 and key(row[0]) == "lastupdateddate":
            with suppress(ValueError):
                return dt.date.fromisoformat(shown(row[1])[:10])
    return None


def are_vintages(sheets: list[Sheet]) -> bool:
    """Whether these are downloads that say when they were updated, each on another day."""
    return len({_updated(sheet) for sheet in sheets} - {None}) == len(sheets)


def read_downloads(sheets: list[Sheet]) -> pd.DataFrame:
    """The first download of each base year as it is, and what each later one changes in it."""
    sheets = sorted(sheets, key=lambda sheet: _updated(sheet) or dt.date.min)
    table, figure = _read_years_across(sheets[0]), ["country", "year", "base_year"]
    for sheet in sheets[1:]:
        later = _read_years_across(sheet)
        if later["base_year"].isin(table["base_year"]).all():
            latest = table.drop_duplicates(figure, keep="last")
            is_known = pd.concat([latest, later]).duplicated([*figure, "gdp"]).to_numpy()
            updated = _updated(sheet)
            later = later[~is_known[len(latest) :]].assign(available=pd.Timestamp(str(updated)))
            sheet.note(_LATER_DOWNLOAD, count=len(later), updated=updated)
        table = pd.concat([table, later.astype(table.dtypes.to_dict())], ignore_index=True)
    # On a desk, the dates of a download do not reach back into the journal.
    table.attrs = {"source": ", ".join(str(each.origin) for each in sheets), "downloaded": True}
    return table


def _read_years_across(sheet: Sheet) -> pd.DataFrame:
    rows, start = sheet.rows(), header_row(sheet) or 0
    keys = [key(cell) for cell in rows[start]]
    years = {at: year for at, cell in enumerate(rows[start]) if (year := _year(cell))}
    country = keys.index("countrycode" if "countrycode" in keys else "country")
    filled = [at for at in range(start + 1, len(rows)) if any(rows[at][i] != "" for i in years)]
    indicators, names = (
        sorted(
            {shown(rows[at][i]) for at in filled for i, k in enumerate(keys) if k in headings}
            - {""}
        )
        for headings in (_INDICATOR, _NAME)
    )
    base_year = _checked_base_year(sheet, indicators, names)
    codes = {at: spellings.COUNTRY.read(shown(rows[at][country])) or "" for at in filled}
    if others := [shown(rows[at][country]) for at in filled if not codes[at]]:
        notice = replace(_NO_COUNTRIES, warning=not indicators)
        sheet.note(notice, count=len(others), names=", ".join(others[:8]))
    kept = np.array([at for at in filled if codes[at]], int)
    countries = np.array([codes[at] for at in kept], object)
    if (again := pd.Index(countries).duplicated()).any():
        raise InputError(
            f"{sheet.origin}, {sheet.row_name(kept[again.argmax()])}: {countries[again][0]} is "
            "there twice. Remove the wrong row."
        )
    gdp = np.empty((len(kept), len(years)))
    for place, (at, year) in enumerate(years.items()):
        column = column_of(sheet, str(year), at, 0, [row[at] for row in rows]).take(kept)
        gdp[:, place] = read_numbers(column, "amount").values
        column.refuse(gdp[:, place] <= 0, "is not above zero. Correct it, or clear the cell.")
    rows_at, years_at = np.nonzero(~np.isnan(gdp))
    columns = {
        "country": countries[rows_at],
        "year": np.array(list(years.values()), np.int64)[years_at],
        "gdp": gdp[rows_at, years_at],
        "available": np.full(len(rows_at), np.datetime64("NaT", "D")),
        "base_year": np.full(len(rows_at), base_year),
    }
    return as_frame({**columns}, sheet)


def _checked_base_year(sheet: Sheet, indicators: list[str], names: list[str]) -> float:
    """Raises if the codes, or without them the names, are not those of GDP in constant dollars."""
    others = [each for each in indicators if each != _REAL_GDP]
    if others or (not indicators and (len(names) > 1 or _OTHER_MEASURE.search("".join(names)))):
        raise InputError(
            f"{sheet.origin} holds {', '.join((indicators or names)[:5])}, which would give other "
            f"weights than GDP in constant US dollars. Download {_REAL_GDP} alone. To use other "
            "figures on purpose, give them as a table of country, year and gdp."
        )
    base_year = base_year_in(" ".join(names))
    if indicators:
        named = None if np.isnan(base_year) else int(base_year)
        notice = replace(_INDICATOR_USED, warning=not named)
        sheet.note(notice, indicator=_REAL_GDP, base_year=named)
    return base_year
