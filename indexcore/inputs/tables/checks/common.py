"""The checks that tables share, and those on amounts, ratings and GDP."""

import re

import numpy as np
import pandas as pd

from indexcore.arrays import Flags, Values
from indexcore.english import first_few
from indexcore.inputs.parsing import spellings
from indexcore.inputs.tables.reader import TableReader
from indexcore.inputs.tables.world_bank import base_year_in

_SHORTENED = re.compile(r"[0-9][.,][0-9]{1,5}E\+[0-9]{2}")  # Excel saves to CSV what a cell shows


def listed(reader: TableReader, isins: pd.Categorical, bonds: pd.DataFrame | None) -> Flags:
    """Which rows are about a known bond, or about none. The others get a warning."""
    names = isins.categories
    allowed = set(names.tolist() if bonds is None else ["", *bonds["isin"].tolist()])
    known = np.array([name in allowed for name in names.tolist()], bool)
    if known.all():
        return np.ones(len(isins), bool)
    rows: Flags = known[isins.codes]
    some = first_few(list(names[~known]), 5)
    what = "are for ISINs that the bonds table lacks ({isins}), and are not used"
    reader.note("unlisted-bonds", "ignored", ~rows, what, warning=True, isins=some)
    return rows


def check_percent(reader: TableReader, name: str, values: Values) -> None:
    size = np.abs(np.nan_to_num(values))
    if size.size and 0 < size.max() < 0.1:
        what = (
            "have a {heading} below 0.1, and none has more. It must be in percent: if these are "
            'fractions, give the table unit = {{ {heading} = "fraction" }} in sources.toml'
        )
        reader.note("like-fractions", "suspect", size > 0, what, warning=True, heading=name)


def read_amounts(reader: TableReader, bonds: pd.DataFrame | None) -> pd.DataFrame:
    days, isins = reader.dates("date", required=True), reader.coded("isin", spellings.ISIN, None)
    amount = reader.numbers("amount", "amount", required=True)
    reader.columns["amount"].refuse(amount < 0, "is negative. Give the amount outstanding.")
    if 0 < amount.max(initial=0) < 1e6:
        what = (
            "have an amount below a million, and none has more. It must be in units of the "
            'currency: if not, give the table unit = {{ amount = "millions" }} in sources.toml'
        )
        reader.note("small-amounts", "suspect", amount > 0, what, warning=True)
    if reader.columns["amount"].text:
        codes, cells = reader.columns["amount"].distinct
        cut = np.array([bool(_SHORTENED.fullmatch(str(cell))) for cell in cells])[codes]
        what = "have an amount like 1.23E+10, which Excel may have rounded. Export all its digits"
        reader.note("shortened-amounts", "suspect", cut, what, warning=True)
    columns = {"date": days, "isin": np.asarray(isins, object), "amount": amount}
    return reader.frame(columns, listed(reader, isins, bonds))


def read_ratings(reader: TableReader, bonds: pd.DataFrame | None) -> pd.DataFrame:
    days, coded = reader.dates("date", required=True), reader.coded("isin", spellings.ISIN)
    country, isins = reader.words("country", spellings.COUNTRY), np.asarray(coded, object)
    owner = reader.columns["country" if "country" in reader.columns else "isin"]
    owner.refuse((country == "") & (isins == ""), "is not allowed. Give a country or an ISIN.")
    both = (country != "") & (isins != "")
    what = "have both a country and an ISIN, and rate the bond alone"
    reader.note("rates-the-bond", "assumed", both, what)
    columns = {
        "date": days,
        "country": np.where(both, "", country),
        "isin": isins,
        "sp": reader.words("sp", spellings.SP),
        "moodys": reader.words("moodys", spellings.MOODYS),
    }
    return reader.frame(columns, listed(reader, coded, bonds))


def read_gdp(reader: TableReader, _: pd.DataFrame | None) -> pd.DataFrame:
    year, gdp = reader.numbers("year", "ratio", required=True), reader.numbers("gdp", "amount")
    reader.columns["year"].refuse(~np.isin(year, range(1900, 2151)), "is not a year. Correct it.")
    reader.columns["gdp"].refuse(gdp <= 0, "is not above zero. Correct it, or clear the cell.")
    base = reader.numbers("base_year", "ratio")
    if (odd := ~np.isnan(base) & ~np.isin(base, range(1900, 2151))).any():
        reader.columns["base_year"].refuse(odd, "is not a year. Correct it, or clear the cell.")
    reader.note("no-gdp", "ignored", np.isnan(gdp), "have no GDP")
    columns = {
        "country": reader.words("country", spellings.COUNTRY, None),
        "year": year.astype(np.int64),
        "gdp": gdp,
        "available": reader.dates("available"),
        "base_year": np.where(np.isnan(base), base_year_in(reader.columns["gdp"].heading), base),
    }
    return reader.frame(columns, ~np.isnan(gdp))
