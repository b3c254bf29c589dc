"""A column of dates. Its order of day and month is decided once, for all of it."""

import datetime as dt
import re
from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from indexcore.arrays import DAY, Dates, as_days
from indexcore.errors import InputError
from indexcore.inputs.formats.sheet import InputColumn
from indexcore.inputs.parsing.cells import (
    Cell,
    WrittenDate,
    isins,
    plain_number,
    shape,
    shown,
    written_date,
)
from indexcore.inputs.parsing.file_names import day_in, readings
from indexcore.log import Notice

_UNIX_EPOCH = dt.date(1970, 1, 1).toordinal()
_SERIAL_OF_1970 = {1900: 25569, 1904: 24107}
_NO_DAY = np.iinfo(np.int64).min  # NaT
_EARLIEST, _LATEST, _LAST_MATURITY = as_days(["1900-01-01", "2150-12-31", "9999-12-31"]).view(
    np.int64
)
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_YEAR_MONTH_DAY = {order: itemgetter(*map(order.index, "ymd")) for order in _ORDER_NAMES}
_LATE_IN_UTC = re.compile(r"[T ]2[23]:00(:00(\.0+)?)? ?(Z|UTC|\+00:?00)$")
# Removing the title or header of a second table would join its values to the first.
_NOT_DATA = (
    "If another table begins in this row, move that table to a file or sheet of its own. "
    "Otherwise write the date as 2024-01-31, or remove the row."
)
_AS_ISO = "Write the dates as 2024-01-31"

_ORDER = Notice("date-order", "assumed", "Dates like 23-Jul-03 in {heading} have the {part} first.")
_CENTURY = Notice(
    "two-digit-years", "assumed", "Two-digit years in {heading} are {earliest} to {latest}."
)
_UNIX_TIMES = Notice(
    "unix-times", "assumed", "The numbers in {heading} are read as Unix times, in UTC."
)
_SERIALS = Notice(
    "serial-dates", "assumed", "The numbers in {heading} are Excel dates of the {system} system."
)
_MIDNIGHTS = Notice(
    "local-midnights",
    "assumed",
    "The times of 22:00 and 23:00 UTC in {heading} fall on Sundays and never on Fridays. They are "
    "read as midnight in Europe, and count for the next day.",
    warning=True,
)

_BY_NAME = Notice(
    "date-order-from-name",
    "assumed",
    "The dates in {heading} are read {order}, as the date in the file's name suggests.",
)


def number_form(cell: Cell) -> str:
    """How a number can stand for a date, or "" if it cannot."""
    number = plain_number(cell) or 0.0
    if 10_000 <= number < 100_000 or number == 2958465:  # from 1927; Excel's last day
        return "serial"
    if 1900_01_01 <= number <= 9999_12_31 and number.is_integer():
        return "compact"
    return "seconds" if 3e8 <= number < 5e9 else "milliseconds" if 3e11 <= number < 5e12 else ""


def read_dates(
    column: InputColumn,
    others: Sequence[InputColumn] = (),
    *,
    ahead: bool = False,
    daily: bool = True,
) -> Dates:
    """NaT where there is no date.

    `others` are the table's other date columns, which may settle the order.
    `ahead` is for maturities, which can lie far in the future.
    `daily` says that the dates follow closely on each other, as those of prices do.
    """
    days = column.plain_days
    if days is None:
        codes, cells = column.distinct
        days = _distinct_days(column, cells, others, 1980 if ahead else 1950, daily)[codes]
    latest, numbers = _LAST_MATURITY if ahead else _LATEST, days.view(np.int64)
    if numbers.min(initial=0) < _EARLIEST or numbers.max(initial=0) > latest:
        wrong = ((numbers < _EARLIEST) & (numbers != _NO_DAY)) | (numbers > latest)
        column.refuse(wrong, "is too far from today to be right. Correct the year.")
    return days


def possible_days(cell: Cell) -> list[dt.date]:
    """Each day that one cell can mean, with no regard to its column."""
    if isinstance(cell, str) and (date := written_date(cell)):
        days = [_day(date, order, 1950) for order in _ORDER_NAMES]
    else:
        days = [_numbered_day(cell, number_form(cell), system) for system in _SERIAL_OF_1970]
    return [dt.date.fromordinal(day + _UNIX_EPOCH) for day in days if day is not None]


