"""GDP with the years across the top, as the World Bank's downloads have it."""

import re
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

# GDP in dollars, at constant or current prices. Growth rates and local currencies give no weights.
_IN_DOLLARS = re.compile(r"NY\.GDP\.MKTP(\.PP)?\.[KC]D")
_INDICATOR = ("indicatorcode", "seriescode")

_NO_COUNTRIES = Notice(
    "not-countries", "ignored", "{count} row(s) are not countries, and are not used: {names}."
)
_INDICATOR_USED = Notice(
    "gdp-indicator", "assumed", "GDP is the World Bank's indicator {indicator}."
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


def read_years_across(sheet: Sheet, start: int) -> pd.DataFrame:
    rows = sheet.rows()
    keys = [key(cell) for cell in rows[start]]
    years = {at: year for at, cell in enumerate(rows[start]) if (year := _year(cell))}
    country = keys.index("countrycode" if "countrycode" in keys else "country")
    filled = [at for at in range(start + 1, len(rows)) if any(rows[at][i] != "" for i in years)]
    if indicator := [at for at, name in enumerate(keys) if name in _INDICATOR]:
        _check_indicator(sheet, sorted({shown(rows[at][indicator[0]]) for at in filled}))
    codes = {at: spellings.COUNTRY.read(shown(rows[at][country])) or "" for at in filled}
    if others := [shown(rows[at][country]) for at in filled if not codes[at]]:
        notice = replace(_NO_COUNTRIES, warning=not indicator)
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
    }
    return as_frame({**columns}, sheet)


def _check_indicator(sheet: Sheet, indicators: list[str]) -> None:
    if len(indicators) != 1 or not _IN_DOLLARS.fullmatch(indicators[0]):
        raise InputError(
            f"{sheet.origin} holds {', '.join(indicators[:5]) or 'no values'}. Download one "
            "indicator of GDP in US dollars, such as NY.GDP.MKTP.KD."
        )
    sheet.note(_INDICATOR_USED, indicator=indicators[0])
