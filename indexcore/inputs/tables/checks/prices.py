"""The checks on the table of bond prices, which can have tens of millions of rows."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd

from indexcore.arrays import DAY, Dates, Flags, Floats, Values
from indexcore.inputs.parsing import spellings
from indexcore.inputs.parsing.cells import shown
from indexcore.inputs.parsing.numbers import Meaning
from indexcore.inputs.series.plausibility import UNCHANGED_DAYS, long_runs, reverting
from indexcore.inputs.tables.checks.common import check_percent, listed
from indexcore.inputs.tables.reader import TableReader, as_frame

_NUMBERS: dict[str, Meaning] = {
    "bid": "percent",  # of the nominal
    "ask": "percent",
    "accrued": "percent",
    "yield": "percent",
    "sink_factor": "fraction",
    "inflation_ratio": "ratio",
    "capitalisation": "ratio",
    "fx": "amount",
}
_BLOCK_ROWS = 500_000
_THREADS = 2  # numpy works on a block without the interpreter's lock
_POSITIVE = ("bid", "ask", "inflation_ratio", "fx")


def read_prices(reader: TableReader, bonds: pd.DataFrame | None) -> pd.DataFrame:
    days, isins = reader.dates("date", required=True), reader.coded("isin", spellings.ISIN, None)
    kept = listed(reader, isins, bonds)
    numbers = {
        name: reader.numbers(name, meaning)
        for name, meaning in _NUMBERS.items()
        if name in reader.columns
    }
    _refuse_impossible(reader, numbers, kept)
    bid, ask = numbers["bid"], numbers["ask"]
    no_bid = np.isnan(bid)
    if not (bid[:1000] >= 2).any() and not (bid >= 2).any():  # the first rows settle it quickly
        what = "have a bid below 2, and none has more. Prices must be per 100 nominal"
        reader.note("small-prices", "suspect", ~no_bid, what, warning=True)
    what = "have no bid, and count as days without a price"
    reader.note("no-bid", "ignored", kept & no_bid, what)
    kept &= ~no_bid
    since = _since_monday(days)

    def followed() -> _Sequence:
        blocks = _by_bond(since, isins, kept, lambda rows: _sequence(rows, isins.codes, since, bid))
        return _Sequence(*map(np.concatenate, zip(*blocks, strict=True)))

    earlier, repeated, jumps, stale, last = followed()
    if (outdated := reader.outdated(numbers, earlier, repeated)).size:
        kept[outdated] = False
        earlier, repeated, jumps, stale, last = followed()
    reader.repeats(numbers, earlier, repeated)
    kept[repeated] = False
    no_ask = kept & np.isnan(ask)
    what = "have no ask, so the bid is used as the ask"
    reader.note("no-ask", "filled", no_ask, what, warning=True)
    if no_ask.any():
        numbers["ask"] = np.where(no_ask, bid, ask)
    what = "have a bid that jumps by over 5% and falls back the next day"
    reader.note("bid-jumps", "suspect", jumps, what, warning=True)
    what = (
        f"have a bid that then stays the same for {UNCHANGED_DAYS} days or more, and may be stale"
    )
    reader.note("bid-unchanged", "suspect", stale, what, warning=True)
    weekend = kept & (since - since // 7 * 7 > 4)
    reader.note("weekend-prices", "suspect", weekend, "are dated at a weekend", warning=True)
    if bonds is not None and last.size:
        maturity = bonds.set_index("isin")["maturity"].reindex(np.asarray(isins[last])).to_numpy()
        what = "are a bond's last price, over a year after its maturity, which may be wrong"
        late = last[days[last] - 366 * DAY > maturity]
        reader.note("prices-after-maturity", "suspect", late, what, warning=True)
    if "yield" in numbers:
        check_percent(reader, "yield", numbers["yield"])
    if not kept.all():
        days, isins = days[kept], isins[kept].remove_unused_categories()
        numbers = {name: values[kept] for name, values in numbers.items()}
    seconds = _in_seconds(days)
    return as_frame({"date": seconds, "isin": isins, **numbers}, reader.sheet)


def _in_seconds(days: Dates) -> Values:
    """As pandas keeps dates. The days are overwritten if they can be, which saves a copy."""
    numbers = days.view(np.int64)
    seconds = np.multiply(numbers, 86_400, out=numbers if days.flags.owndata else None)
    return seconds.view("datetime64[s]")


def _refuse_impossible(reader: TableReader, numbers: dict[str, Floats], kept: Flags) -> None:
    for name, values in numbers.items():
        if name in _POSITIVE:
            problem = "is not above zero. Correct it, or clear the cell if there is no value."
            reader.columns[name].refuse(kept & (values <= 0), problem)
        elif name == "sink_factor":
            outside = (values < 0) | (values > 1)
            reader.columns[name].refuse(kept & outside, "is not from 0 to 1. Correct it.")
    if (crossed := kept & (numbers["ask"] < numbers["bid"])).any():
        at = int(crossed.argmax())
        bid = shown(reader.columns["bid"].cell(at))
        raise reader.columns["ask"].fault(
            at, f"is an ask below the bid of {bid}. Correct one of them."
        )


def _since_monday(days: Dates) -> Values:
    """Days from a Monday before them all, as small integers, which sort and compare quickest."""
    numbers = days.view(np.int64)
    first, last = (int(numbers.min()), int(numbers.max())) if len(numbers) else (0, 0)
    monday = first - (first + 3) % 7
    since = np.empty(len(days), np.uint16 if last - monday < 2**16 else np.uint32)
    np.subtract(numbers, monday, out=since, casting="unsafe")
    return since


def _as_before(values: Values) -> Flags:
    same: Flags = values[1:] == values[:-1]
    return same


def _by_bond(
    days: Values, isins: pd.Categorical, kept: Flags, follow: Callable[[Values], "_Sequence"]
) -> list["_Sequence"]:
    """Follows the kept rows by bond and date, some bonds at a time, to need little memory."""
    blocks = min(len(days) // _BLOCK_ROWS + 1, 100)
    codes, count = isins.codes, len(isins.categories)
    block = (np.arange(count) * blocks // max(count, 1)).astype(np.int8)[codes]
    block[~kept] = -1
    by_date = (days[1:] >= days[:-1]).all()

    def of_block(number: int) -> _Sequence:
        rows = np.flatnonzero(block == number)
        if not by_date:
            rows = rows[np.argsort(days[rows], kind="stable")]
        return follow(rows[np.argsort(codes[rows], kind="stable")])

    with ThreadPoolExecutor(_THREADS) as pool:
        return list(pool.map(of_block, range(blocks)))


class _Sequence(NamedTuple):
    """Rows that stand out when each bond's prices are followed through time."""

    earlier: Values
    repeated: Values  # with the bond and date of the one in `earlier`
    jumps: Values
    stale: Values
    last: Values


def _sequence(rows: Values, bonds: Values, days: Values, bid: Floats) -> _Sequence:
    same_bond = _as_before(bonds[rows])
    again = np.flatnonzero(same_bond & _as_before(days[rows]))
    moves: Values = np.diff(np.log(bid[rows].astype(np.float32)))
    moves[~same_bond] = np.nan
    return _Sequence(
        rows[again],
        rows[again + 1],
        rows[reverting(moves, 0.05)],
        rows[long_runs(moves == 0)[0]],
        rows[np.append(~same_bond, True)[: len(rows)]],
    )