def _distinct_days(
    column: InputColumn, cells: list[Cell], others: Sequence[InputColumn], base: int, daily: bool
) -> Dates:
    sheet, codes = column.sheet, column.distinct[0]
    written = [written_date(cell) if isinstance(cell, str) else None for cell in cells]
    open_dates = [date for date in written if date and not date.order]
    in_figures = [date for date in open_dates if not date.named_month]
    if in_figures or (open_dates and daily):
        order = _order(column, in_figures or open_dates, others, base)
    else:  # dates that lie years apart show no order by their spacing
        order = (sheet.style.date_order or "dmy") if open_dates else ""
    if len(open_dates) > len(in_figures) and not sheet.style.date_order:
        first = "year" if order == "ymd" else "day"
        sheet.note(_ORDER, heading=column.name, part=first)
    system = sheet.style.date_system or sheet.epoch or 1900
    forms, numbers, wrong = [], [], np.zeros(len(cells), bool)
    for at, (cell, date) in enumerate(zip(cells, written, strict=True)):
        forms.append("" if date else number_form(cell))
        day = _day(date, order, base) if date else _numbered_day(cell, forms[at], system)
        wrong[at] = day is None and shape(cell) not in ("blank", "gap")
        numbers.append(_NO_DAY if day is None else day)
    as_others = f" when read {_ORDER_NAMES[order]}, as this column is" if order else ""
    if wrong[codes].any():
        row = int(wrong[codes].argmax())
        text = shown(column.cell(row))
        if isins(text) or not any(map(str.isdigit, text)):
            raise column.fault(row, f"is not a date. {_NOT_DATA}")
        raise column.fault(row, f"is not a date{as_others}. {_AS_ISO}, or remove the row.")
    days = as_days(np.array(numbers, np.int64))
    if any(date and date.short_year for date in written):
        sheet.note(_CENTURY, heading=column.name, earliest=base, latest=base + 99)
    if {"seconds", "milliseconds"} & set(forms):
        sheet.note(_UNIX_TIMES, heading=column.name)
    _mend_local_midnights(column, days, np.fromiter(map(_is_late_in_utc, cells, forms), bool))
    if "serial" in forms and not sheet.style.date_system:
        _check_system(column, days[np.array(forms) == "serial"], system)
    if in_figures:
        as_text = [bool(date and not (date.order or date.named_month)) for date in written]
        _refuse_half_converted(column, days, np.array(as_text))
    return days


def _day(date: WrittenDate, order: str, base: int) -> int | None:
    order = date.order or ("dmy" if date.named_month and order == "mdy" else order)
    if order == "ymd" and not (date.order or date.short_year):
        return None
    year, month, day = _YEAR_MONTH_DAY[order](date.parts)
    if date.short_year:
        year = base + (year - base) % 100
    try:
        found = dt.date(year, month, day)
    except ValueError:
        return None
    if date.weekdays and not date.order and found.weekday() not in date.weekdays:
        return None
    return found.toordinal() - _UNIX_EPOCH


