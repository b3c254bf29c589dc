"""The checks on the table of bonds' terms."""

import numpy as np
import pandas as pd

from indexcore.inputs.parsing import spellings
from indexcore.inputs.tables.checks.common import check_percent
from indexcore.inputs.tables.reader import TableReader

_AS_STORED = {"true": "yes", "false": "no", "": ""}


def read_bonds(reader: TableReader, _: pd.DataFrame | None) -> pd.DataFrame:
    isins = reader.words("isin", spellings.ISIN, None)
    kind = reader.words("type", spellings.BOND_TYPE, None)
    fixed = kind == "fixed"
    coupon = reader.numbers("coupon", "percent")
    frequency = reader.words("frequency", spellings.FREQUENCY, "0").astype(np.int64)
    day_count = reader.words("day_count", spellings.DAY_COUNT)
    maturity, issue, first = map(reader.dates, ("maturity", "issue_date", "first_coupon_date"))
    accrual_start = reader.dates("accrual_start")
    month_end = reader.words("month_end", spellings.YES_OR_NO)
    ex_days = np.nan_to_num(reader.numbers("ex_dividend_days", "ratio"))
    lacking = {
        "coupon": np.isnan(coupon),
        "frequency": frequency == 0,
        "day_count": day_count == "",
        "maturity": np.isnat(maturity),
    }
    for name, rows in lacking.items():
        reader.require(name, rows & fixed, " for a fixed bond")
    faults = (
        ("coupon", fixed & ((coupon < 0) | (coupon > 100)), "is not a coupon in percent"),
        ("issue_date", issue >= maturity, "is not before the maturity"),
        ("first_coupon_date", first <= issue, "is not after the issue date"),
        ("accrual_start", accrual_start >= maturity, "is not before the maturity"),
        ("first_coupon_date", first <= accrual_start, "is not after the accrual_start"),
        ("first_coupon_date", first > maturity, "is after the maturity"),
        ("ex_dividend_days", ~np.isin(ex_days, range(61)), "is not a whole number from 0 to 60"),
    )
    for name, rows, problem in faults:
        if rows.any():
            reader.columns[name].refuse(rows, f"{problem}. Correct it.")
    wrong = np.array([not spellings.passes_check_digit(isin) for isin in isins], bool)
    what, some = "have an ISIN with a wrong check digit or form ({isins})", isins[wrong][:10]
    reader.note("wrong-isin", "suspect", wrong, what, warning=True, isins=", ".join(some))
    check_percent(reader, "coupon", coupon)
    columns = {
        "isin": isins,
        "name": reader.words("name", spellings.NAME),
        "country": reader.words("country", spellings.COUNTRY, None),
        "currency": reader.words("currency", spellings.CURRENCY, None),
        "type": kind,
        "issuer_type": reader.words("issuer_type", spellings.ISSUER_TYPE, "central-government"),
        "coupon": coupon,
        "frequency": frequency,
        "day_count": day_count,
        "maturity": maturity,
        "issue_date": issue,
        "first_coupon_date": first,
        "ex_dividend_days": ex_days.astype(np.int64),
        "ex_dividend_basis": reader.words(
            "ex_dividend_basis", spellings.EX_DIVIDEND_BASIS, "business"
        ),
        "accrual_start": accrual_start,
        "month_end": np.array([_AS_STORED[word] for word in month_end], dtype=object),
    }
    return reader.frame(columns)
