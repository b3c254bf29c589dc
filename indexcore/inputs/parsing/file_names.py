"""What a file's or a sheet's name says: whose edition it is, and of which day."""

import datetime as dt
import re
from collections.abc import Collection, Iterable
from functools import lru_cache
from itertools import takewhile
from typing import TypeAlias

from indexcore.inputs.parsing.cells import MONTHS, key, written_date

Period: TypeAlias = tuple[int, ...]

_YEAR = "(?:19|20)[0-9]{2}"
_MONTH = f"(?:{'|'.join(sorted(MONTHS, key=len, reverse=True))})"
_DAY = (
    rf"{_YEAR}[-_. ][0-9]{{2}}[-_. ][0-9]{{2}}|[0-9]{{1,2}}[-_. ][0-9]{{1,2}}[-_. ]{_YEAR}"
    rf"|{_YEAR}[01][0-9][0-3][0-9]|[0-3][0-9][0-3][0-9]{_YEAR}"
    rf"|[0-9]{{1,2}}[-_. ]?{_MONTH}[-_. ]?{_YEAR}"
)
_PERIOD = (
    rf"(?:{_DAY})|{_YEAR}[-_ ]?(?:[QH][1-4]|{_MONTH})|{_YEAR}[-_.0-9]*"
    rf"|(?:{_MONTH}|[QH][1-4]|[01][0-9])[-_. ]?{_YEAR}"
)
_DAYS = re.compile(rf"(?i)(?<![0-9])(?:{_DAY})(?![0-9])")
_MONTH_FIRST = re.compile(rf"(?i)\b({_MONTH})\.? ([0-9]{{1,2}}),? ({_YEAR})")
_COPY = r" ?\([0-9]+\)$"  # as a browser numbers a second download
_AFTER = rf"(?i)(?:^|[ _-]+)(?:{_PERIOD})$|(?<=[a-z]{{3}})(?:{_DAY})$"
_BEFORE = rf"(?i)^(?:{_DAY}|{_YEAR}(?:[-_]?[01][0-9])?)[ _-]+"
_VERSION = re.compile(r"(?i)[ _.-]+(?:v|ver|version|rev)[ _.]?([0-9]{1,3}(?:\.[0-9]+)*)(?=$|[ _-])")
_CORRECTED = re.compile(
    r"(?i)(?:^|[ _.-]+)\(?(corr|correct(ed|ion)|restate(d|ment)|revised|amended)\)?(?=$|[ _-])"
)
_PADDING = re.compile(  # what vendors and users put around a series' name
    r"(?i)(?<![^\W_])(hist|history|histori(cal|sche|ques?)|data|daten|données|daily|eod|download"
    r"|export|chart|official|closing|(price|quote|level|nav|rate|value|close|fixing)s?|indices)"
    r"(?![^\W_])"
)


def _without_version(name: str) -> str:
    return _CORRECTED.sub("", _VERSION.sub("", re.sub(_COPY, "", name)))


@lru_cache(maxsize=16_384)
def without_edition(name: str) -> str:
    """`prices` for prices_2024-01, 20240115_prices, prices_v2 and prices (1). "" for a date."""
    name = _without_version(name)
    if not re.search("19|20", name):
        return name
    return _VERSION.sub("", re.sub(_BEFORE, "", re.sub(_AFTER, "", name)))


@lru_cache(maxsize=4096)
def subject_of(name: str) -> str:
    """What a name is about: `EUR_USD` for EUR_USD Historical Data (1)."""
    return _PADDING.sub("", without_edition(name)).strip(" _-")


@lru_cache(maxsize=16_384)
def family(stem: str) -> str:
    """What all editions of a download have in common."""
    return key(without_edition(stem))


@lru_cache(maxsize=16_384)
def day_in(name: str) -> str:
    """The one date in a name, as a cell would hold it, or "". Its order may yet be open."""
    found = _DAYS.findall(name)
    return _as_written(found[0]) if len(found) == 1 else ""