def _numbered_day(cell: Cell, form: str, system: int) -> int | None:
    if not form:
        return None
    number = plain_number(cell) or 0
    if form == "serial":
        return int(number + 1e-6) - _SERIAL_OF_1970[system]  # midnight can be stored just short
    if form == "compact":
        parts = int(number) // 10_000, int(number) // 100 % 100, int(number) % 100
        return _day(WrittenDate(parts, "ymd", False), "", 0)
    return int(number // (86_400 if form == "seconds" else 86_400_000))


def _is_late_in_utc(cell: Cell, form: str) -> bool:
    if form in ("seconds", "milliseconds"):
        hours = (plain_number(cell) or 0) / (3600 if form == "seconds" else 3_600_000)
        return hours % 24 in (22, 23)
    return isinstance(cell, str) and bool(_LATE_IN_UTC.search(cell))


def _mend_local_midnights(column: InputColumn, days: Dates, late: np.ndarray) -> None:
    """Midnight in Europe is the evening before in UTC, so the week runs from Sunday to Thursday."""
    evenings = days[late]
    sundays, fridays = (np.is_busday(evenings, weekmask=day).sum() for day in ("Sun", "Fri"))
    if sundays >= 2 and not fridays:
        days[late] += DAY
        column.sheet.note(_MIDNIGHTS, heading=column.name)


def _order(
    column: InputColumn, dates: list[WrittenDate], others: Sequence[InputColumn], base: int
) -> str:
    if given := column.sheet.style.date_order:
        return given
    orders = _best_orders(dates, base)
    if len({tuple(_day(date, order, base) for date in dates) for order in orders}) > 1:
        related = [*others, *([column.whole] if column.whole else [])]
        cells = (cell for other in related for cell in other.distinct[1] if isinstance(cell, str))
        more = [date for cell in cells if (date := written_date(cell)) and not date.order]
        orders = [order for order in _best_orders(dates + more, base) if order in orders] or orders
        if len(orders) > 1 and len(near := _near_the_name(column, dates, orders, base)) == 1:
            column.sheet.note(_BY_NAME, heading=column.name, order=_ORDER_NAMES[near[0]])
            return near[0]
        if len(orders) > 1:
            raise _ambiguous(column, orders, base)
    return orders[0]


def _near_the_name(
    column: InputColumn, dates: list[WrittenDate], orders: list[str], base: int
) -> list[str]:
    """The orders under which the dates end in the week up to the day in the file's name."""
    named = set(readings(day_in(column.sheet.members[-1].origin.label))) - {None}
    if len(named) != 1 or not (day := named.pop()):
        return []
    ends = {order: max(_day(date, order, base) or 0 for date in dates) for order in orders}
    return [order for order in orders if 0 <= day.toordinal() - _UNIX_EPOCH - ends[order] < 7]


def _best_orders(dates: Sequence[WrittenDate], base: int) -> list[str]:
    """The orders under which the most of these are real dates."""
    read = {
        order: [day for date in dates if (day := _day(date, order, base)) is not None]
        for order in _ORDER_NAMES
        if order != "mdy" or not all(date.named_month for date in dates)
    }
    most = max(map(len, read.values()))
    orders = [order for order, days in read.items() if len(days) == most]
    if most and "ymd" in orders and len(orders) > 1:
        # 15/03/21 can be year first too. That is rare, so it counts only if it packs the dates
        # closer together.
        spans = {order: max(read[order]) - min(read[order]) for order in orders}
        if spans.pop("ymd") >= min(spans.values()):
            orders.remove("ymd")
    return orders if most else orders[:1]


def _ambiguous(column: InputColumn, orders: list[str], base: int) -> InputError:
    codes, cells = column.distinct
    written = (written_date(cell) if isinstance(cell, str) else None for cell in cells)
    differs = [
        bool(date and len({_day(date, order, base) for order in orders}) > 1) for date in written
    ]
    names = " or ".join(f"{_ORDER_NAMES[order]} ({order})" for order in orders)
    return column.fault(
        int(np.array(differs)[codes].argmax()),
        f"can be read {names}, and no other date in the file shows which is meant. "
        + column.sheet.settle(_AS_ISO, "date_order", *orders),
    )


def _check_system(column: InputColumn, days: Dates, system: int) -> None:
    """In the wrong date system, Monday to Friday turns into Tuesday to Saturday, or the reverse."""
    other, never, often = (1904, "Mon", "Sat") if system == 1900 else (1900, "Fri", "Sun")
    on_closed = np.is_busday(days, weekmask=often).sum()
    if 2 <= on_closed < len(days) / 3 and not np.is_busday(days, weekmask=never).any():
        raise InputError(
            f"{column}: in Excel's {system} date system these serial numbers fall on weekends, "
            f"and in the {other} system they do not. "
            + column.sheet.settle(_AS_ISO, "date_system", other, system)
        )
    column.sheet.note(_SERIALS, heading=column.name, system=system)


def _refuse_half_converted(column: InputColumn, days: Dates, as_text: np.ndarray) -> None:
    """Excel, set to the other order, swaps day and month up to the 12th, and leaves the rest."""
    codes = column.distinct[0]
    day_of_month = (days - days.astype("datetime64[M]")).astype(np.int64) + 1
    converted = ~as_text & ~np.isnat(days)
    if (
        not converted.any()
        or (day_of_month[converted] > 12).any()
        or (day_of_month[as_text] <= 12).any()
    ):
        return
    steps = np.diff(days[codes[~np.isnat(days[codes])]]).astype(np.int64)
    month = days.astype("datetime64[M]").astype(np.int64) % 12 + 1
    in_order = ((steps >= 0).all() or (steps <= 0).all()) and np.abs(steps).max() < 20
    column.refuse(
        (converted & (day_of_month != month))[codes] & (not in_order),
        "is a date, while all dates after the 12th of a month are text. Excel has probably "
        "swapped day and month. Import the original again, with the right date order.",
    )
