"""What the data log says of a comparison: how the files were read, and what was left out."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace

from indexcore.arrays import as_date
from indexcore.control.constituents.disagreements import MOMENTS
from indexcore.control.constituents.trials import Trial
from indexcore.control.constituents.wording import field_name
from indexcore.english import counted, first_few
from indexcore.inputs.constituents.statements import ProviderFiles
from indexcore.log import LogEntry, Notice

_SUBJECT = "Constituents"
_FORM = Notice("form-of-a-field", "assumed", "The values show that the {field} is {form}.")
_NOT_COMPARABLE = Notice(
    "field-not-compared",
    "ignored",
    "The {field} is not compared, because this calculation has no value that it could be.",
)
_BLANK = Notice(
    "blank-values",
    "ignored",
    lambda field, count: (
        f"The {field} is blank in {counted(count, 'row')}, and not compared there."
    ),
    warning=True,
)
_FEW_DECIMALS = Notice(
    "level-too-coarse",
    "ignored",
    "The files' levels have fewer decimals than the index publishes, so they are not compared.",
    warning=True,
)
_OPENING_LEVEL = Notice("opening-level", "ignored", "The level in an opening file is not compared.")
_MOMENTS = {
    "open": "has the values of the close before, so it is read as an opening file. If it is meant "
    "to be the closing one, it is stale",
    "after-close": "has that day's closing values with the next day's holdings",
    "selected": "is a pro-forma that leaves out the events since the selection",
}
_OTHER_MOMENT = Notice(
    "other-moment",
    "assumed",
    lambda moment, days: f"The file of {first_few(days, 5)} {_MOMENTS[moment]}.",
)
_OUTSIDE = Notice(
    "days-not-compared",
    "ignored",
    lambda days: (
        f"The files of {first_few(days, 5)} are of no day of this check, and not compared."
    ),
)


def not_compared(days: Sequence[dt.date], *, warning: bool) -> LogEntry:
    return replace(_OUTSIDE.about(_SUBJECT, days=tuple(days)), warning=warning)


def log_of(first: Trial, last: Trial, files: ProviderFiles) -> Iterator[LogEntry]:
    """`first` has our own values, and `last` all of the provider's that have entered."""

    def named(field: str) -> str:
        return field_name(first.holdings.NAMES.get(field, field))

    for field, form in last.tally.forms:
        yield _FORM.about(_SUBJECT, field=named(field), form=form)
    compared = {field for each in last.tally.covered for field in each.fields}
    for field in sorted(last.tally.unknown - compared):
        yield _NOT_COMPARABLE.about(_SUBJECT, field=named(field))
    for field, count in first.tally.blank.items():
        yield _BLANK.about(_SUBJECT, field=named(field), count=count)
    if files.levels(0) and not files.levels(first.holdings.definition.decimals):
        yield _FEW_DECIMALS.about(_SUBJECT)
    if any("level" in each.fields for each in files.of("opening")):
        yield _OPENING_LEVEL.about(_SUBJECT)
    unusual = [each for each in first.tally.covered if each.moment != MOMENTS[each.side][0]]
    for moment in dict.fromkeys(each.moment for each in unusual):
        days = tuple(as_date(each.date) for each in unusual if each.moment == moment)
        entry = _OTHER_MOMENT.about(_SUBJECT, moment=moment, days=days)
        yield replace(entry, warning=moment == "open")
