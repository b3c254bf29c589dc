"""Which of our bonds each row of a file is: by ISIN, then by CUSIP, then by its terms."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import Integers, Values, as_days
from indexcore.english import counted, first_few
from indexcore.inputs.constituents.statements import CASH, INDEX, Statement, error_of
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.common.holdings import GONE, Holdings, Moment

_MATCHED = Notice(
    "matched-without-isin",
    "assumed",
    lambda count, by: f"{counted(count, 'row')} had no ISIN of ours, and matched by {by}.",
)
_OTHER_ISIN = Notice(
    "other-isin",
    "assumed",
    "Our data do not have the ISINs {isins}, so these rows are matched by CUSIP or by their terms.",
    warning=True,
)
_UNMATCHED = Notice(
    "unmatched-rows", "suspect", "These rows match no bond of ours: {rows}.", warning=True
)
_SIZES = ("holding", "amount", "market_value", "weight")


def identified(
    statement: Statement, holdings: Holdings[Any], moment: Moment, log: list[LogEntry]
) -> tuple[Statement, list[str]]:
    """With our ids, and one row for each. Also the names of the rows that match nothing."""
    rows = statement.rows
    ids = rows["id"].to_numpy(object, copy=True)
    if (terms := holdings.terms()) is None:
        ids = np.where(ids == "", rows.get("name", ""), ids)
        return _one_row_each(replace(statement, rows=rows.assign(id=ids))), []
    is_known = terms.index.get_indexer(pd.Index(ids)) >= 0
    unknown = np.flatnonzero(~is_known & (ids != INDEX) & (ids != CASH))
    stated, left = ids.copy(), unknown
    if unknown.size:
        by_cusip, cusips = _by_cusip(terms.index), rows["cusip"].to_numpy(object)
        ids[unknown] = [by_cusip.get(cusips[at] or ids[at], "") for at in unknown]
        left = unknown[ids[unknown] == ""]
        if count := len(unknown) - len(left):
            log.append(_MATCHED.about("Constituents", count=count, by="CUSIP"))
    if left.size and {"coupon", "maturity"} <= {*rows}:
        _by_terms(statement, ids, left, terms, holdings, moment)
        if count := int((ids[left] != "").sum()):
            log.append(
                _MATCHED.about("Constituents", count=count, by="country, coupon and maturity")
            )
        left = left[ids[left] == ""]
    if others := [stated[at] for at in np.setdiff1d(unknown, left) if len(stated[at]) == 12]:
        log.append(
            _OTHER_ISIN.about("Constituents", isins=first_few(list(dict.fromkeys(others)), 10))
        )
    ids[left] = [stated[at] or _described(rows.iloc[at]) for at in left]
    if unmatched := list(dict.fromkeys(ids[left])):
        log.append(_UNMATCHED.about("Constituents", rows=first_few(unmatched, 10)))
    return _one_row_each(replace(statement, rows=rows.assign(id=ids))), unmatched


def _by_cusip(isins: Iterable[str]) -> dict[str, str]:
    """A North American ISIN holds the CUSIP. ICE leaves out its check digit."""
    known: dict[str, str] = {}
    for isin in (each for each in isins if each[:2] in ("US", "CA")):
        for cusip in (isin[2:11], isin[2:10]):
            known[cusip] = "" if cusip in known else isin
    return known


def _by_terms(
    statement: Statement,
    ids: Values,
    left: Integers,
    terms: pd.DataFrame,
    holdings: Holdings[Any],
    moment: Moment,
) -> None:
    """Fills in `ids`. Of bonds with the same terms, those that we hold come first, by size."""
    maturing = defaultdict(list)
    for isin, country, coupon, maturity in zip(
        terms.index, terms["country"], terms["coupon"], as_days(terms["maturity"]), strict=True
    ):
        maturing[maturity].append((isin, country, coupon))
    rows, dates = statement.rows, statement.dates
    coupons, errors = statement.values("coupon")
    maturities, countries = as_days(rows["maturity"]), rows["country"].to_numpy(object)
    sizes = statement.values(next((name for name in _SIZES if name in rows), ""))[0]
    for day in np.unique(dates[left]):
        lines = holdings.lines(as_days([day]), moment)
        size = np.nan_to_num(np.ones(len(lines.ids)) if lines.size is None else lines.size)
        held = dict(zip(lines.ids, size * (lines.status != GONE), strict=True))
        taken, own = set(ids[dates == day]), left[dates[left] == day]
        for at in own[np.argsort(-sizes[own], kind="stable")]:
            alike = [
                isin
                for isin, country, coupon in maturing.get(maturities[at], ())
                if countries[at] in ("", country)
                and abs(coupon - coupons[at]) <= errors[at] + 1e-9
                and isin not in taken
            ]
            if len(alike) == 1 or any(held.get(isin) for isin in alike):
                ids[at] = max(alike, key=lambda isin: held.get(isin, 0.0))
                taken.add(ids[at])


def _described(row: "pd.Series[Any]") -> str:
    coupon, maturity = row.get("coupon"), row.get("maturity")
    terms = [
        row["country"],
        f"{coupon:g}%" if pd.notna(coupon) else "",
        f"{maturity:%Y-%m-%d}" if pd.notna(maturity) else "",
    ]
    return row["cusip"] or " ".join(filter(None, [row["name"], *terms])) or "a row without a name"


def _one_row_each(statement: Statement) -> Statement:
    """Sizes add up, as where the cash or a bond has several rows. Else the first value counts."""
    rows = statement.rows
    if not rows.duplicated(["date", "id"]).any():
        return statement
    groups = rows.groupby(["date", "id"], sort=False)
    single = groups.first()
    for name in (name for name in (*_SIZES, "shares") if name in rows):
        single[[name, error_of(name)]] = groups[[name, error_of(name)]].sum(min_count=1)
    return replace(statement, rows=single.reset_index())
