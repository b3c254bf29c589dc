"""Tables for callers, and as CSV or Parquet files."""

import re
from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path

import pandas as pd

from indexcore.log import LogEntry

# How the headings of each table that we write begin, in this release and in earlier ones.
_OUR_HEADINGS = re.compile(
    r"date,level,level_unrounded\b"
    r"|kind,subject,message,first,last,warning\b"
    r"|date,shares_.*,realised_exposure\b"
    r"|date,isin,country,currency,new,event,holding\b"
    r"|rebalance_day,selection_day,(isin,country,currency,name|country)\b"
    r"|selection_day,(capping_day,)?rebalance_day\b"
    r"|date,source,part,points\b"
    r"|period,first,last,performance\b"
)
_LOG_COLUMNS = ["kind", "subject", "message", "first", "last", "warning"]
_SMALL = 100_000  # rows
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def log_table(log: Sequence[LogEntry]) -> pd.DataFrame:
    table = pd.DataFrame(map(attrgetter(*_LOG_COLUMNS), log), columns=_LOG_COLUMNS)
    return table.astype({"first": "datetime64[s]", "last": "datetime64[s]", "warning": bool})


def write_table(table: pd.DataFrame, path: Path) -> None:
    if path.suffix.lower() == ".parquet":
        table.to_parquet(path, index=False)
        return
    safe = table.rename(columns=_as_text)
    for name, column in safe.items():
        if column.dtype.kind == "f" and len(column) <= _SMALL:
            safe[name] = column.astype(object)  # Python prints a float twice as fast as numpy
        elif column.dtype.kind not in "biufM":
            changed = {v: _as_text(v) for v in column.dropna().unique() if _as_text(v) != v}
            if changed:
                safe[name] = column.astype(object).replace(changed)
    safe.to_csv(path, index=False, encoding="utf-8", lineterminator="\n", date_format="%Y-%m-%d")


def is_our_table(path: Path) -> bool:
    """Whether a CSV or Parquet file has the headings of a table that `calc` writes."""
    return bool(_OUR_HEADINGS.match(",".join(map(str, headings(path)))))


def headings(path: Path) -> list[str]:
    """Of a table that `write_table` may have written; none if it cannot be read."""
    try:
        if path.suffix.lower() == ".parquet":
            from pyarrow.parquet import read_schema

            return list(read_schema(path).names)
        return list(pd.read_csv(path, nrows=0).columns)
    except (OSError, ValueError):
        return []


def _as_text(value: object) -> object:
    """A spreadsheet would run such text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
