"""Continuing a history whose inputs do not reach its start: from a level, or an earlier run."""

import datetime as dt
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from indexcore.arrays import as_date, as_day
from indexcore.control.earlier_inputs import joined
from indexcore.errors import InputError
from indexcore.formulas.rounding import round_one
from indexcore.inputs.model import MarketData, Series
from indexcore.log import Fact, Notice
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.calculation import Calculation, MissingHistory, MissingSeries
from indexcore.methodologies.common.definition import Anchor, Definition
from indexcore.methodologies.common.parameters import with_anchor

_CONTINUED = Notice(
    "continued",
    "assumed",
    "The history is continued from the unrounded level that {source} holds.",
    warning=True,
)
_ANCHORED = Notice(
    "anchored",
    "assumed",
    lambda start, lacking="": (
        f"The inputs do not reach back to {start}, so the check is anchored on this day's official "
        "level, the earliest that they allow."
        + f" The earlier official levels are not checked. {lacking}"
        * bool(lacking)
    ),
    warning=True,
)
_PAST_DOUBT = Notice(
    "anchored-past-doubt",
    "assumed",
    "Calculated from {start}, the replica differs from the official levels. But its exposures up "
    "to {until} depend on prices from before the inputs begin, so the check is anchored on this "
    "day's official level. To check the whole history, supply earlier prices.",
    warning=True,
)


@dataclass(frozen=True)
class EarlierRun:
    """What an earlier calculation left, such as a workbook. Each part is read only if needed."""

    name: str
    definition: Definition
    complete: bool  # its inputs are those of its whole history, and no excerpt
    inputs: Callable[[], MarketData | None]
    unrounded_levels: Callable[[], Series | None]


def continued(
    definition: Definition, data: MarketData, end: dt.date | None, earlier: EarlierRun | None
) -> Calculation[Definition]:
    """The history. What `data` lack of its beginning is taken from the earlier run, exactly."""
    try:
        return catalogue.calculate(definition, data, end)
    except MissingHistory as short:
        if earlier is None:
            raise
        levels = earlier.unrounded_levels() if definition == earlier.definition else None
        if earlier.complete and (held := earlier.inputs()):
            if not definition.needs().tables:
                return catalogue.calculate(
                    definition, joined(definition, data, held, earlier.name), end
                )
            # Of the tables only the prices are joined, so the others must prove to be whole.
            with suppress(InputError):
                whole = joined(definition, data, held, earlier.name)
                done = catalogue.calculate(definition, whole, end)
                if levels and _repeats(done, levels, as_day(data.tables["prices"]["date"].min())):
                    return done
        if levels is None:
            raise
        anchors = _own_levels(definition, levels, end)
        return _from_the_first(
            definition, data, end, anchors, short, _CONTINUED, source=earlier.name
        )


def _repeats(done: Calculation[Definition], levels: Series, before: np.datetime64) -> bool:
    ours, theirs = done.unrounded[done.days < before], levels.values[levels.dates < before]
    return len(ours) == len(theirs) and np.allclose(ours, theirs, rtol=1e-11, atol=0)


def from_official_level(
    definition: Definition,
    data: MarketData,
    end: dt.date | None,
    official: Series,
    day: dt.date,
    earlier: EarlierRun | None = None,
) -> Calculation[Definition]:
    at = int(np.searchsorted(official.dates, as_day(day)))
    if at == len(official.dates) or official.dates[at] != as_day(day):
        nearest = " or ".join(map(str, official.dates[max(at - 1, 0) : at + 1]))
        raise InputError(
            f"There is no official level on {day} to anchor on. Choose a day that has one, such "
            f"as {nearest}, or give the level too, as --anchor {day}:LEVEL."
        )
    anchor = _published(definition, official, at)
    return continued(with_anchor(definition, anchor), data, end, earlier)


def from_earliest_official_level(
    definition: Definition,
    data: MarketData,
    end: dt.date | None,
    official: Series,
    short: MissingHistory,
) -> Calculation[Definition]:
    """Anchored as early as the inputs allow. `short` says why they do not reach further back."""
    dates = official.dates
    rows = np.flatnonzero(
        (dates >= as_day(definition.first_date)) & (dates <= as_day(end or dates[-1]))
    )
    rows = rows[definition.calendar().is_open(dates[rows])]
    if len(rows) < 2:
        raise InputError(
            f"The inputs are not enough to calculate the history from {definition.first_date}. "
            "The check can continue from an official level instead, but that takes two: one as "
            "the anchor, and a later one to confirm. Add an earlier official level, or give one "
            f"as --anchor DATE:LEVEL. For the whole history, this is lacking: {short}"
        )
    anchors = (_published(definition, official, at) for at in rows[:-1])
    return _from_the_first(
        definition, data, end, anchors, short, _ANCHORED, start=definition.first_date
    )


def past_a_doubtful_beginning(
    done: Calculation[Definition], official: Series
) -> Calculation[Definition]:
    """Anchored on the first official level, if that lies past the days that are in doubt."""
    definition, until = done.definition, done.doubtful_until
    shared = np.isin(official.dates, done.days)
    if until is None or official.dates[0] < as_day(until) or not shared[0] or shared.sum() < 2:
        return done
    anchor = _published(definition, official, 0)
    return _with_reason(
        definition,
        done.data,
        done.end,
        anchor,
        _PAST_DOUBT,
        start=definition.first_date,
        until=until,
    )


def _with_reason(
    definition: Definition,
    data: MarketData,
    end: dt.date | None,
    anchor: Anchor,
    reason: Notice,
    **facts: Fact,
) -> Calculation[Definition]:
    noted = replace(data, log=(*data.log, reason.about("Anchor", anchor.date, None, **facts)))
    return catalogue.calculate(with_anchor(definition, anchor), noted, end)


def _published(definition: Definition, official: Series, at: int) -> Anchor:
    level = round_one(float(official.values[at]), definition.decimals)
    if level <= 0:
        raise InputError(f"The official level of {official.dates[at]} is {level}. Correct it.")
    return Anchor(date=as_date(official.dates[at]), level=level)


def _own_levels(definition: Definition, levels: Series, end: dt.date | None) -> Iterable[Anchor]:
    """If the earlier run was anchored itself, its levels are as uncertain as its anchor."""
    first, anchor = definition.first_level, definition.anchor
    open_ended = anchor and definition.carry == "unrounded"
    low, high = anchor.interval(definition.decimals) if anchor and open_ended else (first, first)
    for day, level in zip(levels.dates.tolist(), levels.values.tolist(), strict=True):
        if day <= (end or day):
            lowest, highest = level * (low / first), level * (high / first)
            yield Anchor(date=day, level=level, lowest=lowest, highest=highest)


def _from_the_first(
    definition: Definition,
    data: MarketData,
    end: dt.date | None,
    anchors: Iterable[Anchor],
    short: MissingHistory,
    reason: Notice,
    **facts: Fact,
) -> Calculation[Definition]:
    """From the first anchor that the inputs reach. The last one's error says what they lack."""
    earliest, ordered = short.earliest or dt.date.min, list(anchors)
    for anchor in ordered:
        if anchor.date < earliest and anchor is not ordered[-1]:
            continue
        passes_over = anchor.is_published and anchor is not ordered[0]
        more = {"lacking": str(short)} if passes_over else {}
        try:
            return _with_reason(definition, data, end, anchor, reason, **facts, **more)
        except MissingHistory as error:
            short, earliest = error, max(earliest, error.earliest or earliest)
        except MissingSeries as error:
            short = MissingHistory(str(error))
    raise short
