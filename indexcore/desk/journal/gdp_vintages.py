"""Dates the figures of a new GDP download, so that no past rebalance is restated."""

import numpy as np
import pandas as pd

from indexcore.control.input_changes import key_numbers, values_differ
from indexcore.english import counted

_YEAR = ["country", "year"]
_FIGURE = [*_YEAR, "base_year"]
_USUAL_MONTH = 7  # in which last year's figures come out


def with_vintages(
    known: pd.DataFrame, given: pd.DataFrame, first_new_day: pd.Timestamp
) -> tuple[pd.DataFrame, list[str]]:
    """The journal's figures with those that a file adds, and what to tell the user.

    A figure that is new, and that the user has not dated, counts from `first_new_day`. Where the
    user has dated any figure of a country's year, the file says all there is about that year.
    """
    known_years, years = key_numbers(_YEAR, known, given)
    is_dated = given["available"].notna().to_numpy() & (not given.attrs.get("downloaded"))
    is_stated = np.isin(years, years[is_dated])
    kept = known[~np.isin(known_years, years[is_dated])]

    pairs = given[~is_stated].reset_index().merge(kept, on=_YEAR, suffixes=("", "_known"))
    same = pairs[~values_differ(pairs["gdp"].to_numpy(), pairs["gdp_known"].to_numpy())]
    same = same[~same["index"].isin(_superseded(given, kept))]
    # A release that did not read the base year has left it blank.
    based = same.groupby("index")["base_year_known"].transform("count") > 0
    completed = same[~based & same["base_year"].notna()]
    completed = completed.assign(available=completed["available_known"])[given.columns]

    unseen = given[~is_stated & ~given.index.isin(same["index"])]
    # A new country, or a year that fills a gap, changes nothing that could be calculated before.
    latest = kept.groupby("country")["year"].max().reindex(unseen["country"]).to_numpy(float)
    restates = unseen.index.isin(pairs["index"]) | (unseen["year"].to_numpy() > latest)
    # An older download that joins the folder must not take the place of a newer one.
    later = unseen[restates & unseen.index.isin(_last_words(given).index)]
    usual = pd.to_datetime({"year": later["year"] + 1, "month": _USUAL_MONTH, "day": 1})
    since = usual.where(usual > first_new_day, first_new_day)
    since = since.mask(later["available"] > since, later["available"])
    later = later.assign(available=since).drop_duplicates([*_FIGURE, "available"], keep="last")

    whole = pd.concat([kept, given[is_stated], completed, unseen[~restates], later])
    whole = whole.drop_duplicates([*_FIGURE, "available"], keep="last", ignore_index=True)
    whole = whole.astype(given.dtypes.to_dict())
    if later.empty:
        return whole, []
    return whole, [
        f"The file has {counted(len(later), 'new or revised figure')}, which no Selection Day "
        f"before {later['available'].min():%Y-%m-%d} uses. If the provider had them earlier, or to "
        "correct a mistake, give them an `available` date in a table of country, year and gdp."
    ]


def _last_words(table: pd.DataFrame) -> pd.DataFrame:
    """The latest vintage of each figure."""
    in_order = table.sort_values("available", na_position="first", kind="stable")
    return in_order.drop_duplicates(_FIGURE, keep="last")


def _superseded(given: pd.DataFrame, known: pd.DataFrame) -> "pd.Series[int]":
    """The rows with a file's last word on a figure, where the journal's last word is another."""
    pairs = _last_words(given).reset_index().merge(_last_words(known), on=_FIGURE)
    return pairs["index"][values_differ(pairs["gdp_x"].to_numpy(), pairs["gdp_y"].to_numpy())]