def days_in(title: str) -> list[str]:
    text = _MONTH_FIRST.sub(r"\2 \1 \3", title.replace("/", "-"))
    return list(filter(None, map(_as_written, _DAYS.findall(text))))


def readings(day: str) -> tuple[dt.date | None, dt.date | None]:
    """What a date from `day_in` or `days_in` is with the day first, and with the month first."""

    def read(order: str) -> dt.date | None:
        if not (date := written_date(day)):
            return None
        parts = dict(zip(date.order or order, date.parts, strict=True))
        try:
            return dt.date(parts["y"], parts["m"], parts["d"])
        except ValueError:
            return None

    return read("dmy"), read("mdy")


def is_same_day(one: str, other: str) -> bool:
    return bool(set(readings(one)) & set(readings(other)) - {None})


def version_in(name: str) -> tuple[int, ...]:
    found = _VERSION.search(re.sub(_COPY, "", name))
    number = tuple(map(int, found[1].split("."))) if found else (1,)
    return (*number, 1) if _CORRECTED.search(name) else number


def periods_in(name: str) -> tuple[Period, Period]:
    """A name's year, month, day and time, as far as it has them, under each of its `readings`.

    Of a range of days, this is the last.
    """
    name = _without_version(name)
    if days := list(_DAYS.finditer(name)):
        time = re.fullmatch(r"[-_T ]([-_.0-9]+)", name[days[-1].end() :])
        later = (int(re.sub("[-_.]", "", time[1]) or 0),) if time else ()
        dmy, mdy = (
            (day.year, day.month, day.day, *later) if day else ()
            for day in readings(_as_written(days[-1][0]))
        )
        return dmy, mdy
    period: Period = ()
    if found := re.search(_AFTER, name) or re.search(_BEFORE, name):
        parts = re.findall(rf"{_YEAR}|[0-9]{{1,2}}|[^\W\d_]+", found[0].casefold())
        years = [int(part) for part in parts if re.fullmatch(_YEAR, part)]
        rest = [
            MONTHS.get(p) or (p.isdigit() and int(p)) for p in parts if not re.fullmatch(_YEAR, p)
        ]
        period = (*years[-1:], *(rest if all(rest) and len(years) == 1 else ()))
    return period, period


def _as_written(found: str) -> str:
    day = re.sub("[_. ]", "-", found)
    if day.isdigit():
        year_first = re.fullmatch(rf"{_YEAR}[01][0-9]{{3}}", day) and day[4:6] <= "12"
        first, second = (4, 6) if year_first else (2, 4)
        day = f"{day[:first]}-{day[first:second]}-{day[second:]}"
    return day if written_date(day) else ""


def is_pattern(name: str) -> bool:
    return "*" in name or "?" in name


def matches(pattern: str, name: str) -> bool:
    """As on Windows: `*` and `?` are the only wildcards, and case does not matter."""
    return bool(_expression(pattern).fullmatch(name))


@lru_cache(maxsize=256)
def _expression(pattern: str) -> re.Pattern[str]:
    text = re.escape(pattern).replace(r"\*", "[^/]*").replace(r"\?", "[^/]")
    return re.compile(text, re.IGNORECASE)


def naming(files: Iterable[str], beside: Collection[str]) -> str | list[str]:
    """The `file` key for these files, and for none of the others `beside` them.

    Editions of one download get a pattern, which takes in later editions too.
    """
    names = list(dict.fromkeys(files))
    if len(names) == 1:
        return names[0]
    stem, dot, suffix = names[0].rpartition(".")
    base = without_edition(stem)
    letters = takewhile(lambda same: len(set(same)) == 1, zip(*names, strict=False))
    common = "".join(same[0] for same in letters)
    start = re.sub(r"[0-9][-_.0-9]*$", "", common)
    for pattern in (f"{base}_*", f"{base}*", f"*{base}", f"{start}*"):
        pattern += dot + suffix
        taken = {name for name in (*beside, *names) if matches(pattern, name)}
        if pattern != f"*{dot}{suffix}" and taken == set(names):
            return pattern
    return names
