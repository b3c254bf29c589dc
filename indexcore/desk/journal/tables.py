"""A bond table in the journal: what it was on any morning, and what a file changes in it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from indexcore.arrays import Flags, Integers, Values, as_date, as_day
from indexcore.control.input_changes import TableChanges, key_numbers
from indexcore.desk.journal import feeds
from indexcore.desk.journal.feeds import (
    NEW,
    REVISED,
    WITHDRAWN,
    Delivery,
    FeedChange,
    Revision,
    Span,
)
from indexcore.desk.journal.gdp_vintages import with_vintages
from indexcore.english import first_few
from indexcore.inputs.model import FURTHER_KEYS, TABLE_KEYS

_CHANGE = "change"  # the stored column that holds NEW, REVISED or WITHDRAWN
_ROWS_A_PART = 250_000
_LOOK_BACK = dt.timedelta(45)  # within which a bond that is alive nearly always has a price
_DAY_SECONDS = 86_400
_MAIN_COLUMN = {"prices": "bid", "amounts": "amount", "gdp": "gdp"}


@dataclass(frozen=True)
class Window:
    """What tells a row that was withdrawn or is late from one that has rolled out or is new."""

    first: pd.Timestamp  # of the prices in the files
    bonds: "pd.Series[str]"  # in the files
    known_until: pd.Timestamp | None  # the last prices in the journal
    known_bonds: "pd.Series[str]"


def known_rows(
    name: str,
    deliveries: Sequence[Delivery],
    unrevised_since: int | None = None,
    first: dt.date | None = None,
) -> pd.DataFrame:
    """The latest rows of each key; with `unrevised_since`, without revisions after that run.

    A delivery that revises or withdraws a key holds all the rows that the key has from then on.
    With `first`, only rows from that day are given, and parts that end before it are not read.
    """
    if first:  # the last part says which columns there are now
        reaching = (each for each in deliveries[:-1] if not each.span or each.span[1] >= first)
        deliveries = [*reaching, deliveries[-1]]
    parts = []
    for each, content in zip(deliveries, feeds.contents(deliveries), strict=True):
        part = pa.ipc.open_stream(content).read_all()
        if first and not (each.span and each.span[0] >= first):
            part = part.filter(part["date"].to_numpy() >= as_day(first))
        if unrevised_since is not None and each.run > unrevised_since:
            part = part.filter(part[_CHANGE].to_numpy() == NEW)
        parts.append(part)
    whole = pa.concat_tables(parts, promote_options="permissive")
    rows: pd.DataFrame = whole.to_pandas(split_blocks=True)
    change = rows.pop(_CHANGE).to_numpy()
    if change.any():
        (keys,) = key_numbers(TABLE_KEYS[name], rows)
        touched = np.flatnonzero(np.isin(keys, keys[change != NEW]))
        kept = change != WITHDRAWN
        delivery = np.repeat(np.arange(len(parts)), [len(part) for part in parts])[touched]
        revising = pd.Series(np.where(change[touched] != NEW, delivery, 0))
        kept[touched] &= delivery >= revising.groupby(keys[touched]).transform("max").to_numpy()
        (own,) = key_numbers([*TABLE_KEYS[name], *FURTHER_KEYS.get(name, ())], rows.iloc[touched])
        kept[touched] &= ~pd.Index(own).duplicated(keep="last")
        rows = rows[kept].reset_index(drop=True)
    for field in whole.schema:
        if pa.types.is_dictionary(field.type):
            column = rows[field.name]
            column = column.cat.remove_unused_categories() if change.any() or first else column
            rows[field.name] = column.cat.reorder_categories(column.cat.categories.sort_values())
        elif pa.types.is_string(field.type) and whole[field.name].null_count:
            rows[field.name] = rows[field.name].fillna("")  # a column that earlier files lacked
    dropped = [column for column in rows if column not in parts[-1].column_names]
    return rows.drop(columns=[column for column in dropped if rows[column].isna().all()])


def prices_near(deliveries: Sequence[Delivery], given: pd.DataFrame) -> pd.DataFrame:
    """The known prices from somewhat before a file's first, as `table_change` needs no more.

    That is all of them if a row may be late, as only older ones show whether its bond is new.
    """
    starts = given.groupby("isin", observed=True)["date"].min()
    newest = max((each.span[1] for each in deliveries if each.span), default=dt.date.max)
    known = known_rows("prices", deliveries, first=min(starts.min().date(), newest) - _LOOK_BACK)
    own = known.groupby("isin", observed=True)["date"].min()
    own = own.set_axis(own.index.astype(str)).reindex(starts.index.astype(str))
    is_enough = len(known) and not (starts.to_numpy() < own.to_numpy()).any()
    return known if is_enough else known_rows("prices", deliveries)


def reach(name: str, deliveries: Sequence[Delivery]) -> dt.date:
    """The earliest day on which they can bear."""
    if name == "bonds" and not any(each.revised for each in deliveries):
        return dt.date.max  # a new bond counts from its first price
    if name not in ("prices", "amounts", "ratings"):
        return dt.date.min
    spans = (each.span or _span(each.content) for each in deliveries)
    return min((span[0] for span in spans if span), default=dt.date.max)


def _span(content: bytes) -> Span | None:
    reader = pa.ipc.open_stream(content)
    only = pa.ipc.IpcReadOptions(included_fields=[reader.schema.get_field_index("date")])
    dates = pa.ipc.open_stream(content, options=only).read_all()["date"].to_numpy()
    return (as_date(dates.min()), as_date(dates.max())) if dates.size else None


def _spans(name: str, parts: Sequence[bytes]) -> list[Span | None]:
    """Only the prices are too many to be read every morning."""
    return [_span(part) for part in parts] if name == "prices" else []


def table_change(
    name: str,
    known: pd.DataFrame | None,
    given: pd.DataFrame,
    window: Window,
    kept_until: pd.Timestamp | None = None,
) -> FeedChange:
    """A row up to the day `kept_until` is not withdrawn if the files lack it."""
    if known is None:
        parts = list(_packed(given, np.zeros(len(given), np.int8)))
        return FeedChange(parts, spans=_spans(name, parts))
    remarks: list[str] = []
    if name == "gdp" and window.known_until is not None and len(given):
        known = known.reindex(columns=given.columns)  # an older journal has no base years
        given, remarks = with_vintages(known, given, window.known_until + pd.Timedelta(days=1))
    compared = TableChanges(name, known, given)
    differing = {column: compared.revised(column) for column in compared.columns}
    late = _late(name, known, given, compared.added, window)
    revised = np.logical_or.reduce([late, *differing.values()])
    absent = compared.removed
    if kept_until and name not in ("bonds", "gdp"):
        absent = absent & (known["date"] > kept_until).to_numpy()
    gone, warning = _withdrawn(name, known, given, absent, window)
    count = int(revised.sum() + gone.sum())
    if name in FURTHER_KEYS:  # the other rows of a key are stored again
        known_keys, keys = key_numbers(TABLE_KEYS[name], known, given)
        revised = np.isin(keys, np.append(keys[revised], known_keys[gone]))
    stored = revised | compared.added
    parts = []
    if gone.any():
        parts += _packed(known[gone], np.full(gone.sum(), WITHDRAWN, np.int8))
    if stored.any() or gone.any() or any(column not in known for column in given):
        parts += _packed(given[stored], np.where(revised[stored], REVISED, NEW).astype(np.int8))
    revisions = [
        *(_revision(name, row, None) for row in _newest(known, gone)),
        *(_revision(name, None, row) for row in _newest(given, late)),
    ]
    for column, differs in differing.items():
        rows = np.flatnonzero(differs)[-feeds.MOST_LISTED :]
        earlier = _newest(known, compared.counterparts[rows])
        for was, now in zip(earlier, _newest(given, rows), strict=True):
            revisions.append(_revision(name, was, now, column))
    revisions.sort(key=lambda each: (each.date or dt.date.min, each.series))
    listed = revisions[-feeds.MOST_LISTED :]
    remarks += filter(None, [warning])
    return FeedChange(parts, max(count, len(revisions)), listed, remarks, _spans(name, parts))


def _late(
    name: str, known: pd.DataFrame, given: pd.DataFrame, is_new: Flags, window: Window
) -> Flags:
    """New rows about days that had already been delivered."""
    if "date" not in given or window.known_until is None or not is_new.any():
        return np.zeros(len(given), bool)
    late: Flags = is_new & (given["date"] < window.known_until).to_numpy()
    if name != "prices":
        is_old = given["isin"].isin([*window.known_bonds, ""]).to_numpy()
        return late & is_old
    if late.any():
        late[late] = _within_own_range(given[late], known)
    return late


def _withdrawn(
    name: str, known: pd.DataFrame, given: pd.DataFrame, absent: Flags, window: Window
) -> tuple[Flags, str]:
    """Which of the known rows that the file lacks are withdrawn, and any warning about the rest."""
    gone = np.zeros(len(known), bool)
    if not absent.any():
        return gone, ""
    lacking = known[absent]
    if name == "bonds":  # the history needs every bond that was ever listed
        alive = lacking["isin"][lacking["maturity"] > (window.known_until or window.first)]
        warning = (
            f"The file no longer lists {first_few(alive.tolist(), 5)}, though not matured. The "
            "journal's terms are still used."
        )
        return gone, warning if len(alive) else ""
    if name == "prices":
        days, given_days = (np.sort(pd.unique(_days(each["date"]))) for each in (known, given))
        whole_days, warning = feeds.withdrawn_days(days, given_days, int(given_days[-1]))
        delivered = np.isin(_days(lacking["date"]), np.append(given_days, days[whole_days]))
        if delivered.any():
            delivered[delivered] = _within_own_range(lacking[delivered], given)
        gone[absent] = delivered
        return gone, warning
    when = "year" if name == "gdp" else "date"
    owner = [key for key in TABLE_KEYS[name] if key in ("isin", "country")]
    own, theirs = key_numbers(owner, lacking, given)
    since = given[when].groupby(theirs).min().reindex(own)
    gone[absent] = lacking[when].to_numpy() >= since.to_numpy()
    if name != "gdp":
        # A list of the latest amounts or ratings drops a row when a newer one replaces it.
        is_replaced = since.notna().to_numpy() & (name != "events")
        is_current = (lacking["date"] >= window.first) & lacking["isin"].isin([*window.bonds, ""])
        gone[absent] |= is_current.to_numpy() & ~is_replaced
    return gone, ""


def _within_own_range(rows: pd.DataFrame, prices: pd.DataFrame) -> Flags:
    """Whether `prices` has each row's bond both before and after the row's day."""
    spans = prices.groupby("isin", observed=True)["date"].agg(["min", "max"])
    spans = spans.set_axis(spans.index.astype(str)).reindex(rows["isin"].astype(str))
    days = rows["date"].to_numpy()
    within: Flags = (spans["min"].to_numpy() < days) & (days < spans["max"].to_numpy())
    return within


def _days(dates: "pd.Series[Any]") -> Integers:
    return dates.to_numpy("datetime64[s]").view(np.int64) // _DAY_SECONDS


def _packed(rows: pd.DataFrame, change: Values) -> Iterator[bytes]:
    """As Arrow streams, each far below the largest value that SQLite takes."""
    options = pa.ipc.IpcWriteOptions(compression="zstd", use_threads=False)
    for start in range(0, max(len(rows), 1), _ROWS_A_PART):
        span = slice(start, start + _ROWS_A_PART)
        columns = {str(name): _as_arrow(values.iloc[span]) for name, values in rows.items()}
        part = pa.table(columns | {_CHANGE: change[span]})
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, part.schema, options=options) as stream:
            stream.write_table(part)
        yield sink.getvalue().to_pybytes()


def _as_arrow(values: "pd.Series[Any]") -> Any:
    if isinstance(values.dtype, pd.CategoricalDtype):
        codes, words = pd.factorize(values)
        names = pa.array(np.asarray(words, object), pa.string())
        return pa.DictionaryArray.from_arrays(codes.astype(np.int32), names)
    plain = values.to_numpy()
    return pa.array(plain, pa.string() if plain.dtype == object else None, from_pandas=True)


def _newest(table: pd.DataFrame, chosen: Values) -> list[dict[Any, Any]]:
    rows = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
    return table.iloc[rows[-feeds.MOST_LISTED :]].to_dict("records") if len(rows) else []


def _revision(
    name: str, was: dict[str, Any] | None, now: dict[str, Any] | None, column: str = ""
) -> Revision:
    """A bid is named by the ISIN alone, as in an override. Without `column`, it is a whole row."""
    row = now or was or {}
    keys = TABLE_KEYS[name]
    column = column or _MAIN_COLUMN.get(name, "")
    words = [str(row[key]) for key in keys if key != "date"]
    words += [] if column == "bid" else [column or name.removesuffix("s")]

    def said(side: dict[str, Any] | None) -> feeds.Value:
        if side is None or column:
            return side and _plain(side.get(column))  # type: ignore[return-value]
        cells = {key: _plain(value) for key, value in side.items() if key not in keys}
        return ", ".join(f"{key} {value}" for key, value in cells.items() if value) or "listed"

    day = row["date"].date() if "date" in row else None
    return Revision(" ".join(filter(None, words)), day, said(was), said(now))


def _plain(value: Any) -> feeds.Value:
    if pd.isna(value) or value == "":
        return None
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else float(value)
